"""Reduce one part of a user's library."""

from typing import Any

from muonldf.imports import load_entry
from muonldf.job import logged

snakemake: Any

with logged(snakemake.log[0]):
    load_entry(snakemake.params.entry)(list(snakemake.input.files), snakemake.output[0])
