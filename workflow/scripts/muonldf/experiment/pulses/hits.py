"""The rows of a user's table of hits, checked and sorted into pulses.

A row says that a strip fired at `time_ns`, perhaps for `width_ns`. The strip is named by its
`segment`, and by its `module` if there are modules. A silent station has one row with no time and
no segment.
"""

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts, Floats
from muonldf.detector import MOST_SEGMENTS
from muonldf.experiment.masks.mask import Masked
from muonldf.experiment.pulses.order import pulse_order
from muonldf.experiment.tables.plausibility import (
    warn_of_silent_strips,
    warn_of_single_precision,
    warn_of_time_unit,
)
from muonldf.experiment.tables.stations import Stations, module_codes
from muonldf.fitting.live_strips import Pulses
from muonldf.fitting.readings import starts
from muonldf.tabular.numbers import EXACT_ABOVE
from muonldf.tabular.table import InputTable, Labels, changes
from muonldf.wording import option_name

# Above this, a double holds only one whole number in eight, or fewer.
_COARSE_ABOVE = 2.0**55


def _mask_advice() -> str:
    return (
        "`segments` counts all strips of a station, in all its modules and dead ones too; "
        f"name the dead ones with {option_name('mask')}"
    )


def _extremes(group: NDArray[np.integer], values: Floats, groups: int) -> tuple[Floats, Floats]:
    """Return the least and the greatest value in each group; +inf and -inf for an empty one."""
    least = np.full(groups, np.inf)
    greatest = np.full(groups, -np.inf)
    np.minimum.at(least, group, values)
    np.maximum.at(greatest, group, values)
    return least, greatest


def _refuse_rounded_times(table: InputTable, remainder_ns: Floats) -> None:
    """Refuse large times that lost digits before they reached us.

    The remainder is what the double of a time lacks of the time as typed; NaN if it is lost.
    """
    time_ns = table.numbers["time_ns"]
    is_coarse = np.abs(time_ns) > _COARSE_ABOVE
    # Whole numbers that all fit a double, though most could not, have passed through one.
    were_doubles = not remainder_ns.any() and len(np.unique(time_ns[is_coarse])) > 1
    table.refuse(
        np.isnan(remainder_ns) | (is_coarse & were_doubles),
        lambda _: "time_ns has lost its last digits; keep it as whole numbers or as text",
    )


def _times_ns(stations: Stations, is_pulse: NDArray[np.bool_], window_ns: float) -> Floats:
    """Return the time of each hit.

    The times of a running clock, such as GPS, have more digits than a double. They are moved
    towards zero by a whole number of time bins, which leaves the hits in the same bins.
    """
    table = stations.table
    station = stations.of_row[is_pulse]
    time_ns = table.numbers["time_ns"][is_pulse]
    first_ns, last_ns = _extremes(station, time_ns, stations.count)
    warn_of_single_precision(table, time_ns, window_ns)
    remainder_ns = table.remainders.get("time_ns")
    if remainder_ns is not None:
        _refuse_rounded_times(table, remainder_ns)
        start_ns = np.where(np.abs(first_ns[station]) > EXACT_ABOVE, first_ns[station], 0.0)
        time_ns = (time_ns - start_ns) + remainder_ns[is_pulse] + np.mod(start_ns, window_ns)
        first_ns, last_ns = _extremes(station, time_ns, stations.count)
    if table.traces is None:
        warn_of_time_unit(table, time_ns - first_ns[station], last_ns - first_ns, window_ns)
    return time_ns


def _segments_needed(stations: Stations, is_pulse: NDArray[np.bool_], modules: Labels) -> Floats:
    """Return each station's strips from the lowest to the highest that fired, in all modules."""
    module_count = len(modules.names)
    # A pair is one module of one station.
    pair_of_hit = (
        stations.of_row[is_pulse].astype(np.int64) * module_count + modules.codes[is_pulse]
    )
    possible_pairs = module_count * stations.count
    if possible_pairs > max(len(pair_of_hit), stations.count):
        # To save memory, number only the pairs that occur.
        pairs, pair_of_hit = np.unique(pair_of_hit, return_inverse=True)
    else:
        pairs = np.arange(possible_pairs)
    lowest, highest = _extremes(
        pair_of_hit, stations.table.numbers["segment"][is_pulse], len(pairs)
    )
    spans = np.maximum(highest - lowest + 1, 0)
    needed = np.bincount(pairs // module_count, weights=spans, minlength=stations.count)
    return np.asarray(needed, float)


def _strips(
    stations: Stations, is_pulse: NDArray[np.bool_], segments: NDArray[np.int32]
) -> NDArray[np.int32]:
    """Return each hit's strip, as one number for its module and its segment."""
    table = stations.table
    segment = table.numbers["segment"]
    most = segments[stations.of_row]
    table.refuse(
        segment > most,
        lambda row: (
            f"segment is {segment[row]:.10g}, above the {most[row]} segments; {_mask_advice()}"
        ),
    )
    modules = module_codes(table, needed=is_pulse)
    if len(modules.names) > 1:
        cause = "the numbers of its modules' strips need more segments than it has"
    else:
        cause = "its segments count both from 0 and from 1, which makes one too many"
    needed = _segments_needed(stations, is_pulse, modules)
    stations.refuse(needed > segments, f"{cause}; {_mask_advice()}")

    segment_of_hit = segment[is_pulse].astype(np.int64)
    numbers_per_module = segment_of_hit.max(initial=0) + 1
    strip = modules.codes[is_pulse] * numbers_per_module + segment_of_hit
    if strip.max(initial=0) > MOST_SEGMENTS:
        _, strip = np.unique(strip, return_inverse=True)
    return strip.astype(np.int32)


def _refuse_too_many_strips(
    stations: Stations, station: NDArray[np.int32], strip: NDArray[np.int32], working: Counts
) -> None:
    """Refuse a station in which more different strips fire than the mask leaves it."""
    # Only the few stations with that many pulses need their strips counted.
    is_crowded = (np.bincount(station, minlength=stations.count) > working)[station]
    numbers_per_station = np.int64(strip.max(initial=0) + 1)
    keys = np.sort(station[is_crowded] * numbers_per_station + strip[is_crowded])
    fired = np.bincount(keys[changes(keys)] // numbers_per_station, minlength=stations.count)
    cause = "more of its strips fire than the mask leaves; are they numbered alike?"
    stations.refuse(fired > working, cause)


def checked_pulses(
    stations: Stations, segments: NDArray[np.int32], masked: Masked, window_ns: float
) -> tuple[Pulses, NDArray[np.intp]]:
    """Return the pulses on unmasked strips, by station and time, and the table's row of each."""
    table = stations.table
    is_silent = np.isnan(table.checked("time_ns", -1e24, 1e24, may_be_empty=True))
    # A file whose whole numbers cannot be empty gives a silent station the segment -1.
    table.numbers["segment"][is_silent & (table.numbers["segment"] == -1)] = np.nan
    table.refuse(
        table.numbers["segment"] == -1,
        lambda _: "segment is -1, which is negative; a silent station needs an empty time_ns",
    )
    segment = table.checked("segment", 0, np.inf, whole=True, may_be_empty=True)
    table.refuse(
        is_silent != np.isnan(segment),
        lambda row: (
            f"{'time_ns' if is_silent[row] else 'segment'} is missing; "
            "a hit needs both, and a silent station neither"
        ),
    )
    if "width_ns" in table.numbers:
        table.numbers["width_ns"][is_silent] = np.nan  # whatever stands there means nothing
        width_ns = table.checked("width_ns", 0, 1e6, may_be_empty=True)
    else:
        width_ns = np.full(len(segment), np.nan)

    is_pulse = ~is_silent & ~masked.rows
    station = stations.of_row[is_pulse]
    strip = _strips(stations, is_pulse, segments)
    working = segments - masked.dead
    if masked.dead.any():
        _refuse_too_many_strips(stations, station, strip, working)
    warn_of_silent_strips(table, strip, station, segments, working)

    time_ns = _times_ns(stations, is_pulse, window_ns)
    first = starts(np.bincount(station, minlength=stations.count))
    order = pulse_order(station, time_ns, first)
    rows = np.flatnonzero(is_pulse)[order]
    pulses = Pulses(
        first=first,
        strip=strip[order],
        time_ns=time_ns[order],
        width_ns=width_ns[rows],
    )
    return pulses, rows
