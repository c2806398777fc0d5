"""Reading and writing the project's netCDF files.

A `Field` describes one variable, and a *layout* maps the names of a file's variables to their
fields. This module uses netCDF4 directly, since importing xarray would cost a short job most of
its time.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Final, NamedTuple

import numpy as np

from muonldf.errors import InputError
from muonldf.files.atomic import PathLike, atomic
from muonldf.files.provenance import FORMAT_VERSION

# Locks fail on cluster file systems, and every file has one writer. HDF5 reads this once.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

# The engine to name in calls of xarray. Importing it from here also switches the locks off.
ENGINE: Final = "netcdf4"


class Field(NamedTuple):
    """The description of a variable in a file."""

    dims: tuple[str, ...]  # the names of its dimensions; none for a scalar
    units: str  # "1" for a pure number
    meaning: str  # stored as the attribute long_name
    extra: Mapping[str, Any] = {}  # further attributes

    @property
    def attrs(self) -> dict[str, Any]:
        """The netCDF attributes of the variable."""
        return {"long_name": self.meaning, "units": self.units, **self.extra}


def _dataset(path: PathLike, mode: Any) -> Any:
    import netCDF4  # imported late, since planning a study needs only the layouts

    return netCDF4.Dataset(os.fspath(path), mode)


@contextmanager
def creating(path: PathLike) -> Iterator[Any]:
    """Yield a new, empty dataset, which appears at `path` once the block has succeeded."""
    with atomic(path) as scratch, _dataset(scratch, "w") as file:
        yield file


def declare(file: Any, name: str, field: Field, dtype: Any, **options: Any) -> Any:
    """Add an empty variable and return it. The options go to netCDF4's `createVariable`."""
    kind = np.dtype(dtype).kind
    attrs = field.attrs
    if kind == "b":
        # netCDF has no booleans. xarray restores them from bytes with this attribute.
        dtype = "i1"
        attrs["dtype"] = "bool"
    elif kind in ("U", "O"):
        dtype = str
    variable = file.createVariable(name, dtype, field.dims, **options)
    variable.setncatts(attrs)
    return variable


def put(file: Any, name: str, field: Field, value: Any, *, is_sparse: bool = False) -> None:
    """Add a variable with its values, and those of its dimensions that the file lacks.

    Arrays of integers are compressed, and those of floats if they are sparse: mostly zeros.
    """
    data = np.asarray(value)
    for dim, size in zip(field.dims, data.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    is_compressed = data.ndim > 0 and data.dtype.kind in ("iuf" if is_sparse else "i")
    compression = {"compression": "zlib", "complevel": 1} if is_compressed else {}
    if is_compressed and is_sparse:
        compression["shuffle"] = False  # it would tear the runs of zeros apart
    variable = declare(file, name, field, data.dtype, **compression)
    if data.size:
        variable[...] = data.astype(object) if data.dtype.kind == "U" else data


def write(
    path: PathLike,
    layout: Mapping[str, Field],
    values: Any,
    attrs: Mapping[str, Any],
    *,
    is_sparse: bool = False,
) -> None:
    """Write a file with `values[name]` for each name of the layout, and these attributes."""
    with creating(path) as file:
        for name, field in layout.items():
            put(file, name, field, values[name], is_sparse=is_sparse)
        file.setncatts(attrs)


@contextmanager
def opened(path: PathLike) -> Iterator[Any]:
    """Yield a dataset for reading, after checking that it has our format version."""
    with _dataset(path, "r") as file:
        version = getattr(file, "format_version", "none")
        if version != FORMAT_VERSION:
            raise InputError(f"{path}: format version {version}, but {FORMAT_VERSION} is needed")
        file.set_auto_mask(False)
        yield file


def read(path: PathLike) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return a file's variables and its attributes. Scalars come as Python numbers."""
    with opened(path) as file:
        values = {
            name: variable[...] if variable.ndim else variable[...].item()
            for name, variable in file.variables.items()
        }
        attrs = {name: file.getncattr(name) for name in file.ncattrs()}
        return values, attrs
