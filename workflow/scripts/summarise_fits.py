"""Compute the performance of each method in each cell."""

from typing import Any

from prelude import running

from muonldf.files.atomic import atomic
from muonldf.files.netcdf import ENGINE
from muonldf.files.provenance import checksums, provenance
from muonldf.simulation.layout import load_positions
from muonldf.study.datasets import open_dataset, settings_of
from muonldf.study.summary import summarise
from muonldf.warning_records import warn

snakemake: Any

with running(snakemake):
    fits_file = snakemake.input.fits
    fits = open_dataset(fits_file)
    layouts = [load_positions(path) for path in snakemake.input.layouts]
    settings = settings_of(fits) | {"fluctuations": snakemake.params.fluctuations}
    summary = summarise(fits, layouts, settings)

    failed = summary["failed_fraction"].max().item()
    if failed > 0.1:
        cause = f"up to {failed:.0%} of a cell's events have no fit; see status in {fits_file}"
        warn("events without a fit", cause)
    summary.attrs = provenance(settings, checksums(snakemake.input), settings["seed"])
    with atomic(snakemake.output[0]) as scratch:
        summary.to_netcdf(scratch, engine=ENGINE)
