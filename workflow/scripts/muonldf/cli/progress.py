"""The progress of a command's long steps, shown on standard error.

A command goes through each of its files in two steps: "reading", and then its work on the file,
such as "fitting". Any further step, such as "drawing", is about all files together.
"""

import sys
import time

_QUIET_SECONDS = 2.0  # work that is shorter prints nothing
_TERMINAL_SECONDS = 0.2  # between two reports on a terminal
_LOG_SECONDS = 5.0  # between two reports in a log
_ERASE_LINE = "\033[K"
_FIRST_STEP = "reading"
_STEPS_OF_FILE = 2


class ProgressLine:
    """A function `progress(step, fraction)` that prints lines such as "reading: 40%".

    With several files they are like "file 3 of 10, reading: 40% (22% of all)", where every file
    and both of its steps count alike. A terminal gets one line that is rewritten, and erased when
    a step ends or the `with` block is left. A log gets a new line every few seconds.
    """

    def __init__(self, files: int = 1) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._file_count = files
        self._files_begun = 0
        self._steps_begun = 0  # since the latest file began
        self._step = ""
        self._next_report = 0.0  # a time of the monotonic clock, in seconds
        self._needs_erasing = False

    def __call__(self, step: str, fraction: float) -> None:
        now = time.monotonic()
        if step != self._step:
            self._begin(step, now)
        if fraction >= 1:
            self._erase()
        elif now >= self._next_report:
            line_end = "\r" if self._is_terminal else "\n"
            print(self._line(fraction), end=line_end, file=sys.stderr, flush=True)
            self._next_report = now + (_TERMINAL_SECONDS if self._is_terminal else _LOG_SECONDS)
            self._needs_erasing = self._is_terminal

    def _begin(self, step: str, now: float) -> None:
        is_first = not self._step
        self._step = step
        if step == _FIRST_STEP:
            self._files_begun += 1
            self._steps_begun = 0
        self._steps_begun += 1
        # Many short steps are one long piece of work, so they share one quiet start.
        if is_first or not self._is_in_one_of_several_files():
            self._next_report = now + _QUIET_SECONDS

    def _is_in_one_of_several_files(self) -> bool:
        is_in_file = self._files_begun > 0 and self._steps_begun <= _STEPS_OF_FILE
        return is_in_file and self._file_count > 1

    def _line(self, fraction: float) -> str:
        of_step = f"{self._step}: {fraction:.0%}"
        if not self._is_in_one_of_several_files():
            return of_step
        of_file = (self._steps_begun - 1 + fraction) / _STEPS_OF_FILE
        of_all = (self._files_begun - 1 + of_file) / self._file_count
        return f"file {self._files_begun} of {self._file_count}, {of_step} ({of_all:.0%} of all)"

    def _erase(self) -> None:
        if self._needs_erasing:
            print(_ERASE_LINE, end="", file=sys.stderr)
            self._needs_erasing = False

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_error: object) -> None:
        self._erase()
