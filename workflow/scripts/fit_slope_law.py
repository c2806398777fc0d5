"""Fit the slope against the zenith, to the free fits of all batches."""

from typing import Any

from prelude import running

from muonldf.tasks.steps.fit_showers import fit_slope_law

snakemake: Any

with running(snakemake):
    fit_slope_law(snakemake.params.free_fits, snakemake.output[0])
