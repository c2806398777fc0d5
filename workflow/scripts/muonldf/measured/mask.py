"""A user's list of dead strips and modules, and its effect on a table of events.

A mask has the columns station, module, segment and perhaps event. Each row names a dead part: one
strip (segment), or a whole module if the segment is empty. It holds for all events unless it names
one. A counter without some strips is a smaller counter with fewer segments, so every method can use
a mask. The rows of the events that lie on a dead part are dropped.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.detector import MOST_SEGMENTS
from muonldf.errors import InputError, NoRowsError, located, warn
from muonldf.measured.modules import StripsByModule, has_room, span, strips_shown
from muonldf.measured.stations import Stations, hardware_name, module_codes
from muonldf.tabular.frame import frame_rows
from muonldf.tabular.header import Columns
from muonldf.tabular.sources import read_rows
from muonldf.tabular.table import InputTable

MaskSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_COLUMNS = Columns(
    required=("station",),
    optional=("module", "segment", "event"),
    text=("station", "module", "event"),
    aliases={"strip": "segment"},
)
_WHOLE_MODULE = -1
_ALL_EVENTS = ""


class DeadPart(NamedTuple):
    """One strip or one module of a station."""

    module: str  # empty where the counters have no modules
    segment: int  # the strip's number, or _WHOLE_MODULE


# Dead parts, each with its place in the mask, such as "mask.csv, line 3".
DeadParts = dict[DeadPart, str]


class Masked(NamedTuple):
    """The effect of a mask on a table of events."""

    dead: NDArray[np.int32]  # the number of each station's dead strips
    rows: NDArray[np.bool_]  # whether each row lies on a dead part


def mask_name(source: MaskSource | None) -> str:
    """Return what messages and results call a mask."""
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "the mask"


def _ids(table: InputTable, column: str) -> list[str]:
    """Return each row's id in a column of the mask, or an empty one if there is no such column."""
    if column not in table.labels:
        return [""] * len(table.labels["station"].codes)
    labels = table.labels[column]
    return [hardware_name(labels.names[code]) for code in labels.codes]


def _dead_parts(table: InputTable, name: str) -> dict[tuple[str, str], DeadParts]:
    """Return the parts that a mask's table names, by the ids of their event and their station."""
    if "module" not in table.labels and "segment" not in table.numbers:
        raise InputError("missing column module or segment")
    row_count = len(table.filled("station").codes)
    table.numbers.setdefault("segment", np.full(row_count, np.nan))
    segment = table.checked("segment", 0, MOST_SEGMENTS, whole=True, may_be_empty=True)
    modules = module_codes(table)
    module = [modules.names[code] if code >= 0 else "" for code in modules.codes]
    table.refuse(
        np.isnan(segment) & (np.array(module) == ""),
        lambda _: "it names neither a module nor a segment",
    )
    event = _ids(table, "event")
    station = _ids(table, "station")
    parts: dict[tuple[str, str], DeadParts] = {}
    for row in range(row_count):
        number = _WHOLE_MODULE if np.isnan(segment[row]) else int(segment[row])
        of_station = parts.setdefault((event[row], station[row]), {})
        of_station[DeadPart(module[row], number)] = f"{name}, {table.place(row)}"
    return parts


def _part_key(station: Any, module: Any, segment: Any, module_count: int) -> Any:
    """Return one whole number for each triple of a station, a module and a segment, by number."""
    # A module's number and a segment's may each be -1.
    module_key = station * np.int64(module_count + 1) + module + 1
    return module_key * (MOST_SEGMENTS + 2) + segment


class Mask:
    """The dead parts that a file or a DataFrame names. With None, nothing is dead."""

    def __init__(self, source: MaskSource | None) -> None:
        self.name = mask_name(source)
        self._parts: dict[tuple[str, str], DeadParts] = {}  # by the ids of event and station
        if source is not None:
            # A mask may have no rows: on a good day nothing is dead.
            with located(self.name), suppress(NoRowsError):
                if isinstance(source, str | os.PathLike):
                    rows = read_rows(self.name, _COLUMNS)
                else:
                    rows = frame_rows(source, _COLUMNS, "")
                self._parts = _dead_parts(rows.table(), self.name)
        self._stations = {station for _, station in self._parts}
        self._events = {event for event, _ in self._parts} - {_ALL_EVENTS}
        # The ids of the mask that no table of events has had so far.
        self._unused_stations = set(self._stations)
        self._unused_events = set(self._events)

    def apply(self, stations: Stations, segments: NDArray[np.int32], modules: int | None) -> Masked:
        """Return how many strips of each station are dead, and which rows lie on them.

        `segments` counts all strips of each station, and `modules` those of one if it is known.
        """
        table = stations.table
        dead = np.zeros(stations.count, np.int32)
        if not self._parts:
            return Masked(dead, rows=np.zeros(len(stations.of_row), bool))

        has_modules = "module" in table.labels
        has_hits = "segment" in table.numbers
        row_modules = module_codes(table)
        module_count = len(row_modules.names)
        shown = strips_shown(table, row_modules)
        most_segments = int(segments.max())
        module_size = 0  # found only if a whole module is masked
        dead_keys = [np.zeros(0, np.int64)]
        for group, parts in self._groups(stations):
            for (module, segment), place in parts.items():
                if has_hits and bool(module) != has_modules:
                    which = "the mask" if has_modules else "the table of events"
                    raise InputError(f"{place}: {which} gives no module; both or neither must")
                if (segment > segments[group]).any():
                    raise InputError(f"{place}: segment {segment} is above the station's segments")
                if segment == _WHOLE_MODULE:
                    module_size = module_size or self._module_size(shown, most_segments, modules)
                    dead[group] += module_size
                elif DeadPart(module, _WHOLE_MODULE) not in parts:
                    dead[group] += 1
                if module in row_modules.names:
                    code = row_modules.names.index(module)
                    dead_keys.append(_part_key(group, code, segment, module_count))
        if has_hits or has_modules:
            self._refuse_impossible_parts(shown, most_segments, modules, module_size)
        stations.refuse(dead > segments, f"{self.name} masks more strips than it has")

        all_dead_keys = np.concatenate(dead_keys)
        module_keys = _part_key(stations.of_row, row_modules.codes, _WHOLE_MODULE, module_count)
        is_masked = np.isin(module_keys, all_dead_keys)
        if has_hits:
            strip = np.nan_to_num(table.numbers["segment"], nan=_WHOLE_MODULE).astype(np.int64)
            strip_keys = _part_key(stations.of_row, row_modules.codes, strip, module_count)
            is_masked |= np.isin(strip_keys, all_dead_keys)
        return Masked(dead, rows=is_masked)

    def warn_of_unused(self) -> None:
        """Warn of the mask's stations and events that no table had, since they may be mistyped."""
        for kind, ids in (("station", self._unused_stations), ("id", self._unused_events)):
            if ids:
                warn(f"{self.name}: no event has the {kind} {', '.join(sorted(ids))[:200]}")

    def _groups(self, stations: Stations) -> Iterator[tuple[NDArray[np.intp], DeadParts]]:
        """Yield the numbers of stations that have the same dead parts, with those parts."""
        labels = stations.table.labels
        station_ids = np.array([hardware_name(name) for name in labels["station"].names], object)
        event_ids = [hardware_name(name) for name in labels["event"].names]
        self._unused_stations -= set(station_ids)
        self._unused_events -= set(event_ids)
        is_named_event = np.array([event in self._events for event in event_ids])

        for station_id in sorted(self._stations & set(station_ids)):
            numbers = np.flatnonzero((station_ids == station_id)[stations.id_code])
            in_named_event = is_named_event[stations.event[numbers]]
            always_dead = self._parts.get((_ALL_EVENTS, station_id), {})
            yield numbers[~in_named_event], always_dead
            for number in numbers[in_named_event]:
                event_id = event_ids[stations.event[number]]
                yield np.array([number]), always_dead | self._parts.get((event_id, station_id), {})

    def _module_size(
        self, shown: dict[str, StripsByModule], segments: int, modules: int | None
    ) -> int:
        """Return the number of strips in a module."""
        events_name_modules = any(module for strips in shown.values() for module in strips)
        if not modules and events_name_modules:
            modules = self._inferred_modules(shown, segments)
        if not modules or segments % modules:
            raise InputError(f"{self.name} names whole modules; give --modules, a station's number")
        return segments // modules

    def _inferred_modules(self, shown: dict[str, StripsByModule], segments: int) -> int:
        """Return the most modules that any station has in the events and the mask together."""
        modules_of = {station: set(strips) for station, strips in shown.items()}
        in_events = max(len(names) for names in modules_of.values())
        for (_, station), parts in self._parts.items():
            modules_of.setdefault(station, set()).update(part.module for part in parts)
        modules = max(len(names) for names in modules_of.values())

        widest = max(span(numbers) for strips in shown.values() for numbers in strips.values())
        could_have_more = widest <= segments / (modules + 1)
        if (modules > in_events or could_have_more) and segments % modules == 0:
            warn(f"{self.name}: taking a station to have {modules} modules; --modules says so")
        return modules

    def _refuse_impossible_parts(
        self, shown: dict[str, StripsByModule], segments: int, modules: int | None, module_size: int
    ) -> None:
        """Refuse the first dead part for which a station has no room beside the strips that fire.

        That happens when the mask counts modules from 1 and the events from 0, for example. Such
        a part would drop no hit, and yet make the counter smaller.
        """
        for (_, station), parts in self._parts.items():
            fired = shown.get(station, {})
            # If the strips that fire do not fit by themselves, the events are at fault.
            if not fired or not has_room(fired, segments, modules):
                continue
            strips = {module: set(numbers) for module, numbers in fired.items()}
            whole_modules: dict[str, int] = {}
            for (module, segment), place in parts.items():
                strips.setdefault(module, set())
                if segment == _WHOLE_MODULE:
                    whole_modules[module] = module_size
                else:
                    strips[module].add(segment)
                if not has_room(strips, segments, modules, least_sizes=whole_modules):
                    in_modules = f" in {modules} modules" if modules else ""
                    raise InputError(
                        f"{place}: station {station} cannot have this part beside those that "
                        f"fire, with {segments} segments{in_modules}; are mask and events "
                        "numbered alike?"
                    )
