"""The reader of Excel workbooks.

A sheet is turned into the lines of a CSV file and read as one, so that captions, comments and
numbers typed as text are treated alike in both. Nothing that a cell holds becomes an empty cell:
an error value arrives as its text, such as #N/A, and a formula without a stored value as the
formula. A merged cell gives its value to every row that it covers.

The workbook is opened twice: once for the values that it *shows*, and once for what was *typed*,
which reveals the formulas.
"""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import Any, BinaryIO

from muonldf.errors import InputError
from muonldf.imports import extra
from muonldf.tabular.formats.trees_and_sheets import choose_part
from muonldf.tabular.formats.typed_columns import as_typed
from muonldf.tabular.header import TRACE, Columns
from muonldf.tabular.rows import Rows
from muonldf.tabular.text.reader import Progress, rows_of_lines
from muonldf.warning_records import warn

_ROWS_BEFORE_HEADER = 500
# Excel keeps 15 digits of a number.
_ROUNDED_FROM = 1e15
_THREE_DECIMALS = re.compile(r"-?\d+\.\d{3}")
_SAVE_ADVICE = "open the file in a spreadsheet, recalculate and save it"

Position = tuple[int, int]  # a cell's row and column, counted from 1


def _cell_text(value: Any) -> str:
    """Return a cell's value as one line of text."""
    if value is None:
        return ""
    if isinstance(value, int | float) and abs(value) >= _ROUNDED_FROM:
        return f"{value:.14e}"  # the exponent tells the text reader that it is rounded
    return " ".join(as_typed(value).splitlines())


def _number_text(value: Any) -> str:
    """Return the text of a cell in a column of numbers."""
    text = _cell_text(value)
    # Beside a text such as 0,5 the number 338.125 would pass for 338125.
    return f"{text}0" if isinstance(value, float) and _THREE_DECIMALS.fullmatch(text) else text


def _trace_text(value: Any) -> str:
    """Return the text of a cell in the column of traces, in which a number must show as one."""
    is_short_number = type(value) in (int, float) and abs(value) < _ROUNDED_FROM
    return f"{value:.1f}" if is_short_number else _cell_text(value)


def _cell_rows(sheet: Any) -> Any:
    if sheet.parent.read_only:
        sheet.reset_dimensions()  # some programs write wrong ones
    return sheet.iter_rows()


def _header(sheet: Any, columns: Columns) -> tuple[int, list[str]]:
    """Return the number and the titles of the first row that has the columns; 0 if none has."""
    for number, row in enumerate(islice(_cell_rows(sheet), _ROWS_BEFORE_HEADER), 1):
        titles = [_cell_text(cell.value) for cell in row]
        if columns.suits(titles):
            return number, titles
    return 0, []


def _merged_origins(sheet: Any, header_row: int) -> dict[Position, Position]:
    """Return for each cell that is merged below the header the cell that holds its value."""
    if sheet.parent.read_only:
        return {}
    origins = {}
    for merged in sheet.merged_cells.ranges:
        origin = (merged.min_row, merged.min_col)
        # A text across several columns is a note, and no value of each.
        is_text = sheet.cell(*origin).data_type == "s"
        for row, column in merged.cells:
            if merged.min_row > header_row and (column == merged.min_col or not is_text):
                origins[row, column] = origin
    return origins


class _Workbook:
    """A workbook, with both its values and its formulas."""

    def __init__(self, content: bytes) -> None:
        openpyxl = extra("openpyxl", "formats")
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = [name for name in archive.namelist() if name.endswith(".xml")]
            has_merged_cells = any(b"mergeCell " in archive.read(name) for name in parts)
            settings = b"".join(archive.read(name) for name in parts if "workbook" in name)
        # Programs that cannot calculate store 0 for a formula, and ask the spreadsheet to do it.
        self._is_uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
        # The mode that reads only takes far less memory, but knows nothing of merged cells.
        self._shown = openpyxl.load_workbook(
            io.BytesIO(content), read_only=not has_merged_cells, data_only=True
        )
        self._typed = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
        self.lost_formulas: dict[str, int] = {}  # those without a value, each with its first row

    def choose_sheet(self, asked: str | None, columns: Columns) -> tuple[str, list[str]]:
        """Return the sheet to read, and the hidden sheets with the columns that are passed over."""
        sheets = [sheet.title for sheet in self._shown.worksheets]
        if asked is not None or len(sheets) == 1:
            return choose_part("sheet", asked=asked, parts=sheets, has_columns=bool), []
        suitable = [title for title in sheets if _header(self._shown[title], columns)[0]]
        visible = [title for title in suitable if self._shown[title].sheet_state == "visible"]
        preferred = visible or suitable
        chosen = choose_part("sheet", asked=None, parts=sheets, has_columns=preferred.__contains__)
        return chosen, [title for title in suitable if title != chosen]

    def csv_lines(self, title: str, columns: Columns) -> Iterator[str]:
        """Yield each row of a sheet as a line of CSV."""
        header_row, titles = _header(self._shown[title], columns)
        text_at = {
            place: _trace_text if name == TRACE else _number_text
            for place, name in enumerate(columns.identify(titles))
            if name not in (None, *columns.text)
        }
        origins = _merged_origins(self._shown[title], header_row)
        merged_values: dict[Position, Any] = {}  # by their origins
        rows = zip_longest(
            _cell_rows(self._shown[title]), _cell_rows(self._typed[title]), fillvalue=()
        )
        for number, (shown, typed) in enumerate(rows, 1):
            values = self._row_values(number, shown, typed)
            if origins and any(value is not None for value in values):
                for place, value in enumerate(values):
                    origin = origins.get((number, place + 1))
                    if origin:
                        values[place] = merged_values.setdefault(origin, value)
            line = io.StringIO()
            csv.writer(line, lineterminator="").writerow(
                text_at.get(place, _cell_text)(value) for place, value in enumerate(values)
            )
            yield line.getvalue()

    def _row_values(self, number: int, shown: Any, typed: Any) -> list[Any]:
        """Return the values of a row's cells, and the formula where one has no value."""
        values = [cell.value for cell in shown]
        lost = 0
        for place, (shown_cell, typed_cell) in enumerate(zip(shown, typed, strict=False)):
            if typed_cell.data_type == "f" and self._lacks_value(shown_cell):
                # The formula of an array is an object.
                values[place] = _cell_text(getattr(typed_cell.value, "text", typed_cell.value))
                self.lost_formulas.setdefault(values[place].strip(), number)
                lost += 1
        if lost and lost == len(values) - values.count(None):
            raise InputError(f"row {number}: its formulas have no values; {_SAVE_ADVICE}")
        return values

    def _lacks_value(self, formula_cell: Any) -> bool:
        if formula_cell.value is None:
            return bool(formula_cell.data_type != "str")  # else its value is the empty text
        return self._is_uncalculated and formula_cell.value == 0


def read(
    file: BinaryIO, columns: Columns, *, part: str | None, source: str, progress: Progress
) -> Rows:
    """Return these columns of an open workbook, which messages call `source`.

    `part` is the sheet that the user named, if any. No progress is reported, since the length
    of a sheet is not known beforehand.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # it warns of styles and extensions
        workbook = _Workbook(file.read())
        sheet, hidden = workbook.choose_sheet(part, columns)
        lines = workbook.csv_lines(sheet, columns)
        rows = rows_of_lines(lines, columns, source=source, line_word="row")
    # A column of numbers has refused a formula already, but to one of ids it is just a text.
    for name, texts in rows.names.items():
        for formula, number in workbook.lost_formulas.items():
            if formula in texts:
                cause = f"{columns.title(name)} {formula!r} is a formula without a value"
                raise InputError(f"row {number}: {cause}; {_SAVE_ADVICE}")
    if hidden:
        warn(
            "hidden sheet",
            f"reading the sheet {sheet!r}, and not the hidden {hidden[0]!r}",
            file=source,
        )
    return rows
