"""The reader of Excel workbooks.

A sheet is turned into the lines of a CSV file and read as one, so that captions, comments and
numbers typed as text are treated alike in both. The workbook is opened twice: once for the
values that it shows, and once for what was typed, which reveals formulas that have no value.
"""

import csv
import io
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any, BinaryIO

from muonldf.errors import InputError
from muonldf.imports import extra
from muonldf.tabular.frame import as_typed
from muonldf.tabular.header import Columns
from muonldf.tabular.reader import Progress, rows_of_lines
from muonldf.tabular.rows import Rows
from muonldf.tabular.sources import choose_part

_ROWS_BEFORE_HEADER = 50
# Excel keeps 15 digits of a number.
_ROUNDED_FROM = 1e15


def _cell_text(value: Any) -> str:
    """Return a cell's value as one line of text."""
    if value is None:
        return ""
    if isinstance(value, int | float) and abs(value) >= _ROUNDED_FROM:
        return f"{value:.14e}"  # the exponent tells the text reader that it is rounded
    return " ".join(as_typed(value).splitlines())


def _text_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs write wrong ones
    for row in sheet.iter_rows(values_only=True):
        yield [_cell_text(value) for value in row]


def _csv_lines(shown_sheet: Any, typed_sheet: Any) -> Iterator[str]:
    """Yield each row of a sheet as a line of CSV."""
    rows = zip(_text_rows(shown_sheet), _text_rows(typed_sheet), strict=True)
    for number, (shown, typed) in enumerate(rows, 1):
        if not any(shown) and any(typed):
            raise InputError(f"row {number}: its formulas have no values; open and save the file")
        # A formula without a value must not pass for an empty cell.
        cells = [value or formula for value, formula in zip(shown, typed, strict=True)]
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(cells)
        yield line.getvalue()


def read(
    file: BinaryIO, columns: Columns, *, part: str | None, source: str, progress: Progress
) -> Rows:
    """Return these columns of an open workbook, which messages call `source`.

    `part` is the sheet that the user named, if any. No progress is reported, since the length
    of a sheet is not known beforehand.
    """
    openpyxl = extra("openpyxl", "formats")
    content = file.read()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions
        shown = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        typed = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=False)

        def has_columns(sheet: str) -> bool:
            top_rows = islice(_text_rows(shown[sheet]), _ROWS_BEFORE_HEADER)
            return any(map(columns.suits, top_rows))

        sheets = [sheet.title for sheet in shown.worksheets]
        chosen = choose_part("sheet", asked=part, parts=sheets, has_columns=has_columns)
        lines = _csv_lines(shown[chosen], typed[chosen])
        return rows_of_lines(lines, columns, source=source, line_word="row")
