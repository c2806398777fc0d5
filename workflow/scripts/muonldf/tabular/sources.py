"""Reading a user's table in any format. The format is told by the file's first bytes.

A *source* is what the user types to name a table: a path, "-" for standard input, or FILE:PART.
A *part* is one tree of a ROOT file or one sheet of a workbook. A file that begins like none of
the known formats is read as text, and a folder as a dataset of Parquet files.
"""

import io
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, BinaryIO

from muonldf.errors import InputError, NoRowsError
from muonldf.files.atomic import PathLike
from muonldf.files.compressed import decompressed
from muonldf.files.provenance import checksums
from muonldf.imports import extra, load_entry
from muonldf.tabular.formats import foreign
from muonldf.tabular.formats.damage import reporting_damage
from muonldf.tabular.header import Columns
from muonldf.tabular.limits import open_within_limits
from muonldf.tabular.rows import Rows
from muonldf.tabular.table import InputTable
from muonldf.tabular.text.reader import Progress, read_text

STANDARD_STREAM = "-"
# The first bytes of each binary format, with its name and its reader as module:function.
FORMATS = {
    b"PAR1": ("Parquet", "muonldf.tabular.formats.parquet:read"),
    b"root\0": ("ROOT", "muonldf.tabular.formats.root:read"),
    b"PK\x03\x04": ("xlsx", "muonldf.tabular.formats.xlsx:read"),
}
_FOLDER_READER = "muonldf.tabular.formats.parquet:read_dataset"


def stored_checksums(paths: Iterable[str]) -> dict[str, str]:
    """Return the checksum of each file or folder. A pipe has none, as it cannot be read again."""
    named = [path for path in paths if path != STANDARD_STREAM]
    return checksums(path for path in named if os.path.isfile(path) or os.path.isdir(path))


def source_name(source: str) -> str:
    """Return what messages call a source."""
    return "standard input" if source == STANDARD_STREAM else source


def file_and_part(source: str) -> tuple[str, str | None]:
    """Split a source such as `events.root:muons`, unless a file has that whole name."""
    if not os.path.exists(source):
        for index, character in enumerate(source):
            if character == ":" and os.path.isfile(source[:index]):
                return source[:index], source[index + 1 :]
    return source, None


def _first_bytes(file: io.BufferedReader) -> bytes:
    """Return the start of a file's content, after any decompression, and leave it unread."""
    position = file.tell()
    with decompressed(file) as content:
        start: bytes = content.read(foreign.START_BYTES)
    file.seek(position)
    return start


@contextmanager
def _unpacked(file: io.BufferedReader) -> Iterator[BinaryIO]:
    """Yield a file, or a copy of its content if it is compressed, since readers jump about."""
    with ExitStack() as stack:
        with decompressed(file) as content:
            if content is not file:
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(content, copy)
                copy.seek(0)
        yield file if content is file else copy


def _load_reader(entry: str) -> Any:
    """Return the reader that is registered as `module:function`."""
    extra("pandas", "formats")  # the workflow's lightest environments lack it
    return load_entry(entry)


def _read_file(
    file: io.BufferedReader, columns: Columns, *, part: str | None, name: str, progress: Progress
) -> Rows:
    """Return these columns of an open file in any format."""
    start = _first_bytes(file)
    for first_bytes, (format_name, reader) in FORMATS.items():
        if start.startswith(first_bytes):
            with _unpacked(file) as content, reporting_damage(format_name):
                foreign.refuse_archive(content)
                read = _load_reader(reader)
                rows: Rows = read(content, columns, part=part, source=name, progress=progress)
            return rows
    foreign.refuse_binary(start)
    if part is not None:
        raise InputError("a text table has no trees or sheets")
    try:
        return read_text(file, columns, source=name, progress=progress)
    except InputError:
        # Only now, since the caption of a table may look like anything.
        foreign.refuse_markup(start)
        raise


def read_rows(source: str, columns: Columns, progress: Progress = lambda _: None) -> Rows:
    """Return these columns of a source. Errors name the row, and the caller adds the source.

    `progress` is called now and then with the share of the source that has been read.
    """
    path, part = file_and_part(source)
    rows: Rows
    if path != STANDARD_STREAM and os.path.isdir(path):
        rows = _load_reader(_FOLDER_READER)(path, columns, progress=progress)
    else:
        # A copy of standard input's descriptor may be closed without harm.
        with open_within_limits(os.dup(0) if path == STANDARD_STREAM else path) as file:
            rows = _read_file(file, columns, part=part, name=source_name(source), progress=progress)
    if not len(rows):
        raise NoRowsError("it has no rows")
    return rows


def read_table(path: PathLike, columns: Columns) -> InputTable:
    """Return a small table whole. Errors name the row, and the caller adds the file."""
    return read_rows(os.fspath(path), columns).table()
