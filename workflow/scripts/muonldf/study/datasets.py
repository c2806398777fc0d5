"""Opening the study's two datasets, fits.nc and summary.nc, with xarray."""

import json
from typing import Any

import xarray as xr

from muonldf.files import netcdf


def open_dataset(path: str) -> xr.Dataset:
    """Return the dataset in a file. Its values are read when asked for, and are not kept."""
    with netcdf.opened(path):  # checks the format version
        pass
    return xr.open_dataset(path, engine=netcdf.ENGINE, cache=False)


def settings_of(dataset: xr.Dataset) -> dict[str, Any]:
    """Return the settings with which a dataset was made, as its attributes record them."""
    return dict(json.loads(dataset.attrs["settings"]))
