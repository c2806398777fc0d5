"""The rows of a table while it is being read, packed so that a long table fits in memory.

A reader adds the rows in *chunks*. Most columns repeat from row to row, as an event's number
does, so a chunk stores each stretch of equal values once. Text is stored as integer *codes*. At the
end the rows are unpacked into one `InputTable` of plain arrays, or into several smaller ones.

A *row number* says where a row is in its source, such as its line. A *remainder* is the part of
a very long number that its double lacks.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.tabular.table import InputTable, Labels, TraceLengths, changes

# Remainders are stored as further columns, under this prefix.
_REMAINDER_OF = "remainder of "
_CODE_LIMIT = 2**31  # above every code


class _PackedColumn(NamedTuple):
    values: NDArray[Any]
    repeats: NDArray[np.int32] | None  # how often each value repeats; None for once each

    def unpacked(self) -> NDArray[Any]:
        return self.values if self.repeats is None else self.values.repeat(self.repeats)


def _bits(column: NDArray[Any]) -> NDArray[Any]:
    """Return a column as integers to compare, so that one NaN equals another."""
    return column.view(np.int64) if column.dtype.kind == "f" else column


def _packed(column: NDArray[Any]) -> _PackedColumn:
    """Return a column of doubles or integers in less memory, without any loss."""
    is_new = changes(_bits(column))
    repeats = None
    if 3 * np.count_nonzero(is_new) < len(column):
        starts = np.flatnonzero(is_new)
        ends = np.append(starts[1:], len(column))
        repeats = (ends - starts).astype(np.int32)
        column = column[starts]
    with np.errstate(over="ignore", invalid="ignore"):
        narrow = column.astype(np.float32 if column.dtype.kind == "f" else np.int16)
    is_lossless = (_bits(narrow.astype(column.dtype)) == _bits(column)).all()
    return _PackedColumn(narrow if is_lossless else column, repeats)


class _Chunk(NamedTuple):
    columns: dict[str, _PackedColumn]
    # Each row's number less its index in the chunk, which is constant over consecutive lines.
    number_offsets: _PackedColumn
    size: int

    def column(self, name: str) -> NDArray[Any]:
        """Return a column unpacked. Remainders that this chunk did not need are zero."""
        return self.columns[name].unpacked() if name in self.columns else np.zeros(self.size)

    def row_numbers(self) -> NDArray[Any]:
        return self.number_offsets.unpacked() + np.arange(self.size)


# Some chunks, each with the mask or slice of the rows that are wanted from it.
_Selection = list[tuple[_Chunk, NDArray[np.bool_] | slice]]
_ALL_ROWS = slice(None)


def _selected(selection: _Selection, name: str, dtype: type) -> _PackedColumn:
    """Return one column of the selected rows, still packed if it is so in all their chunks."""
    packed = [chunk.columns.get(name) for chunk, _ in selection]
    values = []
    repeats = []
    for column, (_, wanted) in zip(packed, selection, strict=True):
        if column is None or column.repeats is None:
            pieces = [chunk.column(name)[rows] for chunk, rows in selection]
            return _PackedColumn(np.concatenate(pieces, dtype=dtype), None)
        lengths = column.repeats
        if not isinstance(wanted, slice):
            lengths = np.add.reduceat(wanted, np.cumsum(lengths) - lengths, dtype=np.int32)
        values.append(column.values[lengths > 0])
        repeats.append(lengths[lengths > 0])
    return _PackedColumn(np.concatenate(values, dtype=dtype), np.concatenate(repeats))


def _row_numbers(selection: _Selection) -> NDArray[Any]:
    return np.concatenate([chunk.row_numbers()[wanted] for chunk, wanted in selection])


def _labels_in_use(codes: _PackedColumn, texts: list[str]) -> Labels:
    """Return a column of text with only the texts that occur, and codes to match."""
    is_used = np.bincount(codes.values, minlength=len(texts)) > 0
    if not is_used.all():
        new_code = np.cumsum(is_used, dtype=np.int32) - 1
        codes = codes._replace(values=new_code[codes.values])
    return Labels(codes.unpacked(), [texts[code] for code in np.flatnonzero(is_used).tolist()])


class Pairs(NamedTuple):
    """The distinct pairs of codes that two columns of text have, in order of first appearance."""

    columns: tuple[str, str]
    first: NDArray[np.int64]  # the code in the first column
    second: NDArray[np.int64]  # the code in the second column
    row_numbers: NDArray[np.int64]  # of each pair's first row


def _pair_keys(first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.int64]:
    """Return one whole number for each pair of codes."""
    return first.astype(np.int64) * _CODE_LIMIT + second


class Rows:
    """The rows that have been read from one source."""

    def __init__(self, name: str, place: Callable[[int], str]) -> None:
        self.name = name  # of the source, for messages
        self.place = place  # turns a row number into words, such as "line 12"
        # For each text column, the code of each of its texts, in order of first appearance.
        self.names: dict[str, dict[str, int]] = {}
        self.traces: TraceLengths | None = None  # None unless the rows were made from traces
        self.renamed_titles: set[str] = set()  # the keys of `Columns.renamed` that the source has
        # For a column in which several codes stand for one text, the text of each code.
        self._repeating_texts: dict[str, list[str]] = {}
        self._chunks: list[_Chunk] = []

    def __len__(self) -> int:
        return sum(chunk.size for chunk in self._chunks)

    def encode(self, column: str, texts: Iterable[str]) -> NDArray[np.int32]:
        """Return the code of each text in a column. A new text gets the next free code."""
        code_of = self.names.setdefault(column, {})
        return np.array([code_of.setdefault(text, len(code_of)) for text in texts], np.int32)

    def texts(self, column: str) -> list[str]:
        """Return the text that each code of a column stands for."""
        return self._repeating_texts.get(column) or list(self.names[column])

    def add(
        self,
        columns: Mapping[str, NDArray[Any]],
        row_numbers: NDArray[Any],
        remainders: Mapping[str, NDArray[Any]],
    ) -> None:
        """Append a chunk of rows. Text must come as codes, and numbers as doubles."""
        size = len(row_numbers)
        if not size:
            return
        stored = dict(columns)
        for name, values in remainders.items():
            stored[_REMAINDER_OF + name] = values
        packed = {name: _packed(np.ascontiguousarray(values)) for name, values in stored.items()}
        number_offsets = _packed(row_numbers - np.arange(size))
        self._chunks.append(_Chunk(packed, number_offsets, size))

    def drop(self, column: str, texts: list[str]) -> None:
        """Remove the rows that have one of these texts in the column."""
        codes = [self.names[column][text] for text in texts]
        old_chunks = self._chunks
        self._chunks = []
        for chunk in old_chunks:
            kept = ~np.isin(chunk.column(column), codes)
            selection: _Selection = [(chunk, kept)]
            columns = {name: packed.unpacked() for name, packed in self._columns(selection)}
            self.add(columns, _row_numbers(selection), remainders={})

    def replace(self, column: str, replacements: Mapping[str, str]) -> None:
        """Replace some texts of a column by others, in all rows."""
        old_texts = self.names.pop(column)
        new_code = self.encode(column, [replacements.get(text, text) for text in old_texts])
        for chunk in self._chunks:
            chunk.columns[column] = _packed(new_code[chunk.column(column)])

    def remove(self, column: str) -> None:
        """Remove a column of text, if there is such a one."""
        self.names.pop(column, None)
        for chunk in self._chunks:
            chunk.columns.pop(column, None)

    def pairs(self, first: str, second: str) -> Pairs:
        """Return the pairs of codes that occur in two columns of text."""
        keys = []
        row_numbers = []
        for chunk in self._chunks:
            key_of_row = _pair_keys(chunk.column(first), chunk.column(second))
            starts = np.flatnonzero(changes(key_of_row))
            keys.append(key_of_row[starts])
            row_numbers.append(chunk.row_numbers()[starts])
        all_keys = np.concatenate(keys)
        _, earliest = np.unique(all_keys, return_index=True)
        earliest.sort()
        first_codes, second_codes = np.divmod(all_keys[earliest], _CODE_LIMIT)
        first_rows = np.concatenate(row_numbers)[earliest]
        return Pairs((first, second), first_codes, second_codes, first_rows)

    def recode(
        self,
        pairs: Pairs,
        first_codes: NDArray[Any],
        second_codes: NDArray[Any],
        *,
        first_texts: list[str],
    ) -> None:
        """Give the rows of each pair these new codes. No row may be added or dropped afterwards.

        The first column's new codes stand for `first_texts`, which may repeat.
        """
        first, second = pairs.columns
        keys = _pair_keys(pairs.first, pairs.second)
        order = np.argsort(keys)
        sorted_keys = keys[order]
        for chunk in self._chunks:
            key_of_row = _pair_keys(chunk.column(first), chunk.column(second))
            starts = np.flatnonzero(changes(key_of_row))
            pair = order[np.searchsorted(sorted_keys, key_of_row[starts])]
            lengths = np.diff(starts, append=chunk.size)
            chunk.columns[first] = _packed(first_codes[pair].astype(np.int32).repeat(lengths))
            chunk.columns[second] = _packed(second_codes[pair].astype(np.int32).repeat(lengths))
        self._repeating_texts[first] = first_texts

    def has(self, column: str) -> bool:
        """Return whether the rows have this column."""
        return any(column in chunk.columns for chunk in self._chunks[:1])

    def outline(self, columns: Sequence[str]) -> InputTable:
        """Return some columns of those rows that differ in them from the row before."""
        selection: _Selection = []
        for chunk in self._chunks:
            narrow = chunk._replace(columns={name: chunk.columns[name] for name in columns})
            selection.append((narrow, changes(*map(narrow.column, columns))))
        return self._table_of(selection)

    def table(self) -> InputTable:
        """Return all rows as one table. A spreadsheet's error in a column of text is refused."""
        table = self._table_of([(chunk, _ALL_ROWS) for chunk in self._chunks])
        table.labels = {name: table.texts(name) for name in table.labels}
        return table

    def tables(self, column: str, size: int) -> Iterator[InputTable]:
        """Yield tables of about `size` rows, without parting rows that share a text in `column`.

        With the column "event", each table has whole events, in order of first appearance.
        """
        packed_codes = [chunk.columns[column] for chunk in self._chunks]
        rows_of_code = np.zeros(len(self.texts(column)))
        for codes, repeats in packed_codes:
            np.add.at(rows_of_code, codes, 1.0 if repeats is None else repeats.astype(float))
        rows_before_code = np.cumsum(rows_of_code) - rows_of_code
        table_of_code = (rows_before_code // size).astype(int)
        first_table = [table_of_code[codes.values.min()] for codes in packed_codes]
        last_table = [table_of_code[codes.values.max()] for codes in packed_codes]

        for table in np.unique(table_of_code[rows_of_code > 0]):
            selection: _Selection = []
            for chunk, first, last in zip(self._chunks, first_table, last_table, strict=True):
                if first == last == table:
                    selection.append((chunk, _ALL_ROWS))
                elif first <= table <= last:
                    selection.append((chunk, table_of_code[chunk.column(column)] == table))
            yield self._table_of(selection)

    def _columns(self, selection: _Selection) -> Iterator[tuple[str, _PackedColumn]]:
        """Yield each column of the selected rows with its name, as codes or as doubles."""
        for name in dict.fromkeys(name for chunk, _ in selection for name in chunk.columns):
            yield name, _selected(selection, name, np.int32 if name in self.names else float)

    def _table_of(self, selection: _Selection) -> InputTable:
        # Only a message needs these.
        row_numbers = cache(partial(_row_numbers, selection))
        table = InputTable({}, {}, place=lambda row: self.place(row_numbers()[row]), name=self.name)
        table.traces = self.traces
        for name, values in self._columns(selection):
            if name in self.names:
                table.labels[name] = _labels_in_use(values, self.texts(name))
            elif name.startswith(_REMAINDER_OF):
                table.remainders[name.removeprefix(_REMAINDER_OF)] = values.unpacked()
            else:
                table.numbers[name] = values.unpacked()
        return table
