"""The quick way to parse lines of a table that a program wrote, with numpy's own parser.

It takes only ASCII lines without quotes, comments or gaps. For anything else it gives up, and
the caller parses the lines entry by entry. A column's *place* is its position, counted from 0.
"""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.tabular.table import Labels, changes

# numpy's parser takes no empty entry, so this stands in. It reads as NaN, and nobody types it.
_EMPTY_ENTRY = "+nAn"
_TEXT_BYTES = 32
# Quotes, comments, NUL, the DOS end of file, the stand-in itself, blank and indented lines.
_SIGNS_OF_ODD_LINES = ('"', "#", "%", "\0", "\x1a", _EMPTY_ENTRY, "\n\n", "\n ")


def _as_labels(column: NDArray[np.bytes_]) -> Labels:
    """Return a column's distinct texts in order of first appearance, with each row's code."""
    keys: NDArray[np.generic] = column
    if np.strings.str_len(column).max() <= 8:
        # Short texts sort much faster as integers.
        column = column.astype("S8")
        keys = column.view(np.uint64)
    # Neighbouring rows mostly hold the same text, so only the first row of each run is sorted.
    begins_run = changes(keys)
    _, first_run, rank_of_run = np.unique(keys[begins_run], return_index=True, return_inverse=True)
    by_appearance = np.argsort(first_run)
    distinct = column[begins_run][first_run[by_appearance]]
    texts = [entry.decode().replace(_EMPTY_ENTRY, "") for entry in distinct.tolist()]
    code_of_run = np.argsort(by_appearance)[rank_of_run]
    run_of_row = np.cumsum(begins_run) - 1
    return Labels(code_of_run[run_of_row], texts)


def parse_quickly(
    lines: list[str],
    delimiter: str,
    *,
    width: int,
    number_places: Collection[int],
    text_places: Collection[int],
) -> dict[int, Floats | Labels] | None:
    """Return the wanted columns by their places, or None if the lines need more care.

    `width` is the number of entries that every line must have.
    """
    text = "\n" + "\n".join(lines) + "\n"
    if delimiter == " " or not text.isascii():
        return None
    if any(sign in text for sign in (*_SIGNS_OF_ODD_LINES, "\n" + delimiter)):
        return None
    # One pass fills only every second entry of a run of empty ones, so there are two.
    for end_of_entry in (delimiter, delimiter, "\n"):
        text = text.replace(delimiter + end_of_entry, delimiter + _EMPTY_ENTRY + end_of_entry)

    types = dict.fromkeys(number_places, "f8") | dict.fromkeys(text_places, f"S{_TEXT_BYTES}")
    dtype = [(str(place), types.get(place, "S1")) for place in range(width)]
    filled_lines = text[1:-1].split("\n")
    try:
        table = np.loadtxt(filled_lines, dtype=dtype, comments=None, delimiter=delimiter, ndmin=1)
    except ValueError:
        return None
    if len(table) != len(lines):
        return None

    columns: dict[int, Floats | Labels] = {}
    for place in number_places:
        numbers = table[str(place)]
        if np.isinf(numbers).any():
            return None
        columns[place] = numbers
    for place in text_places:
        texts = table[str(place)]
        may_be_cut_short = np.strings.str_len(texts).max() == _TEXT_BYTES
        if may_be_cut_short:
            return None
        columns[place] = _as_labels(texts)
    return columns
