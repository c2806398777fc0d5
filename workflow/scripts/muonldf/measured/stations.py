"""The rows of a user's table gathered into events, stations and modules, and the values of these.

A station is one counter in one event, and a module is a part of it. Events, stations and modules
are the three *levels*, and one of them is the *owner* of a value, as an event is of its zenith
angle. A value may stand on all or some of its owner's rows, or in a joined table, and must be the
same wherever it stands. An owner without one may take a default, with a warning.

Values of joined tables are looked up for each owner, and never for each row.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.errors import InputError, warn
from muonldf.measured.columns import (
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
from muonldf.measured.joined_table import Indices, JoinedTable, Level, key_words
from muonldf.tabular.table import InputTable, Labels, changes

__all__ = [
    "BETA",
    "COLUMNS_WITH_CHARGE",
    "COUNTS",
    "EVENT_COLUMNS",
    "HITS",
    "KEPT",
    "Modules",
    "Stations",
    "form_of",
    "hardware_name",
    "module_codes",
]

_MOST_STATIONS = 10_000
_LEVELS = ("event", "station", "module")


class Modules(NamedTuple):
    """The modules of all stations, numbered by station and then by name.

    The rows of a station that name no module count as one more.
    """

    of_row: NDArray[np.int32]  # the number of each row's module
    station: NDArray[np.int32]  # the number of each module's station
    code: NDArray[np.int32]  # the index of each module's name, or -1 if it has none
    names: list[str]
    has_rows: NDArray[np.bool_]  # false for a silent module that is known from elsewhere
    is_part: NDArray[np.bool_]  # false for the rows without a module, in a station that has some


class _Cells(NamedTuple):
    """The cells that one table has in one column for some owners."""

    table: InputTable  # has just that column, and knows the place of each cell
    owner: Indices  # the number of each cell's owner
    joined: JoinedTable | None  # None for the table of events


def _selection(
    table: InputTable, name: str, rows: Indices, place: Callable[[int], str]
) -> InputTable:
    """Return some rows of one column as a table. `place` words a row of the whole table."""
    selected = InputTable({}, {}, place=lambda cell: place(rows[cell]), name=table.name)
    if name in table.numbers:
        selected.numbers[name] = table.numbers[name][rows]
    else:
        selected.labels[name] = Labels(table.labels[name].codes[rows], table.labels[name].names)
    return selected


def _first_given(is_given: NDArray[np.bool_], owner: Indices, owners: int) -> Indices:
    """Return the first marked cell of each owner, or -1 if it has none."""
    first = np.full(owners, -1)
    # Of several cells of one owner, the one that is assigned last stays.
    last_to_first = np.flatnonzero(is_given)[::-1]
    first[owner[last_to_first]] = last_to_first
    return first


def _numbered(keys: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Return the distinct keys in ascending order, and the index of each key among them."""
    order = np.argsort(keys, kind="stable")
    is_new = changes(keys[order])
    numbers = np.empty(len(keys), np.int32)
    numbers[order] = np.cumsum(is_new, dtype=np.int32) - 1
    return keys[order[is_new]], numbers


def _is_rounding_of(short: Floats, full: Floats) -> NDArray[np.bool_]:
    """Return whether each number is another one as a file of 32-bit floats would hold it."""
    with np.errstate(over="ignore"):
        return np.asarray(short == full.astype(np.float32))


@dataclass
class Stations:
    """The stations of a table, numbered by event and then by id, whatever the order of its rows."""

    table: InputTable
    of_row: NDArray[np.int32]  # the number of each row's station
    event: NDArray[np.int32]  # the number of each station's event
    id_code: NDArray[np.int32]  # the index of each station's id among the table's ids of stations
    first_row: Indices  # of each station
    # For each joined table: the events or stations that its rows serve, and those rows.
    _found: dict[JoinedTable, tuple[Indices, Indices]] = field(default_factory=dict)
    # For each joined table: the row of each owner at the table's level, or -1 if it has none.
    _joined_rows: dict[JoinedTable, Indices] = field(default_factory=dict)

    @classmethod
    def from_table(cls, table: InputTable, joined: Sequence[JoinedTable] = ()) -> "Stations":
        """Return the stations of a table, in which every row must name its event and station."""
        event = table.filled("event")
        station = table.filled("station")
        rank_of_id = np.argsort(np.argsort(np.array(station.names, object)))
        # Rows mostly come station by station, so only the first of each stretch is sorted.
        heads = np.flatnonzero(changes(event.codes, station.codes))
        keys = event.codes[heads].astype(np.int64) * len(rank_of_id)
        distinct, of_head = _numbered(keys + rank_of_id[station.codes[heads]])
        first_row = heads[_first_given(np.ones(len(heads), bool), of_head, len(distinct))]
        stations = cls(
            table,
            of_row=of_head.repeat(np.diff(heads, append=len(event.codes))),
            event=event.codes[first_row],
            id_code=station.codes[first_row],
            first_row=first_row,
        )
        is_crowded = np.bincount(stations.event) > _MOST_STATIONS
        cause = f"its event is above the limit of {_MOST_STATIONS:,} stations"
        stations.refuse(is_crowded[stations.event], cause)
        stations._join(joined)
        return stations

    @property
    def count(self) -> int:
        """Return the number of stations in all events together."""
        return len(self.event)

    @property
    def event_count(self) -> int:
        """Return the number of events."""
        return int(self.event[-1]) + 1

    def name(self, row: int) -> str:
        """Return the words with which a message names the station of a row."""
        station = self.table.labels["station"].at(row)
        return f"station {station!r} of {self.table.event_name(row)}"

    def refuse(self, wrong: NDArray[np.bool_], cause: str) -> None:
        """Raise an InputError at the first row of any station that is marked as wrong."""
        if wrong.any():
            self.table.refuse(wrong[self.of_row], lambda row: f"{self.name(row)}: {cause}")

    # The modules, and the rows of joined tables.

    @cached_property
    def modules(self) -> Modules:
        """Return the modules that have rows, and the silent ones that joined tables list."""
        own = module_codes(self.table)
        heads = np.flatnonzero(changes(self.of_row, own.codes))
        listed = [(self.of_row[heads], Labels(own.codes[heads], own.names))]
        listed += [self._modules_in(joined) for joined in self._tables_that_list_modules()]
        names = sorted({name for _, labels in listed for name in labels.names})
        keys = [_module_keys(station, labels, names) for station, labels in listed]
        distinct, numbers = _numbered(np.concatenate(keys))
        station, digit = np.divmod(distinct, len(names) + 1)
        of_head = numbers[: len(heads)]
        has_name = digit > 0
        return Modules(
            of_row=of_head.repeat(np.diff(heads, append=len(self.of_row))),
            station=station.astype(np.int32),
            code=digit.astype(np.int32) - 1,
            names=names,
            has_rows=np.bincount(of_head, minlength=len(distinct)) > 0,
            is_part=has_name | (np.bincount(station, has_name) == 0)[station],
        )

    def _tables_that_list_modules(self) -> list[JoinedTable]:
        """Return the tables with modules. Other events are asked only if no table has the array."""
        by_module = [joined for joined in self._found if joined.level == "module"]
        given = [joined for joined in by_module if joined.origin != "events"]
        return given if any(joined.lists_modules for joined in given) else by_module

    def _modules_in(self, joined: JoinedTable) -> tuple[Indices, Labels]:
        """Return the station and the name of each module that a joined table has a row for."""
        station, rows = self._found[joined]
        return station, Labels(joined.ids["module"].codes[rows], joined.ids["module"].names)

    def _owners(self, level: Level) -> int:
        """Return the number of events, of stations or of modules."""
        if level == "module":
            return len(self.modules.station)
        return self.count if level == "station" else self.event_count

    def _owners_of_rows(self, level: Level) -> Indices:
        if level == "module":
            return self.modules.of_row
        return self.of_row if level == "station" else self.table.labels["event"].codes

    def _parents(self, level: Level, upper_level: Level) -> Indices:
        """Return for each owner the one at the same or a higher level that it belongs to."""
        if level == upper_level:
            return np.arange(self._owners(level))
        station = self.modules.station if level == "module" else np.arange(self.count)
        return station if upper_level == "station" else self.event[station]

    def _ids(self, level: Level) -> dict[str, Labels]:
        """Return the ids of each event, station or module, by their key."""
        if level == "event":
            keys = ["run", "event"]
            rows = self.first_row[changes(self.event)]
        else:
            keys = ["run", "event", "station"]
            rows = self.first_row[self._parents(level, "station")]
        labels = self.table.labels
        ids = {
            key: Labels(labels[key].codes[rows], labels[key].names) for key in keys if key in labels
        }
        if level == "module":
            ids["module"] = Labels(self.modules.code, self.modules.names)
        return ids

    def _join(self, tables: Sequence[JoinedTable]) -> None:
        """Find the row of each event, station or module in each table."""
        for joined in tables:
            self._found[joined] = joined.find(
                self._ids("event" if joined.level == "event" else "station")
            )
        for joined in tables:
            served, rows = self._found[joined]
            of_owners = np.full(self._owners(joined.level), -1)
            if joined.level == "module":
                of_owners = self._rows_of_modules(joined)
                lacks_row = self._modules_without_row(of_owners)
            else:
                of_owners[served] = rows
                lacks_row = of_owners < 0
            self._joined_rows[joined] = of_owners
            if lacks_row.any() and joined.origin != "events":
                self._report_missing_row(joined, lacks_row)

    def _rows_of_modules(self, joined: JoinedTable) -> Indices:
        """Return each module's row in a table that has the key module, or -1."""
        modules = self.modules
        station, labels = self._modules_in(joined)
        names = sorted({*modules.names, *labels.names})
        wanted = _module_keys(modules.station, Labels(modules.code, modules.names), names)
        offered = _module_keys(station, labels, names)
        module = np.minimum(np.searchsorted(wanted, offered), len(wanted) - 1)
        is_wanted = wanted[module] == offered
        rows = np.full(len(wanted), -1)
        rows[module[is_wanted]] = self._found[joined][1][is_wanted]
        return rows

    def _modules_without_row(self, rows: Indices) -> NDArray[np.bool_]:
        """Return which modules lack a row. For one without a name, any of its station's will do."""
        modules = self.modules
        station_has_row = np.bincount(modules.station, rows >= 0)[modules.station] > 0
        has_row = np.where(modules.code >= 0, rows >= 0, station_has_row)
        return np.asarray(modules.has_rows & ~has_row)

    def _report_missing_row(self, joined: JoinedTable, lacks_row: NDArray[np.bool_]) -> None:
        """Refuse owners without a row, or warn of them if a calibration has other stations."""
        owner_of_row = self._owners_of_rows(joined.level)
        row = int(np.argmax(lacks_row[owner_of_row]))
        ids = {key: ids for key, ids in self._ids(joined.level).items() if key in joined.ids}
        missing = key_words(ids, owner_of_row[row]) or self.name(row)
        if joined.origin == "calibration" and len(self._found[joined][0]):
            cause = "it lacks some stations or modules of the events, which stay uncalibrated"
            warn(f"{joined.name}: {cause} [{missing}]")
        else:
            raise InputError(f"{self.table.place(row)}: {joined.name} has no row for {missing}")

    # The values of a column.

    def joined_with(self, name: str) -> list[JoinedTable]:
        """Return the joined tables that have this column."""
        return [joined for joined in self._joined_rows if joined.has(name)]

    def has(self, name: str) -> bool:
        """Return whether the table of events or a joined one has this column."""
        is_own = name in self.table.numbers or name in self.table.labels
        return is_own or bool(self.joined_with(name))

    def has_joined_row(self, name: str) -> NDArray[np.bool_]:
        """Return whether each module has a row in any of the user's joined tables with a column."""
        has_row = np.zeros(self._owners("module"), bool)
        for joined in self.joined_with(name):
            if joined.origin != "events":
                has_row |= self._joined_rows[joined][self._parents("module", joined.level)] >= 0
        return has_row

    def _cells(self, name: str, level: Level) -> Iterator[_Cells]:
        """Yield the cells of a column in each table that has it, with their owners at a level."""
        table = self.table
        if name in table.numbers or name in table.labels:
            owner = self._owners_of_rows(level)
            # Numbers are compared by their bits, so that empty cells form stretches too.
            is_number = name in table.numbers
            column = table.numbers[name].view(np.int64) if is_number else table.labels[name].codes
            heads = np.flatnonzero(changes(owner, column))
            yield _Cells(_selection(table, name, heads, table.place), owner[heads], None)
        for joined in self.joined_with(name):
            if joined.origin == "events" and level != "module":
                continue
            rows = self._joined_rows[joined]
            if _LEVELS.index(joined.level) < _LEVELS.index(level):
                rows = rows[self._parents(level, joined.level)]
                owner = np.arange(len(rows))
            else:
                owner = self._parents(joined.level, level)
            selected = _selection(joined.table, name, rows[rows >= 0], joined.place)
            yield _Cells(selected, owner[rows >= 0], joined)

    def _owner_words(self, level: Level, owner: int) -> str:
        """Return what a message calls an owner, after the place of one of its cells."""
        if level == "event":
            return "its event"
        words = self.name(self.first_row[self._parents(level, "station")[owner]])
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
        result = np.full(self._owners(level), np.nan)
        earlier: list[tuple[InputTable, Indices]] = []  # each table, with each owner's first cell
        for cells in self._cells(name, level):
            values = read(cells.table)
            if ignored is not None:
                values = np.where(ignored[cells.owner], np.nan, values)
            first = _first_given(~np.isnan(values), cells.owner, len(result))
            earlier.append((cells.table, first))
            is_known = ~np.isnan(result)
            result = np.where(is_known, result, np.append(values, np.nan)[first])
            if cells.joined and cells.joined.origin == "events":
                continue  # other events only fill gaps

            expected = result[cells.owner]
            differs = np.abs(values - expected) > 0  # unlike !=, this lets an empty cell pass
            if cells.joined and name in cells.table.numbers:
                is_rounded = _is_rounding_of(values, expected) | _is_rounding_of(expected, values)
                differs &= ~(is_rounded & is_known[cells.owner])
            if differs.any():
                cell = int(np.argmax(differs))
                owner = cells.owner[cell]
                place = next(table.place(at[owner]) for table, at in earlier if at[owner] >= 0)
                raise InputError(
                    f"{cells.table.place(cell)}: {title or name} is {spell(values[cell])}, but "
                    f"{self._owner_words(level, owner)} has {spell(expected[cell])} in {place}"
                    + _advice(cells.joined, level, is_known[owner])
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
        """Return the place of a marked owner's first cell in a column, or else of its first row."""
        for cells in reversed(list(self._cells(name, level))):
            is_from_file = cells.joined is None or cells.joined.origin != "events"
            if is_from_file and marked[cells.owner].any():
                return cells.table.place(int(np.argmax(marked[cells.owner])))
        if level == "event":
            return self.table.place(self.first_row[np.argmax(marked[self.event])])
        return self.table.place(self.first_row[self._parents(level, "station")[np.argmax(marked)]])

    def has_empty_cell(self, name: str) -> bool:
        """Return whether a column of numbers is empty in any row that belongs to these events."""
        return any(
            np.isnan(cells.table.numbers[name]).any() for cells in self._cells(name, "station")
        )

    def warn_of_default(
        self, name: str, level: Level, falls_back: NDArray[np.bool_], in_words: str
    ) -> None:
        """Warn of the marked owners, which lack a value in a column and take the one `in_words`."""
        if self.has(name) and falls_back.any():
            place = self.place_of(name, level, falls_back)
            self.table.warn(f"{name} is empty, and is taken to be {in_words} [{place}]")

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
            used, used_of_cell = _numbered(labels.codes)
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
            return np.asarray(numbers[used_of_cell])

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


def _module_keys(station: Indices, modules: Labels, names: list[str]) -> NDArray[np.int64]:
    """Return a number for each pair of a station and a module, whose name is among `names`."""
    digit_of = {name: digit for digit, name in enumerate(names, 1) if name}
    # The last entry serves the code -1. A module without a name has the digit 0.
    digits = np.array([*(digit_of.get(name, 0) for name in modules.names), 0])
    return np.asarray(station.astype(np.int64) * (len(names) + 1) + digits[modules.codes])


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
