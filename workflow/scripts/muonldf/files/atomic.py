"""Writing files so that they appear whole or not at all.

The content goes to a hidden *scratch* file beside the target, which is renamed when it is
complete. A full disk or an interrupted job thus leaves the old file, if any, as it was.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from muonldf.errors import WriteError

PathLike = str | os.PathLike[str]


def _is_write_failure(error: Exception, scratch: Path) -> bool:
    """Return whether an error came from writing the scratch file, and not from other work."""
    if isinstance(error, OSError):
        return not error.filename or scratch.name in os.fsdecode(error.filename)
    return str(error).startswith("NetCDF")


def _cause_of_failure(error: Exception, scratch: Path) -> str:
    """Return in words why the scratch file could not be written."""
    # HDF5 hides the cause, so try another write and let the system name it.
    try:
        with open(scratch, "ab") as file:
            file.write(bytes(2**20))
    except OSError as system_error:
        error = system_error
    return str(getattr(error, "strerror", None) or error)


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and rename it once the block has succeeded."""
    target = Path(path)
    scratch = target.with_name(f".{target.name[:50]}.{os.getpid()}.part")
    try:
        yield scratch
        scratch.replace(target)
    except (OSError, RuntimeError) as error:
        if not _is_write_failure(error, scratch):
            raise
        cause = _cause_of_failure(error, scratch)
        raise WriteError(f"{target}: cannot be written: {cause}") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write a text file in UTF-8, whole or not at all."""
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace")
