"""Reading files that may be compressed with gzip, bzip2, xz or Zstandard.

The compression is told by a file's first bytes, and not by its name.
"""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from muonldf.errors import InputError

# A regular expression for the ending that compression may add to a file's name.
SUFFIX = r"(?i:\.(?:gz|gzip|bz2|xz|lzma|zst|zstd))?"


class _ZstdStream(io.RawIOBase):
    """The content of a Zstandard file, which is a series of separately compressed *frames*.

    It raises an EOFError where a file is cut short. The library's own stream just ends there.
    """

    def __init__(self, file: Any) -> None:
        import zstandard

        self._file = file
        self._library_error = zstandard.ZstdError
        self._decompressor = zstandard.ZstdDecompressor()
        self._frame = self._decompressor.decompressobj()
        self._ready = memoryview(b"")  # decompressed, but not yet handed out

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        """Fill the start of the buffer, and return the number of bytes, which is 0 at the end."""
        while not self._ready:
            data = self._next_compressed_bytes()
            if not data:
                if self._frame.eof:
                    return 0
                raise EOFError("it ends within a frame")
            if self._frame.eof:
                self._frame = self._decompressor.decompressobj()
            try:
                self._ready = memoryview(self._frame.decompress(data))
            except self._library_error as error:
                raise EOFError(error) from None
        count = min(len(buffer), len(self._ready))
        buffer[:count] = self._ready[:count]
        self._ready = self._ready[count:]
        return count

    def _next_compressed_bytes(self) -> Any:
        if self._frame.eof and self._frame.unused_data:
            return self._frame.unused_data
        # Little at a time, since four bytes can stand for 128 KiB.
        return self._file.read(4096)


def _open_zstd(file: Any) -> io.BufferedReader:
    return io.BufferedReader(_ZstdStream(file), buffer_size=2**16)


# The bytes with which each kind of file may begin, and the function that opens it.
_OPENERS: dict[tuple[bytes, ...], Callable[[Any], Any]] = {
    (b"\x1f\x8b",): lambda file: gzip.GzipFile(fileobj=file),
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2.BZ2File,
    (b"\xfd7zXZ\x00", b"\x5d\x00\x00"): lzma.LZMAFile,
    (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"): _open_zstd,
}


@contextmanager
def decompressed(file: io.BufferedReader) -> Iterator[Any]:
    """Yield a binary stream of a file's content, or the file itself if it is not compressed."""
    start = file.peek(8)
    openers = [opener for first_bytes, opener in _OPENERS.items() if start.startswith(first_bytes)]
    if not openers:
        yield file
        return
    try:
        yield openers[0](file)
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        if getattr(error, "errno", None):
            raise  # a fault of the system, and not of the data
        raise InputError(f"the compressed data are truncated or damaged ({error})") from None
