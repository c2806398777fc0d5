"""The progress of a command's long steps, shown on standard error."""

import sys
import time

_QUIET_SECONDS = 2.0  # a step that is shorter prints nothing
_TERMINAL_SECONDS = 0.2  # between two reports on a terminal
_LOG_SECONDS = 5.0  # between two reports in a log
_ERASE_LINE = "\033[K"


class ProgressLine:
    """A function `progress(step, fraction)` that prints lines such as "reading: 40%".

    A terminal gets one line that is rewritten, and erased when the step ends or the `with` block
    is left. A log gets a new line every few seconds.
    """

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._step = ""
        self._next_report = 0.0  # a time of the monotonic clock, in seconds
        self._needs_erasing = False

    def __call__(self, step: str, fraction: float) -> None:
        now = time.monotonic()
        if step != self._step:
            self._step = step
            self._next_report = now + _QUIET_SECONDS
        if fraction >= 1:
            self._erase()
        elif now >= self._next_report:
            line_end = "\r" if self._is_terminal else "\n"
            print(f"{step}: {fraction:.0%}", end=line_end, file=sys.stderr, flush=True)
            self._next_report = now + (_TERMINAL_SECONDS if self._is_terminal else _LOG_SECONDS)
            self._needs_erasing = self._is_terminal

    def _erase(self) -> None:
        if self._needs_erasing:
            print(_ERASE_LINE, end="", file=sys.stderr)
            self._needs_erasing = False

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_error: object) -> None:
        self._erase()
