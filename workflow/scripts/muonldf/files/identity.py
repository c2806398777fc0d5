"""A cheap mark of a file's content, to tell whether it is still the same."""

import hashlib
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from muonldf.errors import located
from muonldf.files.atomic import PathLike

_READ_WHOLE_BYTES, _END_BYTES = 2**22, 2**16


class PartRead(NamedTuple):
    """The part of a file that a job has used, such as some rows of a table."""

    path: str
    checksum: str  # of that part
    entry: str  # the function that finds this checksum again, as module:function
    arguments: Mapping[str, Any]  # its keywords, which JSON can hold


def identity(path: PathLike) -> str:
    """A checksum of a small file; of a large one's size, time and two ends."""
    with located(path), open(path, "rb") as file:
        facts = os.fstat(file.fileno())
        if facts.st_size <= _READ_WHOLE_BYTES:
            return hashlib.file_digest(file, "sha256").hexdigest()
        # Whole seconds, which every way of copying that keeps times can keep.
        digest = hashlib.sha256(f"{facts.st_size} {int(facts.st_mtime)}".encode())
        digest.update(file.read(_END_BYTES))
        file.seek(-_END_BYTES, os.SEEK_END)
        digest.update(file.read())
        return digest.hexdigest()
