"""Reduce one part of a user's library of showers."""

from typing import Any

from prelude import running

from muonldf.imports import load_entry

snakemake: Any

with running(snakemake):
    read = load_entry(snakemake.params.reader)
    read(snakemake.params.user_files, snakemake.output[0])
