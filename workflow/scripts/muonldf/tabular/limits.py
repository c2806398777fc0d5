"""The limits on a table's size, which are checked before the slow work of reading it.

They hold for the content, so a compressed file is measured as it is after decompression.
"""

import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from muonldf.errors import InputError
from muonldf.files.atomic import PathLike
from muonldf.files.compressed import decompressed

MOST_BYTES = 8 * 2**30
MOST_ROWS = 200_000_000
_BLOCK_BYTES = 2**20


def check_size(*, size_bytes: int = 0, lines: int = 0) -> None:
    """Raise an InputError if a table has too many bytes or too many lines."""
    if size_bytes > MOST_BYTES:
        raise InputError(f"larger than the limit of {MOST_BYTES >> 30} GiB; split the file")
    if lines > MOST_ROWS:
        raise InputError(f"more than the limit of {MOST_ROWS:,} lines; split the file")


def _check_stream(stream: IO[bytes], copy: IO[bytes] | None = None) -> None:
    """Read a stream to its end while checking its size, and write it to `copy` if given."""
    size_bytes = 0
    lines = 0
    for block in iter(lambda: stream.read(_BLOCK_BYTES), b""):
        size_bytes += len(block)
        lines += block.count(b"\n") or block.count(b"\r")
        check_size(size_bytes=size_bytes, lines=lines)
        if copy:
            copy.write(block)


@contextmanager
def open_within_limits(path: PathLike | int) -> Iterator[io.BufferedReader]:
    """Open a path or a file descriptor, check its size, and yield it from its start.

    A pipe can be read only once, so a temporary copy of its content is yielded instead.
    """
    with open(path, "rb") as file, decompressed(file) as content:
        if not file.seekable():
            with tempfile.TemporaryFile() as copy:
                _check_stream(content, copy)
                copy.seek(0)
                yield io.BufferedReader(copy.raw)
            return
        is_compressed = content is not file
        size_bytes = os.fstat(file.fileno()).st_size
        if not is_compressed:
            check_size(size_bytes=size_bytes)
        # A line takes at least a byte, so a small plain file needs no count of its lines.
        if is_compressed or size_bytes > MOST_ROWS:
            _check_stream(content)
            file.seek(0)
        yield file
