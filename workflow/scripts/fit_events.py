"""Fit a batch of events with one method, and write a file for each span of events."""

from typing import Any

from prelude import files_in, output_folder, running

from muonldf.cell import Cell, cell_name
from muonldf.files.provenance import checksums, provenance
from muonldf.fitting.method import Method
from muonldf.fitting.results import save_fits
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.jobs.study_batches import Span
from muonldf.ldf import Ldf
from muonldf.simulation.events import Events
from muonldf.simulation.readings import simulated_readings
from muonldf.templates.template import Template

snakemake: Any
params = snakemake.params
RECORDED = ("method", "ldf", "reference_distance_m", "beta_range", "slope_prior", "seed")


def prior_templates(cell: Cell) -> list[str]:
    """Return the templates whose slopes the prior spans in this cell, if there is a prior."""
    if not params.slope_prior:
        return []
    files = files_in(snakemake.input.templates)
    cells = [cell._replace(primary=primary) for primary in params.slope_prior["primaries"]]
    return [files[f"{cell_name(spanned)}.nc"] for spanned in cells]


with running(snakemake):
    method = Method(**params.method)
    ldf = Ldf(reference_m=params.reference_distance_m, **params.ldf)
    event_files = files_in(snakemake.input.events)
    for span in map(Span.from_param, params.spans):
        slope = Slope(*params.beta_range)
        templates = prior_templates(span.cell)
        if templates:
            betas = [Template.load(path).beta for path in templates]
            slope = slope.spanning(betas, params.slope_prior["min_width"])

        events = Events.load(event_files[span.file])
        readings = simulated_readings(events, method.observable, method.fits_core)
        fits = method.fit(readings, FitSettings(ldf, slope, params.seed))

        settings = {name: params[name] for name in RECORDED}
        attrs = provenance(settings, checksums([event_files[span.file], *templates]), params.seed)
        attrs |= {"method": snakemake.wildcards.method, **slope._asdict()}
        save_fits(output_folder(snakemake) / span.file, fits, events.event, attrs)
