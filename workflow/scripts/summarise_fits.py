"""The performance of each method in each cell."""

from typing import Any

from muonldf.analysis.datasets import open_dataset, settings_of
from muonldf.analysis.summary import summarise
from muonldf.errors import warn
from muonldf.files.atomic import atomic
from muonldf.files.netcdf import ENGINE
from muonldf.files.provenance import checksums, provenance
from muonldf.job import logged
from muonldf.simulation.array import load_positions

snakemake: Any

with logged(snakemake.log[0]):
    files = snakemake.input
    fits = open_dataset(files.fits)
    settings = settings_of(fits) | {"fluctuations": snakemake.params.fluctuations}
    summary = summarise(fits, [load_positions(path) for path in files.layouts], settings)
    if (share := summary["failed_fraction"].max().item()) > 0.1:
        warn(f"up to {share:.0%} of a cell's events have no fit; see status in {files.fits}")
    summary.attrs = provenance(settings, checksums([files.fits, *files.layouts]), settings["seed"])
    with atomic(snakemake.output[0]) as scratch:
        summary.to_netcdf(scratch, engine=ENGINE)
