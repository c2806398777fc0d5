"""The segments that are on in each time bin, from counts or from hits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.measured.stations import Stations
from muonldf.tabular.table import changes

_FARTHEST = 2.0**53


class Bins(NamedTuple):
    """Occupied bins, in the order of the stations."""

    station: NDArray[np.int32]
    k: NDArray[np.int32]


def from_counts(stations: Stations, segments: NDArray[np.int32]) -> Bins:
    table = stations.table
    k = table.checked("k", 0, np.inf, whole=True)
    most = segments[stations.of_row]
    table.refuse(k > most, lambda row: f"k is {k[row]:.10g}, above the {most[row]} segments")
    number = table.checked("bin", -_FARTHEST, _FARTHEST, whole=True, may_be_empty=True)
    table.refuse(np.isnan(number) & (k > 0), lambda _: "bin is missing")
    order = np.lexsort((number, stations.of_row))
    table.refuse_repeats(
        order,
        changes(stations.of_row[order], number[order]),
        lambda row: f"bin {number[row]:.0f} of {stations.name(row)}",
    )
    occupied = order[k[order] > 0]
    return Bins(stations.of_row[occupied], k[occupied].astype(np.int32))


def from_hits(stations: Stations, segments: NDArray[np.int32], window_ns: float | None) -> Bins:
    """With no window, all hits of a station share one bin."""
    table = stations.table
    time = table.checked("time_ns", -_FARTHEST, _FARTHEST, may_be_empty=True)
    segment = table.checked("segment", 0, np.inf, whole=True, may_be_empty=True)
    table.refuse(
        np.isnan(time) != np.isnan(segment),
        lambda row: (
            f"{'time_ns' if np.isnan(time[row]) else 'segment'} is missing; "
            "a hit needs both, and a silent station neither"
        ),
    )
    most = segments[stations.of_row]
    table.refuse(
        segment > most,
        lambda row: f"segment is {segment[row]:.10g}, above the {most[row]} segments",
    )
    from_zero, from_one = (
        np.bincount(stations.of_row, at) > 0 for at in (segment == 0, segment == most)
    )
    stations.refuse(
        from_zero & from_one, "its segments count both from 0 and from 1, which makes one too many"
    )

    hit = ~np.isnan(time)
    station, segment = stations.of_row[hit], segment[hit]
    # The margin keeps a time on a bin's edge in that bin, whatever the rounding.
    number = np.floor(time[hit] / window_ns + 1e-9) if window_ns else np.zeros(len(station))
    order = np.lexsort((segment, number, station))
    on = order[changes(station[order], number[order], segment[order])]
    starts = np.flatnonzero(changes(station[on], number[on]))
    return Bins(station[on][starts], np.diff(starts, append=len(on)).astype(np.int32))
