"""Keeping the warnings of many files few enough to read.

Files of one experiment are alike, so a hundred of them give the same warning a hundred times. Two
warnings are of one *kind* if they differ only in the file, the place in brackets and their numbers.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from muonldf.errors import cause_of, held_warnings, once_each, warn

# So many files give a kind of warning in full. The others are counted.
_MOST_SHOWN = 3
_NUMBER = re.compile(r"(?<![\w.])-?\d+(\.\d+)?(e[+-]?\d+)?")


class RepeatedWarnings:
    """Shows each kind of warning for the first few files, and sums up the rest at the end."""

    def __init__(self) -> None:
        # For each kind: the files that gave it, each with its first such warning's cause.
        self._causes: dict[str, dict[str, str]] = {}
        self._shown_of_others: set[str] = set()  # causes about no file of events, as about a mask

    @contextmanager
    def of_source(self, name: str) -> Iterator[None]:
        """Hold the warnings of a block that works on this file, and give the new ones after it."""
        held: list[str] = []
        try:
            with held_warnings() as held:
                yield
        finally:
            # A warning may explain the error that has ended the block.
            for warning in once_each(held):
                self._give(warning, name)

    def _give(self, warning: str, name: str) -> None:
        if not warning.startswith(f"{name}: "):
            if cause_of(warning) not in self._shown_of_others:
                self._shown_of_others.add(cause_of(warning))
                warn(warning)
            return
        cause = cause_of(warning.removeprefix(f"{name}: "))
        of_files = self._causes.setdefault(_NUMBER.sub("#", cause), {})
        of_files.setdefault(name, cause)
        if len(of_files) <= _MOST_SHOWN:
            warn(warning)

    def summarise(self) -> None:
        """Give one warning for each kind that was held back, with the number of its files."""
        for of_files in self._causes.values():
            unshown = list(of_files)[_MOST_SHOWN:]
            if not unshown:
                continue
            first, *others = unshown
            noun = "file" if len(others) == 1 else "files"
            files = f"{first} and {len(others)} more {noun}" if others else first
            warn(f"{files}: {of_files[first]}")
