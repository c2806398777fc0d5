"""From the bytes of a CORSIKA particle file to its sub-blocks, in bounded memory.

A file is a row of Fortran records, each usually between two markers that give its length. A record
holds 21 sub-blocks. A sub-block has 273 words of four bytes, or 312 if the showers are thinned. It
holds particles, unless its first word spells a name such as RUNH (run header), EVTH (event header)
or RUNE (run end).

corsikaio's own reader is not used, since it must be told about thinning, and yields one sub-block
at a time.
"""

import hashlib
import io
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.errors import InputError
from muonldf.files.compressed import decompressed

Words = NDArray[np.float32]

PLAIN_WORDS = 273
THINNED_WORDS = 312
_WORD_BYTES = 4
_BLOCKS_PER_RECORD = 21
# Small enough for a chunk and its intermediate arrays to stay in the CPU's cache.
_RECORDS_AT_ONCE = 20


class HashingReader(io.RawIOBase):
    """This file takes its own checksum, `sha256`, as it is read, so that it is read only once."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._file = file
        self.sha256 = hashlib.sha256()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._file.readinto(buffer)
        self.sha256.update(memoryview(buffer)[:count])
        return count


class _Framing(NamedTuple):
    """The framing says how a file's records are laid out."""

    marker_bytes: int  # of the length marker at each end of a record: 0, 4 or 8
    block_words: int  # in a sub-block

    @property
    def payload_bytes(self) -> int:
        """Return the length of a record between its markers."""
        return _WORD_BYTES * _BLOCKS_PER_RECORD * self.block_words

    @property
    def record_bytes(self) -> int:
        """Return the length of a record with its markers."""
        return self.payload_bytes + 2 * self.marker_bytes


def _detect_framing(start: bytes) -> _Framing:
    """Tell the framing from a file's first bytes, or refuse the file."""
    if not start:
        raise InputError("the file is empty, or truncated before its first data")
    marker_bytes = start[:12].find(b"RUNH")
    if marker_bytes not in (0, 4, 8):
        raise InputError("not a CORSIKA particle file: it does not begin with a run header")
    marker = int.from_bytes(start[:marker_bytes], "little")
    for words in (PLAIN_WORDS, THINNED_WORDS):
        framing = _Framing(marker_bytes, words)
        if marker == framing.payload_bytes:
            return framing
        # Without markers, the place of the second sub-block's name tells the size.
        second_name = start[_WORD_BYTES * words : _WORD_BYTES * (words + 1)]
        if not marker_bytes and second_name in (b"EVTH", b"RUNE"):
            return framing
    if not marker_bytes and len(start) < _WORD_BYTES * (THINNED_WORDS + 1):
        raise InputError("truncated: it ends within the run header")
    raise InputError(
        "its records are not of the standard size, as in COMPACT output, which cannot be read; "
        "run CORSIKA without the COMPACT option"
    )


def _unframed(data: bytes, framing: _Framing, records_before: int) -> Words:
    """Check these records' markers, and return their sub-blocks, a row each."""
    count = len(data) // framing.record_bytes
    marker_words = framing.marker_bytes // _WORD_BYTES
    record_words = framing.record_bytes // _WORD_BYTES
    records = np.frombuffer(data, "<u4", count * record_words).reshape(count, record_words)
    if marker_words:
        is_damaged = (records[:, [0, -marker_words]] != framing.payload_bytes).any(axis=1)
        if is_damaged.any():
            number = records_before + np.argmax(is_damaged) + 1
            raise InputError(f"record {number} is damaged: its length marker is wrong")
    if len(data) % framing.record_bytes:
        raise InputError(f"truncated: it ends within record {records_before + count + 1}")
    payload = records[:, marker_words : record_words - marker_words]
    return payload.view("<f4").reshape(-1, framing.block_words)


def sub_blocks(file: HashingReader) -> Iterator[Words]:
    """Yield the sub-blocks of a file, which may be compressed, in chunks with a row for each."""
    with decompressed(io.BufferedReader(file)) as stream:
        data = stream.read(4096)
        framing = _detect_framing(data)
        chunk_bytes = _RECORDS_AT_ONCE * framing.record_bytes
        data += stream.read(chunk_bytes - len(data))
        records_before = 0
        while data:
            yield _unframed(data, framing, records_before)
            records_before += _RECORDS_AT_ONCE
            data = stream.read(chunk_bytes)
