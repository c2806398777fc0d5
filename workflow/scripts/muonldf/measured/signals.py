"""The segments that fire in each time bin, and those that could, from counts or from hits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Counts
from muonldf.errors import InputError
from muonldf.fitting.live_strips import count_hits
from muonldf.measured.doubts import doubt_dead_time
from muonldf.measured.hits import checked_pulses
from muonldf.measured.mask import Masked
from muonldf.measured.options import Readout
from muonldf.measured.stations import Stations, module_codes
from muonldf.tabular.table import changes

_FARTHEST = 2.0**53


class Bins(NamedTuple):
    """In the order of the stations."""

    sizes: NDArray[np.integer]  # of each station
    k: Counts
    live: Counts  # empty if all segments that work always are
    working: Counts  # the segments of each station that are ever live


def _with_live(stations: Stations, order: NDArray[np.intp], k: Counts, working: Counts) -> Bins:
    table, most = stations.table, working[stations.of_row]
    if "module" in table.labels:
        raise InputError("live is that of a whole station, so give a row a bin and no module")
    live = table.checked("live", 0, np.inf, whole=True, may_be_empty=True)
    table.refuse(np.isnan(live) & (k > 0), lambda _: "live is missing")
    table.refuse(
        live > most, lambda row: f"live is {live[row]:.10g}, above the {most[row]} segments"
    )
    table.refuse(k > live, lambda row: f"k is {k[row]}, above the {live[row]:.0f} that are live")
    known, working = np.where(np.isnan(live), most, live).astype(np.int32), np.zeros_like(working)
    np.maximum.at(working, stations.of_row, known)
    kept = order[((k > 0) | (known < working[stations.of_row]))[order]]
    return Bins(
        np.bincount(stations.of_row[kept], minlength=len(working)), k[kept], known[kept], working
    )


def from_counts(stations: Stations, segments: Counts, masked: Masked, readout: Readout) -> Bins:
    table, working = stations.table, segments - masked.dead
    if readout.method.observable == "window":
        raise InputError(
            "the single-window method needs hits (time_ns, segment): counts do not tell whether "
            "two bins have the same segments on"
        )
    if readout.counter.dead_time_ns is not None:
        raise InputError("a dead time needs hits (time_ns, segment); with counts, give live")
    if "width_ns" in table.numbers:
        table.warn("ignoring column width_ns, which belongs to hits")
    k, most = table.checked("k", 0, np.inf, whole=True) * ~masked.rows, working[stations.of_row]
    table.refuse(k > most, lambda row: f"k is {k[row]:.10g}, above the {most[row]} segments")
    number = table.checked("bin", -_FARTHEST, _FARTHEST, whole=True, may_be_empty=True)
    table.refuse(np.isnan(number) & (k > 0), lambda _: "bin is missing")
    module, _ = module_codes(table, k > 0)
    order = np.lexsort((module, number, stations.of_row))
    table.refuse_repeats(
        order,
        changes(stations.of_row[order], number[order], module[order]),
        lambda row: f"bin {number[row]:.0f} of {stations.name(row)}",
    )
    if "live" in table.numbers:
        readout.need_live("the column live")
        return _with_live(stations, order, k.astype(np.int32), working)
    occupied = order[k[order] > 0]
    first = np.flatnonzero(changes(stations.of_row[occupied], number[occupied]))
    station, on = stations.of_row[occupied[first]], np.add.reduceat(k[occupied], first)
    overfull = np.bincount(station, on > working[station], len(working)) > 0
    stations.refuse(overfull, "its modules together have more segments on than it has")
    count = np.bincount(station, minlength=len(working))
    return Bins(count, on.astype(np.int32), np.zeros(0, np.int32), working)


def from_hits(stations: Stations, segments: Counts, masked: Masked, readout: Readout) -> Bins:
    table, counter, working = stations.table, readout.counter, segments - masked.dead
    if "live" in table.numbers:
        raise InputError("live belongs to counts (bin, k); with hits, give a dead time")
    pulses = checked_pulses(stations, segments, masked, counter.window_ns)
    if counter.dead_time_ns is not None:
        counted = count_hits(pulses, counter.window_ns, counter.dead_time_ns)
        return Bins(counted.bins, counted.k, working.repeat(counted.bins) - counted.dead, working)
    if readout.method.observable == "window":
        counted = count_hits(pulses.without_widths(), np.inf)
    else:
        counted = count_hits(pulses.without_widths(), counter.window_ns)
        doubt_dead_time(table, pulses, working)
    if "width_ns" in table.numbers:
        table.warn("width_ns is not used without a dead time (--dead-time-ns), which may be 0")
    return Bins(counted.bins, counted.k, np.zeros(0, np.int32), working)
