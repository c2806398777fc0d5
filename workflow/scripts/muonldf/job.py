"""What every rule's script does around its work."""

import gc
import io
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from muonldf.errors import InputError


class _Tee(io.TextIOBase):
    def __init__(self, *streams: TextIO) -> None:
        self._streams = streams

    def write(self, text: str) -> int:
        for stream in self._streams:
            stream.write(text)
            stream.flush()
        return len(text)


@contextmanager
def logged(log: str) -> Iterator[None]:
    """Copy messages to the log, and end a job on bad input with its message alone.

    Any other error is a bug, and keeps its traceback.
    """
    # Imports leave many objects and no garbage; collecting them would slow a short job.
    gc.freeze()
    gc.set_threshold(100_000)
    with open(log, "w", encoding="utf-8") as stream:
        terminal, sys.stderr = sys.stderr, _Tee(sys.stderr, stream)
        try:
            yield
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            raise SystemExit(1) from None
        except Exception:
            traceback.print_exc(file=stream)
            raise
        finally:
            sys.stderr = terminal
            gc.freeze()
