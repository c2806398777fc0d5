"""Fit the showers of one batch with the slope law, and again for each variation."""

from typing import Any

from prelude import running

from muonldf.measurement.shower_options import shower_options
from muonldf.tasks.steps.fit_showers import fit_showers

snakemake: Any

with running(snakemake) as parts_read:
    params = snakemake.params
    parts_read += fit_showers(
        params.sources,
        shower_options(params.fit),
        snakemake.output[0],
        period=params.period,
        slope_file=snakemake.input.slope_law,
        efficiency_error=params.efficiency_error,
        calibration_file=next(iter(snakemake.input.calibration_result), None),
    )
