"""The values of the events, stations and modules of a user's table, from it or from joined ones.

A station is one counter in one event, and a module is a part of it. Events, stations and modules
are the three *levels*, and one of them is the *owner* of a value, as an event is of its zenith
angle. A value may stand on all or some of its owner's rows, or in a joined table, and must be the
same wherever it stands. An owner without one may take a default, with a warning.

Values of joined tables are looked up for each owner, and never for each row.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.errors import InputError
from muonldf.experiment.tables.columns import (
    BETA,
    COLUMNS_WITH_CHARGE,
    COUNTS,
    EVENT_COLUMNS,
    HITS,
    KEPT,
    form_of,
    hardware_name,
    module_codes,
)
from muonldf.experiment.tables.grouping import Grouping, first_given, numbered
from muonldf.experiment.tables.joined_table import Indices, JoinedTable, Level
from muonldf.tabular.table import InputTable, Labels, changes

__all__ = [
    "BETA",
    "COLUMNS_WITH_CHARGE",
    "COUNTS",
    "EVENT_COLUMNS",
    "HITS",
    "KEPT",
    "Stations",
    "form_of",
    "hardware_name",
    "module_codes",
]

_LEVELS = ("event", "station", "module")


class _Entries(NamedTuple):
    """The entries that one table has in one column for some owners."""

    table: InputTable  # has just that column, and knows the place of each entry
    owner: Indices  # the number of each entry's owner
    joined: JoinedTable | None  # None for the table of events


def _selection(
    table: InputTable, name: str, rows: Indices, place: Callable[[int], str]
) -> InputTable:
    """Return some rows of one column as a table. `place` words a row of the whole table."""
    selected = InputTable({}, {}, place=lambda entry: place(rows[entry]), name=table.name)
    if name in table.numbers:
        selected.numbers[name] = table.numbers[name][rows]
    else:
        selected.labels[name] = Labels(table.labels[name].codes[rows], table.labels[name].names)
    return selected


def _is_rounding_of(short: Floats, full: Floats) -> NDArray[np.bool_]:
    """Return whether each number is another one as a file of 32-bit floats would hold it."""
    with np.errstate(over="ignore"):
        return np.asarray(short == full.astype(np.float32))


class Stations(Grouping):
    """The stations of a table, with the values that they, their events and their modules have."""

    def joined_with(self, name: str) -> list[JoinedTable]:
        """Return the joined tables that have this column."""
        return [joined for joined in self.joined_rows if joined.has(name)]

    def has(self, name: str) -> bool:
        """Return whether the table of events or a joined one has this column."""
        is_own = name in self.table.numbers or name in self.table.labels
        return is_own or bool(self.joined_with(name))

    def has_joined_row(self, name: str) -> NDArray[np.bool_]:
        """Return whether each module has a row in any of the user's joined tables with a column."""
        has_row = np.zeros(self.owner_count("module"), bool)
        for joined in self.joined_with(name):
            if joined.origin != "events":
                has_row |= self.joined_rows[joined][self.parents("module", joined.level)] >= 0
        return has_row

    def _entries(self, name: str, level: Level) -> Iterator[_Entries]:
        """Yield the entries of a column in each table that has it, with their owners at a level."""
        table = self.table
        if name in table.numbers or name in table.labels:
            owner = self.owners_of_rows(level)
            # Numbers are compared by their bits, so that empty entries form stretches too.
            is_number = name in table.numbers
            column = table.numbers[name].view(np.int64) if is_number else table.labels[name].codes
            heads = np.flatnonzero(changes(owner, column))
            yield _Entries(_selection(table, name, heads, table.place), owner[heads], None)
        for joined in self.joined_with(name):
            if joined.origin == "events" and level != "module":
                continue
            rows = self.joined_rows[joined]
            if _LEVELS.index(joined.level) < _LEVELS.index(level):
                rows = rows[self.parents(level, joined.level)]
                owner = np.arange(len(rows))
            else:
                owner = self.parents(joined.level, level)
            selected = _selection(joined.table, name, rows[rows >= 0], joined.place)
            yield _Entries(selected, owner[rows >= 0], joined)

    def _owner_words(self, level: Level, owner: int) -> str:
        """Return what a message calls an owner, after the place of one of its entries."""
        if level == "event":
            return "its event"
        words = self.name(self.first_row[self.parents(level, "station")[owner]])
        return f"its module in {words}" if level == "module" and self.has("module") else words

    def one_value_each(
        self,
        name: str,
        level: Level,
        read: Callable[[InputTable], Floats],
        *,
        title: str | None = None,
        spell: Callable[[float], str] = "{:.10g}".format,
        ignored: NDArray[np.bool_] | None = None,
    ) -> Floats:
        """Return the one value that each owner has in a column of any table, or NaN if it has none.

        `read` returns the checked values of a table with that column. Messages call the column
        `title` and `spell` a value. The owners that are `ignored` get NaN, whatever they have.
        """
        result = np.full(self.owner_count(level), np.nan)
        earlier: list[tuple[InputTable, Indices]] = []  # each table, with each owner's first entry
        for entries in self._entries(name, level):
            values = read(entries.table)
            if ignored is not None:
                values = np.where(ignored[entries.owner], np.nan, values)
            first = first_given(~np.isnan(values), entries.owner, len(result))
            earlier.append((entries.table, first))
            is_known = ~np.isnan(result)
            result = np.where(is_known, result, np.append(values, np.nan)[first])
            if entries.joined and entries.joined.origin == "events":
                continue  # other events only fill gaps

            expected = result[entries.owner]
            differs = np.abs(values - expected) > 0  # unlike !=, this lets an empty entry pass
            if entries.joined and name in entries.table.numbers:
                is_rounded = _is_rounding_of(values, expected) | _is_rounding_of(expected, values)
                differs &= ~(is_rounded & is_known[entries.owner])
            if differs.any():
                entry = int(np.argmax(differs))
                owner = entries.owner[entry]
                place = next(table.place(at[owner]) for table, at in earlier if at[owner] >= 0)
                raise InputError(
                    f"{entries.table.place(entry)}: {title or name} is {spell(values[entry])}, but "
                    f"{self._owner_words(level, owner)} has {spell(expected[entry])} in {place}"
                    + _advice(entries.joined, level, is_known[owner])
                )
        return result

    def _checked(
        self, name: str, level: Level, least: float, most: float, *, whole: bool = False
    ) -> Floats:
        """Return each owner's one number from `least` to `most`, or NaN where it has none."""

        def read(table: InputTable) -> Floats:
            return table.checked(name, least, most, whole=whole, may_be_empty=True)

        return self.one_value_each(name, level, read)

    def place_of(self, name: str, level: Level, marked: NDArray[np.bool_]) -> str:
        """Return the place of a marked owner's first entry in a column, or of its first row."""
        for entries in reversed(list(self._entries(name, level))):
            is_from_file = entries.joined is None or entries.joined.origin != "events"
            if is_from_file and marked[entries.owner].any():
                return entries.table.place(int(np.argmax(marked[entries.owner])))
        if level == "event":
            return self.table.place(self.first_row[np.argmax(marked[self.event])])
        return self.table.place(self.first_row[self.parents(level, "station")[np.argmax(marked)]])

    def has_empty_entry(self, name: str) -> bool:
        """Return whether a column of numbers is empty in any row that belongs to these events."""
        return any(
            np.isnan(entries.table.numbers[name]).any()
            for entries in self._entries(name, "station")
        )

    def warn_of_default(
        self, name: str, level: Level, falls_back: NDArray[np.bool_], in_words: str
    ) -> None:
        """Warn of the marked owners, which lack a value in a column and take the one `in_words`."""
        if self.has(name) and falls_back.any():
            place = self.place_of(name, level, falls_back)
            self.table.warn(
                f"empty {name}", f"{name} is empty, and is taken to be {in_words}", place=place
            )

    def refuse_empty(self, name: str, is_empty: NDArray[np.bool_]) -> None:
        """Raise an InputError if any station is marked as lacking its value in a column."""
        cause = f"{name} is missing"
        if is_empty.any() and name not in self.table.numbers:
            station = np.argmax(is_empty)
            place = self.place_of(name, "station", np.arange(self.count) == station)
            raise InputError(f"{place}: {self.name(self.first_row[station])}: {cause}")
        self.refuse(is_empty, cause)

    def of_modules(self, name: str, least: float, most: float) -> Floats:
        """Return each module's checked value in a column, or NaN where it has none."""
        return self._checked(name, "module", least, most)

    def of_stations(
        self, name: str, least: float, most: float, default: float = np.nan, *, whole: bool = False
    ) -> Floats:
        """Return each station's checked value in a column, or the default where it has none."""
        values = self._checked(name, "station", least, most, whole=whole)
        if not np.isnan(default):
            self.warn_of_default(name, "station", np.isnan(values), f"{default:g}")
        return np.where(np.isnan(values), default, values)

    def required(self, name: str, least: float, most: float) -> Floats:
        """Return each station's checked value in a column, which every station must have."""
        values = self.of_stations(name, least, most)
        self.refuse_empty(name, np.isnan(values))
        return values

    def of_events(self, name: str, least: float, most: float) -> Floats:
        """Return each event's checked value in a column, or NaN where it has none."""
        return self._checked(name, "event", least, most)

    def with_default(self, name: str, of_events: Floats, default: Any, in_words: str) -> Floats:
        """Return the events' values in a column, with a default and a warning where one is NaN."""
        is_empty = np.isnan(of_events)
        self.warn_of_default(name, "event", is_empty, in_words)
        return np.where(is_empty, default, of_events)

    def text_of_events(self, key: str, title: str) -> list[str]:
        """Return each event's one text in the column `key`, which messages call by its title."""
        texts: list[str] = []
        # Texts are compared as numbers that count them. Formats spell 7 and 7.0 differently.
        number_of: dict[str | float, int] = {}

        def read(table: InputTable) -> Floats:
            labels = table.labels[key]
            used, used_of_entry = numbered(labels.codes)
            numbers = np.full(len(used), np.nan)
            seen_before = dict(number_of)
            for index, text in enumerate(labels.names[code] for code in used):
                if not text:
                    continue
                number = seen_before.get(text, seen_before.get(_as_number(text), len(texts)))
                if number == len(texts):
                    texts.append(text)
                    number_of[text] = number_of[_as_number(text)] = number
                numbers[index] = number
            return np.asarray(numbers[used_of_entry])

        numbers = self.one_value_each(
            key, "event", read, title=title, spell=lambda number: repr(texts[int(number)])
        )
        return ["" if np.isnan(number) else texts[int(number)] for number in numbers]


def _as_number(text: str) -> str | float:
    """Return the number that a text spells, or else the text."""
    try:
        return float(text)
    except ValueError:
        return text


def _advice(joined: JoinedTable | None, level: Level, is_from_other_table: bool) -> str:
    """Return what to add to the message for a value that contradicts another."""
    if joined is None:
        return ""
    if is_from_other_table:
        is_calibration = joined.origin == "calibration"
        return "; remove that column, or empty the calibration's" if is_calibration else ""
    if level == "station" and joined.level == "module":
        return "; it is a value of the whole station, so give the same for all its modules"
    return ""
