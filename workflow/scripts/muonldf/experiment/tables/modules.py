"""What tables of events show of the modules of each station, to size and check a mask with.

A station's strips (segments) are grouped in equal modules, and are numbered within each. Nothing
says how many strips a module has, but it has at least those from the lowest to the highest that
fired. A *build* is a station with one number of segments, which may change between events.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.experiment.tables.stations import Stations, hardware_name
from muonldf.tabular.table import Labels, changes

# Numbers of strips that a station is known to have, by the name of their module.
StripsByModule = dict[str, set[int]]


class Build(NamedTuple):
    """A station, in those events in which it has one size."""

    station: str  # its id
    segments: int  # its strips, in all modules and with the dead ones


def add_strips_shown(
    shown: dict[Build, StripsByModule],
    stations: Stations,
    segments: NDArray[np.int32],
    modules: Labels,
) -> None:
    """Add to `shown` the lowest and the highest strip that fired in each module of a table.

    `segments` has each station's strips, and `modules` each row's module or -1. A table of counts
    shows modules, but no strips.
    """
    table = stations.table
    size_code, sizes = pd.factorize(segments)
    build_keys = stations.id_code * np.int64(len(sizes)) + size_code
    segment = table.numbers.get("segment", np.full(len(stations.of_row), np.nan))

    # A stretch is some consecutive rows of one module of one station. There are far fewer of them.
    starts = np.flatnonzero(changes(stations.of_row, modules.codes))
    lowest_of_stretch = np.fmin.reduceat(np.where(segment >= 0, segment, np.nan), starts)
    highest_of_stretch = np.fmax.reduceat(segment, starts)
    module = modules.codes[starts]
    has_module = module >= 0
    # A pair is one module of one build.
    pair_keys = build_keys[stations.of_row[starts]] * len(modules.names) + module
    pair_of_stretch, pairs = pd.factorize(pair_keys[has_module])
    lowest = np.full(len(pairs), np.nan)
    highest = np.full(len(pairs), np.nan)
    np.fmin.at(lowest, pair_of_stretch, lowest_of_stretch[has_module])
    np.fmax.at(highest, pair_of_stretch, highest_of_stretch[has_module])

    for pair, low, high in zip(pairs.tolist(), lowest.tolist(), highest.tolist(), strict=True):
        build_key, code = divmod(pair, len(modules.names))
        station, size = divmod(build_key, len(sizes))
        build = Build(hardware_name(table.labels["station"].names[station]), int(sizes[size]))
        of_module = shown.setdefault(build, {}).setdefault(modules.names[code], set())
        of_module.update(int(end) for end in (low, high) if 0 <= end < np.inf)


def span(strips: set[int]) -> int:
    """Return the number of strips from the lowest to the highest of these."""
    return max(strips) - min(strips) + 1 if strips else 0


def widest_span(strips: StripsByModule) -> int:
    """Return the number of strips that the widest of these modules has at least."""
    return max(map(span, strips.values()), default=0)


def has_room(
    strips: StripsByModule,
    segments: int,
    modules: int | None,
    least_sizes: Mapping[str, int] | None = None,
) -> bool:
    """Return whether a station of so many segments, and modules if known, can have these strips.

    `least_sizes` gives the number of strips of any module for which it is known in another way.
    """
    if modules and len(strips) > modules:
        return False
    least_sizes = least_sizes or {}
    needed = sum(max(span(strips[module]), least_sizes.get(module, 0)) for module in strips)
    return needed <= segments
