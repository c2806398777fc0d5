"""Reduce the files of one batch to the sums of a calibration, and list their events."""

from typing import Any

from prelude import running

from muonldf.calibration.options import CalibrationOptions
from muonldf.tasks.steps.calibrate_period import sum_batch

snakemake: Any

with running(snakemake) as parts_read:
    parts_read += sum_batch(
        snakemake.params.sources,
        CalibrationOptions(**snakemake.params.options),
        sums=snakemake.output.sums,
        listing=snakemake.output.listing,
    )
