"""Reading numbers that have a decimal point or comma, and perhaps marks between thousands.

An entry such as 1,234 or 1.234 is *ambiguous*: it may be a little over one or over a thousand.
It is read by the decimal mark that the unambiguous numbers of the same file show.

A double drops the last digits of a very long number, such as a GPS time in ns. The dropped part
is its *remainder*, which is kept beside it where those digits matter.

An *error value*, such as #N/A, is what a spreadsheet writes for a formula that failed. It stands
for a value that was lost, so it never passes for an empty entry.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.errors import InputError
from muonldf.files.encodings import mended

# Above this, a double no longer holds a nanosecond to many digits.
EXACT_ABOVE = 1e9
# The ways of writing that an entry has no value, in lower case.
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


def is_error_value(entry: str) -> bool:
    """Return whether an entry is what a spreadsheet writes for a formula that failed.

    >>> [is_error_value(entry) for entry in ("#N/A", "#WERT!", "Err:502", "#5", "#note")]
    [True, True, True, False, False]
    """
    if "#" not in entry and ":" not in entry:
        return False
    text = mended(entry).strip()
    has_usual_form = text.isupper() and _ERROR_VALUE.fullmatch(text)
    return bool(has_usual_form or _OTHER_ERROR_VALUE.fullmatch(text))


def error_value_message(entry: str) -> str:
    """Return the words with which an error value is refused, after the name of its column."""
    return f"{mended(entry).strip()!r} is a spreadsheet's error, not a value; mend its formula"


def _in_ascii(entry: str) -> str:
    return mended(entry).translate(_TO_ASCII).strip()


def _decimal_mark(entry: str) -> str | None:
    """Return the decimal mark that an entry shows beyond doubt, or None."""
    text = _in_ascii(entry)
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
    """The way in which one file writes its numbers, as far as its entries have shown it."""

    def __init__(self, delimiter: str) -> None:
        self._seen_marks: set[str] = set()
        # These pass as decimal marks until one is seen. Semicolons go with decimal commas.
        self._assumed_marks = ".," if delimiter == ";" else "."
        self._first_guess = ""  # an entry such as 1.290 that was read before any mark was seen

    @property
    def doubtful_entry(self) -> str:
        """An entry whose point may mark thousands, in a file with semicolons; else empty."""
        return "" if self._seen_marks else self._first_guess

    def learn(self, entries: Iterable[str]) -> None:
        """Take note of the decimal marks that these entries show beyond doubt."""
        text = "\n".join(entries)
        for mark in ".,":
            if mark in self._seen_marks or mark not in text:
                continue
            if any(_decimal_mark(entry) == mark for entry in text.split("\n") if mark in entry):
                self._seen_marks.add(mark)
        if "," in self._assumed_marks and not (self._seen_marks or self._first_guess):
            with_point = (entry.strip() for entry in text.split("\n") if "." in entry)
            self._first_guess = next(filter(_AMBIGUOUS.fullmatch, with_point), "")

    def reads_as_python(self, lines: list[str]) -> bool:
        """Return whether Python's own syntax may be used on these lines, without `learn`."""
        if self._seen_marks:
            return self._seen_marks == {"."}
        return not any("." in line for line in lines)

    def read(self, entry: str) -> float:
        """Return the number in an entry, or NaN if the entry has no value."""
        try:
            # Most entries are already in Python's syntax, and this is the quick way for them.
            value = float(self._in_python_syntax(entry) if "," in self._seen_marks else entry)
        except ValueError:
            if entry.strip().lower() in MISSING:
                return math.nan
            if is_error_value(entry):
                raise InputError(error_value_message(entry)) from None
            text = self._in_python_syntax(entry)
            try:
                value = float(text)
            except ValueError:
                value = math.inf  # refused just below
        # Python would read 1_0 as ten.
        if math.isinf(value) or "_" in entry:
            raise InputError(f"{mended(entry)[:40]!r} is not a finite number")
        return value

    def read_entries(
        self, entries: Sequence[str], entry_of_row: NDArray[Any], describe_row: Callable[[int], str]
    ) -> Floats:
        """Return the number in each of a column's distinct entries.

        `entry_of_row` indexes the entries. The error for a bad entry begins with what
        `describe_row` says of the first row that holds it.
        """
        values: list[float] = []
        try:
            for entry in entries:
                values.append(self.read(entry))
        except InputError as error:
            bad_entry = len(values)
            row = int(np.argmax(entry_of_row == bad_entry))
            raise InputError(f"{describe_row(row)} {error}") from None
        return np.array(values)

    def remainder(self, entry: str, value: float) -> float:
        """Return the entry less the double read from it, or NaN if it is rounded, as 1.4e18 is."""
        if not abs(value) > EXACT_ABOVE:
            return 0.0
        exact = Decimal(self._in_python_syntax(entry))
        if int(exact.as_tuple().exponent) > 0:
            return math.nan
        return float(exact - Decimal(value))

    def _in_python_syntax(self, entry: str) -> str:
        """Return the entry with a decimal point, and without marks between thousands."""
        text = _in_ascii(entry)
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
