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
from muonldf.measured.modules import (
    Build,
    StripsByModule,
    add_strips_shown,
    has_room,
    span,
    widest_span,
)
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
    module_rows: NDArray[np.bool_]  # whether each row belongs to a module that is dead as a whole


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
        # The modules that the mask names, by the id of their station.
        self._named_modules: dict[str, set[str]] = {}
        for (_, station), parts in self._parts.items():
            self._named_modules.setdefault(station, set()).update(part.module for part in parts)
        # What all tables so far have shown, and the numbers of modules that were inferred from it.
        self._shown: dict[Build, StripsByModule] = {}
        self._inferred: dict[Build, int] = {}

    def apply(self, stations: Stations, segments: NDArray[np.int32], modules: int | None) -> Masked:
        """Return how many strips of each station are dead, and which rows lie on them.

        `segments` counts all strips of each station, and `modules` its modules if that is known.
        """
        table = stations.table
        dead = np.zeros(stations.count, np.int32)
        if not self._parts:
            no_rows = np.zeros(len(stations.of_row), bool)
            return Masked(dead, rows=no_rows, module_rows=no_rows)

        has_modules = "module" in table.labels
        has_hits = "segment" in table.numbers
        row_modules = module_codes(table)
        module_count = len(row_modules.names)
        add_strips_shown(self._shown, stations, segments, row_modules)
        module_sizes: dict[Build, int] = {}  # found only where a whole module is masked
        dead_keys = [np.zeros(0, np.int64)]
        for build, group, parts in self._groups(stations, segments):
            for (module, segment), place in parts.items():
                if has_hits and bool(module) != has_modules:
                    which = "the mask" if has_modules else "the table of events"
                    raise InputError(f"{place}: {which} gives no module; both or neither must")
                if segment > build.segments:
                    raise InputError(f"{place}: segment {segment} is above the station's segments")
                if segment == _WHOLE_MODULE:
                    if build not in module_sizes:
                        module_sizes[build] = self._module_size(build, modules)
                    dead[group] += module_sizes[build]
                elif DeadPart(module, _WHOLE_MODULE) not in parts:
                    dead[group] += 1
                if module in row_modules.names:
                    code = row_modules.names.index(module)
                    dead_keys.append(_part_key(group, code, segment, module_count))
            for module in self._modules_dead_by_strips(build, parts, modules):
                if module and module in row_modules.names:
                    code = row_modules.names.index(module)
                    dead_keys.append(_part_key(group, code, _WHOLE_MODULE, module_count))
            if has_hits or has_modules:
                self._refuse_impossible_parts(build, parts, modules, module_sizes.get(build, 0))
        self._refuse_wrong_sizes(module_sizes)
        stations.refuse(dead > segments, f"{self.name} masks more strips than it has")

        all_dead_keys = np.concatenate(dead_keys)
        module_keys = _part_key(stations.of_row, row_modules.codes, _WHOLE_MODULE, module_count)
        in_dead_module = np.isin(module_keys, all_dead_keys)
        is_masked = in_dead_module.copy()
        if has_hits:
            strip = np.nan_to_num(table.numbers["segment"], nan=_WHOLE_MODULE).astype(np.int64)
            strip_keys = _part_key(stations.of_row, row_modules.codes, strip, module_count)
            is_masked |= np.isin(strip_keys, all_dead_keys)
        return Masked(dead, rows=is_masked, module_rows=in_dead_module)

    def warn_of_unused(self) -> None:
        """Warn of the mask's stations and events that no table had, since they may be mistyped."""
        for kind, ids in (("station", self._unused_stations), ("id", self._unused_events)):
            if ids:
                warn(f"{self.name}: no event has the {kind} {', '.join(sorted(ids))[:200]}")

    def _groups(
        self, stations: Stations, segments: NDArray[np.int32]
    ) -> Iterator[tuple[Build, NDArray[np.intp], DeadParts]]:
        """Yield a build, the numbers of its stations that share their dead parts, and those."""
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
            usual = numbers[~in_named_event]
            for size in np.unique(segments[usual]).tolist():
                yield Build(station_id, size), usual[segments[usual] == size], always_dead
            for number in numbers[in_named_event]:
                event_id = event_ids[stations.event[number]]
                parts = always_dead | self._parts.get((event_id, station_id), {})
                yield Build(station_id, int(segments[number])), np.array([number]), parts

    def _module_size(self, build: Build, modules: int | None) -> int:
        """Return the number of strips in one module of a station."""
        events_name_modules = any(module for strips in self._shown.values() for module in strips)
        if not modules and events_name_modules:
            modules, is_certain = self._infer_modules(build)
            self._inferred.setdefault(build, modules)
            if not is_certain and build.segments % modules == 0:
                warn(
                    f"{self.name}: taking a station to have {modules} modules; --modules says so "
                    f"[station {build.station}]"
                )
        if not modules:
            raise InputError(f"{self.name} names whole modules; give --modules, a station's number")
        if build.segments % modules:
            raise InputError(
                f"{self.name} names whole modules, but the {build.segments} segments of station "
                f"{build.station} do not make {modules} equal ones; give --modules, a station's "
                "number, or name the dead strips"
            )
        return build.segments // modules

    def _modules_dead_by_strips(
        self, build: Build, parts: DeadParts, modules: int | None
    ) -> list[str]:
        """Return the modules of a station of which the mask names every strip, one by one."""
        names = [part.module for part in parts]
        # A module has no more strips than this, unless it is larger than the others.
        size = build.segments / (modules or self._known_modules(build))
        widths = {name: span(strips) for name, strips in self._shown.get(build, {}).items()}
        return [name for name in set(names) if names.count(name) >= max(size, widths.get(name, 0))]

    def _known_modules(self, build: Build) -> int:
        """Return the number of modules that a station has in the events and the mask together."""
        return len({*self._shown.get(build, ()), *self._named_modules.get(build.station, ())})

    def _infer_modules(self, build: Build) -> tuple[int, bool]:
        """Return the number of a station's modules, and whether the events leave no doubt of it.

        If the station's own strips leave room for another module, it is taken to be like the
        station with the same number of segments that has the most modules.
        """
        modules = self._known_modules(build)
        alike = [build]
        if widest_span(self._shown.get(build, {})) <= build.segments / (modules + 1):
            alike += [other for other in self._shown if other.segments == build.segments]
        modules = max(map(self._known_modules, alike))
        shown = [self._shown.get(other, {}) for other in alike]
        all_are_seen = modules == max(map(len, shown))
        could_have_more = max(map(widest_span, shown)) <= build.segments / (modules + 1)
        return modules, all_are_seen and not could_have_more

    def _refuse_wrong_sizes(self, module_sizes: dict[Build, int]) -> None:
        """Refuse if the events contradict the size of a masked module, in this or an earlier table.

        So no result depends on where a long file is cut into tables.
        """
        for build, modules in self._inferred.items():
            if self._infer_modules(build)[0] != modules:
                raise InputError(
                    f"{self.name} names whole modules, and the first events do not show how many "
                    f"station {build.station} has; give --modules, a station's number"
                )
        for build, size in module_sizes.items():
            widest = widest_span(self._shown.get(build, {}))
            if widest > size:
                raise InputError(
                    f"{self.name} names whole modules, which would have {size} strips in station "
                    f"{build.station}, but one there spans {widest}; check --modules, or name the "
                    "dead strips"
                )

    def _refuse_impossible_parts(
        self, build: Build, parts: DeadParts, modules: int | None, module_size: int
    ) -> None:
        """Refuse the first dead part for which a station has no room beside the strips that fire.

        That happens when the mask counts modules from 1 and the events from 0, for example. Such
        a part would drop no hit, and yet make the counter smaller.
        """
        fired = self._shown.get(build, {})
        # If the strips that fire do not fit by themselves, the events are at fault.
        if not fired or not has_room(fired, build.segments, modules):
            return
        strips = {module: set(numbers) for module, numbers in fired.items()}
        whole_modules: dict[str, int] = {}
        for (module, segment), place in parts.items():
            strips.setdefault(module, set())
            if segment == _WHOLE_MODULE:
                whole_modules[module] = module_size
            else:
                strips[module].add(segment)
            if not has_room(strips, build.segments, modules, least_sizes=whole_modules):
                in_modules = f" in {modules} modules" if modules else ""
                raise InputError(
                    f"{place}: station {build.station} cannot have this part beside those that "
                    f"fire, with {build.segments} segments{in_modules}; are mask and events "
                    "numbered alike?"
                )
