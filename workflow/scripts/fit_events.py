"""Fit a span of events with one method."""

from typing import Any

from muonldf.files.provenance import checksums, provenance
from muonldf.fitting.readings import FitSettings, Slope
from muonldf.fitting.results import save_fits
from muonldf.imports import load_entry
from muonldf.job import logged
from muonldf.ldf import Ldf
from muonldf.simulation.events import Events
from muonldf.templates.template import Template

snakemake: Any

with logged(snakemake.log[0]):
    files, settings = snakemake.input, snakemake.params.settings
    slope = Slope(*settings["beta_range"])
    if files.prior:
        betas = [Template.load(path).beta for path in files.prior]
        slope = slope.spanning(betas, settings["slope_prior"]["min_width"])
    events = Events.load(files.events)
    fit = load_entry(settings["entry"])
    fits = fit(events, FitSettings(Ldf(**settings["ldf"]), slope, settings["seed"]))
    attrs = provenance(settings, checksums([files.events, *files.prior]), settings["seed"])
    attrs |= {"method": snakemake.wildcards.method, **slope._asdict()}
    save_fits(snakemake.output[0], fits, events.event, attrs)
