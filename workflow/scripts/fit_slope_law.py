"""Fit the slope against the zenith, to the free fits of all batches."""

from typing import Any

from muonldf.tasks.fit_showers import fit_slope_law
from prelude import running

snakemake: Any

with running(snakemake):
    fit_slope_law(snakemake.params.free_fits, snakemake.output[0])
