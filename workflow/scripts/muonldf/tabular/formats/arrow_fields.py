"""The fields of a column of Arrow, in which Parquet files and some DataFrames hold their data.

A *field* is a column, or a member of the records (Arrow's structs) within it. A member's *path*
lists the index of the member to take from each record on the way to it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from muonldf.imports import extra
from muonldf.tabular.formats.fields import member_title
from muonldf.tabular.formats.nested import Level, Nested, with_missing

MemberPath = tuple[int, ...]


def _arrow() -> Any:
    return extra("pyarrow", "formats")


def _is_list(stored_type: Any) -> bool:
    arrow = _arrow()
    list_types = (
        *(arrow.ListType, arrow.LargeListType, arrow.FixedSizeListType),
        *(arrow.ListViewType, arrow.LargeListViewType),
    )
    return isinstance(stored_type, list_types) and not arrow.types.is_map(stored_type)


def fields_of(title: str, stored_type: Any) -> Iterator[tuple[str, MemberPath]]:
    """Yield the title and the path of each field in a column of this title and type."""
    if isinstance(stored_type, _arrow().BaseExtensionType):
        yield from fields_of(title, stored_type.storage_type)
    elif _is_list(stored_type):
        yield from fields_of(title, stored_type.value_type)
    elif _arrow().types.is_struct(stored_type):
        for index, member in enumerate(stored_type):
            for inner_title, path in fields_of(member_title(title, member.name), member.type):
                yield inner_title, (index, *path)
    else:
        yield title, ()


def stored_unit(field: Any, path: MemberPath) -> str:
    """Return the unit in the metadata of the member at this path of a column, or an empty one.

    The unit of a list holds for its elements, unless they have their own.
    """
    arrow = _arrow()
    stated = {key.lower(): text for key, text in (field.metadata or {}).items()}
    unit = stated.get(b"unit", stated.get(b"units", b"")).decode(errors="replace")
    is_extension = isinstance(field.type, arrow.BaseExtensionType)
    stored_type = field.type.storage_type if is_extension else field.type
    if _is_list(stored_type):
        return stored_unit(stored_type.value_field, path) or str(unit)
    if arrow.types.is_struct(stored_type):
        return stored_unit(stored_type.field(path[0]), path[1:])
    return str(unit)


def _single_values(array: Any, *, is_in_list: bool) -> Any:
    """Return an array of Arrow as one of pandas, with the same type of numbers."""
    types = _arrow().types
    if types.is_dictionary(array.type):
        return _single_values(array.dictionary_decode(), is_in_list=is_in_list)
    if types.is_integer(array.type) and (is_in_list or array.null_count):
        # By itself, Arrow would round long whole numbers to floats to make room for NaN.
        is_missing = array.is_null().to_numpy(zero_copy_only=False)
        return with_missing(array.fill_null(0).to_numpy(), is_missing)
    if types.is_integer(array.type) or types.is_floating(array.type):
        return pd.arrays.NumpyExtensionArray(array.to_numpy(zero_copy_only=False))
    return array.to_pandas().array


def nested_field(array: Any, path: MemberPath) -> Nested:
    """Return the field at this path of an array of Arrow."""
    arrow = _arrow()
    if isinstance(array, arrow.ChunkedArray):
        array = array.combine_chunks()
    members = list(path)
    levels = []
    while True:
        if isinstance(array.type, arrow.BaseExtensionType):
            array = array.storage
        elif _is_list(array.type):
            lengths = extra("pyarrow.compute", "formats").list_value_length(array).fill_null(0)
            is_fixed = arrow.types.is_fixed_size_list(array.type)
            is_missing = array.is_null().to_numpy(zero_copy_only=False)
            levels.append(Level(lengths.to_numpy().astype(np.int64), is_fixed, is_missing))
            array = array.flatten()
        elif arrow.types.is_struct(array.type):
            # Unlike `field`, this makes the members of a missing record missing.
            array = array.flatten()[members.pop(0)]
        else:
            return Nested(_single_values(array, is_in_list=bool(levels)), tuple(levels))
