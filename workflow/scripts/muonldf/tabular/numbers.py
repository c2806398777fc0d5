"""Reading numbers that have a decimal point or comma, and perhaps marks between thousands.

A cell such as 1,234 or 1.234 is *ambiguous*: it may be a little over one or over a thousand.
It is read by the decimal mark that the unambiguous numbers of the same file show.

A double drops the last digits of a very long number, such as a GPS time in ns. The dropped part
is its *remainder*, which is kept beside it where those digits matter.

An *error value*, such as #N/A, is what a spreadsheet writes for a formula that failed. It stands
for a value that was lost, so it never passes for an empty cell.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.errors import InputError
from muonldf.files.encodings import mended

# Above this, a double no longer holds a nanosecond to many digits.
EXACT_ABOVE = 1e9
# The ways of writing that a cell has no value, in lower case.
MISSING = {"", "-", "--", "na", "n/a", "nan", "null", "none", "<na>"}

# In any language most error values are capitals between # and ! or ?, as in #DIV/0! or #¡VALOR!.
_ERROR_VALUE = re.compile(r"#[¡¿]?[^\W\d][\w/. ]*[!?]")
# The others are the translations of #N/A, and LibreOffice's numbered errors.
_OTHER_ERROR_VALUE = re.compile(
    r"#(N/[ABD]|N\.A\.|NV|I/T|YOK|HIÁNYZIK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|\u041d/Д|Δ/\u03a5)"
    r"|(Err|Fehler) ?: ?5\d\d",
    re.IGNORECASE,
)

# As in 1,234 or 1.234.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
# As in 0,25 or 1.5e3.
_ONE_MARK = re.compile(r"[+-]?\d*(?P<mark>[.,])\d*(?:[eE][+-]?\d+)?")
# As in 1.234,5 or 1'234'567.
_WITH_THOUSANDS = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<separator>[.,' ])\d{3}(?:(?P=separator)\d{3})*)"
    r"(?P<decimals>(?!(?P=separator))[.,]\d*)?"
)
# A typeset minus, apostrophe and three kinds of space, and Fortran's exponent as in 1D3.
_TO_ASCII = str.maketrans("\u2212\u2019\xa0\u202f\u2009Dd", "-'   ee")


def needs_remainders(values: Floats) -> bool:
    """Return whether any of the values is so large that its double may lack digits."""
    return bool((values > EXACT_ABOVE).any() or (values < -EXACT_ABOVE).any())


def is_error_value(cell: str) -> bool:
    """Return whether a cell is what a spreadsheet writes for a formula that failed.

    >>> [is_error_value(cell) for cell in ("#N/A", "#WERT!", "Err:502", "#5", "#note")]
    [True, True, True, False, False]
    """
    if "#" not in cell and ":" not in cell:
        return False
    text = mended(cell).strip()
    has_usual_form = text.isupper() and _ERROR_VALUE.fullmatch(text)
    return bool(has_usual_form or _OTHER_ERROR_VALUE.fullmatch(text))


def error_value_message(cell: str) -> str:
    """Return the words with which an error value is refused, after the name of its column."""
    return f"{mended(cell).strip()!r} is a spreadsheet's error, not a value; mend its formula"


def _in_ascii(cell: str) -> str:
    return mended(cell).translate(_TO_ASCII).strip()


def _decimal_mark(cell: str) -> str | None:
    """Return the decimal mark that a cell shows beyond doubt, or None."""
    text = _in_ascii(cell)
    if _AMBIGUOUS.fullmatch(text):
        return None
    simple = _ONE_MARK.fullmatch(text)
    if simple:
        return simple["mark"]
    grouped = _WITH_THOUSANDS.fullmatch(text)
    if grouped and grouped["decimals"]:
        return grouped["decimals"][0]
    return None


class NumberStyle:
    """The way in which one file writes its numbers, as far as its cells have shown it."""

    def __init__(self, delimiter: str) -> None:
        self._seen_marks: set[str] = set()
        # These pass as decimal marks until one is seen. Semicolons go with decimal commas.
        self._assumed_marks = ".," if delimiter == ";" else "."
        self._first_guess = ""  # a cell such as 1.290 that was read before any mark was seen

    @property
    def doubtful_cell(self) -> str:
        """A cell whose point may mark thousands, in a file with semicolons; else empty."""
        return "" if self._seen_marks else self._first_guess

    def learn(self, cells: Iterable[str]) -> None:
        """Take note of the decimal marks that these cells show beyond doubt."""
        text = "\n".join(cells)
        for mark in ".,":
            if mark in self._seen_marks or mark not in text:
                continue
            if any(_decimal_mark(cell) == mark for cell in text.split("\n") if mark in cell):
                self._seen_marks.add(mark)
        if "," in self._assumed_marks and not (self._seen_marks or self._first_guess):
            with_point = (cell.strip() for cell in text.split("\n") if "." in cell)
            self._first_guess = next(filter(_AMBIGUOUS.fullmatch, with_point), "")

    def reads_as_python(self, lines: list[str]) -> bool:
        """Return whether Python's own syntax may be used on these lines, without `learn`."""
        if self._seen_marks:
            return self._seen_marks == {"."}
        return not any("." in line for line in lines)

    def read(self, cell: str) -> float:
        """Return the number in a cell, or NaN if the cell has no value."""
        try:
            # Most cells are already in Python's syntax, and this is the quick way for them.
            value = float(self._in_python_syntax(cell) if "," in self._seen_marks else cell)
        except ValueError:
            if cell.strip().lower() in MISSING:
                return math.nan
            if is_error_value(cell):
                raise InputError(error_value_message(cell)) from None
            text = self._in_python_syntax(cell)
            try:
                value = float(text)
            except ValueError:
                value = math.inf  # refused just below
        # Python would read 1_0 as ten.
        if math.isinf(value) or "_" in cell:
            raise InputError(f"{mended(cell)[:40]!r} is not a finite number")
        return value

    def read_cells(
        self, cells: Sequence[str], cell_of_row: NDArray[Any], describe_row: Callable[[int], str]
    ) -> Floats:
        """Return the number in each of a column's distinct cells.

        `cell_of_row` indexes the cells. The error for a bad cell begins with what
        `describe_row` says of the first row that holds it.
        """
        values: list[float] = []
        try:
            for cell in cells:
                values.append(self.read(cell))
        except InputError as error:
            bad_cell = len(values)
            row = int(np.argmax(cell_of_row == bad_cell))
            raise InputError(f"{describe_row(row)} {error}") from None
        return np.array(values)

    def remainder(self, cell: str, value: float) -> float:
        """Return the cell less the double read from it, or NaN if it is rounded, as 1.4e18 is."""
        if not abs(value) > EXACT_ABOVE:
            return 0.0
        exact = Decimal(self._in_python_syntax(cell))
        if int(exact.as_tuple().exponent) > 0:
            return math.nan
        return float(exact - Decimal(value))

    def _in_python_syntax(self, cell: str) -> str:
        """Return the cell with a decimal point, and without marks between thousands."""
        text = _in_ascii(cell)
        ambiguous = _AMBIGUOUS.fullmatch(text)
        if ambiguous:
            mark = ambiguous["mark"]
            is_assumed = not self._seen_marks and mark in self._assumed_marks
            if is_assumed or self._seen_marks == {mark}:
                return text.replace(",", ".")
            if len(self._seen_marks) != 1:
                raise InputError(
                    f"{text!r} may be a decimal or thousands; write numbers with a decimal "
                    "point and no mark between thousands"
                )
        grouped = _WITH_THOUSANDS.fullmatch(text)
        if grouped:
            whole = grouped["whole"].replace(grouped["separator"], "")
            text = whole + (grouped["decimals"] or "")
        return text.replace(",", ".")
