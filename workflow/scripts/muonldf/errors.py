"""The one error that users can mend themselves."""

import io
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause."""


@contextmanager
def reporting(log: str) -> Iterator[None]:
    """End a job on bad input with its message, in the log and on the terminal.

    The message needs no traceback. Any other error is a bug, and keeps its own.
    """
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


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


class _Tee(io.TextIOBase):
    def __init__(self, *streams: TextIO) -> None:
        self._streams = streams

    def write(self, text: str) -> int:
        for stream in self._streams:
            stream.write(text)
            stream.flush()
        return len(text)
