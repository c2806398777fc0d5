"""Fit a batch of events with one method."""

from typing import Any

from prelude import output_folder, running

from muonldf.files.provenance import checksums, provenance
from muonldf.fitting.method import Method
from muonldf.fitting.results import save_fits
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.ldf import Ldf
from muonldf.simulation.events import Events
from muonldf.simulation.readings import simulated_readings
from muonldf.templates.template import Template

snakemake: Any

with running(snakemake) as settings:
    method, ldf, seed = Method(**settings["method"]), Ldf(**settings["ldf"]), settings["seed"]
    for name, span in settings.pop("spans").items():
        slope = Slope(*settings["beta_range"])
        if span["prior"]:
            betas = [Template.load(path).beta for path in span["prior"]]
            slope = slope.spanning(betas, settings["slope_prior"]["min_width"])
        events = Events.load(span["events"])
        readings = simulated_readings(events, method.observable, method.fits_core)
        fits = method.fit(readings, FitSettings(ldf, slope, seed))
        attrs = provenance(settings, checksums([span["events"], *span["prior"]]), seed)
        attrs |= {"method": snakemake.wildcards.method, **slope._asdict()}
        save_fits(output_folder(snakemake) / name, fits, events.event, attrs)
