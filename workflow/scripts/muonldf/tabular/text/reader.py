"""The one reader of text tables, such as CSV files.

It finds the *header*, the line with the columns' titles, checks any units beside it, and then
parses the lines below it in *blocks* of a few thousand. A block that a program wrote goes through
numpy's quick parser. Any other is split entry by entry, which copes with quotes, comments, blank
lines and decimal commas.
Each row keeps its line number, so that a later check can say where a bad value stands.

`Columns` lists the columns to read, and a column's *place* is its position in the header.
`Labels` is a column of text: its distinct entries, and an index into them for each row. `Rows`
collects the result.
"""

import csv
import gc
import io
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.errors import InputError, NoRowsError, located
from muonldf.files.encodings import mended, opened_text
from muonldf.tabular.header import (
    COMMENT_MARKS,
    TRACE,
    Columns,
    Header,
    find_header,
    is_other_header,
    split_lines,
)
from muonldf.tabular.numbers import MISSING, NumberStyle, is_error_value, needs_remainders
from muonldf.tabular.rows import Rows
from muonldf.tabular.table import Labels
from muonldf.tabular.text.dialects import (
    first_line_with_hole,
    matched_to_rows,
    refuse_named_index,
    refuse_scan,
    rows_with_line_breaks,
    with_empty_last_entries,
)
from muonldf.tabular.text.quick_parser import parse_quickly
from muonldf.tabular.text.unit_lines import checked_unit_lines
from muonldf.tabular.trace_samples import traces_of_texts, with_lists_unbroken
from muonldf.tabular.traces import TraceReader
from muonldf.warning_records import warn

LONGEST_LINE = 100_000
_LINES_BEFORE_HEADER = 500
_LINES_IN_BLOCK = 4000
# The comment marks, the byte order mark of a joined file, and the DOS end of file.
_ODD_FIRST_CHARACTERS = "#%\ufeff\x1a"
# Spaces, the DOS end of file, and the fence around a table that was copied from Markdown.
_BLANK_CHARACTERS = " \t\xa0\x1a`"

LineNumbers = NDArray[np.int64]
# A function that is told the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]


def _as_labels(entries: Sequence[str]) -> Labels:
    code_of = {entry: code for code, entry in enumerate(dict.fromkeys(entries))}
    codes = np.fromiter(map(code_of.__getitem__, entries), np.intp, len(entries))
    return Labels(codes, list(code_of))


class _BlockParser:
    """Parses the blocks of lines below a header, and collects them in `rows`."""

    def __init__(self, header: Header, columns: Columns, *, source: str, line_word: str) -> None:
        self._places = columns.places(header.titles)
        self._header = header
        self._columns = columns
        self._line_word = line_word
        self.style = NumberStyle(header.delimiter)
        self._header_names = columns.identify(header.titles)
        self._text_places = {self._places[name] for name in self._places if name in columns.text}
        self._number_places = set(self._places.values()) - self._text_places
        self.rows = Rows(source, lambda line: f"{line_word} {line}")
        self.rows.renamed_titles.update(columns.renamed_places(header.titles).values())
        self.trace_reader = TraceReader(self.rows, columns) if TRACE in self._places else None
        self.guessed_encoding = False
        self.has_full_row = False  # whether any row has had an entry for every title
        # The name of the first column if it holds ids, which may begin with a comment mark.
        first_name = self._header_names[0]
        self.leading_id = first_name if first_name in columns.ids else None

    def add(self, block: list[str], line_numbers: LineNumbers) -> None:
        """Parse a block of lines, and append its rows."""
        by_place = self._parse_quickly(block)
        if by_place is None:
            rows, line_numbers = self._split(block, line_numbers)
            if not rows:
                return
            entries = list(zip(*rows, strict=True))
            by_place = {place: _as_labels(entries[place]) for place in set(self._places.values())}
        else:
            self.has_full_row = True
        by_name = {name: by_place[place] for name, place in self._places.items()}
        self._convert_and_store(by_name, line_numbers)

    def _parse_quickly(self, block: list[str]) -> dict[int, Any] | None:
        """Return the columns by their places, or None if the block must be split entry by entry."""
        if self.trace_reader or not self.style.reads_as_python(block):
            return None
        by_place: dict[int, Any] | None = parse_quickly(
            block,
            self._header.delimiter,
            width=len(self._header.titles),
            number_places=self._number_places,
            text_places=self._text_places,
        )
        if by_place is None:
            return None
        for name in self._columns.exact:
            place = self._places.get(name, -1)
            if place in self._number_places and needs_remainders(by_place[place]):
                return None  # numpy has dropped digits that matter
        return by_place

    def _split(
        self, block: list[str], line_numbers: LineNumbers
    ) -> tuple[list[list[str]], LineNumbers]:
        """Return the entries of the lines that hold data, and the numbers of these lines."""
        delimiter = self._header.delimiter
        try:
            rows = list(split_lines(block, delimiter))
            if len(rows) != len(block):
                # A quote has swallowed the lines after it.
                rows = rows_with_line_breaks(block, delimiter, len(self._header.titles))
        except csv.Error as error:
            raise InputError(f"after {self._line_word} {line_numbers[0] - 1}: {error}") from None
        is_ragged = set(map(len, rows)) != {len(self._header.titles)}
        if is_ragged or any(map(self._may_begin_no_data, {row[0] for row in rows})):
            self._refuse_other_headers(block, line_numbers)
            if self._header.has_row_names and delimiter == " ":
                rows = [with_empty_last_entries(*pair) for pair in zip(rows, block, strict=True)]
            rows, data_line_numbers = self._data_rows(rows, line_numbers)
            if is_ragged and delimiter == " ":
                data_lines = [block[index] for index in data_line_numbers - line_numbers[0]]
                self._refuse_holes(data_lines, data_line_numbers)
            return rows, data_line_numbers
        self.has_full_row = True
        return rows, line_numbers

    def _refuse_other_headers(self, block: list[str], line_numbers: LineNumbers) -> None:
        """Refuse a comment that begins an appended table whose columns stand in other places."""
        for line, number in zip(block, line_numbers.tolist(), strict=True):
            if line.lstrip().startswith(COMMENT_MARKS):
                with located(f"{self._line_word} {number}"):
                    if is_other_header(line, self._header, self._columns):
                        raise InputError(
                            "this header has other columns, or another order, than that in "
                            f"{self._line_word} {self._header.line}; give each table its own file"
                        )

    def _refuse_holes(self, lines: list[str], line_numbers: LineNumbers) -> None:
        """Refuse an empty entry amid aligned ones, which would shift the entries after it."""
        index = first_line_with_hole(lines, len(self._header.titles))
        if index is not None:
            cause = "an empty entry between spaces would shift the entries after it; write - or nan"
            raise InputError(f"{self._line_word} {line_numbers[index]}: {cause}")

    def _data_rows(
        self, rows: list[list[str]], line_numbers: LineNumbers
    ) -> tuple[list[list[str]], LineNumbers]:
        """Return only the rows of data, each as wide as the header, and their line numbers."""
        width = len(self._header.titles)
        kept = [index for index, row in enumerate(rows) if self._is_data(row)]
        for index in kept:
            is_full = len(rows[index]) >= width
            self.has_full_row |= is_full
            may_lack_row_name = self._header.has_row_names and not is_full
            if may_lack_row_name or any(entry.strip() for entry in rows[index][width:]):
                expected = "the first rows have" if self._header.has_row_names else "the header has"
                cause = f"{len(rows[index])} entries, but {expected} {width}"
                raise InputError(f"{self._line_word} {line_numbers[index]}: {cause}")
        padding = [""] * width
        return [(rows[index] + padding)[:width] for index in kept], line_numbers[kept]

    def _may_begin_no_data(self, first_entry: str) -> bool:
        """Return whether a row with this first entry may be blank, a comment or a header."""
        text = first_entry.strip()
        if not text or text[0] in _ODD_FIRST_CHARACTERS:
            return True
        return text == self._header.titles[0].strip()

    def _is_data(self, row: list[str]) -> bool:
        """Return whether a row is neither blank, nor a comment, nor the header again."""
        if not any(entry.strip(_BLANK_CHARACTERS) for entry in row):
            return False
        first_entry = row[0].strip()
        is_marked = first_entry.startswith(COMMENT_MARKS) and not self._begins_with_error(row)
        if is_marked and not self._begins_with_marked_id(row):
            return False
        has_blank_title = not self._header.titles[0].strip()
        if (first_entry or has_blank_title) and self._may_begin_no_data(first_entry):
            # Files that were joined repeat the header.
            return self._columns.identify(row) != self._header_names
        return True

    def _begins_with_error(self, row: list[str]) -> bool:
        """Return whether a row begins with a spreadsheet's error, and is no comment as "#NOTE!"."""
        first_entry, *others = row
        has_only_words = all(entry.strip(".,:;!?").isalpha() for entry in others)
        is_sentence = not others or (self._header.delimiter == " " and has_only_words)
        return is_error_value(first_entry) and not is_sentence

    def _begins_with_marked_id(self, row: list[str]) -> bool:
        """Return whether a row's comment mark belongs to an id, as in "#5", in a whole row."""
        after_mark = row[0].strip()[1:2]
        if not self.leading_id or not after_mark.strip() or is_error_value(row[0]):
            return False
        # A required column that was allowed to be left out counts as the third.
        last_required = max(
            (self._places.get(name, 2) for name in self._columns.required), default=1
        )
        return len(row) > last_required

    def _convert_and_store(self, columns: dict[str, Any], line_numbers: LineNumbers) -> None:
        """Turn the columns that are still text into codes or numbers, and append them all."""
        trace_entries = columns.pop(TRACE, None)
        as_text = {name: column for name, column in columns.items() if isinstance(column, Labels)}
        numeric = [column for name, column in as_text.items() if name not in self._columns.text]
        self.style.learn(chain.from_iterable(column.names for column in numeric))
        remainders = {}
        for name, column in as_text.items():
            if name in self._columns.text:
                columns[name] = self._encode(name, column.names)[column.codes]
                continue
            values = self._read_numbers(name, column, line_numbers)
            columns[name] = values[column.codes]
            if name in self._columns.exact and needs_remainders(values):
                lost_digits = list(map(self.style.remainder, column.names, values))
                remainders[name] = np.array(lost_digits)[column.codes]
        if self.trace_reader is None:
            self.rows.add(columns, line_numbers, remainders)
            return
        traces = traces_of_texts(
            trace_entries.names, trace_entries.codes, lambda row: self.rows.place(line_numbers[row])
        )
        self.trace_reader.add(columns, traces, line_numbers, remainders)

    def _encode(self, name: str, entries: list[str]) -> NDArray[np.int32]:
        """Return the code that the whole table uses for each of these entries of text."""
        decoded = [mended(entry) for entry in entries]
        if decoded != entries:
            self.guessed_encoding = True
        texts = [text.strip() for text in decoded]
        if name in self._columns.optional:
            # Where an entry may be empty, R writes NA and NumPy nan.
            texts = ["" if text.lower() in MISSING else text for text in texts]
        return self.rows.encode(name, texts)

    def _read_numbers(self, name: str, column: Labels, line_numbers: LineNumbers) -> Floats:
        """Return the number in each of the column's distinct entries."""

        def describe_row(row: int) -> str:
            return f"{self._line_word} {line_numbers[row]}: {self._columns.title(name)}"

        return self.style.read_entries(column.names, column.codes, describe_row)


def _drop_commented_rows(rows: Rows, id_column: str) -> None:
    """Drop the rows with an id such as "#5" if others have the id "5": they are commented out."""
    ids = rows.names[id_column]
    marked = [text for text in ids if text.startswith(COMMENT_MARKS) and not is_error_value(text)]
    commented = [text for text in marked if text[1:] in ids]
    doubtful = [text for text in marked if text[1:] not in ids]
    if commented:
        rows.drop(id_column, commented)
    # If every id has a mark, that is just how the user writes them.
    if doubtful and len(marked) < len(ids):
        advice = "to comment a row out, put a space after the mark"
        warn("comment mark in an id", f"{doubtful[0]!r} is read as an id; {advice}", file=rows.name)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Pause Python's collector, which would scan millions of rows that hold no cycle."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def rows_of_lines(
    lines: Iterator[str],
    columns: Columns,
    *,
    source: str,
    line_word: str = "line",
    after_block: Callable[[], None] = lambda: None,
) -> Rows:
    """Return the rows of a table that is given as lines of text.

    Messages call the table `source`, and a line of it `line_word`.
    """
    top = list(islice(lines, _LINES_BEFORE_HEADER))
    refuse_scan(top)
    header = find_header(top, columns)
    with located(f"{line_word} {header.line}"):
        refuse_named_index(header, top, columns)
        places = columns.places(header.titles)  # raises if a column is missing
    if TRACE in places:
        lines = with_lists_unbroken(chain(top, lines))
        top = list(islice(lines, len(top)))
    unit_lines = checked_unit_lines(top, header, columns, line_word)
    if unit_lines:
        # Files that were joined repeat these lines. Blanks in their place keep the line numbers.
        top = ["" if line in unit_lines else line for line in top]
        lines = ("" if line in unit_lines else line for line in lines)
    header = matched_to_rows(header, top)
    parser = _BlockParser(header, columns, source=source, line_word=line_word)
    below_header = chain(top[header.line :], lines)
    next_line = header.line + 1
    with _without_garbage_collection():
        while True:
            block = list(islice(below_header, _LINES_IN_BLOCK))
            if not block:
                break
            parser.add(block, next_line + np.arange(len(block)))
            next_line += len(block)
            after_block()

    if parser.trace_reader:
        parser.trace_reader.finish()
    columns.warn_of_ignored(source, [mended(title) for title in header.titles])
    if parser.guessed_encoding:
        warn("encoding", "not UTF-8, so read as Windows-1252", file=source)
    if parser.style.doubtful_entry:
        warn(
            "decimal point",
            f"the point in {parser.style.doubtful_entry} is read as a decimal one, but beside "
            "semicolons it may mark thousands; write numbers without such a mark",
            file=source,
        )
    if not len(parser.rows):
        raise NoRowsError(f"no rows below the header in {line_word} {header.line}")
    if header.delimiter == " " and not parser.has_full_row:
        warn(
            "short rows",
            "every row has fewer entries than the header has titles; between spaces, an empty "
            "entry or a title of two words shifts the columns after it",
            file=source,
        )
    if parser.leading_id:
        _drop_commented_rows(parser.rows, parser.leading_id)
    return parser.rows


def _lists_of_lines(text: TextIO) -> Iterator[list[str]]:
    """Yield a text's lines, many at a time. An endless line is refused before it fills memory."""
    for piece in iter(lambda: text.read(LONGEST_LINE), ""):
        rest_of_line = text.readline(LONGEST_LINE)
        if len(rest_of_line) == LONGEST_LINE:
            raise InputError(f"a line is longer than the limit of {LONGEST_LINE:,} characters")
        yield (piece + rest_of_line).removesuffix("\n").split("\n")


def read_text(
    file: io.BufferedReader, columns: Columns, *, source: str, progress: Progress = lambda _: None
) -> Rows:
    """Return the rows of an open text file, which may be compressed and in any encoding."""
    size_bytes = os.fstat(file.fileno()).st_size or 1

    def report_progress() -> None:
        progress(file.tell() / size_bytes)

    with opened_text(file) as text:
        lines = chain.from_iterable(_lists_of_lines(text))
        return rows_of_lines(lines, columns, source=source, after_block=report_progress)
