"""Turning nested data into flat rows, alike for ROOT, Parquet and DataFrames.

A stored row, such as an event, may have lists in some columns, and these may be nested, as the
hits of each station are. They are flattened one level at a time into a row for each element, and
the single values of a stored row are repeated in all its rows. Padding is left out on the way,
with the help of *counts*: columns, such as `nhits`, that may hold the used lengths of lists.

A *silent* station is one whose list of hits or time bins is empty. It keeps one row, since the
fit must know that it saw nothing. So does a module of a mask whose list of segments is missing,
since that names the whole module. An empty list there names no strip.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from muonldf.errors import InputError
from muonldf.tabular.formats.nested import Flags, Integers, Nested, list_and_position
from muonldf.tabular.formats.padding import Lists
from muonldf.tabular.header import Columns
from muonldf.tabular.limits import check_size
from muonldf.warning_records import WarningRecord


class Batch(NamedTuple):
    """Some rows of a table, whose entries may still be lists."""

    columns: dict[str, Nested]  # by the program's names
    counts: dict[str, Nested]  # by the user's titles
    row_numbers: Integers  # the stored row that each came from

    def with_lists(self) -> dict[str, Nested]:
        """Return the columns that have a list in each row."""
        return {name: column for name, column in self.columns.items() if column.levels}


def _with_zeros(column: Nested, is_zero: Flags) -> Nested:
    """Return a column of single values with a zero in the marked entries."""
    is_number = column.values.dtype.kind in "iuf"
    values = column.values.copy() if is_number else pd.array(column.values, dtype=object)
    values[is_zero] = 0
    return Nested(values)


class Flattener:
    """Flattens the batches of one table. `place` turns a row number into words."""

    def __init__(self, columns: Columns, place: Callable[[int], str]) -> None:
        self._columns = columns
        self._place = place
        self._holds_events = "station" in columns.ids
        # For each level, the distinct lengths of its lists so far, and the number of these lists.
        self._seen_lengths: dict[int, set[int]] = {}
        self._seen_lists: dict[int, int] = {}
        self.used_counts: set[str] = set()  # the titles of the counts that were right
        self.warnings: list[WarningRecord] = []  # they may repeat

    def flatten(self, batch: Batch) -> Batch:
        """Return the rows with no lists left."""
        depth = 0
        while batch.with_lists():
            lengths = self._common_lengths(batch)
            used = self._used_lengths(batch, lengths, depth)
            batch = self._flatten_once(batch, lengths, used)
            depth += 1
        return batch

    def _common_lengths(self, batch: Batch) -> Integers:
        """Return the length of each row's lists, on which all columns must agree."""
        first, *others = batch.with_lists()
        expected = batch.columns[first].levels[0].lengths
        for name in others:
            lengths = batch.columns[name].levels[0].lengths
            differs = lengths != expected
            if differs.any():
                row = np.argmax(differs)
                raise InputError(
                    f"{self._place(batch.row_numbers[row])}: {self._columns.title(name)} has "
                    f"{lengths[row]} values, but {self._columns.title(first)} has {expected[row]}; "
                    "give each hit its station's values, or an array of hits a station"
                )
        return expected

    def _have_one_size(self, batch: Batch, lengths: Integers, depth: int) -> bool:
        """Return whether the lists of a level have one size, by their type or as seen so far."""
        self._seen_lengths.setdefault(depth, set()).update(np.unique(lengths[lengths > 0]).tolist())
        self._seen_lists[depth] = self._seen_lists.get(depth, 0) + int((lengths > 0).sum())
        if any(column.levels[0].is_fixed for column in batch.with_lists().values()):
            return True
        return len(self._seen_lengths[depth]) == 1 and self._seen_lists[depth] > 1

    def _used_lengths(self, batch: Batch, lengths: Integers, depth: int) -> Integers:
        """Return the length of each row's lists without their padding."""
        lists = Lists(
            {name: column.elements() for name, column in batch.with_lists().items()},
            lengths,
            is_fixed=self._have_one_size(batch, lengths, depth),
            place=lambda row: self._place(batch.row_numbers[row]),
        )
        counts = lists.agreed_counts(
            {title: count.values for title, count in batch.counts.items() if not count.levels}
        )
        self.used_counts.update(counts)
        if counts:
            title = next(iter(counts))
            used = counts[title]
            if lists.hides_values(used):
                cause = f"the values beyond {title} vary, but are left out as padding"
                self.warnings.append(WarningRecord(f"values beyond {title}", cause))
        elif self._holds_events:
            used = lists.lengths_without_void()
        else:
            used = lengths
        lists.refuse_padding(used, is_counted=bool(counts))
        return used

    def _rows_that_stay(self, batch: Batch) -> Flags:
        """Return for each row whether it says something even if its lists have no element."""
        row_count = len(batch.row_numbers)
        lists = batch.with_lists()
        if self._holds_events:
            return np.full(row_count, "station" not in lists)
        if "module" in batch.columns and list(lists) == ["segment"]:
            is_missing = lists["segment"].levels[0].is_missing
            if is_missing is not None:
                return np.asarray(is_missing & ~pd.isna(batch.columns["module"].values))
        return np.zeros(row_count, bool)

    def _flatten_once(self, batch: Batch, lengths: Integers, used: Integers) -> Batch:
        """Return a row for each used element of the outermost lists, which have these lengths."""
        new_rows = np.maximum(used, self._rows_that_stay(batch))
        check_size(lines=int(new_rows.sum()))
        parent, position = list_and_position(new_rows)
        is_silent = used[parent] == 0
        starts = np.cumsum(lengths) - lengths
        element = np.where(is_silent, -1, starts[parent] + position)

        columns = {}
        for name, column in batch.columns.items():
            columns[name] = (
                column.elements().take(element) if column.levels else column.take(parent)
            )
            if name == "k" and len(column.levels) == 1:
                columns[name] = _with_zeros(columns[name], is_silent)
        # Only a count with a value for each element can speak of the lists within.
        counts = {
            title: count.elements().take(element)
            for title, count in batch.counts.items()
            if count.levels and np.array_equal(count.levels[0].lengths, lengths)
        }
        return Batch(columns, counts, batch.row_numbers[parent])
