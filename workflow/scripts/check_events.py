"""Refuse an event that is in two files, and write each file's number of events."""

from typing import Any

from prelude import running

from muonldf.tasks.batch_listing import check_events

snakemake: Any

with running(snakemake):
    check_events(snakemake.params.listings, snakemake.output[0])
