"""Fit the showers of one batch, each with its own slope."""

from typing import Any

from prelude import running

from muonldf.measurement.shower_options import shower_options
from muonldf.tasks.steps.fit_showers import fit_free_slopes

snakemake: Any

with running(snakemake) as parts_read:
    options = shower_options(snakemake.params.fit)
    parts_read += fit_free_slopes(snakemake.params.sources, options, snakemake.output[0])
