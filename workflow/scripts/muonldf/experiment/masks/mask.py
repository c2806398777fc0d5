"""The effect of a mask, which is a list of dead strips and modules, on a table of events.

A *part* is one strip (segment) or a whole module. A row of a mask holds for all events, or for
those of the run or the id that it names, which is its *scope*. A counter without some strips is a
smaller counter with fewer segments, so every method can use a mask. The rows of the events that lie
on a dead part are dropped. A *build* is a station with one number of segments.
"""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.errors import InputError, NoRowsError, located
from muonldf.experiment.masks.reader import (
    ALL_EVENTS,
    MASK_COLUMNS,
    WHOLE_MODULE,
    DeadPart,
    MaskRow,
    Scope,
    mask_rows,
)
from muonldf.experiment.masks.scopes import Scopes, warn_of_unmet
from muonldf.experiment.tables.modules import (
    Build,
    StripsByModule,
    add_strips_shown,
    has_room,
    span,
    widest_span,
)
from muonldf.experiment.tables.stations import Stations, hardware_name, module_codes
from muonldf.tabular.formats.typed_columns import frame_rows
from muonldf.tabular.header import Columns
from muonldf.tabular.sources import read_rows
from muonldf.tabular.table import Labels, changes
from muonldf.warning_records import warn
from muonldf.wording import option_name

MaskSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame

# Dead parts, each with its place in the mask, such as "mask.csv, line 3".
DeadParts = dict[DeadPart, str]


class Masked(NamedTuple):
    """The effect of a mask on a table of events."""

    dead: NDArray[np.int32]  # the number of each station's dead strips
    rows: NDArray[np.bool_]  # whether each row lies on a dead part
    module_rows: NDArray[np.bool_]  # whether each row belongs to a module that is dead as a whole
    dead_modules: NDArray[np.bool_]  # whether each of `Stations.modules` is dead as a whole
    in_dead_modules: NDArray[np.int32]  # each station's strips in modules that are dead as a whole
    # Whether each station has a part that is dead only in its event, or a module only in its run.
    is_special: NDArray[np.bool_]
    run_strips: set[tuple[str, DeadPart]]  # the other stations' ids and strips dead only in a run


class _Group(NamedTuple):
    """Stations of one build that have the same dead parts."""

    build: Build
    numbers: NDArray[np.intp]  # of the stations in their table
    parts: DeadParts
    of_run: set[DeadPart]  # those of the parts that are dead only in their run
    of_event: set[DeadPart]  # and those that are dead only in their event


def mask_name(source: MaskSource | None) -> str:
    """Return what messages and results call a mask."""
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "the mask"


def _is_dead(
    dead_of_group: list[list[DeadPart]], group: NDArray[Any], modules: Labels, segment: Any
) -> NDArray[np.bool_]:
    """Return for each of some parts, given by group, module and segment, whether it is listed.

    A group's number and a module's code may be -1 for none.
    """
    code_of = {name: code for code, name in enumerate(modules.names)}
    listed = [
        (number, code_of[part.module], part.segment)
        for number, parts in enumerate(dead_of_group)
        for part in parts
        if part.module in code_of
    ]
    if not listed:
        return np.zeros(len(group), bool)
    dead_group, dead_module, dead_segment = np.array(listed).T
    above_dead = dead_segment.max() + 1

    def key(of_group: Any, module: Any, number: Any) -> Any:
        # Keys that lie close together let `isin` look them up in a table instead of sorting.
        module_key = of_group * np.int64(len(modules.names) + 1) + module
        return module_key * (above_dead + 2) + number

    # An empty entry becomes WHOLE_MODULE, and an impossible segment is refused later.
    strip = np.fmin(np.fmax(segment, WHOLE_MODULE), above_dead).astype(np.int64)
    return np.isin(key(group, modules.codes, strip), key(dead_group, dead_module, dead_segment))


def _refuse_foreign_parts(
    build: Build, parts: DeadParts, *, has_hits: bool, has_modules: bool
) -> None:
    """Refuse a part that is not named in the way that the events name theirs."""
    for (module, segment), place in parts.items():
        if has_hits and bool(module) != has_modules:
            which = "the mask" if has_modules else "the table of events"
            raise InputError(f"{place}: {which} gives no module; both or neither must")
        if segment > build.segments:
            raise InputError(f"{place}: segment {segment} is above the station's segments")


def _give_modules() -> str:
    return f"give {option_name('modules')}, a station's number"


class Mask:
    """The dead parts that a user's file or DataFrame names, and those that a calibration found.

    `calibration` is the path of the latter's mask. Without either, nothing is dead. `renamed` maps
    the user's titles of columns to our names.
    """

    def __init__(
        self,
        source: MaskSource | None,
        *,
        calibration: MaskSource | None = None,
        renamed: Mapping[str, str] | None = None,
    ) -> None:
        given = [mask for mask in (source, calibration) if mask is not None]
        self.name = " with ".join(map(mask_name, given))
        self.renamed_titles: set[str] = set()  # the keys of `renamed` that the user's mask has
        self._users_name = mask_name(source)
        users_rows = self._read(source, MASK_COLUMNS._replace(renamed=renamed or {}))
        calibrations_rows = self._read(calibration, MASK_COLUMNS)
        rows = calibrations_rows + users_rows

        self._parts: dict[tuple[Scope, str], DeadParts] = {}  # by scope and the station's id
        self._named_modules: dict[str, set[str]] = {}  # by the station's id
        for row in rows:
            self._parts.setdefault((row.scope, row.station), {})[row.part] = row.place
            self._named_modules.setdefault(row.station, set()).add(row.part.module)
        self._scopes = Scopes(rows, self.name)
        self._unused_stations = {row.station for row in users_rows}
        # A calibration covers the whole array, so the events may well lack some of its stations.
        self._calibrations_name = mask_name(calibration)
        self._calibrations_stations = {row.station for row in calibrations_rows}
        self._uncalibrated_stations: set[str] = set()
        # What all tables so far have shown, and the numbers of modules that were inferred from it.
        self._shown: dict[Build, StripsByModule] = {}
        self._inferred: dict[Build, int] = {}

    def _read(self, source: MaskSource | None, columns: Columns) -> list[MaskRow]:
        if source is None:
            return []
        name = mask_name(source)
        # A mask may have no rows: on a good day nothing is dead.
        with located(name), suppress(NoRowsError):
            if isinstance(source, str | os.PathLike):
                rows = read_rows(name, columns)
            else:
                rows = frame_rows(source, columns, "")
            self.renamed_titles |= rows.renamed_titles
            return mask_rows(rows.table(), name)
        # The titles of an empty mask are not known, and may be any.
        self.renamed_titles.update(columns.renamed)
        return []

    def lasting_parts(self, station_id: str) -> list[DeadPart]:
        """Return the parts of a station that are dead in all events."""
        return list(self._parts.get((ALL_EVENTS, hardware_name(station_id)), ()))

    def apply(self, stations: Stations, segments: NDArray[np.int32], modules: int | None) -> Masked:
        """Return how many strips of each station are dead, and which rows lie on them.

        `segments` counts all strips of each station, and `modules` its modules if that is known.
        """
        table = stations.table
        no_rows = np.zeros(len(stations.of_row), bool)
        masked = Masked(
            dead=np.zeros(stations.count, np.int32),
            rows=no_rows,
            module_rows=no_rows,
            dead_modules=np.zeros(len(stations.modules.station), bool),
            in_dead_modules=np.zeros(stations.count, np.int32),
            is_special=np.zeros(stations.count, bool),
            run_strips=set(),
        )
        if not self._parts:
            return masked

        has_modules = "module" in table.labels
        has_hits = "segment" in table.numbers
        row_modules = module_codes(table)
        add_strips_shown(self._shown, stations, segments, row_modules)
        module_sizes: dict[Build, int] = {}  # found only where a whole module is masked
        group_of_station = np.full(stations.count, -1, np.int32)
        dead_strips: list[list[DeadPart]] = []  # of each group
        dead_modules: list[list[DeadPart]] = []
        for build, numbers, parts, of_run, of_event in self._groups(stations, segments):
            _refuse_foreign_parts(build, parts, has_hits=has_hits, has_modules=has_modules)
            whole = [part.module for part in parts if part.segment == WHOLE_MODULE]
            if whole and build not in module_sizes:
                module_sizes[build] = self._module_size(build, modules)
            module_size = module_sizes.get(build, 0)
            if has_hits or has_modules:
                self._refuse_impossible_parts(build, parts, modules, module_size)

            strips = [part for part in parts if part.module not in whole]
            by_strips = self._modules_dead_by_strips(build, strips, modules)
            masked.dead[numbers] = len(whole) * module_size + len(strips)
            listed_strips = sum(part.module in by_strips for part in strips)
            masked.in_dead_modules[numbers] = len(whole) * module_size + listed_strips
            if of_event or any(part.module in whole + by_strips for part in of_run):
                masked.is_special[numbers] = True
            else:
                masked.run_strips.update((build.station, part) for part in of_run)
            group_of_station[numbers] = len(dead_strips)
            dead_strips.append(strips)
            dead_modules.append([DeadPart(name, WHOLE_MODULE) for name in whole + by_strips])
        self._refuse_wrong_sizes(module_sizes)
        stations.refuse(masked.dead > segments, f"{self.name} masks more strips than it has")

        group_of_row = group_of_station[stations.of_row]
        in_dead_module = _is_dead(dead_modules, group_of_row, row_modules, WHOLE_MODULE)
        on_dead_strip = no_rows
        if has_hits:
            segment = table.numbers["segment"]
            on_dead_strip = _is_dead(dead_strips, group_of_row, row_modules, segment)
        known = stations.modules
        names = Labels(known.code, known.names)
        return masked._replace(
            rows=in_dead_module | on_dead_strip,
            module_rows=in_dead_module,
            dead_modules=_is_dead(
                dead_modules, group_of_station[known.station], names, WHOLE_MODULE
            ),
        )

    def note_uncalibrated(self, calibrated_stations: Iterable[str]) -> None:
        """Note the stations of the calibration's mask that are not among those of its modules.

        They were typed by hand, so `warn_of_unused` names those that no event has either.
        """
        known = set(map(hardware_name, calibrated_stations))
        self._uncalibrated_stations = self._calibrations_stations - known

    def note_used(self, stations: list[str], events: list[str], runs: list[str]) -> None:
        """Note the ids of a table that another process reads. Each event has its run, or none."""
        station_ids = set(map(hardware_name, stations))
        self._unused_stations -= station_ids
        self._uncalibrated_stations -= station_ids
        self._scopes.note_used(events, runs)

    def warn_of_unused(self) -> None:
        """Warn of the stations, runs and events that no table had, since they may be mistyped."""
        warn_of_unmet(self._users_name, "station", self._unused_stations)
        warn_of_unmet(self._calibrations_name, "station", self._uncalibrated_stations)
        self._scopes.warn_of_unused()

    def _groups(self, stations: Stations, segments: NDArray[np.int32]) -> Iterator[_Group]:
        """Yield the stations that have dead parts, in groups that share them."""
        station_ids = [hardware_name(name) for name in stations.table.labels["station"].names]
        self._unused_stations.difference_update(station_ids)
        self._uncalibrated_stations.difference_update(station_ids)
        combinations, combination_of_event = self._scopes.of_events(stations.table)
        combination = combination_of_event[stations.event]

        keys = (combination, segments, stations.id_code)
        order = np.lexsort(keys)
        begins_group = changes(*(key[order] for key in keys))
        for numbers in np.split(order, np.flatnonzero(begins_group)[1:]):
            first = numbers[0]
            station_id = station_ids[stations.id_code[first]]
            parts: DeadParts = {}
            in_whole_runs: set[DeadPart] = set()
            for scope in combinations[combination[first]]:
                of_scope = self._parts.get((scope, station_id), {})
                parts |= of_scope
                if not scope.event:
                    in_whole_runs.update(of_scope)
            if parts:
                build = Build(station_id, int(segments[first]))
                of_run = in_whole_runs.difference(self.lasting_parts(station_id))
                yield _Group(build, numbers, parts, of_run, of_event=parts.keys() - in_whole_runs)

    def _module_size(self, build: Build, modules: int | None) -> int:
        """Return the number of strips in one module of a station."""
        events_name_modules = any(module for strips in self._shown.values() for module in strips)
        if not modules and events_name_modules:
            modules, is_certain = self._infer_modules(build)
            self._inferred.setdefault(build, modules)
            if not is_certain and build.segments % modules == 0:
                warn(
                    "guessed modules",
                    f"taking a station to have {modules} modules; $modules says so",
                    file=self.name,
                    place=f"station {build.station}",
                    options=["modules"],
                )
        if not modules:
            raise InputError(f"{self.name} names whole modules; {_give_modules()}")
        if build.segments % modules:
            raise InputError(
                f"{self.name} names whole modules, but the {build.segments} segments of station "
                f"{build.station} do not make {modules} equal ones; {_give_modules()}, or name "
                "the dead strips"
            )
        return build.segments // modules

    def _modules_dead_by_strips(
        self, build: Build, strips: list[DeadPart], modules: int | None
    ) -> list[str]:
        """Return the modules of a station of which the mask names every strip, one by one."""
        counts = Counter(part.module for part in strips if part.module)
        # A module has no more strips than this, unless it is larger than the others.
        size = build.segments / (modules or self._known_modules(build))
        widths = {name: span(shown) for name, shown in self._shown.get(build, {}).items()}
        return [name for name, count in counts.items() if count >= max(size, widths.get(name, 0))]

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
                    f"station {build.station} has; {_give_modules()}"
                )
        for build, size in module_sizes.items():
            widest = widest_span(self._shown.get(build, {}))
            if widest > size:
                raise InputError(
                    f"{self.name} names whole modules, which would have {size} strips in station "
                    f"{build.station}, but one there spans {widest}; check "
                    f"{option_name('modules')}, or name the dead strips"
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
            if segment == WHOLE_MODULE:
                whole_modules[module] = module_size
            else:
                strips[module].add(segment)
            if not has_room(strips, build.segments, modules, least_sizes=whole_modules):
                in_modules = f" in {modules} modules" if modules else ""
                part = f"segment {segment}" + (f" of module {module!r}" if module else "")
                if module and (module not in fired or segment == WHOLE_MODULE):
                    part = f"module {module!r}, beside {', '.join(map(repr, sorted(fired)))}"
                raise InputError(
                    f"{place}: station {build.station} cannot have this part beside those that "
                    f"fire, with {build.segments} segments{in_modules}; are mask and events "
                    f"numbered alike? [{part}]"
                )
