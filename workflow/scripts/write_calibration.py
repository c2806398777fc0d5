"""Write the tables and the PDF of one period's calibration."""

from pathlib import Path
from typing import Any

import xarray as xr
from prelude import running

from muonldf.files.netcdf import ENGINE
from muonldf.tasks.calibration_folder import write_calibration

snakemake: Any

with running(snakemake):
    result = xr.load_dataset(snakemake.input.result, engine=ENGINE)
    write_calibration(result, Path(snakemake.output.mask).parent)
