"""Naming a file whose format is not read, so that the user knows what to do with it.

A format is told by its *signature*: a regular expression for the first bytes of the content.
"""

import re
import zipfile
from collections.abc import Mapping
from typing import BinaryIO

from muonldf.errors import InputError

START_BYTES = 4096

_BINARY_SIGNATURES = {
    # HDF5 may follow a block of the user's, as in MATLAB's files.
    "an HDF5 or netCDF file": rb"(.{512}|.{1024}|.{2048})?\x89HDF\r\n|CDF[\x01\x02\x05]",
    "an HDF4 file": rb"\x0e\x03\x13\x01",
    "a NumPy .npy file": rb"\x93NUMPY",
    "a Feather or Arrow IPC file": rb"ARROW1\0|FEA1\0|\xff{4}..\0\0",
    "an ORC file": rb"ORC[\0-\x08\x0a\x11]",
    "an Avro file": rb"Obj\x01",
    "an encrypted Parquet file": rb"PARE\x15",
    "a Python pickle": rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c\]}(]",
    "an old .xls workbook, or one with a password": rb"\xd0\xcf\x11\xe0",
    "an .rds or .RData file of R": rb"(RD[XAB][23]\n)?[XB]\n\0\0\0[\x02\x03]|RD[XAB][23]\n",
    "a FITS file": rb"SIMPLE  = {20}T",
    "an SQLite database": rb"SQLite format 3\0",
    "a DuckDB database": rb".{8}DUCK.\0",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "a Stata file": rb"<stata_dta>",
    "a PDF file": rb"%PDF-\d",
    "a tar archive": rb".{257}ustar[\0 ]",
    "a 7z or RAR archive": rb"7z\xbc\xaf|Rar!\x1a",
    "compressed with LZ4": rb"\x04\x22\x4d\x18",
}
_MARKUP_SIGNATURES = {
    # One such line above a table is only its caption.
    "JSON": rb'\s*(\[\s*)*[\[{]\s*["\d{\]}][^\n]*(\n\s*([\[\]{}"\d-].*)?)?\Z',
    "XML or HTML": rb"(?i)\s*<(\?xml|!doctype|html|table|votable)",
    "a pointer of Git LFS, without its data": rb"version https://git-lfs",
}
# The formats that are zip archives, each with a pattern for the name of one of its members.
_ARCHIVE_MEMBERS = {
    "an OpenDocument file, such as .ods": r"content\.xml",
    "a binary .xlsb workbook": r"xl/workbook\.bin",
    "a NumPy .npz file": r".*\.npy",
    "a file of Apple's Numbers": r"Index/.*\.iwa",
    "a Word document": r"word/document\.xml",
}


def _refusal(kind: str) -> InputError:
    return InputError(
        f"this is {kind}, which muonldf does not read; "
        "it reads Parquet, ROOT, xlsx and text tables such as CSV"
    )


def _refuse_matching(start: bytes, signatures: Mapping[str, bytes]) -> None:
    for kind, signature in signatures.items():
        if re.match(signature, start, re.DOTALL):
            raise _refusal(kind)


def refuse_binary(start: bytes) -> None:
    """Raise an InputError if these first bytes are those of a binary format that is not read."""
    _refuse_matching(start, _BINARY_SIGNATURES)


def refuse_markup(start: bytes) -> None:
    """Raise an InputError if these first bytes are those of a kind of text that is no table."""
    _refuse_matching(start.removeprefix(b"\xef\xbb\xbf"), _MARKUP_SIGNATURES)


def refuse_archive(file: BinaryIO) -> None:
    """Raise an InputError if a file is a zip archive, but no xlsx workbook. Leave it unread."""
    position = file.tell()
    members = zipfile.ZipFile(file).namelist() if file.read(2) == b"PK" else None
    file.seek(position)
    if members is None:
        return
    for kind, pattern in _ARCHIVE_MEMBERS.items():
        if any(re.fullmatch(pattern, member) for member in members):
            raise _refusal(kind)
    if "[Content_Types].xml" not in members:
        raise _refusal("a zip archive")
