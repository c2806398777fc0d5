"""Reading typed columns, of a DataFrame, Parquet or ROOT, so that they pass a text file's checks.

A *field* is a stored column or a member of its records, and may hold lists, which are flattened
into rows. To *spell* a value is to turn it into the text that an entry of a text table would hold.
`Columns` lists the columns to read, and `Rows` collects them, with an integer code in place of
each text. Numbers arrive unchanged: a float32 becomes the double of exactly its value.

A double drops the last digits of a very long number, such as a GPS time in ns. For a column
that is marked as exact, the dropped part is kept beside it as the *remainder*.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.errors import InputError, NoRowsError, located
from muonldf.tabular.formats import pandas_fields
from muonldf.tabular.formats.fields import Fields
from muonldf.tabular.formats.flattening import Batch, Flattener
from muonldf.tabular.formats.nested import Nested, with_missing
from muonldf.tabular.formats.trace_fields import set_traces_aside, traces_of_rows
from muonldf.tabular.header import TRACE, Columns
from muonldf.tabular.limits import check_size
from muonldf.tabular.numbers import NumberStyle, needs_remainders
from muonldf.tabular.rows import Rows
from muonldf.tabular.table import changes
from muonldf.tabular.trace_samples import Traces
from muonldf.tabular.traces import TraceReader
from muonldf.warning_records import WarningRecord, give, once_each

# What messages call a table that is no file.
DATAFRAME = "the DataFrame"
# Up to here a double holds every whole number.
_LARGEST_EXACT_INTEGER = 2**53
# What a batch should hold: enough to make the work on it outweigh its calls, in little memory.
ROWS_AT_ONCE = 2**17
SAMPLES_AT_ONCE = 2**22
_MOST_TRACES_AT_ONCE = 2**13
# The stored rows of the first batch, and the fewest of any. Padding shows best in many rows.
_FEWEST_ROWS = 2000
_FEWEST_ROWS_OF_TRACES = 8


def as_typed(value: Any) -> str:
    """Return a value of a binary file as a person would type it, so that 7.0 becomes "7"."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    is_float = isinstance(value, float | np.floating)
    if is_float and abs(float(value)) < _LARGEST_EXACT_INTEGER and value % 1 == 0:
        return str(int(value))
    return str(value)


def _as_double(value: Any) -> Any:
    """Return a short float as the double that is spelt alike, and any other value as it is."""
    if not isinstance(value, np.float32 | np.float16):
        return value
    # numpy would spell the id 1234567 as 1.234567e+06.
    return float(value) if value.is_integer() else float(str(value))


def _plain_column(values: Any, title: str) -> pd.Series:
    """Return an array as a column, with numbers in place of categories that are numbers."""
    if isinstance(values, pd.Categorical) and values.categories.dtype.kind in "iuf":
        categories = with_missing(values.categories.to_numpy())
        values = categories.take(values.codes, allow_fill=True)
    return pd.Series(values, name=title, copy=False)


def _spelt_entry(value: Any, spelt: Callable[[Any], str]) -> str:
    return "" if pd.isna(value) is True else spelt(_as_double(value)).strip()


def _spelt_integers(integers: NDArray[Any]) -> tuple[list[str], NDArray[np.intp]]:
    """Return the distinct whole numbers as text, and the index of each row's among them."""
    # An id mostly repeats from row to row, so only the first of each run is looked up.
    run_starts = np.flatnonzero(changes(integers))
    entry_of_run, distinct = pd.factorize(integers[run_starts])
    run_lengths = np.diff(run_starts, append=len(integers))
    return list(map(str, distinct.tolist())), entry_of_run.repeat(run_lengths)


def spelt_entries(
    column: pd.Series, spelt: Callable[[Any], str]
) -> tuple[list[str], NDArray[np.intp]]:
    """Return a column's distinct values as text, and the index of each row's among them.

    The function `spelt` turns a value into text. A missing value becomes the empty text.
    """
    if column.dtype.kind in "iu" and not column.hasnans:
        return _spelt_integers(column.to_numpy())
    try:
        entry_of_row, values = column.array.factorize(use_na_sentinel=False)
    except TypeError:
        raise InputError(
            f"the column {column.name} holds neither single values nor lists"
        ) from None
    entries = [_spelt_entry(value, spelt) for value in values]
    return entries, entry_of_row


def _numbers(column: pd.Series, place_of_row: Callable[[int], str]) -> Floats:
    """Return a column as doubles. Text is read as it would be in a CSV file."""
    if pd.api.types.is_numeric_dtype(column):
        return np.asarray(column.to_numpy(float, na_value=np.nan))
    entries, entry_of_row = spelt_entries(column, as_typed)
    style = NumberStyle(",")
    style.learn(entries)
    values = style.read_entries(
        entries, entry_of_row, lambda row: f"{place_of_row(row)}: {column.name}"
    )
    return values[entry_of_row]


def _remainders(column: pd.Series, values: Floats) -> Floats:
    """Return what the doubles lack of the column, or NaN where the column is itself rounded."""
    if pd.api.types.is_float_dtype(column):
        stored_type = column.to_numpy(na_value=np.nan).dtype
        is_rounded = np.spacing(np.abs(values).astype(stored_type)) > 1
        return np.where(is_rounded, np.nan, 0.0)
    entries, entry_of_row = spelt_entries(column, str)
    style = NumberStyle(",")
    style.learn(entries)
    remainders = [style.remainder(entry, style.read(entry)) for entry in entries]
    return np.array(remainders)[entry_of_row]


def _has_rounded_ids(column: pd.Series) -> bool:
    """Return whether a column of float32 has values so large that whole numbers run together."""
    if not pd.api.types.is_float_dtype(column) or column.dtype.itemsize >= 8:
        return False
    return bool((np.spacing(np.abs(column.to_numpy(na_value=np.nan))) > 1).any())


class FieldReader:
    """Collects the fields of one table in `rows`, batch by batch. `spelt` turns ids into text."""

    def __init__(
        self, rows: Rows, columns: Columns, spelt: Callable[[Any], str] = as_typed
    ) -> None:
        self._rows = rows
        self._columns = columns
        self._spelt = spelt
        self._flattener = Flattener(columns, rows.place)
        self._stored_rows = 0
        self._flat_rows = 0
        self._empty_rows = 0  # stored rows whose lists gave no row
        self._warnings: list[WarningRecord] = []
        self._trace_reader: TraceReader | None = None
        self._fitting_rows = 0  # the stored rows that would fill a batch, judged by the last one

    @property
    def used_counts(self) -> set[str]:
        """Return the titles of the fields that turned out to hold the lengths of lists."""
        return self._flattener.used_counts

    def batches(self, fields: Fields, size: int) -> Iterator[range]:
        """Yield the stored rows of each batch of a table, which must be added before the next.

        A batch has as many rows as are good for lists of the lengths that the one before had.
        """
        fewest = _FEWEST_ROWS_OF_TRACES if TRACE in fields.of_column else _FEWEST_ROWS
        while self._stored_rows < size:
            end = self._stored_rows + max(self._fitting_rows, fewest)
            yield range(self._stored_rows, min(end, size))

    def add(self, fields: Fields, read_field: Callable[[int], Nested], size: int) -> None:
        """Append the next `size` stored rows, of which `read_field` gives each field.

        Stored rows are numbered from 0, through all batches.
        """
        self._rows.renamed_titles.update(fields.renamed_titles)
        columns = {name: read_field(field) for name, field in fields.of_column.items()}
        batch = Batch(columns, counts={}, row_numbers=self._stored_rows + np.arange(size))
        has_lists = bool(batch.with_lists())
        if has_lists:
            for field in fields.possible_counts():
                count = read_field(field)
                if count.values.dtype.kind in "iuf" or count.values.dtype == object:
                    batch.counts[fields.titles[field]] = count
        traces = None
        if TRACE in columns:
            batch, traces = set_traces_aside(batch, self._rows.place, self.used_counts)
        self._plan_next_batch(batch, traces)
        if has_lists:
            batch = self._flattener.flatten(batch)
            self._empty_rows += size - len(pd.unique(batch.row_numbers))
        self._warnings += fields.warnings
        self._stored_rows += size
        self._flat_rows += len(batch.row_numbers)
        check_size(lines=self._flat_rows)
        if len(batch.row_numbers):
            self._store(batch, traces)

    def finish(self, rows_word: str = "rows") -> None:
        """Check the whole table, and give each warning about the batches once.

        `rows_word` is the format's word for rows.
        """
        if self._trace_reader:
            self._trace_reader.finish()
        warnings = self._warnings + self._flattener.warnings
        if self._empty_rows:
            lack = "no station" if "station" in self._columns.ids else "empty arrays"
            share = f"{self._empty_rows} of {self._stored_rows} {rows_word}"
            warnings.append(WarningRecord("empty rows", f"{share} have {lack}, and are left out"))
        give(warning._replace(file=self._rows.name) for warning in once_each(warnings))

    def _plan_next_batch(self, batch: Batch, traces: Traces | None) -> None:
        """Choose the number of rows of the next batch, from how full this one is."""
        most_values = max(len(column.values) for column in batch.columns.values())
        fullness = most_values / (ROWS_AT_ONCE if traces is None else _MOST_TRACES_AT_ONCE)
        if traces is not None:
            fullness = max(fullness, traces.lengths.sum() / SAMPLES_AT_ONCE)
        # It grows by steps, since the first rows may be emptier than the rest.
        self._fitting_rows = int(len(batch.row_numbers) / max(fullness, 1 / 8))

    def _store(self, batch: Batch, traces: Traces | None) -> None:
        """Turn flat columns into codes and doubles, and append them or their traces' pulses."""
        values: dict[str, NDArray[Any]] = {}
        remainders = {}
        for name, nested in batch.columns.items():
            if name == TRACE:
                continue
            column = _plain_column(nested.values, self._columns.title(name))
            if name in self._columns.text:
                entries, entry_of_row = spelt_entries(column, self._spelt)
                values[name] = self._rows.encode(name, entries)[entry_of_row]
                if name not in self._columns.by_title and _has_rounded_ids(column):
                    cause = (
                        f"{name} is stored as float32 with too few digits, so different ids may "
                        "have become one; keep ids as whole numbers or as text"
                    )
                    self._warnings.append(WarningRecord(f"{name} ids of 32 bits", cause))
            else:
                values[name] = _numbers(
                    column, lambda row: self._rows.place(batch.row_numbers[row])
                )
                if name in self._columns.exact and needs_remainders(values[name]):
                    remainders[name] = _remainders(column, values[name])
        if traces is None:
            self._rows.add(values, batch.row_numbers, remainders)
            return
        self._trace_reader = self._trace_reader or TraceReader(self._rows, self._columns)
        trace_of_row = traces_of_rows(batch.columns[TRACE], traces)
        self._trace_reader.add(values, trace_of_row, batch.row_numbers, remainders)


def _frame_fields(
    frame: pd.DataFrame, columns: Columns
) -> tuple[Fields, Callable[[slice, int], Nested]]:
    """Return the fields of a frame, and the function that unpacks some rows of one of them."""

    def is_text(title: str) -> bool:
        return columns.identify([title])[0] in columns.text or title in columns.by_title.values()

    lazy_fields = pandas_fields.fields_of(frame, is_text)
    titles = [title for title, _ in lazy_fields]
    names = set(columns.identify(titles)) - {None}
    for title, unpack in pandas_fields.index_fields(frame):
        # The index may repeat a column.
        if title not in titles and columns.identify([title])[0] not in names:
            lazy_fields.append((title, unpack))
    fields = Fields([title for title, _ in lazy_fields], columns)
    return fields, lambda rows, field: lazy_fields[field][1](rows)


def frame_column(frame: pd.DataFrame, columns: Columns, name: str) -> pd.Series:
    """Return all single values of one of a frame's columns in their own type, however nested."""
    fields, read_field = _frame_fields(frame, columns)
    column = read_field(slice(None), fields.of_column[name])
    return pd.Series(column.values, name=columns.title(name))


def frame_rows(frame: pd.DataFrame, columns: Columns, name: str = DATAFRAME) -> Rows:
    """Return the rows of a user's DataFrame. Messages name a row by the frame's index."""
    with located(name):
        fields, read_field = _frame_fields(frame, columns)
    rows = Rows(name, lambda number: f"row {frame.index[number]}")
    reader = FieldReader(rows, columns, spelt=str)
    # Only traces are so large that a copy of them matters.
    has_traces = TRACE in fields.of_column
    for batch in reader.batches(fields, len(frame)) if has_traces else [range(len(frame))]:
        reader.add(fields, partial(read_field, slice(batch.start, batch.stop)), len(batch))
    reader.finish()
    columns.warn_of_near_misses(name, fields.shown_titles(except_for=reader.used_counts))
    if not len(rows):
        with located(name):
            raise NoRowsError("it has no rows")
    return rows
