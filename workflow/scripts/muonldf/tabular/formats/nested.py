"""A column whose entries may be lists, or lists of lists, in one form for every format.

The single values of all entries stand one after the other in a flat array. Each *level* of lists,
from the outermost inwards, adds the length of every list. The entries [[5, 6], [], [2]] are thus
the values [5, 6, 2], and one level with the lengths [2, 0, 1].
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Level(NamedTuple):
    """The lists at one depth of a column."""

    lengths: Integers  # of each list; a missing list counts as empty
    is_fixed: bool = False  # whether the file's type gives all lists one size
    is_missing: Flags | None = None  # whether each list is missing; None if the format has no such


class Nested(NamedTuple):
    """A column. Without levels, it has a single value in each entry."""

    values: Any  # a pandas array; within lists, of a type that can hold missing values
    levels: tuple[Level, ...] = ()

    def elements(self) -> "Nested":
        """Return the column that has an entry for each element of the outermost lists."""
        return Nested(self.values, self.levels[1:])

    def take(self, entries: Integers) -> "Nested":
        """Return these entries, and an empty one for each -1. Take lists in order, and once."""
        if not self.levels:
            has_gaps = bool((entries < 0).any())
            return Nested(self.values.take(entries, allow_fill=has_gaps))
        outermost = self.levels[0]
        is_taken = np.zeros(len(outermost.lengths), bool)
        is_taken[entries[entries >= 0]] = True
        inner = self.elements().take(np.flatnonzero(is_taken.repeat(outermost.lengths)))
        # The index -1 finds the appended zero.
        lengths = np.append(outermost.lengths, 0)[entries]
        taken = outermost._replace(lengths=lengths)
        if outermost.is_missing is not None:
            taken = taken._replace(is_missing=np.append(outermost.is_missing, True)[entries])
        return Nested(inner.values, (taken, *inner.levels))


def with_missing(values: NDArray[Any], is_missing: Flags | None = None) -> Any:
    """Return numpy's values, unchanged, as a pandas array that can also hold missing ones."""
    nullable = pd.array(values.astype(values.dtype.newbyteorder("="), copy=False))
    if is_missing is not None and is_missing.any():
        nullable[is_missing] = None
    return nullable


def list_and_position(lengths: Integers) -> tuple[Integers, Integers]:
    """Return for each element of lists of these lengths its list, and its position in that list.

    >>> [array.tolist() for array in list_and_position(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    list_of_element = np.arange(len(lengths)).repeat(lengths)
    starts = np.cumsum(lengths) - lengths
    return list_of_element, np.arange(len(list_of_element)) - starts[list_of_element]
