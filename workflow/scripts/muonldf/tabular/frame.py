"""pandas DataFrames as rows, so that they pass the same checks as a text file."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.errors import InputError, NoRowsError, located
from muonldf.tabular.header import Columns
from muonldf.tabular.numbers import EXACT_ABOVE, NumberStyle
from muonldf.tabular.rows import Rows


def as_typed(value: Any) -> str:
    """What a value of a binary file would be in a text table."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    is_whole = (
        isinstance(value, float | np.floating) and abs(float(value)) < 2**53 and value % 1 == 0
    )
    return str(int(value) if is_whole else value)


def spelt_cells(
    column: pd.Series, spelt: Callable[[Any], str]
) -> tuple[list[str], NDArray[np.intp]]:
    try:
        places, values = pd.factorize(column.array, use_na_sentinel=False)
    except TypeError:
        raise InputError(f"the column {column.name} holds lists, not single values") from None
    return ["" if pd.isna(value) is True else spelt(value).strip() for value in values], places


def _numbers(column: pd.Series, place: Callable[[int], str]) -> Floats:
    if pd.api.types.is_numeric_dtype(column):
        return np.asarray(column.to_numpy(float, na_value=np.nan))
    (texts, places), style, values = spelt_cells(column, as_typed), NumberStyle(","), list[float]()
    style.learn(texts)
    try:
        values += map(style.read, texts)
    except InputError as error:
        row = int(np.argmax(places == len(values)))
        raise InputError(f"{place(row)}: {column.name} {error}") from None
    return np.array(values)[places]


def _remainders(column: pd.Series, values: Floats) -> Floats:
    if pd.api.types.is_float_dtype(column):
        is_coarse = np.spacing(np.abs(values).astype(column.to_numpy(na_value=np.nan).dtype)) > 1
        return np.where(is_coarse, np.nan, 0.0)
    (texts, places), style = spelt_cells(column, str), NumberStyle(",")
    style.learn(texts)
    return np.array([style.remainder(text, style.read(text)) for text in texts])[places]


def add_frame(
    rows: Rows,
    frame: pd.DataFrame,
    columns: Columns,
    numbers: NDArray[Any],
    spelt: Callable[[Any], str] = as_typed,
) -> None:
    values, remainders = dict[str, NDArray[Any]](), {}
    for name, at in columns.places(list(frame.columns)).items():
        if name in columns.text:
            texts, places = spelt_cells(frame.iloc[:, at], spelt)
            values[name] = np.array([rows.code(name, text) for text in texts], np.int32)[places]
            continue
        values[name] = _numbers(frame.iloc[:, at], lambda row: rows.place(numbers[row]))
        if name in columns.exact and (np.abs(values[name]) > EXACT_ABOVE).any():
            remainders[name] = _remainders(frame.iloc[:, at], values[name])
    rows.add(values, numbers, remainders)


def frame_rows(frame: pd.DataFrame, columns: Columns, name: str = "the DataFrame") -> Rows:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"the rows must be a pandas DataFrame, not a {type(frame).__name__}")
    with located(name):
        columns.places(list(frame.columns))
        if frame.empty:
            raise NoRowsError("it has no rows")
    rows = Rows(name, lambda number: f"row {frame.index[number]}")
    add_frame(rows, frame, columns, np.arange(len(frame)), str)
    return rows
