"""The rows of a table of hits, checked: which strip fired, and when."""

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.detector import MOST_SEGMENTS
from muonldf.fitting.live_strips import Pulses
from muonldf.fitting.readings import starts
from muonldf.measured.doubts import doubt_precision, doubt_strips, doubt_times
from muonldf.measured.mask import Masked
from muonldf.measured.stations import Stations, module_codes
from muonldf.tabular.numbers import EXACT_ABOVE

_MASK_ADVICE = (
    "`segments` counts all strips of a station, in all its modules and dead ones too; "
    "name the dead ones with --mask"
)


def _extremes(owner: NDArray[np.integer], values: Floats, count: int) -> tuple[Floats, Floats]:
    least, most = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(least, owner, values)
    np.maximum.at(most, owner, values)
    return least, most


def _times(stations: Stations, hit: NDArray[np.bool_], window_ns: float) -> Floats:
    """Those of a running clock lose a whole number of time bins, so that they keep their digits."""
    table, station = stations.table, stations.of_row[hit]
    time = table.numbers["time_ns"][hit]
    first, last = _extremes(station, time, len(stations.event))
    doubt_precision(table, time, window_ns)
    if (remainder := table.remainders.get("time_ns")) is not None:
        # Whole numbers that all fit a double, though most could not, have passed through one.
        coarse = np.abs(table.numbers["time_ns"]) > 2.0**55
        is_rounded = not remainder.any() and len(np.unique(table.numbers["time_ns"][coarse])) > 1
        table.refuse(
            np.isnan(remainder) | (coarse & is_rounded),
            lambda _: "time_ns has lost its last digits; keep it as whole numbers or as text",
        )
        start = np.where(np.abs(first[station]) > EXACT_ABOVE, first[station], 0.0)
        time = (time - start) + remainder[hit] + np.mod(start, window_ns)
        first, last = _extremes(station, time, len(stations.event))
    doubt_times(table, time - first[station], last - first, window_ns)
    return time


def _strips(
    stations: Stations, hit: NDArray[np.bool_], segments: NDArray[np.int32]
) -> NDArray[np.int32]:
    """A number for each pair of a module and a segment."""
    table, segment = stations.table, stations.table.numbers["segment"]
    most = segments[stations.of_row]
    table.refuse(
        segment > most,
        lambda row: (
            f"segment is {segment[row]:.10g}, above the {most[row]} segments; " + _MASK_ADVICE
        ),
    )
    module, modules = module_codes(table, hit)
    owner = stations.of_row[hit].astype(np.int64) * len(modules) + module[hit]
    if len(modules) * len(segments) > max(len(owner), len(segments)):
        owners, owner = np.unique(owner, return_inverse=True)
    else:
        owners = np.arange(len(modules) * len(segments))
    first, last = _extremes(owner, segment[hit], len(owners))
    needed = np.bincount(owners // len(modules), np.maximum(last - first + 1, 0), len(segments))
    cause = "its segments count both from 0 and from 1, which makes one too many"
    if len(modules) > 1:
        cause = "the numbers of its modules' strips need more segments than it has"
    stations.refuse(needed > segments, f"{cause}; {_MASK_ADVICE}")
    strip = module[hit] * np.int64(segment[hit].max(initial=0) + 1) + segment[hit].astype(np.int64)
    if strip.max(initial=0) > MOST_SEGMENTS:
        strip = np.unique(strip, return_inverse=True)[1]
    return strip.astype(np.int32)


def checked_pulses(
    stations: Stations, segments: NDArray[np.int32], masked: Masked, window_ns: float
) -> Pulses:
    """Without those on masked strips."""
    table = stations.table
    time = table.checked("time_ns", -1e24, 1e24, may_be_empty=True)
    # A file whose whole numbers cannot be empty marks a silent station so.
    table.numbers["segment"][np.isnan(time) & (table.numbers["segment"] == -1)] = np.nan
    segment = table.checked("segment", 0, np.inf, whole=True, may_be_empty=True)
    table.refuse(
        np.isnan(time) != np.isnan(segment),
        lambda row: (
            f"{'time_ns' if np.isnan(time[row]) else 'segment'} is missing; "
            "a hit needs both, and a silent station neither"
        ),
    )
    table.numbers.get("width_ns", np.zeros(len(time)))[np.isnan(time)] = np.nan
    width = np.full(len(time), np.nan)
    if "width_ns" in table.numbers:
        width = table.checked("width_ns", 0, 1e6, may_be_empty=True)
    hit = ~np.isnan(time) & ~masked.rows
    station, strip = stations.of_row[hit], _strips(stations, hit, segments)
    if masked.dead.any():
        fired = np.unique(station * np.int64(strip.max(initial=0) + 1) + strip)
        count = np.bincount(fired // (strip.max(initial=0) + 1), minlength=len(segments))
        cause = "more of its strips fire than the mask leaves; are they numbered alike?"
        stations.refuse(count > segments - masked.dead, cause)
    doubt_strips(table, strip, int((segments - masked.dead).min()))
    time = _times(stations, hit, window_ns)
    order = np.lexsort((time, station))
    first = starts(np.bincount(station, minlength=len(segments)))
    return Pulses(first, strip[order], time[order], width[hit][order])
