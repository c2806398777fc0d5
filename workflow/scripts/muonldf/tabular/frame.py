"""Reading a pandas DataFrame, so that it passes the same checks as a text file.

The readers of Parquet and ROOT files also hand over their data as DataFrames. To *spell* a value
is to turn it into the text that a cell of a text table would hold. `Columns` lists the columns to
read, and `Rows` collects them, with an integer code in place of each text.

A double drops the last digits of a very long number, such as a GPS time in ns. For a column
that is marked as exact, the dropped part is kept beside it as the *remainder*.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.errors import InputError, NoRowsError, located
from muonldf.tabular.header import Columns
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


def spelt_cells(
    column: pd.Series, spelt: Callable[[Any], str]
) -> tuple[list[str], NDArray[np.intp]]:
    """Return a column's distinct values as text, and the index of each row's among them.

    The function `spelt` turns a value into text. A missing value becomes the empty text.
    """
    try:
        cell_of_row, values = pd.factorize(column.array, use_na_sentinel=False)
    except TypeError:
        raise InputError(f"the column {column.name} holds lists, not single values") from None
    cells = ["" if pd.isna(value) is True else spelt(value).strip() for value in values]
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


def add_frame(
    rows: Rows,
    frame: pd.DataFrame,
    columns: Columns,
    row_numbers: NDArray[Any],
    spelt: Callable[[Any], str] = as_typed,
) -> None:
    """Append a frame to `rows`. The row numbers say where each row is in its source."""
    values: dict[str, NDArray[Any]] = {}
    remainders = {}
    for name, place in columns.places(list(frame.columns)).items():
        column = frame.iloc[:, place]
        if name in columns.text:
            cells, cell_of_row = spelt_cells(column, spelt)
            values[name] = rows.encode(name, cells)[cell_of_row]
        else:
            values[name] = _numbers(column, lambda row: rows.place(row_numbers[row]))
            if name in columns.exact and needs_remainders(values[name]):
                remainders[name] = _remainders(column, values[name])
    rows.add(values, row_numbers, remainders)


def frame_rows(frame: pd.DataFrame, columns: Columns, name: str = "the DataFrame") -> Rows:
    """Return the rows of a user's DataFrame. Messages name a row by the frame's index."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"the rows must be a pandas DataFrame, not a {type(frame).__name__}")
    with located(name):
        columns.places(list(frame.columns))  # raises if a column is missing
        if frame.empty:
            raise NoRowsError("it has no rows")
    rows = Rows(name, lambda number: f"row {frame.index[number]}")
    add_frame(rows, frame, columns, np.arange(len(frame)), spelt=str)
    return rows
