"""What tables of events show of the modules of each station, to size and check a mask with.

A station's strips (segments) are grouped in equal modules, and are numbered within each. Nothing
says how many strips a module has, but it has at least those from the lowest to the highest that
fired. A *build* is a station with one number of segments, which may change between events.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.measured.stations import Stations, hardware_name
from muonldf.tabular.table import Labels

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
    sizes, size_code = np.unique(segments, return_inverse=True)
    build_keys = stations.id_code * np.int64(len(sizes)) + size_code
    has_module = modules.codes >= 0
    segment = table.numbers.get("segment", np.full(len(has_module), np.nan))[has_module]
    # A pair is one module of one build.
    pair_keys = build_keys[stations.of_row] * len(modules.names) + modules.codes
    pairs, pair_of_row = np.unique(pair_keys[has_module], return_inverse=True)
    lowest = np.full(len(pairs), np.nan)
    highest = np.full(len(pairs), np.nan)
    np.fmin.at(lowest, pair_of_row, np.where(segment >= 0, segment, np.nan))
    np.fmax.at(highest, pair_of_row, segment)

    for pair, low, high in zip(pairs.tolist(), lowest.tolist(), highest.tolist(), strict=True):
        build_key, module = divmod(pair, len(modules.names))
        station, size = divmod(build_key, len(sizes))
        build = Build(hardware_name(table.labels["station"].names[station]), int(sizes[size]))
        of_module = shown.setdefault(build, {}).setdefault(modules.names[module], set())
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
