"""Warnings about a user's input, as records that are grouped by their fields.

A record becomes a sentence only where it is shown, such as "run.csv: the times look rounded
[event 7]". No code reads that sentence. Python's `warnings` shows it to a notebook, and the command
and the workflow print it.
"""

import inspect
import json
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from string import Template
from typing import Any, NamedTuple

from muonldf.errors import InputWarning
from muonldf.wording import Caller, and_more, option_name, present_caller


class WarningRecord(NamedTuple):
    """One warning. Files that have the same fault give the same `kind`, whatever their numbers."""

    kind: str  # a few words, such as "distance unit"
    cause: str  # what is wrong and what to do, with `$keyword` for each of the options
    file: str = ""
    place: str = ""  # such as a line or a station, and what was found there
    options: tuple[str, ...] = ()  # the keywords of those that the cause names
    missing: str = ""  # the part of a calibration that is left empty for this cause, if any
    within: str = ""  # the calibration or the model that it belongs to, in words
    more_places: int = 0  # in the same file
    more_files: int = 0

    @property
    def text(self) -> str:
        """Return the sentence for the present user.

        >>> WarningRecord("dead strips", "give $mask", "a.csv", "station 7", ("mask",)).text
        'a.csv: give mask= [station 7]'
        """
        cause = self.cause
        if self.options:
            names = {keyword: option_name(keyword) for keyword in self.options}
            cause = Template(cause).safe_substitute(names)
        file = self.file
        if self.more_files:
            file += f" {and_more(self.more_files, 'file')}"
        place = self.place
        if self.more_places:
            place += f", {and_more(self.more_places)}"
        sentence = ": ".join(filter(None, [self.within, file, cause]))
        return f"{sentence} [{place}]" if place else sentence


# The list of each open block of `gathered_warnings`, the innermost last.
_gathering: list[list[WarningRecord]] = []


def warn(
    kind: str,
    cause: str,
    *,
    file: object = "",
    place: str = "",
    options: Sequence[str] = (),
    missing: str = "",
) -> None:
    """Give a warning with these fields of a `WarningRecord`."""
    give([WarningRecord(kind, cause, str(file), place, tuple(options), missing)])


def give(records: Iterable[WarningRecord]) -> None:
    """Show some warnings, or add them to those that are being gathered."""
    for record in records:
        if _gathering:
            _gathering[-1].append(record)
        elif present_caller() is Caller.PYTHON:
            warnings.warn(record.text, InputWarning, stacklevel=_frames_in_library() + 1)
        else:
            print(f"warning: {record.text}", file=sys.stderr)


def _frames_in_library() -> int:
    """Return how many calls lie between the caller of this function and the user's own code."""
    count = 0
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("muonldf.", "contextlib")):
        count += 1
        frame = frame.f_back
    return count - 1


@contextmanager
def gathered_warnings(*, give_too: bool = False) -> Iterator[list[WarningRecord]]:
    """Yield a list that takes the block's warnings, which are then the caller's to give or store.

    With `give_too` they are given at the end of the block. So they are after an error, which they
    may explain.
    """
    gathered: list[WarningRecord] = []
    _gathering.append(gathered)
    has_failed = True
    try:
        yield gathered
        has_failed = False
    finally:
        _gathering.pop()
        if give_too or has_failed:
            give(once_each(gathered))


def once_each(records: Iterable[WarningRecord]) -> list[WarningRecord]:
    """Return one of the warnings that differ only in their place, with the number of the others.

    >>> late = [WarningRecord("late", "it is late", place=place) for place in "aba"]
    >>> [record.text for record in once_each(late)]
    ['it is late [a, and 1 more]']
    """
    alike: dict[WarningRecord, list[WarningRecord]] = {}
    for record in dict.fromkeys(records):
        alike.setdefault(record._replace(place="", more_places=0), []).append(record)
    merged = []
    for group in alike.values():
        places = sum(1 + record.more_places for record in group)
        merged.append(group[0]._replace(more_places=places - 1))
    return merged


class WarningsOfFiles:
    """Keeps the warnings of many files of events few enough to read.

    The files of one experiment are alike, so a hundred of them give the same warning a hundred
    times. The first `in_full` files show each kind, and the others are only counted.
    """

    def __init__(self, files: Collection[str], in_full: int = 3) -> None:
        self._files = set(files)
        self._in_full = in_full
        # For each kind, the first warning of each file.
        self._first: dict[str, dict[str, WarningRecord]] = {}
        self._of_other_files: set[WarningRecord] = set()  # such as a mask, without their places

    def to_show(self, records: Iterable[WarningRecord]) -> list[WarningRecord]:
        """Take more warnings, and return those of them that are to be shown in full."""
        shown = []
        for record in once_each(records):
            if record.file in self._files:
                by_file = self._first.setdefault(record.kind, {})
                by_file.setdefault(record.file, record)
                is_shown = len(by_file) <= self._in_full
            else:
                without_place = record._replace(place="", more_places=0)
                is_shown = without_place not in self._of_other_files
                self._of_other_files.add(without_place)
            if is_shown:
                shown.append(record)
        return shown

    def counted(self) -> list[WarningRecord]:
        """Return a warning for each kind that was not shown for some files, with their number.

        >>> of_files = WarningsOfFiles("abc", in_full=1)
        >>> records = [WarningRecord("late", f"{n} are late", file) for n, file in enumerate("abc")]
        >>> [record.text for record in of_files.to_show(records) + of_files.counted()]
        ['a: 0 are late', 'b and 1 more file: 1 are late']
        """
        summaries = []
        for by_file in self._first.values():
            unshown = list(by_file.values())[self._in_full :]
            if unshown:
                summaries.append(unshown[0]._replace(more_files=len(unshown) - 1))
        return summaries


def once_for_all_files(
    records: Iterable[WarningRecord], files: Collection[str]
) -> list[WarningRecord]:
    """Return each kind once for all these files, with their number, and then the other warnings."""
    of_files = WarningsOfFiles(files, in_full=0)
    others = of_files.to_show(records)
    return of_files.counted() + others


def to_json(records: Iterable[WarningRecord]) -> str:
    """Return warnings as the text in which a file stores them for a later job."""
    return json.dumps([record._asdict() for record in records])


def from_json(text: str | bytes) -> list[WarningRecord]:
    """Return the warnings that `to_json` has stored."""
    return [_stored_record(entry) for entry in json.loads(text)]


def _stored_record(entry: str | dict[str, Any]) -> WarningRecord:
    if isinstance(entry, str):  # versions before 0.3 stored whole sentences
        return WarningRecord(kind=entry, cause=entry)
    return WarningRecord(**entry)._replace(options=tuple(entry["options"]))
