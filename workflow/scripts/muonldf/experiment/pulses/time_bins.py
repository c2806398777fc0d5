"""From the rows of a user's table to each station's time bins.

A bin has k, the segments (strips) that fire in it, and perhaps `live`, those that could have. A
table of counts gives k for each bin, and a table of hits gives the strip and the time of each
pulse. A segment works if it is not masked and is live in some bin.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts
from muonldf.errors import InputError
from muonldf.experiment.masks.mask import Masked
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.pulses.counting import counted_pulses
from muonldf.experiment.tables.stations import Stations, module_codes
from muonldf.tabular.table import changes
from muonldf.wording import option_name

# Above this, a double no longer holds every whole number.
_LAST_BIN = 2.0**53
_ALL_LIVE = np.zeros(0, np.int32)


class Bins(NamedTuple):
    """The time bins that say something, in the order of the stations."""

    sizes: NDArray[np.integer]  # the number of each station's bins
    k: Counts  # the segments that fire in each bin
    live: Counts  # the segments that could fire in each bin; empty if all that work always can
    working: Counts  # the segments of each station that work
    short_rows: NDArray[np.intp] = np.zeros(0, np.intp)  # the table's pulses below the least width


def _bins_with_live(
    stations: Stations, order: NDArray[np.intp], k: Counts, unmasked: Counts
) -> Bins:
    """Return the bins of a table of counts that has the column `live`.

    `order` sorts the rows by station and bin, and `unmasked` counts each station's segments.
    """
    table = stations.table
    if "module" in table.labels:
        raise InputError("live is that of a whole station, so give a row a bin and no module")
    most = unmasked[stations.of_row]
    given = table.checked("live", 0, np.inf, whole=True, may_be_empty=True)
    table.refuse(np.isnan(given) & (k > 0), lambda _: "live is missing")
    table.refuse(
        given > most, lambda row: f"live is {given[row]:.10g}, above the {most[row]} segments"
    )
    table.refuse(k > given, lambda row: f"k is {k[row]}, above the {given[row]:.0f} that are live")

    live = np.where(np.isnan(given), most, given).astype(np.int32)
    working = np.zeros_like(unmasked)
    np.maximum.at(working, stations.of_row, live)
    # An empty bin matters only if some of its segments are dead.
    matters = (k > 0) | (live < working[stations.of_row])
    rows = order[matters[order]]
    sizes = np.bincount(stations.of_row[rows], minlength=stations.count)
    return Bins(sizes=sizes, k=k[rows], live=live[rows], working=working)


def bins_from_counts(
    stations: Stations, segments: Counts, masked: Masked, options: FitOptions
) -> Bins:
    """Return the bins of a table of counts, in which the modules of a station are added up."""
    table = stations.table
    if options.fit_method.observable == "window":
        raise InputError(
            "the single-window method needs hits (time_ns, segment): counts do not tell whether "
            "two bins have the same segments on"
        )
    if options.dead_time_ns is not None:
        raise InputError("a dead time needs hits (time_ns, segment); with counts, give live")
    if options.min_width_ns:
        option = option_name("min_width_ns")
        raise InputError(f"{option} needs pulses (time_ns, segment, width_ns), not counts")
    if "width_ns" in table.numbers:
        table.warn("widths beside counts", "ignoring column width_ns, which belongs to hits")

    working = segments - masked.dead
    most = working[stations.of_row]
    k = np.where(masked.rows, 0.0, table.checked("k", 0, np.inf, whole=True))
    table.refuse(k > most, lambda row: f"k is {k[row]:.10g}, above the {most[row]} segments")
    bin_number = table.checked("bin", -_LAST_BIN, _LAST_BIN, whole=True, may_be_empty=True)
    table.refuse(np.isnan(bin_number) & (k > 0), lambda _: "bin is missing")
    module = module_codes(table, needed=k > 0).codes
    order = np.lexsort((module, bin_number, stations.of_row))
    table.refuse_repeats(
        order,
        changes(stations.of_row[order], bin_number[order], module[order]),
        lambda row: f"bin {bin_number[row]:.0f} of {stations.name(row)}",
    )
    if "live" in table.numbers:
        options.require_live_strips("the column live")
        return _bins_with_live(stations, order, k.astype(np.int32), working)

    occupied = order[k[order] > 0]
    first_of_bin = np.flatnonzero(changes(stations.of_row[occupied], bin_number[occupied]))
    station_of_bin = stations.of_row[occupied[first_of_bin]]
    k_of_bin = np.add.reduceat(k[occupied], first_of_bin)
    is_overfull = k_of_bin > working[station_of_bin]
    overfull_bins = np.bincount(station_of_bin, weights=is_overfull, minlength=stations.count)
    stations.refuse(overfull_bins > 0, "its modules together have more segments on than it has")
    sizes = np.bincount(station_of_bin, minlength=stations.count)
    return Bins(sizes=sizes, k=k_of_bin.astype(np.int32), live=_ALL_LIVE, working=working)


def bins_from_hits(
    stations: Stations, segments: Counts, masked: Masked, options: FitOptions
) -> Bins:
    """Return the bins of a table of hits, counted in the way that the method needs."""
    if "live" in stations.table.numbers:
        raise InputError("live belongs to counts (bin, k); with hits, give a dead time")
    is_one_bin = options.fit_method.observable == "window"
    counted = counted_pulses(stations, options, segments, masked, in_one_bin=is_one_bin)
    working = segments - masked.dead
    if options.dead_time_ns is None:
        live = _ALL_LIVE
    else:
        live = working.repeat(counted.hits.bins) - counted.hits.dead
    return Bins(
        sizes=counted.hits.bins,
        k=counted.hits.k,
        live=live,
        working=working,
        short_rows=counted.row[counted.is_short],
    )
