"""The fields of a DataFrame, whose entries may be lists, arrays and dicts.

A *field* is a column, a named level of the index, or a member of the dicts (records) within a
column. A member's title has the column's in front, as in "hits.time_ns". A field is unpacked only
when it is read, so that columns which are not used cost little and may hold anything.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from muonldf.tabular.formats import arrow_fields
from muonldf.tabular.formats.fields import member_title
from muonldf.tabular.formats.nested import Level, Nested, with_missing

# A field's title, and the function that unpacks a slice of its rows.
LazyField = tuple[str, Callable[[slice], Nested]]

_LIST_TYPES = (list, range, np.ndarray, pd.Series, pd.api.extensions.ExtensionArray)


def _holds(entries: Sequence[Any], types: Any) -> bool:
    return any(issubclass(kind, types) for kind in set(map(type, entries)))


def _as_list(entry: Any, list_types: tuple[type, ...]) -> Any:
    """Return an entry of a column of lists as a list. A missing one is empty."""
    if isinstance(entry, np.ndarray) and entry.ndim == 0:
        return [entry.item()]
    if isinstance(entry, np.ma.MaskedArray):
        return entry.tolist()
    if isinstance(entry, list_types):
        return entry
    return [] if pd.isna(entry) is True else [entry]


def _joined(lists: list[Any]) -> Any:
    """Return the elements of all lists. Arrays of one type of number stay such an array."""
    filled = [elements for elements in lists if len(elements)]
    if filled and all(isinstance(elements, np.ndarray) for elements in filled):
        kinds = {(elements.dtype, elements.ndim) for elements in filled}
        if kinds == {(filled[0].dtype, 1)}:
            return np.concatenate(filled)
    return list(chain.from_iterable(filled))


def _single_values(entries: Any) -> Any:
    """Return values that were in lists or records as a pandas array, without rounding any."""
    if isinstance(entries, np.ndarray) and entries.dtype.kind in "biuf":
        return with_missing(entries)
    objects = np.fromiter(entries, object, len(entries))
    types = set(map(type, objects[~pd.isna(objects)]))
    if types == {np.float32}:
        return pd.array(objects, dtype="Float32")
    if types in ({int}, {float}, {np.int64}, {np.float64}):
        return pd.array(objects)
    return pd.array(objects, dtype=object)


def _plain_field(values: Any, rows: slice) -> Nested:
    return Nested(values[rows])


def _arrow_field(array: Any, path: arrow_fields.MemberPath, rows: slice) -> Nested:
    return arrow_fields.nested_field(array[rows], path)


def _nested_field(
    column: Any, keys: Sequence[Any], list_types: tuple[type, ...], rows: slice
) -> Nested:
    """Return the field that these keys lead to in the records of some rows of a column."""
    entries = column[rows]
    remaining_keys = list(keys)
    levels = []
    while not (isinstance(entries, np.ndarray) and entries.dtype != object):
        if _holds(entries, list_types):
            lists = [_as_list(entry, list_types) for entry in entries]
            lengths = np.fromiter(map(len, lists), np.int64, len(lists))
            is_no_list = np.array([not isinstance(entry, list_types) for entry in entries], bool)
            levels.append(Level(lengths, is_missing=is_no_list & (lengths == 0)))
            entries = _joined(lists)
        elif remaining_keys:
            key = remaining_keys.pop(0)
            entries = [entry.get(key) if isinstance(entry, Mapping) else None for entry in entries]
        else:
            break
    return Nested(_single_values(entries), tuple(levels))


def _may_hold_records(elements: Any) -> bool:
    if isinstance(elements, np.ndarray):
        return bool(elements.dtype == object)
    # Long lists of numbers, such as traces, are not worth going through.
    begins_with_number = len(elements) > 0 and isinstance(elements[0], Number)
    return not begins_with_number or bool(pd.isna(elements[0]))


def _member_keys(entries: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    """Yield the keys that lead to each member of the records in some entries, or () without any."""
    while _holds(entries, (list, tuple, np.ndarray)):
        lists = [_as_list(entry, (list, tuple, np.ndarray)) for entry in entries]
        entries = list(chain.from_iterable(filter(_may_hold_records, lists)))
    if not _holds(entries, Mapping):
        yield ()
        return
    records = [entry for entry in entries if isinstance(entry, Mapping)]
    for key in dict.fromkeys(chain.from_iterable(records)):
        for inner_keys in _member_keys([record.get(key) for record in records]):
            yield (key, *inner_keys)


def _fields_of_column(title: str, column: pd.Series, *, is_text: bool) -> Iterator[LazyField]:
    if isinstance(column.dtype, pd.ArrowDtype):
        array = column.array.__arrow_array__()
        for member, path in arrow_fields.fields_of(title, array.type):
            yield member, partial(_arrow_field, array, path)
        return
    # An id may be a tuple, such as (run, number).
    list_types = _LIST_TYPES if is_text else (*_LIST_TYPES, tuple)
    entries = column.to_numpy() if column.dtype == object else []
    if not _holds(entries, (*list_types, Mapping)):
        yield title, partial(_plain_field, column.array)
        return
    for keys in _member_keys(entries):
        member = member_title(title, ".".join(map(str, keys))) if keys else title
        yield member, partial(_nested_field, entries, keys, list_types)


def _title(label: Any) -> str:
    """Return a column's label as text. A tuple of a MultiIndex is a member of records."""
    if isinstance(label, tuple):
        return ".".join(str(word) for word in label if word != "")
    return str(label)


def fields_of(frame: pd.DataFrame, is_text: Callable[[str], bool]) -> list[LazyField]:
    """Return the fields of a frame's columns. `is_text` tells the titles of ids and other text."""
    fields: list[LazyField] = []
    for label, column in frame.items():
        title = _title(label)
        fields += _fields_of_column(title, column, is_text=is_text(title))
    return fields


def index_fields(frame: pd.DataFrame) -> list[LazyField]:
    """Return a field for each named level of a frame's index."""
    return [
        (str(name), partial(_plain_field, frame.index.get_level_values(level).array))
        for level, name in enumerate(frame.index.names)
        if name is not None
    ]
