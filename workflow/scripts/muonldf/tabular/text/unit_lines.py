"""The lines around the header of a text table that state the units of its columns.

The *header* is the line of the columns' titles. Units may stand in a row next to it, which may be
a comment, or in the comments with which astropy begins an ECSV file. Each unit is checked against
its column. A *rule* is a line of dashes below the header, as ornament or for "no unit".
"""

import re
from collections.abc import Mapping, Sequence

from muonldf.errors import InputError, located
from muonldf.files.encodings import mended
from muonldf.tabular.header import COMMENT_MARKS, Columns, Header, split_lines
from muonldf.tabular.units import (
    StatedUnits,
    is_charge_unit,
    is_our_unit,
    is_unit,
    stands_for_no_unit,
)

_RULE = re.compile(r"[+|:,;\s\[\]()]*[-=][-=+|:,;\s\[\]()]*")
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?")
# A unit that we do not know, as in [ticks]. Accountants put negative numbers in brackets.
_IN_BRACKETS = re.compile(r"[\[(](?![\d.,]+[\])]).*[\])]")
# A comment mark, and the word with which a row of units may begin.
_LABEL = re.compile(r"^ *(#+|% )? *(units?\b:?)?", re.IGNORECASE)
# As in "# - {name: x_m, unit: km, datatype: float64}". A long entry has a line for each key.
_ECSV_NAME = re.compile(r"# - \{?name: (?P<title>[^,}]+)")
_ECSV_UNIT = re.compile(r"(?:, |^#   )unit: (?P<unit>[^,}]+)")


def _entries(line: str, delimiter: str) -> list[str]:
    """Return the entries of a line that may be a row of units."""
    unlabelled = _LABEL.sub("", mended(line))
    return [entry.strip() for entry in next(split_lines([unlabelled], delimiter), [])]


def _has_only_units(entries: Sequence[str]) -> bool:
    """Return whether the entries hold only units, as a caption or a comment does not."""
    units = [entry for entry in entries if is_unit(entry) or is_charge_unit(entry)]
    others = [entry for entry in entries if entry not in units and not stands_for_no_unit(entry)]
    return bool(units) and all(map(_IN_BRACKETS.fullmatch, others))


def _is_row_of_units(entries: Sequence[str], delimiter: str, name_at: Mapping[int, str]) -> bool:
    """Return whether a row has units in place of data. `name_at` has the columns of numbers."""
    # A 1 is a value, or the unit of a plain number.
    if any(_NUMBER.fullmatch(entry) and entry != "1" for entry in entries):
        return False
    in_place_of_numbers = [entry for place, entry in enumerate(entries) if place in name_at]
    if any(is_unit(entry) or _IN_BRACKETS.fullmatch(entry) for entry in in_place_of_numbers):
        return True
    # Between spaces the units may have slid under other columns, but a station may be called "M".
    may_be_units = delimiter == " " or any(map(is_charge_unit, entries))
    return may_be_units and "1" not in entries and _has_only_units(entries)


def _check_row(
    entries: Sequence[str], header: Header, name_at: Mapping[int, str], units: StatedUnits
) -> None:
    """Raise an InputError if a row of units contradicts a column of numbers."""
    # Between spaces an empty entry leaves no trace, so a short row does not show whose a unit is.
    if header.delimiter == " " and len(entries) != len(header.titles):
        foreign = [
            entry for entry in entries if not is_our_unit(entry) and not stands_for_no_unit(entry)
        ]
        of_charges = [entry for entry in foreign if is_charge_unit(entry)]
        for name, entry in zip(("charge", "charge_gain"), of_charges, strict=False):
            units.check(name, entry)
            foreign.remove(entry)
        if foreign:
            raise InputError(
                f"the unit {foreign[0][:40]!r} is none of ours, and the row does not show its "
                "column; convert the values, or write - for each column without a unit"
            )
        return
    for place, entry in enumerate(entries):
        if place in name_at:
            units.check(name_at[place], entry)


def ecsv_units(comments: Sequence[str]) -> dict[str, tuple[int, str]]:
    """Return the line number and the unit that an ECSV file states for each title that has one."""
    units: dict[str, tuple[int, str]] = {}
    title = ""
    for number, line in enumerate(comments, 1):
        named = _ECSV_NAME.match(line)
        if named:
            title = named["title"].strip("'\" ")
        stated = _ECSV_UNIT.search(line)
        if stated:
            units.setdefault(title, (number, stated["unit"].strip("'\" ")))
    return units


def checked_unit_lines(
    top: Sequence[str], header: Header, columns: Columns, line_word: str
) -> set[str]:
    """Check the units that a table's first lines state. Return those lines, and the rules.

    The caller must pass over these lines. Messages call a line `line_word`.
    """
    places = columns.places(header.titles)
    name_at = {place: name for name, place in places.items() if columns.holds_numbers(name)}
    units = columns.units_of_titles(header.titles)

    if top[0].startswith("# %ECSV"):
        for title, (number, unit) in ecsv_units(top[: header.line]).items():
            if title in header.titles and header.titles.index(title) in name_at:
                with located(f"{line_word} {number}"):
                    units.check(name_at[header.titles.index(title)], unit)

    above = _entries(top[header.line - 2], header.delimiter) if header.line > 1 else []
    if len(above) > 1 and _has_only_units(above):
        with located(f"{line_word} {header.line - 1}"):
            _check_row(above, header, name_at, units)

    passed_over = set()
    for number, line in enumerate(top[header.line :], header.line + 1):
        entries = _entries(line, header.delimiter)
        is_comment = line.lstrip().startswith(COMMENT_MARKS)
        if is_comment:
            has_units = _has_only_units(entries)
        else:
            has_units = _is_row_of_units(entries, header.delimiter, name_at)
        if _RULE.fullmatch(line):
            passed_over.add(line)
        elif has_units:
            with located(f"{line_word} {number}"):
                _check_row(entries, header, name_at, units)
            passed_over.add(line)
        elif any(entries) and not is_comment:
            break
    return passed_over
