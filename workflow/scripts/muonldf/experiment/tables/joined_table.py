"""A table that is joined to a user's events, and the search for the rows that belong to them.

The table's *keys* are whichever of the columns run, event, station and module it has. Its rows are
sorted once by one whole number that stands for all their keys, so a search costs little however
long the table is. The module is that number's last digit, which keeps a station's rows together.

An id of the events matches the same id in the table, however a program has spelt the number (101
or 101.0). Failing that, it matches one that differs in leading zeros, if no other id does so too.
"""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.errors import InputError
from muonldf.experiment.tables.columns import KEYS, hardware_name, module_codes
from muonldf.tabular.ids import integer_spelling
from muonldf.tabular.runs import EventIds
from muonldf.tabular.table import InputTable, Labels, changes
from muonldf.warning_records import warn

Indices = NDArray[Any]
# What a row or a value belongs to. A station or a module is that of one event.
Level = Literal["event", "station", "module"]
# Where a table comes from: --join, --calibration, or what the events' own file shows of modules.
Origin = Literal["join", "calibration", "events"]


class _Index(NamedTuple):
    """The rows of a table in the order of some of its keys, with one row for each key."""

    numbers: NDArray[np.int64]  # the number that stands for each key, ascending
    rows: Indices  # the first row of each key
    rivals: Indices  # a row with the same key and other values, or -1 if there is none


def key_words(ids: Mapping[str, Labels], index: int) -> str:
    """Return the ids of one row in words, such as "run '1', event '7'"."""
    named = [key for key in KEYS if key in ids and ids[key].codes[index] >= 0]
    return ", ".join(f"{key} {ids[key].at(index)!r}" for key in named)


def _united(ids: Labels) -> Labels:
    """Return a column of ids in which all spellings of a number have one code."""
    code_of: dict[str, int] = {}
    codes = [code_of.setdefault(integer_spelling(text), len(code_of)) for text in ids.names]
    return Labels(np.array(codes)[ids.codes], list(code_of))


class _IdFinder:
    """Finds the events' ids in one key column of a joined table."""

    def __init__(self, table_name: str, key: str, names: list[str]) -> None:
        self._table_name = table_name
        self._key = key
        self._names = names
        self._code_of = {name: code for code, name in enumerate(names)}
        # The codes of the ids that are spelt in an unusual way, such as 007, by their plain name.
        self._unusual: dict[str, list[int]] = {}
        for code, name in enumerate(names):
            if hardware_name(name) != name:
                self._unusual.setdefault(hardware_name(name), []).append(code)
        # The id of the events that each of the table's has stood for, or None.
        self._matched = np.full(len(names), None, object)

    def _alike(self, text: str) -> list[int]:
        """Return the codes of all ids that a mask would take for this one."""
        plain = hardware_name(text)
        usual = [self._code_of[plain]] if plain in self._code_of else []
        return usual + self._unusual.get(plain, [])

    def possible_codes(self, text: str) -> list[int]:
        """Return the codes of all ids that an id of the events could be taken for."""
        same = self._code_of.get(integer_spelling(text))
        return self._alike(text) + ([] if same is None else [same])

    def warn_of_alike_ids(self) -> None:
        """Warn of two ids such as 7 and 007, which may be one that was typed in two ways."""
        for plain in self._unusual:
            alike = [self._names[code] for code in self._alike(plain)]
            if len(alike) > 1:
                both = f"{alike[0]!r} and {alike[1]!r}"
                warn(
                    "alike ids",
                    f"{both} are taken as two different {self._key}s",
                    file=self._table_name,
                )
                return

    def forget_matches(self) -> None:
        """Allow the next table of events to spell its ids in another way."""
        self._matched[:] = None

    def code(self, text: str) -> int:
        """Return the code of an id of the events, or -1 if the table lacks it."""
        spelling = integer_spelling(text)
        found = [self._code_of[spelling]] if spelling in self._code_of else self._alike(text)
        if not found:
            return -1
        code = found[0]
        if len(found) > 1:
            raise InputError(
                f"the {self._key} {text!r} may be {self._names[code]!r} or "
                f"{self._names[found[1]]!r} of {self._table_name}; spell the ids alike"
            )
        if self._matched[code] not in (None, spelling):
            raise InputError(
                f"{self._matched[code]!r} and {text!r} are two {self._key}s, but "
                f"{self._table_name} has only {self._names[code]!r}; spell the ids alike"
            )
        self._matched[code] = spelling
        return code


class JoinedTable:
    """A table with at least one key. A key with two different rows raises an InputError.

    `titles` gives what messages call the columns that are held under another name.
    """

    def __init__(
        self, table: InputTable, origin: Origin, titles: Mapping[str, str] | None = None
    ) -> None:
        self.table = table
        self.name = table.name
        self.origin = origin
        self._titles = titles or {}
        # The events' own ids have been checked, and may have an empty run.
        column = table.texts if origin == "events" else table.filled
        self.ids = {key: _united(column(key)) for key in KEYS[:-1] if key in table.labels}
        self._finders = {key: _IdFinder(self.name, key, self.ids[key].names) for key in self.ids}
        if origin != "events":
            for finder in self._finders.values():
                finder.warn_of_alike_ids()
        self.level: Level = "station" if "station" in self.ids else "event"
        if "module" in table.labels:
            self.level = "module"
            self.ids["module"] = module_codes(table)
        self._row_count = len(next(iter(self.ids.values())).codes)
        # The values that the module's digit can take. One is for a row that names no module.
        self._module_digits = len(self.ids["module"].names) + 1 if "module" in self.ids else 1
        if math.prod(len(ids.names) + 1 for ids in self.ids.values()) >= 2**63:
            raise InputError("its keys have too many different ids; split it")
        self._indices: dict[tuple[str, ...], _Index] = {}
        self._refuse_different_rows()
        # In a table without runs, the run of the events that each event has served, if any.
        event_count = len(self.ids["event"].names) if "event" in self.ids else 0
        self._run_of_event: NDArray[Any] = np.full(event_count, "", object)

    @property
    def lists_modules(self) -> bool:
        """Return whether the table has all modules of its stations, as one of the array has."""
        return self.level == "module" and "event" not in self.ids and self.origin != "events"

    def has(self, name: str) -> bool:
        """Return whether the table has this column."""
        return name in self.table.numbers or name in self.table.labels

    def place(self, row: int) -> str:
        """Return the table's name with the place of a row, such as "showers.csv, line 3"."""
        return f"{self.name}, {self.table.place(row)}"

    def begin_file(self) -> None:
        """Allow another file of events to spell its ids in its own way.

        An event without a run is the same in all files, so its spelling must stay.
        """
        for key, finder in self._finders.items():
            if key != "event" or "run" in self.ids:
                finder.forget_matches()

    def find(self, ids: Mapping[str, Labels]) -> tuple[Indices, Indices]:
        """Return the rows for some events or stations, after the index of the one that each serves.

        `ids` has their ids, by key. One that the table lacks is left out, and a station has a row
        for each of its modules if the table names modules.
        """
        keys = tuple(key for key in self._finders if key in ids)
        codes = {}
        is_known = np.ones(len(ids["event"].codes), bool)
        for key in keys:
            of_names = np.array([self._finders[key].code(text) for text in ids[key].names])
            codes[key] = of_names[ids[key].codes]
            is_known &= codes[key] >= 0
        index = self._index(keys)
        wanted = self._key_numbers(codes, len(is_known))
        first = np.searchsorted(index.numbers, wanted)
        beyond = np.searchsorted(index.numbers, wanted + self._module_digits)
        sizes = np.where(is_known, beyond - first, 0)
        served = np.arange(len(sizes)).repeat(sizes)
        within = np.arange(len(served)) - (np.cumsum(sizes) - sizes)[served]
        found = first[served] + within

        self._refuse_doubtful_run(index.rows[found], index.rivals[found])
        if "run" in ids and "event" in keys and "run" not in keys:
            runs = np.array(list(map(integer_spelling, ids["run"].names)), object)[ids["run"].codes]
            self._warn_of_shared_events(codes["event"][is_known], runs[is_known])
        return served, index.rows[found]

    def rows_of_events(self, events: EventIds) -> Indices:
        """Return the rows that could serve any of these events: those with their ids and runs."""
        could_serve = np.ones(self._row_count, bool)
        for key, texts in (("run", events.runs), ("event", events.ids)):
            # An event without a run could be of any.
            if key in self._finders and all(texts):
                is_wanted = np.zeros(len(self.ids[key].names), bool)
                for text in set(texts):
                    is_wanted[self._finders[key].possible_codes(text)] = True
                could_serve &= is_wanted[self.ids[key].codes]
        return np.flatnonzero(could_serve)

    def _key_numbers(self, codes: Mapping[str, Indices], size: int) -> NDArray[np.int64]:
        """Return the number that stands for these codes of keys, with 0 as the module's digit."""
        numbers = np.zeros(size, np.int64)
        for key, of_key in codes.items():
            numbers = numbers * len(self.ids[key].names) + of_key
        return numbers * self._module_digits

    def _index(self, keys: tuple[str, ...]) -> _Index:
        """Return the rows in the order of these keys and of the module. It is made only once."""
        if keys not in self._indices:
            numbers = self._key_numbers({key: self.ids[key].codes for key in keys}, self._row_count)
            if "module" in self.ids:
                numbers += self.ids["module"].codes + 1
            order = np.argsort(numbers, kind="stable")
            is_first = changes(numbers[order])
            rows = order[is_first]
            key_of_sorted = np.cumsum(is_first) - 1
            rivals = np.full(len(rows), -1)
            for differs in self._differences(order, rows[key_of_sorted]).values():
                rivals[key_of_sorted[differs]] = order[differs]
            self._indices[keys] = _Index(numbers[rows], rows, rivals)
        return self._indices[keys]

    def _differences(self, rows: Indices, others: Indices) -> dict[str, NDArray[np.bool_]]:
        """Return for each column that is no key whether each of these rows differs from another."""
        differences = {}
        for name, values in self.table.numbers.items():
            both_empty = np.isnan(values[rows]) & np.isnan(values[others])
            differences[name] = (values[rows] != values[others]) & ~both_empty
        for name, texts in self.table.labels.items():
            if name not in KEYS:
                differences[name] = texts.codes[rows] != texts.codes[others]
        return differences

    def _refuse_different_rows(self) -> None:
        index = self._index(tuple(self._finders))
        has_rival = index.rivals >= 0
        if not has_rival.any():
            return
        rows = index.rows[has_rival][:1]
        rivals = index.rivals[has_rival][:1]
        name = next(name for name, differs in self._differences(rows, rivals).items() if differs[0])
        raise InputError(
            f"{self.table.place(rivals[0])}: {key_words(self.ids, rows[0])} is in "
            f"{self.table.place(rows[0])} too, with another {self._titles.get(name, name)}"
        )

    def _refuse_doubtful_run(self, rows: Indices, rivals: Indices) -> None:
        """Refuse rows that only their run tells apart, for events that have no run."""
        if (rivals >= 0).any():
            first = int(np.argmax(rivals >= 0))
            raise InputError(
                f"it has no column run, which {self.name} needs to choose between "
                f"{self.table.place(rows[first])} ({key_words(self.ids, rows[first])}) and "
                f"{self.table.place(rivals[first])} ({key_words(self.ids, rivals[first])})"
            )

    def _warn_of_shared_events(self, events: Indices, runs: NDArray[Any]) -> None:
        """Warn if one event of the table serves events of several runs, which are other showers."""
        is_new = self._run_of_event[events] == ""
        self._run_of_event[events[is_new]] = runs[is_new]
        is_shared = self._run_of_event[events] != runs
        if is_shared.any():
            event = self.ids["event"].names[events[np.argmax(is_shared)]]
            warn(
                "joined table without runs",
                "it has no column run, so events of different runs get the same row",
                file=self.name,
                place=f"event {event!r}",
            )
