"""Opening the study's datasets with xarray."""

import json
from typing import Any

import xarray as xr

from muonldf.files import netcdf


def open_dataset(path: str) -> xr.Dataset:
    """Lazily: values are read when they are asked for, and not kept."""
    with netcdf.opened(path):  # checks the format version
        pass
    return xr.open_dataset(path, engine=netcdf.ENGINE, cache=False)


def settings_of(dataset: xr.Dataset) -> dict[str, Any]:
    return dict(json.loads(dataset.attrs["settings"]))
