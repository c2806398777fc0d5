"""Which pulses of a user's table are hits. The fit and the calibration both count them here.

A pulse is a time for which a strip is on. It is *short* if its width is below `min_width_ns`, and
a *hit* if it is not short and its strip was live when its time bin began. With a dead time, which
may be 0, every pulse keeps its strip dead for its width and one bin more. Without one, strips are
always live, and widths serve only to leave out the short pulses.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts
from muonldf.detector import MOST_SEGMENTS
from muonldf.experiment.masks.mask import Mask, Masked
from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.pulses.hits import checked_pulses
from muonldf.experiment.pulses.min_width import require_widths, short_pulses
from muonldf.experiment.pulses.rounded_clock import Clock, possible_clocks
from muonldf.experiment.pulses.rounded_times import SavedTimes, restore_samples
from muonldf.experiment.tables.plausibility import (
    warn_if_all_are_short,
    warn_of_dark_counts,
    warn_of_sample_numbers,
    warn_of_unstated_dead_time,
    warn_of_width_unit,
)
from muonldf.experiment.tables.stations import Stations
from muonldf.fitting.live_strips import BinnedHits, Pulses, count_hits
from muonldf.tabular.table import InputTable


class CountedPulses(NamedTuple):
    """The pulses on the unmasked strips of a table, by station and then by time."""

    # Their times are put back on their samples, which may move all those of an event by whole
    # time bins. The table has the times from the trace's start, and the modules and segments.
    pulses: Pulses
    row: NDArray[np.intp]  # of each pulse, in the table
    is_short: NDArray[np.bool_]  # of each pulse
    hits: BinnedHits  # the occupied time bins; its `is_hit` says which pulses are hits


def _saved_times(table: InputTable, rows: NDArray[np.intp]) -> SavedTimes:
    """Return the times of these rows as the table has them."""
    remainder_ns = table.remainders.get("time_ns")
    return SavedTimes(
        time_ns=table.numbers["time_ns"][rows],
        remainder_ns=np.zeros(len(rows)) if remainder_ns is None else remainder_ns[rows],
    )


def _count_by_clock(
    pulses: Pulses,
    is_short: NDArray[np.bool_],
    clocks: list[Clock],
    clock_of_station: NDArray[np.int64],
) -> BinnedHits:
    """Return the hits of all stations, each counted with its own clock."""
    used = np.flatnonzero(np.bincount(clock_of_station)).tolist()
    counted = {
        index: count_hits(pulses, clocks[index].window_ns, clocks[index].dead_time_ns, is_short)
        for index in used
    }
    if len(used) == 1:
        return counted[used[0]]

    bins = np.zeros(len(clock_of_station), np.int32)
    for index, hits in counted.items():
        bins[clock_of_station == index] = hits.bins[clock_of_station == index]
    clock_of_bin = clock_of_station.repeat(bins)
    clock_of_pulse = clock_of_station.repeat(np.diff(pulses.first))
    merged = BinnedHits(
        bins=bins,
        k=np.empty(len(clock_of_bin), np.int32),
        dead=np.empty(len(clock_of_bin), np.int32),
        hit_of=np.empty(len(clock_of_pulse), np.int64),
    )
    for index, hits in counted.items():
        is_bin_of_clock = (clock_of_station == index).repeat(hits.bins)
        merged.k[clock_of_bin == index] = hits.k[is_bin_of_clock]
        merged.dead[clock_of_bin == index] = hits.dead[is_bin_of_clock]
        merged.hit_of[clock_of_pulse == index] = hits.hit_of[clock_of_pulse == index]
    return merged


def _warn_of_unused_widths(table: InputTable, options: CounterOptions) -> None:
    """Warn that widths keep no strip dead, if the table has them and there is no dead time."""
    if options.dead_time_ns is None and "width_ns" in table.numbers:
        use = "is used only to cut short pulses" if options.min_width_ns else "is not used"
        widths = "width_ns" if table.traces is None else "the width of a trace's pulses"
        table.warn(
            "unused widths",
            f"no dead time is given, so {widths} {use}; give $dead_time_ns, even if it is 0",
            options=["dead_time_ns"],
        )


def counted_pulses(
    stations: Stations,
    options: CounterOptions,
    segments: Counts | None = None,
    masked: Masked | None = None,
    *,
    in_one_bin: bool = False,
) -> CountedPulses:
    """Check the pulses of a table of hits, and count them. A wrong row raises an InputError.

    `segments` counts all strips of each station; by default the table or the options say it. By
    default nothing is `masked`. With `in_one_bin`, one time bin holds a station's whole trace.
    """
    table = stations.table
    if segments is None:
        as_floats = stations.of_stations("segments", 1, MOST_SEGMENTS, options.segments, whole=True)
        segments = as_floats.astype(np.int32)
    if masked is None:
        masked = Mask(None).apply(stations, segments, options.modules)
    has_dead_time = options.dead_time_ns is not None

    if table.traces is not None and not options.window_is_given:
        table.warn(
            "default window",
            f"a trace's samples are taken to be {options.window_ns:g} ns apart, which is only the "
            "default; give their time with $window_ns",
            options=["window_ns"],
        )

    pulses, rows = checked_pulses(stations, segments, masked, options.window_ns)
    saved = _saved_times(table, rows)
    if options.min_width_ns:
        require_widths(table, rows)
    elif options.min_width_ns is None:
        warn_of_dark_counts(table, pulses.width_ns, options.window_ns)
    _warn_of_unused_widths(table, options)
    if not has_dead_time and not options.min_width_ns:
        pulses = pulses.without_widths()
    if table.traces is None:
        warn_of_width_unit(table, saved.time_ns, pulses.width_ns)

    # In one bin the samples matter only for the widths.
    clocks = possible_clocks(options.window_ns, options.dead_time_ns or 0.0)
    clock_of_station = np.zeros(stations.count, np.int64)
    if not in_one_bin or options.min_width_ns:
        clock_of_station = restore_samples(table, pulses, saved, stations.event, clocks)
        if table.traces is None:
            warn_of_sample_numbers(table, pulses, options.window_ns)

    is_short = np.zeros(len(rows), np.bool_)
    if options.min_width_ns:
        is_short = short_pulses(
            table,
            saved_ns=table.numbers["width_ns"][rows],
            restored_ns=pulses.width_ns,
            first_of_event=pulses.first_of_event(stations.event),
            min_width_ns=options.min_width_ns,
            clocks=clocks,
        )
        warn_if_all_are_short(table, is_short)

    to_count = pulses if has_dead_time else pulses.without_widths()
    if in_one_bin:
        hits = count_hits(to_count, np.inf, is_short=is_short)
    else:
        hits = _count_by_clock(to_count, is_short, clocks, clock_of_station)
        if not has_dead_time:
            warn_of_unstated_dead_time(table, pulses.only(~is_short), segments - masked.dead)
    return CountedPulses(pulses, row=rows, is_short=is_short, hits=hits)
