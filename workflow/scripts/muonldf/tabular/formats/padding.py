"""Telling the used part of each list from its padding, so that padding never becomes hits.

An array of a fixed size is filled up with *padding*, and another column usually has the *count*
of its used elements. An *element* is what all columns hold at one position of their lists, such
as the time and the segment of a hit. It is *blank* if it has only values that people pad with,
such as 0, -1 or NaN. It is *void* if it is blank and could not add to a fit, as a hit with no
time and no segment. Zeros are blank but not void: segment 0 may fire at time 0.

The used length of the lists is, in this order:

1. a count whose title says what it counts, such as `nhits` for lists of hits;
2. any other count, such as `n`, if in every list the blank elements begin exactly there;
3. all but the void elements at the end. If what is left still looks padded, it is refused.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from muonldf.array_types import Floats
from muonldf.errors import InputError
from muonldf.tabular.formats.nested import Flags, Integers, Nested, list_and_position
from muonldf.tabular.header import TRACE

_NINES = [10**digits - 1 for digits in range(3, 10)]
# Zero, small negative marks, rows of nines, and the ends of the ranges of whole numbers.
_PAD_VALUES = np.array(
    [
        *(0, -1, -9, -99, -100, -1000),
        *(sign * nines for nines in _NINES for sign in (1, -1)),
        *(2**bits - 1 for bits in (8, 15, 16, 31, 32, 63, 64)),
        *(-(2**bits) for bits in (7, 15, 31, 63)),
    ],
    float,
)
_PAD_ABOVE = 1e29
_ANY_COUNT = re.compile(r"^f?n|_n$|count|size|len|mult|used|filled|hits|pulses", re.IGNORECASE)
# For a column, what a count calls the elements of its innermost lists. The first to apply holds.
_ELEMENT_WORDS = {
    "time_ns": "hit|pulse|row",
    "bin": "bin|row",
    TRACE: "trace|strip|channel|row",
    "station": "station|counter|detector",
    "module": "module",
}


def may_be_count(title: str) -> bool:
    """Return whether a column with this title may hold the used lengths of lists."""
    return bool(_ANY_COUNT.search(title.rpartition(".")[2]))


def _says_what_it_counts(title: str, elements: Mapping[str, Nested]) -> bool:
    """Return whether a title is like `nhits` or `hit_count`, with the word for these elements."""
    innermost = [name for name in _ELEMENT_WORDS if name in elements and not elements[name].levels]
    return bool(innermost) and is_count_of(_ELEMENT_WORDS[innermost[0]], title)


def is_count_of(words: str, title: str) -> bool:
    """Return whether a title names the number of what `words`, such as "hit|pulse", stand for."""
    word = f"({words})s?"
    pattern = f"f?(n|num|number|numberof){word}|{word}(n|count|size|len|length)"
    spellings = (title, title.rpartition(".")[2])
    return any(re.fullmatch(pattern, re.sub(r"[\W_]", "", text.lower())) for text in spellings)


def doubles(values: Any) -> Floats:
    """Return a pandas array as doubles, with NaN for whatever is no number."""
    numbers = pd.Series(values, copy=False)
    if values.dtype.kind not in "iuf":
        numbers = pd.to_numeric(numbers, errors="coerce")
    return np.asarray(numbers.to_numpy(float, na_value=np.nan))


def _is_blank(name: str, column: Nested) -> Flags:
    """Return for each entry of a column whether it holds only values that people pad with."""
    if column.levels:
        lengths = column.levels[0].lengths
        entry_of_element, _ = list_and_position(lengths)
        filled_entries = entry_of_element[~_is_blank(name, column.elements())]
        return np.bincount(filled_entries, minlength=len(lengths)) == 0
    numbers = doubles(column.values)
    if name == TRACE:
        return ~(numbers >= 0)  # what stands in for a trace is negative if that has no pulse
    is_blank = np.isin(numbers, _PAD_VALUES) | (np.abs(numbers) > _PAD_ABOVE)
    if not pd.api.types.is_numeric_dtype(column.values):
        is_blank |= pd.Series(column.values).isin([""]).to_numpy()
    return np.asarray(is_blank | pd.isna(column.values))


def _cannot_be_data(elements: Mapping[str, Nested]) -> Any:
    """Return for each element of a table of events whether it is void, given that it is blank."""
    single = {name: column.values for name, column in elements.items() if not column.levels}
    if "station" in single:
        return pd.isna(single["station"]) | pd.Series(single["station"]).isin([""]).to_numpy()
    if "time_ns" in single and "segment" in single:
        return pd.isna(single["time_ns"]) & ~(doubles(single["segment"]) >= 0)
    if TRACE in single and "segment" in single:
        return ~(doubles(single["segment"]) >= 0)
    if "bin" in single and "k" in single:
        return (doubles(single["k"]) == 0) | (pd.isna(single["k"]) & pd.isna(single["bin"]))
    return False


class Lists:
    """The lists at one level of some rows. `elements` has their content, by the columns' names."""

    def __init__(
        self,
        elements: Mapping[str, Nested],
        lengths: Integers,
        *,
        is_fixed: bool,
        place: Callable[[int], str],
    ) -> None:
        self._elements = elements
        self._lengths = lengths
        self._is_fixed = is_fixed  # whether all lists have one size
        self._place = place  # words for where a list is, such as "entry 3"
        self._starts = np.cumsum(lengths) - lengths
        self._list_of_element, self._position = list_and_position(lengths)
        # Few elements are blank in one column, so the others are asked only about those.
        blank = np.arange(len(self._position))
        for name, column in elements.items():
            blank = blank[_is_blank(name, column.take(blank))]
        self._is_blank = np.zeros(len(self._position), bool)
        self._is_blank[blank] = True

    def agreed_counts(self, candidates: Mapping[str, Any]) -> dict[str, Integers]:
        """Return those of some columns, by title, that hold the used lengths. They are equal."""
        filled = self._lengths_without(self._is_blank)
        counts = {}
        for title, values in candidates.items():
            count = np.nan_to_num(doubles(values))
            is_named = _says_what_it_counts(title, self._elements)
            is_possible = (count >= 0) & (count <= self._lengths) & (count % 1 == 0)
            if is_named and self._is_fixed:
                self._refuse_impossible(title, count, is_possible)
                counts[title] = count.astype(np.int64)
            elif (is_possible & (count >= filled if is_named else count == filled)).all():
                counts[title] = count.astype(np.int64)
        self._refuse_disagreement(counts)
        return counts

    def hides_values(self, used: Integers) -> bool:
        """Return whether what lies beyond the used lengths is neither blank nor all the same."""
        unused = np.flatnonzero(self._position >= used[self._list_of_element])
        return not (self._is_blank[unused].all() or self._are_equal(unused[1:], unused[:-1]).all())

    def lengths_without_void(self) -> Integers:
        """Return the length of each list of a table of events without its last void elements."""
        return self._lengths_without(self._is_blank & _cannot_be_data(self._elements))

    def refuse_padding(self, used: Integers, *, is_counted: bool) -> None:
        """Raise an InputError if the used part of any list still ends in what looks like padding.

        In lists of one size without a count, a blank or repeated last element is enough for that.
        Otherwise it must be both, since one blank element may be real.
        """
        lists = np.flatnonzero(used > 0)
        last = self._starts[lists] + used[lists] - 1
        is_repeated = (used[lists] > 1) & self._are_equal(last, np.maximum(last - 1, 0))
        if self._is_fixed and not is_counted:
            is_innermost = not any(column.levels for column in self._elements.values())
            looks_padded = self._is_blank[last] | (is_repeated & is_innermost)
        else:
            looks_padded = self._is_blank[last] & is_repeated
        if looks_padded.any():
            raise InputError(
                f"{self._place(lists[np.argmax(looks_padded)])}: the arrays of "
                f"{', '.join(self._elements)} seem to end in padding, and no column says where it "
                "begins; add their used length as nhits, nbins or nstations, or cut them to it"
            )

    def _lengths_without(self, is_dropped: Flags) -> Integers:
        """Return the length of each list without the marked elements at its end."""
        lengths = np.zeros_like(self._lengths)
        np.maximum.at(lengths, self._list_of_element[~is_dropped], self._position[~is_dropped] + 1)
        return lengths

    def _are_equal(self, first: Integers, second: Integers) -> Flags:
        """Return for each pair of elements whether all their single values are the same."""
        are_equal = np.ones(len(first), bool)
        for name, column in self._elements.items():
            # What stands in for a trace differs even between equal ones.
            if not column.levels and name != TRACE:
                values = column.values.take(np.concatenate([first, second]))
                codes, _ = pd.Series(values).factorize()
                are_equal &= codes[: len(first)] == codes[len(first) :]
        return are_equal

    def _refuse_impossible(self, title: str, count: Floats, is_possible: Flags) -> None:
        if not is_possible.all():
            row = int(np.argmin(is_possible))
            raise InputError(
                f"{self._place(row)}: {title} is {count[row]:.10g}, but its arrays have room for "
                f"{self._lengths[row]} values, with their padding"
            )

    def _refuse_disagreement(self, counts: Mapping[str, Integers]) -> None:
        titles = list(counts)
        for title in titles[1:]:
            differs = counts[title] != counts[titles[0]]
            if differs.any():
                row = int(np.argmax(differs))
                raise InputError(
                    f"{self._place(row)}: {titles[0]} is {counts[titles[0]][row]}, but {title} is "
                    f"{counts[title][row]}; keep only the one that says where the padding begins"
                )
