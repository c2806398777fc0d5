"""Store one band of a generator's collisions."""

from typing import Any

from prelude import running

from muonldf.templates.cascade.collisions import make_band

snakemake: Any

with running(snakemake):
    make_band(
        snakemake.output[0],
        generator=snakemake.wildcards.generator,
        band=int(snakemake.wildcards.band),
        collisions=int(snakemake.wildcards.collisions),
        seed=snakemake.params.seed,
    )
