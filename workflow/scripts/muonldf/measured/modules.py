"""What a table of events shows of the modules of each station, to check a mask against.

A station's strips (segments) are grouped in modules, and are numbered within each. Nothing says
how many strips a module has, but it has at least those from the lowest to the highest that fired.
"""

from collections.abc import Mapping

import numpy as np

from muonldf.measured.stations import hardware_name
from muonldf.tabular.table import InputTable, Labels

# Numbers of strips that a station is known to have, by the name of their module.
StripsByModule = dict[str, set[int]]


def strips_shown(table: InputTable, modules: Labels) -> dict[str, StripsByModule]:
    """Return the lowest and the highest strip that fired in each module, by the station's id.

    `modules` has each row's module, or -1. A table of counts shows modules, but no strips.
    """
    stations = table.labels["station"]
    has_module = modules.codes >= 0
    segment = table.numbers.get("segment", np.full(len(has_module), np.nan))[has_module]
    # A pair is one module of one station.
    pair_keys = stations.codes * np.int64(len(modules.names)) + modules.codes
    pairs, pair_of_row = np.unique(pair_keys[has_module], return_inverse=True)
    lowest = np.full(len(pairs), np.nan)
    highest = np.full(len(pairs), np.nan)
    np.fmin.at(lowest, pair_of_row, np.where(segment >= 0, segment, np.nan))
    np.fmax.at(highest, pair_of_row, segment)

    shown: dict[str, StripsByModule] = {}
    for pair, low, high in zip(pairs.tolist(), lowest.tolist(), highest.tolist(), strict=True):
        station, module = divmod(pair, len(modules.names))
        of_station = shown.setdefault(hardware_name(stations.names[station]), {})
        of_module = of_station.setdefault(modules.names[module], set())
        of_module.update(int(end) for end in (low, high) if 0 <= end < np.inf)
    return shown


def span(strips: set[int]) -> int:
    """Return the number of strips from the lowest to the highest of these."""
    return max(strips) - min(strips) + 1 if strips else 0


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
