"""Calibrate one period from the sums of its files."""

from pathlib import Path
from typing import Any

from prelude import running

from muonldf.calibration.options import CalibrationOptions
from muonldf.tasks.steps.calibrate_period import calibrate_period

snakemake: Any

with running(snakemake):
    calibrate_period(
        snakemake.params.period,
        CalibrationOptions(**snakemake.params.options),
        sums=snakemake.input.sums,
        listings=snakemake.input.listings,
        output=Path(snakemake.output.result),
    )
