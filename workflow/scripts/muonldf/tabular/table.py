"""A user's table in memory, and checks of its values that say where a bad one came from.

A *row* is an index into the columns, counted from 0. Its *place* is where it stood in the user's
file, in words such as "line 12".
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.errors import InputError
from muonldf.tabular.numbers import MISSING, error_value_message, is_error_value
from muonldf.warning_records import warn

_NUMERAL = re.compile(r"-?\d+([.,]\d*)?([eE][+-]\d+)?")


def changes(*keys: NDArray[Any]) -> NDArray[np.bool_]:
    """Return for each row whether any key differs from the row before. The first row does.

    >>> changes(np.array([7, 7, 8, 8]), np.array([1, 1, 1, 2])).tolist()
    [True, False, True, True]
    """
    new = np.zeros(len(keys[0]), bool)
    new[:1] = True
    for key in keys:
        new[1:] |= key[1:] != key[:-1]
    return new


def event_words(event: str, run: str) -> str:
    """Return the words with which a message names an event. Its run is empty if it has none.

    >>> event_words("7", ""), event_words("7", "2")
    ("event '7'", "event '7' of run '2'")
    """
    return f"event {event!r} of run {run!r}" if run else f"event {event!r}"


class Labels(NamedTuple):
    """A column of text, in which each distinct text is stored once.

    In a table of events with runs, the codes of the column `event` number the pairs of a run and
    an id. Its names are the ids of these pairs, and so may repeat.
    """

    codes: NDArray[Any]  # for each row, the index of its text in `names`
    names: list[str]  # the distinct texts, in order of first appearance

    def at(self, row: int) -> str:
        """Return the text of a row."""
        return self.names[self.codes[row]]

    def where(self, test: Callable[[str], bool]) -> NDArray[np.bool_]:
        """Return for each row whether its text passes the test."""
        passes: NDArray[np.bool_] = np.array([test(text) for text in self.names], bool)[self.codes]
        return passes

    def gaps(self) -> set[str]:
        """Return the texts that mean an empty entry.

        Among numbers, a text such as NA or nan does. Among names it is a name.
        """
        gaps = {text for text in self.names if text.lower() in MISSING}
        if not gaps:
            return gaps
        others = [text for text in self.names if text not in gaps]
        is_among_numbers = bool(others) and all(map(_NUMERAL.fullmatch, others))
        return gaps if is_among_numbers else gaps & {""}


class TraceLengths(NamedTuple):
    """What is left to know of a table's traces after they have been turned into pulses."""

    shortest_ns: float  # among those that have any samples
    longest_ns: float
    have_starts: bool  # whether trace_start_ns was added to the times of their pulses


@dataclass
class InputTable:
    """Columns of equal length, by their names."""

    numbers: dict[str, Floats]  # the columns of numbers, with NaN in empty entries
    labels: dict[str, Labels]  # the columns of text
    place: Callable[[int], str]  # gives the place of a row
    name: str  # of the file, for messages
    # For a column of very long numbers, such as GPS times in ns, the part that its doubles lack.
    remainders: dict[str, Floats] = field(default_factory=dict)
    # Those of the whole file, if time_ns and width_ns were made from traces.
    traces: TraceLengths | None = None

    def warn(self, kind: str, cause: str, *, place: str = "", options: Sequence[str] = ()) -> None:
        """Give a warning that names the table."""
        warn(kind, cause, file=self.name, place=place, options=options)

    def event_name(self, row: int) -> str:
        """Return the words with which a message names the event of a row."""
        run = self.labels["run"].at(row) if "run" in self.labels else ""
        return event_words(self.labels["event"].at(row), run)

    def event_runs(self) -> list[str]:
        """Return the run of each event, which is empty if the event or the table has none."""
        events = self.labels["event"]
        if "run" not in self.labels:
            return [""] * len(events.names)
        runs = self.texts("run")
        run_of_event = np.zeros(len(events.names), np.int32)
        first_rows = np.flatnonzero(changes(events.codes))
        run_of_event[events.codes[first_rows]] = runs.codes[first_rows]
        return [runs.names[code] for code in run_of_event.tolist()]

    def warn_of_default(self, name: str, falls_back: NDArray[np.bool_], default: str) -> None:
        """Warn of the marked rows, whose empty entry takes a default.

        `default` words what stands in for the value.
        """
        if name in self.numbers and falls_back.any():
            place = self.place(int(np.argmax(falls_back)))
            cause = f"{name} is empty, and is taken to be {default}"
            self.warn(f"empty {name}", cause, place=place)

    def refuse(self, wrong: NDArray[np.bool_], cause: Callable[[int], str]) -> None:
        """Raise an InputError for the first wrong row, if any. `cause` words a row's fault."""
        if wrong.any():
            row = int(np.argmax(wrong))
            raise InputError(f"{self.place(row)}: {cause(row)}")

    def refuse_repeats(
        self, order: NDArray[np.intp], is_new: NDArray[np.bool_], what: Callable[[int], str]
    ) -> None:
        """Raise an InputError if two rows have the same key, and name both.

        `order` sorts the rows stably by the key, and `is_new` is `changes` of the sorted key.
        `what` words the key of a row.
        """
        if not is_new.all():
            repeat = int(np.argmin(is_new))
            row = int(order[repeat])
            earlier_row = int(order[repeat - 1])
            raise InputError(f"{self.place(row)}: {what(row)} repeats {self.place(earlier_row)}")

    def checked(
        self,
        name: str,
        least: float,
        most: float,
        *,
        whole: bool = False,
        positive: bool = False,
        may_be_empty: bool = False,
    ) -> Floats:
        """Return a column of numbers, after checking that all lie from `least` to `most`."""
        values = self.numbers[name]

        def refuse_values(wrong: NDArray[np.bool_], cause: str) -> None:
            self.refuse(wrong, lambda row: f"{name} is {values[row]:.10g}, {cause}")

        if not may_be_empty:
            self.refuse(np.isnan(values), lambda _: f"{name} is missing")
        if positive:
            refuse_values(values <= 0, "but must be above zero")
        too_small = f"but must be at least {least:g}" if least else "which is negative"
        refuse_values(values < least, too_small)
        refuse_values(values > most, f"but must be at most {most:g}")
        if whole:
            refuse_values(np.floor(values) < values, "but must be a whole number")
        return values

    def texts(self, name: str) -> Labels:
        """Return a column of text, after checking that it has no spreadsheet's error, as #N/A."""
        labels = self.labels[name]
        if any(map(is_error_value, labels.names)):
            is_error = labels.where(is_error_value)
            self.refuse(is_error, lambda row: f"{name} {error_value_message(labels.at(row))}")
        return labels

    def filled(self, name: str) -> Labels:
        """Return a column of text, after checking that no entry is empty or an error."""
        labels = self.texts(name)
        gaps = labels.gaps()
        if gaps:
            self.refuse(labels.where(gaps.__contains__), lambda _: f"{name} is missing")
        return labels
