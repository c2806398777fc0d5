"""The rows of a user's table gathered into events, stations and modules.

A station is one counter in one event, and a module is a part of it. These are the three *levels*,
and an *owner* is one event, station or module. A joined table has one row for each owner at its
own level. It may also list modules that are silent in an event, and so have no row there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from muonldf.errors import InputError
from muonldf.experiment.tables.columns import module_codes
from muonldf.experiment.tables.joined_table import Indices, JoinedTable, Level, key_words
from muonldf.tabular.table import InputTable, Labels, changes
from muonldf.warning_records import warn

_MOST_STATIONS = 10_000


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


def first_given(is_given: NDArray[np.bool_], owner: Indices, owners: int) -> Indices:
    """Return the first marked entry of each owner, or -1 if it has none."""
    first = np.full(owners, -1)
    # Of several entries of one owner, the one that is assigned last stays.
    last_to_first = np.flatnonzero(is_given)[::-1]
    first[owner[last_to_first]] = last_to_first
    return first


def numbered(keys: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Return the distinct keys in ascending order, and the index of each key among them."""
    order = np.argsort(keys, kind="stable")
    is_new = changes(keys[order])
    numbers = np.empty(len(keys), np.int32)
    numbers[order] = np.cumsum(is_new, dtype=np.int32) - 1
    return keys[order[is_new]], numbers


def _module_keys(station: Indices, modules: Labels, names: list[str]) -> NDArray[np.int64]:
    """Return a number for each pair of a station and a module, whose name is among `names`."""
    digit_of = {name: digit for digit, name in enumerate(names, 1) if name}
    # The last entry serves the code -1. A module without a name has the digit 0.
    digits = np.array([*(digit_of.get(name, 0) for name in modules.names), 0])
    return np.asarray(station.astype(np.int64) * (len(names) + 1) + digits[modules.codes])


@dataclass
class Grouping:
    """The stations of a table, numbered by event and then by id, whatever the order of its rows."""

    table: InputTable
    of_row: NDArray[np.int32]  # the number of each row's station
    event: NDArray[np.int32]  # the number of each station's event
    id_code: NDArray[np.int32]  # the index of each station's id among the table's ids of stations
    first_row: Indices  # of each station
    # For each joined table: the events or stations that its rows serve, and those rows.
    _found: dict[JoinedTable, tuple[Indices, Indices]] = field(default_factory=dict)
    # For each joined table: the row of each owner at the table's level, or -1 if it has none.
    joined_rows: dict[JoinedTable, Indices] = field(default_factory=dict)

    @classmethod
    def from_table(cls, table: InputTable, joined: Sequence[JoinedTable] = ()) -> Self:
        """Return the stations of a table, in which every row must name its event and station."""
        event = table.filled("event")
        station = table.filled("station")
        rank_of_id = np.argsort(np.argsort(np.array(station.names, object)))
        # Rows mostly come station by station, so only the first of each stretch is sorted.
        heads = np.flatnonzero(changes(event.codes, station.codes))
        keys = event.codes[heads].astype(np.int64) * len(rank_of_id)
        distinct, of_head = numbered(keys + rank_of_id[station.codes[heads]])
        first_row = heads[first_given(np.ones(len(heads), bool), of_head, len(distinct))]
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

    @cached_property
    def modules(self) -> Modules:
        """Return the modules that have rows, and the silent ones that joined tables list."""
        own = module_codes(self.table)
        heads = np.flatnonzero(changes(self.of_row, own.codes))
        listed = [(self.of_row[heads], Labels(own.codes[heads], own.names))]
        listed += [self._modules_in(joined) for joined in self._tables_that_list_modules()]
        names = sorted({name for _, labels in listed for name in labels.names})
        keys = [_module_keys(station, labels, names) for station, labels in listed]
        distinct, numbers = numbered(np.concatenate(keys))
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
        """Return the tables with modules. A user's table of the array overrules the others.

        So a module that was mistyped in a calibration does not become one more of its station.
        """
        by_module = [joined for joined in self._found if joined.level == "module"]
        given = [joined for joined in by_module if joined.origin == "join"]
        has_array = any(joined.lists_modules for joined in given)
        return given if has_array else by_module

    def _modules_in(self, joined: JoinedTable) -> tuple[Indices, Labels]:
        """Return the station and the name of each module that a joined table has a row for."""
        station, rows = self._found[joined]
        return station, Labels(joined.ids["module"].codes[rows], joined.ids["module"].names)

    def owner_count(self, level: Level) -> int:
        """Return the number of events, of stations or of modules."""
        if level == "module":
            return len(self.modules.station)
        return self.count if level == "station" else self.event_count

    def owners_of_rows(self, level: Level) -> Indices:
        """Return the number of each row's event, station or module."""
        if level == "module":
            return self.modules.of_row
        return self.of_row if level == "station" else self.table.labels["event"].codes

    def parents(self, level: Level, upper_level: Level) -> Indices:
        """Return for each owner the one at the same or a higher level that it belongs to."""
        if level == upper_level:
            return np.arange(self.owner_count(level))
        station = self.modules.station if level == "module" else np.arange(self.count)
        return station if upper_level == "station" else self.event[station]

    def _ids(self, level: Level) -> dict[str, Labels]:
        """Return the ids of each event, station or module, by their key."""
        if level == "event":
            keys = ["run", "event"]
            rows = self.first_row[changes(self.event)]
        else:
            keys = ["run", "event", "station"]
            rows = self.first_row[self.parents(level, "station")]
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
            of_owners = np.full(self.owner_count(joined.level), -1)
            if joined.level == "module":
                of_owners = self._rows_of_modules(joined)
                lacks_row = self._modules_without_row(of_owners)
            else:
                of_owners[served] = rows
                lacks_row = of_owners < 0
            self.joined_rows[joined] = of_owners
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
        owner_of_row = self.owners_of_rows(joined.level)
        row = int(np.argmax(lacks_row[owner_of_row]))
        ids = {key: ids for key, ids in self._ids(joined.level).items() if key in joined.ids}
        missing = key_words(ids, owner_of_row[row]) or self.name(row)
        if joined.origin == "calibration" and len(self._found[joined][0]):
            cause = "it lacks some stations or modules of the events, which stay uncalibrated"
            warn("uncalibrated modules", cause, file=joined.name, place=missing)
        else:
            raise InputError(f"{self.table.place(row)}: {joined.name} has no row for {missing}")
