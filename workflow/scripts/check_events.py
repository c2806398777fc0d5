"""Refuse an event that is in two files, and write each file's number of events."""

from typing import Any

from prelude import running

from muonldf.experiment.options.counters import CounterOptions
from muonldf.tasks.steps.list_events import check_events

snakemake: Any

with running(snakemake):
    params = snakemake.params
    mask = CounterOptions(**params.mask).read_mask()
    check_events(
        params.listings,
        snakemake.output.files,
        mask=mask,
        calibrations=params.calibrations,
        warnings_file=snakemake.output.warnings,
    )
