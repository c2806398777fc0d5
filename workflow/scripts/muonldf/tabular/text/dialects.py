"""The habits of programs whose text tables have a header that does not match their rows.

The *header* is the line of the columns' titles. R's write.table and pandas' to_string begin each
row with a *row name*, which has no title. NumPy's savetxt writes the header as it was typed, so
its delimiter may not be that of the rows. ROOT's TTree::Scan cuts titles and numbers short. A
table that is aligned with spaces may have a *hole*: an empty entry before the last value of a row.
A spreadsheet puts an entry with line breaks in quotes, so that its row has several lines.
"""

import re
from collections.abc import Sequence
from itertools import islice, pairwise

from muonldf.errors import InputError
from muonldf.tabular.header import COMMENT_MARKS, Columns, Header, split_lines

_TOP_OF_SCAN = re.compile(r"^\*{10,}\n\* +Row +\*", re.MULTILINE)
_WORD = re.compile(r"\S+")
_LINES_THAT_SHOW_ALIGNMENT = 50


def refuse_scan(top: Sequence[str]) -> None:
    """Raise an InputError if a table's first lines are what TTree::Scan prints."""
    if _TOP_OF_SCAN.search("\n".join(top)):
        raise InputError(
            "this is the output of TTree::Scan, which cuts titles and numbers short; save the "
            "tree as CSV, or give events and masks as the ROOT file itself"
        )


def refuse_named_index(header: Header, top: Sequence[str], columns: Columns) -> None:
    """Raise an InputError if the titles stand on two lines, as pandas prints a named index."""
    if header.delimiter != " " or columns.suits(header.titles):
        return
    for upper, lower in pairwise(top[max(header.line - 2, 0) : header.line + 1]):
        is_under_blank = not upper[: len(lower.rstrip())].strip()
        if is_under_blank and columns.suits([*lower.split(), *upper.split()]):
            raise InputError(
                "the titles stand on two lines, as pandas' to_string prints a named index; call "
                "reset_index first, or save it with to_csv"
            )


def with_empty_last_entries(entries: list[str], line: str) -> list[str]:
    """Return a line's entries, and an empty one for each space at its end if single ones part them.

    >>> with_empty_last_entries(["1", "2"], "1 2  "), with_empty_last_entries(["1", "2"], "1  2 ")
    (['1', '2', '', ''], ['1', '2'])
    """
    if "  " in line.rstrip(" "):
        return entries
    return entries + [""] * (len(line) - len(line.rstrip(" ")))


def _rows(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    """Return the entries of each line. Each is split alone, so a stray quote spoils only one."""
    return [next(split_lines([line], delimiter)) for line in lines]


def rows_with_line_breaks(lines: Sequence[str], delimiter: str, width: int) -> list[list[str]]:
    """Return the entries of each line, with all those of a row of several lines on its first.

    Such a row has `width` entries, and none of its later lines could be a row by itself. Any other
    open quote is a stray one, and spoils only its own line.

    >>> rows_with_line_breaks(['7,"too', 'noisy"', '8,"a', '9,b"'], ",", width=2)
    [['7', 'too noisy'], [], ['8', 'a'], ['9', 'b"']]
    """
    rows = _rows(lines, delimiter)
    with_odd_quote = [index for index, line in enumerate(lines) if line.count('"') % 2]
    for first, last in pairwise(with_odd_quote):
        leaves_quote_open = len(list(split_lines([lines[first], ""], delimiter))) == 1
        later_rows = rows[first + 1 : last + 1]
        if rows[first] and leaves_quote_open and max(map(len, later_rows)) < width:
            whole_row = next(split_lines([" ".join(lines[first : last + 1])], delimiter))
            if len(whole_row) == width:
                rows[first : last + 1] = [whole_row, *([] for _ in later_rows)]
    return rows


def _delimiter_of_rows(header: Header, lines: Sequence[str]) -> str:
    """Return the header's delimiter, unless the rows lack it and another one fits them all."""
    if {len(row) for row in _rows(lines, header.delimiter)} == {1}:
        for delimiter in ",;\t ":
            if {len(row) for row in _rows(lines, delimiter)} == {len(header.titles)}:
                return delimiter
    return header.delimiter


def _has_row_names(header: Header, header_line: str, lines: Sequence[str]) -> bool:
    """Return whether each row has one entry more than the header, which is clearly its first."""
    rows = _rows(lines, header.delimiter)
    width = len(header.titles) + 1
    if header.delimiter == " ":
        pairs = zip(rows, lines, strict=True)
        rows = [
            row if len(row) >= width else with_empty_last_entries(row, line) for row, line in pairs
        ]
    if {len(row) for row in rows} != {width}:
        return False
    if not any(row[-1].strip() for row in rows):
        return False  # each row merely ends with a delimiter
    names = [row[0] for row in rows]
    counts_up = any(names == [str(first + row) for row in range(len(names))] for first in (0, 1))
    # R quotes the row names, which differ, and pandas leaves the header blank above them.
    are_quoted = all(line.startswith('"') for line in [header_line, *lines])
    are_distinct_numbers = len(set(names)) == len(names) and all(map(str.isdecimal, names))
    are_under_blank = header_line.startswith(" " * (max(map(len, names)) + 1)) and not any(
        line.startswith(" ") for line in lines
    )
    return (counts_up and len(rows) > 1) or (are_quoted and are_distinct_numbers) or are_under_blank


def first_line_with_hole(lines: Sequence[str], width: int) -> int | None:
    """Return the index of the first aligned line whose last word stands in a later column.

    The lines are rows of data between spaces, and a full one has `width` words.
    """
    full_lines = (line for line in lines if len(line.split()) == width)
    samples = [
        list(_WORD.finditer(line)) for line in islice(full_lines, _LINES_THAT_SHOW_ALIGNMENT)
    ]
    # A column is aligned if its words all start, or all end, at one position.
    column_starting_at = {}
    column_ending_at = {}
    for column, words in enumerate(zip(*samples, strict=True)):
        if len({word.start() for word in words}) == 1:
            column_starting_at[words[0].start()] = column
        if len({word.end() for word in words}) == 1:
            column_ending_at[words[0].end()] = column

    for index, line in enumerate(lines):
        # A hole leaves at least three spaces: its own, and one on each side.
        if "   " not in line.strip():
            continue
        entries = line.split()
        end = len(line.rstrip())
        start = end - len(entries[-1])
        columns = {column_starting_at.get(start), column_ending_at.get(end)} - {None}
        if columns and len(entries) - 1 not in columns and len(entries) < width:
            return index
    return None


def matched_to_rows(header: Header, top: Sequence[str]) -> Header:
    """Return the header with the rows' delimiter, and with an empty title for any row names.

    `top` holds the first lines of the table.
    """
    below = [line for line in top[header.line :] if line.strip()]
    lines = [line for line in below if not line.lstrip().startswith(COMMENT_MARKS)]
    header = header._replace(delimiter=_delimiter_of_rows(header, lines))
    if _has_row_names(header, top[header.line - 1], lines):
        return header._replace(titles=["", *header.titles], has_row_names=True)
    return header
