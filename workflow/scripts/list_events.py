"""List the events in each file of one batch."""

from typing import Any

from prelude import running

from muonldf.calibration.options import CalibrationOptions
from muonldf.tasks.steps.list_events import list_batch

snakemake: Any

with running(snakemake) as parts_read:
    options = CalibrationOptions(**snakemake.params.options)
    parts_read += list_batch(snakemake.params.sources, options, snakemake.output[0])
