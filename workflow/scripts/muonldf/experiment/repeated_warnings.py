"""Keeping the warnings of many files few enough to read.

Files of one experiment are alike, so a hundred of them give the same warning a hundred times. Two
warnings are of one *kind* if they differ only in the file, the place in brackets and their numbers.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from muonldf.errors import cause_of, held_warnings, once_each, warn

# So many files give a kind of warning in full. The others are counted.
_MOST_SHOWN = 3
_NUMBER = re.compile(r"(?<![\w.])-?\d+(\.\d+)?(e[+-]?\d+)?")
_MORE_FILES = re.compile(r" and \d+ more files?$")


def _kind(cause: str) -> str:
    return _NUMBER.sub("#", cause_of(cause))


def _of_files(names: Collection[str], cause: str) -> str:
    """Return one warning for some files, which names the first and counts the others."""
    first, *others = names
    noun = "file" if len(others) == 1 else "files"
    files = f"{first} and {len(others)} more {noun}" if others else first
    return f"{files}: {cause}"


def file_and_cause(warning: str, files: Collection[str]) -> tuple[str, str]:
    """Return which of the files a warning begins with, or "" for none, and the rest of it."""
    # A file's own name may have a colon.
    for colon in re.finditer(": ", warning):
        name = _MORE_FILES.sub("", warning[: colon.start()])
        if name in files:
            return name, warning[colon.end() :]
    return "", warning


def once_for_all_files(warnings: Iterable[str], files: Collection[str]) -> list[str]:
    """Return each kind of warning once, as its first file gave it, with the number of the others.

    Warnings about none of the files come last.

    >>> once_for_all_files(["a: 3 are late", "no mask", "b: 7 are late [row 2]"], {"a", "b"})
    ['a and 1 more file: 3 are late', 'no mask']
    """
    causes: dict[str, dict[str, str]] = {}  # for each kind, by the file
    others = []
    for warning in warnings:
        name, cause = file_and_cause(warning, files)
        if name:
            causes.setdefault(_kind(cause), {}).setdefault(name, cause)
        else:
            others.append(warning)
    merged = [_of_files(by_file, next(iter(by_file.values()))) for by_file in causes.values()]
    return merged + once_each(others)


class RepeatedWarnings:
    """Shows each kind of warning for the first few files, and sums up the rest at the end."""

    def __init__(self) -> None:
        # For each kind: the files that gave it, each with its first such warning's cause.
        self._causes: dict[str, dict[str, str]] = {}
        self._shown_of_others: set[str] = set()  # causes about no file of events, as about a mask
        self.held_back: list[str] = []  # the warnings that are only counted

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
        of_files = self._causes.setdefault(_kind(cause), {})
        of_files.setdefault(name, cause)
        if len(of_files) <= _MOST_SHOWN:
            warn(warning)
        else:
            self.held_back.append(warning)

    def summarise(self) -> None:
        """Give one warning for each kind that was held back, with the number of its files."""
        for of_files in self._causes.values():
            unshown = list(of_files)[_MOST_SHOWN:]
            if unshown:
                warn(_of_files(unshown, of_files[unshown[0]]))
