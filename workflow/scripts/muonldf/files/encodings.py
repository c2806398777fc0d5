"""Opening a file as text, in whatever encoding it was saved.

UTF-16 and UTF-32 are told by the first bytes, and all else is opened as UTF-8. Bytes that turn
out not to be UTF-8 are kept as Python's "surrogate escapes", and `mended` later reads the entries
that hold them as Windows-1252, which is what spreadsheets on Windows write.
"""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from muonldf.errors import InputError
from muonldf.files.compressed import decompressed

# UTF-32 comes first, since one of its marks begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# The first bytes of a zip archive, such as an xlsx file, and of an old xls file.
_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _encoding(start: bytes) -> str:
    """Return the encoding of a file that starts with these bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    if start.startswith(_SPREADSHEETS):
        raise InputError("this is a spreadsheet or a zip archive; save the table as CSV")
    if 0 not in start:
        return "utf-8-sig"
    # In UTF-16 without a mark, every second byte of Latin text is zero, and hardly any other.
    even_zeros = start[0::2].count(0)
    odd_zeros = start[1::2].count(0)
    if odd_zeros > len(start) / 4 > 10 * even_zeros:
        return "utf-16-le"
    if even_zeros > len(start) / 4 > 10 * odd_zeros:
        return "utf-16-be"
    raise InputError("this is a binary file, not a text table")


@contextmanager
def opened_text(file: io.BufferedReader) -> Iterator[TextIO]:
    """Yield the text of an open binary file, which may be compressed."""
    with decompressed(file) as stream:
        encoding = _encoding(stream.peek(512)[:512])
        try:
            with io.TextIOWrapper(stream, encoding, errors="surrogateescape") as text:
                yield text
        except UnicodeError as error:
            raise InputError(f"the file is cut short or damaged ({error})") from None


def mended(entry: str) -> str:
    """Return an entry as it is, or read as Windows-1252 if its bytes were not UTF-8."""
    try:
        entry.encode()
    except UnicodeEncodeError:
        return entry.encode(errors="surrogateescape").decode("cp1252", "replace")
    return entry
