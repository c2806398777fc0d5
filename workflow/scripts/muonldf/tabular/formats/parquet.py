"""The reader of Parquet files, and of datasets: folders whose Parquet files make one table.

A *field* is a column of a file, or a member of the records within one. Two more kinds of field
are not stored as data. A dataset's *partition keys* stand in the names of its folders, as in
event=7/part-0.parquet, and are read as the text that stands there. A named index of pandas that
counts evenly is stored as only its start and its step.
"""

import os
from bisect import bisect_right
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import unquote

import numpy as np
import pandas as pd

from muonldf.errors import InputError, located, printable
from muonldf.files.folders import data_files
from muonldf.imports import extra
from muonldf.tabular.formats.arrow_fields import MemberPath, fields_of, nested_field, stored_unit
from muonldf.tabular.formats.damage import reporting_damage
from muonldf.tabular.formats.fields import Fields
from muonldf.tabular.formats.nested import Nested
from muonldf.tabular.formats.typed_columns import ROWS_AT_ONCE, SAMPLES_AT_ONCE, FieldReader
from muonldf.tabular.header import TRACE, Columns
from muonldf.tabular.limits import check_size
from muonldf.tabular.rows import Rows
from muonldf.tabular.text.reader import Progress
from muonldf.tabular.text.unit_lines import ecsv_units
from muonldf.warning_records import warn

# A text may be stored as an index into a dictionary, so the file does not tell its length.
_USUAL_SAMPLES = 2048
_MISSING_KEY = "__HIVE_DEFAULT_PARTITION__"
# Beside these folders lie files that are no longer part of the table.
_TRANSACTION_LOGS = {"_delta_log": "Delta Lake", ".hoodie": "Hudi"}


def _even_indexes(schema: Any) -> dict[str, range]:
    """Return the values of each named index that pandas has stored as a range."""
    indexes = (schema.pandas_metadata or {}).get("index_columns", [])
    return {
        str(index["name"]): range(index["start"], index["stop"], index["step"])
        for index in indexes
        if isinstance(index, dict) and index["name"] is not None
    }


def _astropy_units(schema: Any) -> dict[str, str]:
    """Return the units in astropy's metadata, by title. These are written as in an ECSV file."""
    text = (schema.metadata or {}).get(b"table_meta_yaml", b"").decode(errors="replace")
    stated = ecsv_units([f"# {line}" for line in text.splitlines()])
    return {title: unit for title, (_, unit) in stated.items()}


class _File:
    """An open Parquet file, with the partition keys of its folders."""

    def __init__(self, file: BinaryIO, columns: Columns, keys: Mapping[str, str]) -> None:
        self._stored = extra("pyarrow.parquet", "formats").ParquetFile(file)
        self.size: int = self._stored.metadata.num_rows
        check_size(lines=self.size)
        schema = self._stored.schema_arrow
        titles: list[str] = []
        astropy_units = _astropy_units(schema)
        unit_of_field = {}
        # For each stored field, its column and its path within that.
        self._paths: list[tuple[str, MemberPath]] = []
        for column in schema:
            for title, path in fields_of(column.name, column.type):
                unit_of_field[len(titles)] = stored_unit(column, path) or astropy_units.get(
                    title, ""
                )
                titles.append(title)
                self._paths.append((column.name, path))
        # Some programs store a key or an index as a column too.
        self._keys = {title: text for title, text in keys.items() if title not in titles}
        self._indexes = {
            title: values
            for title, values in _even_indexes(schema).items()
            if title not in (*titles, *keys) and len(values) == self.size
        }
        self.fields = Fields([*titles, *self._keys, *self._indexes], columns)
        self.fields.check_units(unit_of_field)

    def add_to(self, reader: FieldReader, progress: Progress) -> None:
        """Hand all rows to the reader, and tell `progress` the share that is done."""
        wanted = list(self.fields.of_column.values())
        leaves = self._stored.schema
        if any(leaves.column(leaf).max_repetition_level for leaf in range(len(leaves))):
            wanted += self.fields.possible_counts()
        stored_columns = {self._paths[field][0] for field in wanted if field < len(self._paths)}
        batch_size = self._batch_size(stored_columns)
        done = 0
        # Threads cost more of the processors' time than they save of the user's.
        batches = self._stored.iter_batches(
            batch_size, columns=sorted(stored_columns), use_threads=False
        )
        for batch in batches:
            reader.add(self.fields, partial(self._field, batch, done), batch.num_rows)
            done += batch.num_rows
            progress(done / self.size)

    def _batch_size(self, stored_columns: set[str]) -> int:
        """Return the rows to read at once, from the mean length of these columns' lists."""
        metadata = self._stored.metadata
        groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
        trace_field = self.fields.of_column.get(TRACE, len(self._paths))
        of_traces = self._paths[trace_field][0] if trace_field < len(self._paths) else None
        batches = 1.0
        for place in range(metadata.num_columns):
            leaf = metadata.schema.column(place)
            owners = [name for name in stored_columns if f"{leaf.path}.".startswith(f"{name}.")]
            values = sum(group.column(place).num_values for group in groups)
            if of_traces in owners:
                samples_in_value = _USUAL_SAMPLES if leaf.physical_type.endswith("ARRAY") else 1
                batches = max(batches, values * samples_in_value / SAMPLES_AT_ONCE)
            elif owners:
                batches = max(batches, values / ROWS_AT_ONCE)
        return 1 + int(self.size / batches)

    def _field(self, batch: Any, first_row: int, field: int) -> Nested:
        """Return one field of a batch that begins at this row of the file."""
        title = self.fields.titles[field]
        if title in self._keys:
            codes = np.zeros(batch.num_rows, np.int8)
            return Nested(pd.Categorical.from_codes(codes, [self._keys[title]]))
        if title in self._indexes:
            return Nested(pd.array(self._indexes[title][first_row : first_row + batch.num_rows]))
        column, path = self._paths[field]
        return nested_field(batch.column(column), path)


def _warn(source: str, columns: Columns, fields: Fields, reader: FieldReader) -> None:
    reader.finish()
    # pandas and Dask store an index without a name as a column, which the user never made.
    indexes = [title for title in fields.titles if title.startswith(("__index", "__null_dask"))]
    columns.warn_of_ignored(source, fields.shown_titles(except_for={*indexes, *reader.used_counts}))


def read(
    file: BinaryIO, columns: Columns, *, part: str | None, source: str, progress: Progress
) -> Rows:
    """Return these columns of an open Parquet file, which messages call `source`.

    `part` would name a tree or a sheet, so it must be None. `progress` is told the share read.
    """
    if part is not None:
        raise InputError("a Parquet file has no trees or sheets")
    stored = _File(file, columns, keys={})
    rows = Rows(source, lambda number: f"row {number + 1}")
    reader = FieldReader(rows, columns)
    stored.add_to(reader, progress)
    _warn(source, columns, stored.fields, reader)
    return rows


def _partition_keys(folder: str, file: Path) -> dict[str, str]:
    """Return the keys of a file in a dataset. The folder may itself be a partition of one."""
    names = list(file.parent.parts)
    for name in reversed(Path(os.path.abspath(folder)).parts):
        if "=" not in name:
            break
        names.insert(0, name)
    keys = {}
    for name in names:
        title, equals, text = name.partition("=")
        if equals:
            keys[unquote(title)] = "" if text == _MISSING_KEY else unquote(text)
    return keys


def _is_parquet(path: Path) -> bool:
    """Return whether a file is Parquet or is named so, since a damaged one must not be left out."""
    if path.suffix.lower() in (".parquet", ".parq", ".pq"):
        return True
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        return file.read(4) == b"PAR1"


def _parquet_files(folder: str) -> list[Path]:
    """Return the paths from a folder to its Parquet files, and warn of any others."""
    for log, kind in _TRANSACTION_LOGS.items():
        if Path(folder, log).exists():
            raise InputError(f"this is a {kind} table, which keeps old rows; export it as Parquet")
    is_parquet = {file: _is_parquet(folder / file) for file in data_files(folder)}
    if not any(is_parquet.values()):
        raise InputError("this folder has no Parquet files; name files of other formats one by one")
    others = [str(file) for file in is_parquet if not is_parquet[file]]
    if others:
        warn(
            "not Parquet",
            f"ignoring what is not Parquet: {printable(', '.join(others))[:200]}",
            file=folder,
        )
    return [file for file in is_parquet if is_parquet[file]]


def _refuse_other_columns(fields: Fields, first_fields: Fields, first_file: Path) -> None:
    differing = sorted(fields.of_column.keys() ^ first_fields.of_column.keys())
    if differing:
        raise InputError(f"only one of it and {first_file} has the column {differing[0]}")


def read_dataset(folder: str, columns: Columns, *, progress: Progress) -> Rows:
    """Return these columns of all Parquet files below a folder, as one table."""
    files = _parquet_files(folder)
    first_rows = [0]  # the number of each file's first row in the whole table

    def place(number: int) -> str:
        index = bisect_right(first_rows, number) - 1
        return f"{files[index]}, row {number - first_rows[index] + 1}"

    def report(files_done: int, share_of_file: float) -> None:
        progress((files_done + share_of_file) / len(files))

    rows = Rows(folder, place)
    reader = FieldReader(rows, columns)
    first_fields = None
    for index, file in enumerate(files):
        with reporting_damage("Parquet", file), open(folder / file, "rb") as stream:
            with located(file), reporting_damage("Parquet"):
                stored = _File(stream, columns, _partition_keys(folder, file))
                first_fields = first_fields or stored.fields
                _refuse_other_columns(stored.fields, first_fields, files[0])
            stored.add_to(reader, partial(report, index))
        first_rows.append(first_rows[-1] + stored.size)
    _warn(folder, columns, stored.fields, reader)
    return rows
