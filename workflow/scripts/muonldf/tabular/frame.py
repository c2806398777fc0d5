"""Reading typed columns, of a DataFrame, Parquet or ROOT, so that they pass a text file's checks.

A *field* is a stored column or a member of its records, and may hold lists, which are flattened
into rows. To *spell* a value is to turn it into the text that a cell of a text table would hold.
`Columns` lists the columns to read, and `Rows` collects them, with an integer code in place of
each text. Numbers arrive unchanged: a float32 becomes the double of exactly its value.

A double drops the last digits of a very long number, such as a GPS time in ns. For a column
that is marked as exact, the dropped part is kept beside it as the *remainder*.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.errors import InputError, NoRowsError, located, warn
from muonldf.tabular.fields import Fields
from muonldf.tabular.flattening import Batch, Flattener
from muonldf.tabular.formats import pandas_fields
from muonldf.tabular.header import Columns
from muonldf.tabular.limits import check_size
from muonldf.tabular.nested import Nested, with_missing
from muonldf.tabular.numbers import NumberStyle, needs_remainders
from muonldf.tabular.rows import Rows

# Up to here a double holds every whole number.
_LARGEST_EXACT_INTEGER = 2**53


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


def _spelt_cell(value: Any, spelt: Callable[[Any], str]) -> str:
    return "" if pd.isna(value) is True else spelt(_as_double(value)).strip()


def spelt_cells(
    column: pd.Series, spelt: Callable[[Any], str]
) -> tuple[list[str], NDArray[np.intp]]:
    """Return a column's distinct values as text, and the index of each row's among them.

    The function `spelt` turns a value into text. A missing value becomes the empty text.
    """
    try:
        cell_of_row, values = pd.factorize(column.array, use_na_sentinel=False)
    except TypeError:
        raise InputError(
            f"the column {column.name} holds neither single values nor lists"
        ) from None
    cells = [_spelt_cell(value, spelt) for value in values]
    return cells, cell_of_row


def _numbers(column: pd.Series, place_of_row: Callable[[int], str]) -> Floats:
    """Return a column as doubles. Text is read as it would be in a CSV file."""
    if pd.api.types.is_numeric_dtype(column):
        return np.asarray(column.to_numpy(float, na_value=np.nan))
    cells, cell_of_row = spelt_cells(column, as_typed)
    style = NumberStyle(",")
    style.learn(cells)
    values = style.read_cells(cells, cell_of_row, lambda row: f"{place_of_row(row)}: {column.name}")
    return values[cell_of_row]


def _remainders(column: pd.Series, values: Floats) -> Floats:
    """Return what the doubles lack of the column, or NaN where the column is itself rounded."""
    if pd.api.types.is_float_dtype(column):
        stored_type = column.to_numpy(na_value=np.nan).dtype
        is_rounded = np.spacing(np.abs(values).astype(stored_type)) > 1
        return np.where(is_rounded, np.nan, 0.0)
    cells, cell_of_row = spelt_cells(column, str)
    style = NumberStyle(",")
    style.learn(cells)
    remainders = [style.remainder(cell, style.read(cell)) for cell in cells]
    return np.array(remainders)[cell_of_row]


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
        self._doubts: list[str] = []

    @property
    def used_counts(self) -> set[str]:
        """Return the titles of the fields that turned out to hold the lengths of lists."""
        return self._flattener.used_counts

    def add(self, fields: Fields, read_field: Callable[[int], Nested], size: int) -> None:
        """Append the next `size` stored rows, of which `read_field` gives each field.

        Stored rows are numbered from 0, through all batches.
        """
        self._rows.renamed_titles.update(fields.renamed_titles)
        columns = {name: read_field(field) for name, field in fields.of_column.items()}
        batch = Batch(columns, counts={}, row_numbers=self._stored_rows + np.arange(size))
        if batch.with_lists():
            for field in fields.possible_counts():
                count = read_field(field)
                if count.values.dtype.kind in "iuf" or count.values.dtype == object:
                    batch.counts[fields.titles[field]] = count
            batch = self._flattener.flatten(batch)
            self._empty_rows += size - len(pd.unique(batch.row_numbers))
        self._doubts += fields.doubts
        self._stored_rows += size
        self._flat_rows += len(batch.row_numbers)
        check_size(lines=self._flat_rows)
        if len(batch.row_numbers):
            self._store(batch)

    def warn_of_doubts(self, rows_word: str = "rows") -> None:
        """Give each warning about the batches once. `rows_word` is the format's word for rows."""
        doubts = self._doubts + self._flattener.doubts
        if self._empty_rows:
            lack = "no station" if "station" in self._columns.ids else "empty arrays"
            share = f"{self._empty_rows} of {self._stored_rows} {rows_word}"
            doubts.append(f"{share} have {lack}, and are left out")
        for doubt in dict.fromkeys(doubts):
            warn(f"{self._rows.name}: {doubt}" if self._rows.name else doubt)

    def _store(self, batch: Batch) -> None:
        """Turn flat columns into codes and doubles, and append them."""
        values: dict[str, NDArray[Any]] = {}
        remainders = {}
        for name, nested in batch.columns.items():
            column = _plain_column(nested.values, self._columns.title(name))
            if name in self._columns.text:
                cells, cell_of_row = spelt_cells(column, self._spelt)
                values[name] = self._rows.encode(name, cells)[cell_of_row]
                if name not in self._columns.by_title and _has_rounded_ids(column):
                    self._doubts.append(
                        f"{name} is stored as float32 with too few digits, so different ids may "
                        "have become one; keep ids as whole numbers or as text"
                    )
            else:
                values[name] = _numbers(
                    column, lambda row: self._rows.place(batch.row_numbers[row])
                )
                if name in self._columns.exact and needs_remainders(values[name]):
                    remainders[name] = _remainders(column, values[name])
        self._rows.add(values, batch.row_numbers, remainders)


def _frame_fields(frame: pd.DataFrame, columns: Columns) -> tuple[Fields, Callable[[int], Nested]]:
    """Return the fields of a frame, and the function that unpacks one of them."""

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
    return fields, lambda field: lazy_fields[field][1]()


def frame_column(frame: pd.DataFrame, columns: Columns, name: str) -> pd.Series:
    """Return all single values of one of a frame's columns in their own type, however nested."""
    fields, read_field = _frame_fields(frame, columns)
    return pd.Series(read_field(fields.of_column[name]).values, name=columns.title(name))


def frame_rows(frame: pd.DataFrame, columns: Columns, name: str = "the DataFrame") -> Rows:
    """Return the rows of a user's DataFrame. Messages name a row by the frame's index."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"the rows must be a pandas DataFrame, not a {type(frame).__name__}")
    with located(name):
        fields, read_field = _frame_fields(frame, columns)
    rows = Rows(name, lambda number: f"row {frame.index[number]}")
    reader = FieldReader(rows, columns, spelt=str)
    reader.add(fields, read_field, len(frame))
    reader.warn_of_doubts()
    columns.warn_of_near_misses(name, fields.shown_titles(except_for=reader.used_counts))
    if not len(rows):
        with located(name):
            raise NoRowsError("it has no rows")
    return rows
