"""Ids that a program has written as floats, such as 3.0e+01 for the station 30.

An id is text, and comes back as it was typed. But NumPy and R write whole numbers with an
exponent, and pandas adds ".0", so one id may have several *spellings*, as it has in full-width
digits. A float may also have lost the last digits of a long id. A text such as 007 or 1e3, which no
program writes for a float, is an id of its own.
"""

import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal

from muonldf.tabular.rows import Rows
from muonldf.warning_records import warn

# As in 30.0, 3.0e+01, 3e+01 and 3.0E1. An exponent needs a sign, or a decimal mark before it.
_FLOAT = re.compile(r"-?(?:[1-9]\d*[.,]0|0[.,]0|\d[.,]\d+[eE][+-]?\d{1,3}|\d[eE][+-]\d{1,3})")
# From here on a double does not hold every whole number.
_ROUNDED_FROM = 2**53


def _whole_float(text: str) -> Decimal | None:
    """Return the exact value of an id that is a whole number written as a float, or else None."""
    if not _FLOAT.fullmatch(text):
        return None
    value = Decimal(text.replace(",", "."))
    return value if value == value.to_integral_value() else None


def integer_spelling(text: str) -> str:
    """Return a whole number that was written as a float as an integer, and any other id as it is.

    >>> [integer_spelling(text) for text in ("3.0e+01", "1e+05", "7.0", "007", "1e3", "1.10")]
    ['30', '100000', '7', '007', '1e3', '1.10']
    """
    if text.isdecimal():
        return unicodedata.normalize("NFKC", text)
    value = _whole_float(text)
    return text if value is None else str(int(value))


def _rounded_ids(ids: Collection[str], floats: dict[str, Decimal]) -> list[str]:
    """Return the ids that may have lost digits. `floats` has those that are written as floats."""
    # R writes 1e+05 beside 100001, so a long integer shows that its writer rounds nothing.
    most_digits = max((len(text) for text in ids if text.isdecimal()), default=0)
    rounded = []
    for text, value in floats.items():
        lacks_last_digit = int(value.as_tuple().exponent) > 0
        is_longer_than_integers = value.adjusted() >= most_digits
        if abs(value) >= _ROUNDED_FROM or (lacks_last_digit and is_longer_than_integers):
            rounded.append(text)
    return rounded


def unite_spellings(rows: Rows, column: str) -> None:
    """Give all spellings of an id the first one, and warn of that and of ids that lack digits."""
    ids = rows.names.get(column, {})
    values = {text: _whole_float(text) for text in filter(_FLOAT.fullmatch, ids)}
    floats = {text: value for text, value in values.items() if value is not None}
    has_wide_digits = any(text.isdecimal() and not text.isascii() for text in ids)
    if not (floats or has_wide_digits):
        return
    rounded = _rounded_ids(ids, floats)
    if rounded:
        warn(
            f"rounded {column} ids",
            f"the {column} {rounded[0]!r} may have lost its last digits, which would make several "
            f"{column}s one; save ids as whole numbers or as text",
            file=rows.name,
        )

    first_spelling: dict[str, str] = {}
    replacements = {}
    for text in ids:
        is_exact_float = text in floats and abs(floats[text]) < _ROUNDED_FROM
        spelling = integer_spelling(text) if is_exact_float or text.isdecimal() else text
        first = first_spelling.setdefault(spelling, text)
        if first != text:
            replacements[text] = first
    if replacements:
        later, first = next(iter(replacements.items()))
        warn(
            f"spellings of one {column}",
            f"ids such as {first!r} and {later!r} are taken as one {column}",
            file=rows.name,
        )
        rows.replace(column, replacements)
