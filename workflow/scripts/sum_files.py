"""Reduce each file of one batch to the sums of a calibration, and list its events."""

from typing import Any

from prelude import output_folder, running

from muonldf.measurement.shower_options import ShowerCalibrationOptions
from muonldf.tasks.period_calibration import sum_batch

snakemake: Any

with running(snakemake):
    sum_batch(
        snakemake.params.sources,
        ShowerCalibrationOptions(**snakemake.params.options),
        folder=output_folder(snakemake),
        listing=snakemake.output.listing,
    )
