"""Simulate the mean shower of one cell."""

from typing import Any

from prelude import running

from muonldf.cell import Cell
from muonldf.templates.cascade.mean_shower import make_cell

snakemake: Any

with running(snakemake):
    params = snakemake.params
    make_cell(
        list(snakemake.input.bands),
        snakemake.output[0],
        # The random numbers go by the generator, so renaming a model changes no shower.
        cell=Cell(*params.cell)._replace(model=params.generator),
        ground_m=params.ground_m,
        showers=params.showers,
        seed=params.seed,
    )
