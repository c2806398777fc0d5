"""Writing tables of fits, of counters and of simulated events, to a file or a terminal.

Results are rounded in a CSV file. The fits are an xarray Dataset, and the counters a table that
waits on disk. Simulated events are a series of DataFrames, and keep every digit. The output `-` is
CSV on standard output.
"""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from muonldf.errors import InputError, located, printable
from muonldf.files import netcdf
from muonldf.files.atomic import atomic
from muonldf.fitting.results import STATUS_WORDS
from muonldf.imports import extra
from muonldf.tabular.sources import STANDARD_STREAM
from muonldf.tabular.spool import SpooledTable

_Table: TypeAlias = xr.Dataset | SpooledTable | Iterable[pd.DataFrame]

_SUFFIXES = (".csv", ".nc", ".parquet")
# A spreadsheet runs an entry that begins with one of = + - @, unless it is a signed number.
_FORMULA = re.compile(r"(?![+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\Z)[=+\-@]")
# The characters that netCDF allows at no place, or not at that place, of a variable's name.
_NOT_IN_NETCDF_NAMES = re.compile(r"^\W|[/\0-\x1f]|\s$")
_ROWS_AT_ONCE = 100_000
_RESULT_DIGITS = 7
# A position may be on a map's grid, with millions of metres, and so needs more digits.
_POSITION_COLUMNS = ("core_x_m", "core_y_m")
_POSITION_DIGITS = 10


def _as_frame(dataset: xr.Dataset) -> pd.DataFrame:
    """Return the fits as a table, with each status as a word."""
    rows = dataset.to_dataframe().reset_index()
    rows["status"] = rows["status"].map(STATUS_WORDS)
    leading = ["event", "method"]
    others = list(dataset.data_vars)
    # Where the run names the events it is the first variable, and as a kept column it is not.
    if others[0] == "run":
        leading.insert(0, "run")
        others.remove("run")
    return rows[[*leading, *others]]


def _is_text(column: pd.Series) -> bool:
    return not pd.api.types.is_numeric_dtype(column)


def as_text(fits: xr.Dataset) -> str:
    """Return the fits as an aligned table for a terminal, with a last line that explains mu0."""
    rows = _as_frame(fits).drop(columns=["reference_m", "reference_area_m2"], errors="ignore")
    for name in rows:
        if _is_text(rows[name]):
            rows[name] = rows[name].map(printable)
        elif name in _POSITION_COLUMNS:
            rows[name] = rows[name].map("{:.1f}".format, na_action="ignore")
    rows = rows.rename(columns=printable)
    table = rows.to_string(index=False, na_rep="-", float_format="{:.6g}".format)
    area = f" of {fits['reference_area_m2'].item():g} m2" if "reference_area_m2" in fits else ""
    return f"{table}\nmu0: muons in a counter{area} at {fits['reference_m'].item():g} m"


def spreadsheet_text(text: str) -> str:
    """Return a text that a spreadsheet will show and not run."""
    return "'" + text if _FORMULA.match(text) else text


def _csv_text(text: str) -> str:
    """Return a text as an entry of a CSV file."""
    text = spreadsheet_text(text)
    if set(text) & set(',"\r\n'):
        text = '"' + text.replace('"', '""') + '"'
    return text


def _csv_entries(column: pd.Series, *, rounded: bool) -> list[str]:
    """Return the entries of a column. Each distinct value is formatted once, since most repeat."""
    value_of_row, values = pd.factorize(column)
    if _is_text(column):
        entries = [_csv_text(str(value)) for value in values]
    elif rounded and pd.api.types.is_float_dtype(column):
        digits = _POSITION_DIGITS if column.name in _POSITION_COLUMNS else _RESULT_DIGITS
        entries = [f"{value:.{digits}g}" for value in values.tolist()]
    else:
        entries = [str(value) for value in values.tolist()]
    entries.append("")  # for a missing value, whose index is -1
    return np.array(entries, object)[value_of_row].tolist()


def _write_csv(frames: Iterable[pd.DataFrame], stream: BinaryIO, *, rounded: bool) -> None:
    for number, frame in enumerate(frames):
        if number == 0:
            header = ",".join(_csv_text(title) for title in frame.columns)
            stream.write(f"{header}\n".encode())
        for first in range(0, len(frame), _ROWS_AT_ONCE):
            block = frame.iloc[first : first + _ROWS_AT_ONCE]
            columns = [_csv_entries(block[name], rounded=rounded) for name in block]
            lines = "\n".join(map(",".join, zip(*columns, strict=True)))
            stream.write(f"{lines}\n".encode(errors="replace"))


def _write_parquet(frames: Iterable[pd.DataFrame], path: Path) -> None:
    arrow = extra("pyarrow", "formats")
    parquet = extra("pyarrow.parquet", "formats")
    tables = (arrow.Table.from_pandas(frame, preserve_index=False) for frame in frames)
    first = next(tables)
    with open(path, "wb") as file, parquet.ParquetWriter(file, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


def _write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    # A kept column may have any title.
    allowed_names = {name: _NOT_IN_NETCDF_NAMES.sub("_", str(name)) for name in dataset}
    dataset.rename(allowed_names).to_netcdf(path, engine=netcdf.ENGINE)


def _write_spooled_netcdf(table: SpooledTable, path: Path) -> None:
    """Write a table piece by piece, so that xarray reads it as if it had written it whole."""
    import netCDF4  # imported late, since most fits write no netCDF

    with netCDF4.Dataset(path, "w") as file:
        file.setncatts(table.attrs)
        first_row = 0
        for piece in table.pieces:
            for name, field in table.layout.items():
                values = piece[name]
                if not file.dimensions:
                    file.createDimension(field.dims[0], table.pieces.row_count)
                if name not in file.variables:
                    empty = np.nan if values.dtype.kind == "f" else None
                    netcdf.declare(file, name, field, values.dtype, fill_value=empty)
                file[name][first_row : first_row + len(values)] = values
            first_row += len(values)


def check_output(output: str, taken: Sequence[str], suffixes: Sequence[str] = _SUFFIXES) -> None:
    """Refuse an output that cannot be written, or that is one of the files that are taken.

    Call this before the work, so that none is lost.
    """
    if output == STANDARD_STREAM:
        return
    path = Path(output)
    with located(output):
        if path.suffix.lower() not in suffixes or path.is_dir():
            endings = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
            raise InputError(f"the output must be a file whose name ends in {endings}")
        for other in map(Path, taken):
            both_exist = path.exists() and other.exists()
            if path.resolve() == other.resolve() or (both_exist and path.samefile(other)):
                raise InputError(f"the output would overwrite {other}")
            if other.is_dir() and path.resolve().is_relative_to(other.resolve()):
                raise InputError(f"the output would become a part of the dataset {other}")
        if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
            raise InputError("its folder does not exist or cannot be written")
        if path.suffix.lower() == ".parquet":
            extra("pyarrow", "formats")


def _frames(table: _Table) -> Iterable[pd.DataFrame]:
    if isinstance(table, xr.Dataset):
        return [_as_frame(table)]
    if isinstance(table, SpooledTable):
        return (pd.DataFrame(piece, columns=list(table.layout)) for piece in table.pieces)
    return table


@contextmanager
def written(table: _Table, output: str) -> Iterator[None]:
    """Write a table in the format that the output's name asks for.

    The file gets its name only when the `with` block has succeeded too. So several files that are
    written in nested blocks appear together or not at all.
    """
    is_result = isinstance(table, xr.Dataset | SpooledTable)
    if output == STANDARD_STREAM:
        yield
        sys.stdout.flush()
        _write_csv(_frames(table), sys.stdout.buffer, rounded=is_result)
        return
    suffix = Path(output).suffix.lower()
    with atomic(output) as scratch:
        if suffix == ".nc" and isinstance(table, xr.Dataset):
            _write_netcdf(table, scratch)
        elif suffix == ".nc" and isinstance(table, SpooledTable):
            _write_spooled_netcdf(table, scratch)
        elif suffix == ".parquet":
            _write_parquet(_frames(table), scratch)
        else:
            with open(scratch, "wb") as file:
                _write_csv(_frames(table), file, rounded=is_result)
        yield
