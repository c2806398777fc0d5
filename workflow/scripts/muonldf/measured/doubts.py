"""Warnings about users' events that are possible, but more likely a mistake such as a wrong unit.

Each function looks at a table's values and gives at most one warning for each cause. A hit is a
pulse on one strip (segment) of a station, and a window is the time bin in which hits are counted.
"""

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Counts, Floats
from muonldf.fitting.live_strips import Pulses
from muonldf.tabular.table import InputTable

# A strip with a dead time lacks pairs of pulses that are closer than these, in ns.
_CLOSE_NS = (20.0, 30.0)
# The slower checks look only at this many pulses, the first of the table.
_ENOUGH_PULSES = 100_000


def doubt_geometry(table: InputTable, distance_m: Floats, zenith_deg: Floats) -> None:
    """Warn of distances that do not look like metres, and of zenith angles in radians."""
    distance_m = distance_m[distance_m > 0]
    if len(distance_m) and distance_m.max() < 10:
        table.warn("every distance is below 10; distances must be in metres, not kilometres")
    if len(distance_m) and np.median(distance_m) > 20_000:
        table.warn(
            "most distances are above 20,000; they must be in metres, not centimetres, "
            "and a core must have the stations' origin"
        )
    zenith_deg = zenith_deg[zenith_deg >= 0]
    has_fractions = (zenith_deg % 1).any()
    if has_fractions and zenith_deg.max() < np.pi / 2:
        table.warn("every zenith_deg is below π/2; it must be in degrees, not radians")


def doubt_times(table: InputTable, delay_ns: Floats, duration_ns: Floats, window_ns: float) -> None:
    """Warn of times that do not look like nanoseconds, or that have lost their last digits.

    A hit's delay is its time after its station's first hit, and a station's duration is the delay
    of its last hit.
    """
    has_many_hits = len(delay_ns) >= 100
    duration_ns = duration_ns[duration_ns > 0]
    if not len(duration_ns):
        if has_many_hits:
            table.warn("all hits of a station have one time; has time_ns lost its last digits?")
        return

    delays_above_zero = np.unique(delay_ns[:_ENOUGH_PULSES])[1:]
    # Real samples, such as those of 3.125 ns, are whole eighths of a nanosecond.
    are_samples = not (delays_above_zero % 0.125).any()
    least_step_ns = delays_above_zero.min(initial=np.inf)
    if duration_ns.max() < 10 and not are_samples:
        table.warn(
            "no station's hits span 10; time_ns must be in nanoseconds, not seconds or microseconds"
        )
    elif np.median(duration_ns) > 50_000:
        table.warn(
            "most stations' hits span over 50,000; time_ns must be in nanoseconds, not picoseconds"
        )
    elif has_many_hits and least_step_ns >= 100 and window_ns < 100:
        table.warn("time_ns comes in steps far above the time bin; has it lost its last digits?")


def doubt_precision(table: InputTable, time_ns: Floats, window_ns: float) -> None:
    """Warn of times that 32-bit numbers have rounded enough to move hits to other windows."""
    time_ns = time_ns[:_ENOUGH_PULSES]
    rounded_ns = time_ns.astype(np.float32)
    were_rounded = len(np.unique(rounded_ns)) >= 10 and (rounded_ns == time_ns).all()
    step_ns = float(np.spacing(np.abs(rounded_ns).max(initial=0)))
    if were_rounded and step_ns > window_ns / 2 and window_ns % step_ns:
        table.warn(
            f"time_ns has passed through 32-bit numbers, which round it to {step_ns:g} ns; store "
            "it with 64 bits, or from the start of its event"
        )


def doubt_strips(
    table: InputTable, strip: Counts, station: Counts, segments: Counts, working: Counts
) -> None:
    """Warn if many of a station's segments never fire, though there are hits enough for all.

    `strip` and `station` are those of each hit. `segments` counts all strips of each station, and
    `working` those that are not masked. Stations with the same segments are judged together.
    """
    segments_of_hit = segments[station]
    for size in np.unique(segments):
        fired = strip[segments_of_hit == size]
        used = np.count_nonzero(np.bincount(fired))
        fewest = working[segments == size].min()
        has_enough_hits = len(fired) > 4 * used + 20
        if used <= 0.7 * fewest and has_enough_hits:
            table.warn(
                "many strips never fire. Give the column module if their numbers repeat in each, "
                "--segments if a station has fewer, or --mask if they are dead "
                f"[{used} of {fewest}]"
            )
            return


def _close_followers(group: NDArray[np.integer], time_ns: Floats, within_ns: float) -> Floats:
    """Return for each hit how many of its group follow closely, but not at the same time.

    All times must be far below a millisecond, which is what keeps the groups apart. The result is
    in order of group and time.
    """
    timeline_ns = np.sort(group * 1e6 + time_ns)
    first_later = np.searchsorted(timeline_ns, timeline_ns + 0.01)
    first_too_late = np.searchsorted(timeline_ns, timeline_ns + within_ns)
    return np.asarray(first_too_late - first_later, float)


def doubt_dead_time(table: InputTable, pulses: Pulses, segments: NDArray[np.int32]) -> None:
    """Warn if strips fire twice in quick succession far more rarely than they would by chance.

    Without a dead time, one in n close pairs of hits in a station of n strips shares a strip.
    """
    station = np.arange(len(segments)).repeat(np.diff(pulses.first))[:_ENOUGH_PULSES]
    delay_ns = pulses.time_ns[: len(station)] - pulses.time_ns[pulses.first[station]]
    early = np.flatnonzero(delay_ns < 1e5)
    station = station[early]
    delay_ns = delay_ns[early]
    strip = pulses.strip[early]
    # A channel is one strip of one station.
    channel_keys = station * np.int64(strip.max(initial=0) + 1) + strip
    _, channel = np.unique(channel_keys, return_inverse=True)
    for within_ns in _CLOSE_NS:
        by_chance = (_close_followers(station, delay_ns, within_ns) / segments[station]).sum()
        on_one_strip = _close_followers(channel, delay_ns, within_ns).sum()
        if by_chance >= 8 and on_one_strip < 0.15 * by_chance:
            table.warn(
                "a strip hardly ever fires twice in quick succession, as if it had a dead time; "
                "without --dead-time-ns, mu0 comes out low"
            )
            return


def doubt_areas(table: InputTable, segments: NDArray[np.int32], area_m2: Floats) -> None:
    """Warn of areas that do not look like square metres, or that ignore missing segments."""
    if np.median(area_m2) > 5000:
        table.warn("most areas are above 5,000; area_m2 must be in square metres")
    if segments.min() < segments.max() and np.ptp(area_m2) == 0:
        table.warn(
            "stations differ in their segments, but have all the same "
            "area. If the missing segments are dead, mu0 comes out low: give each station's "
            "area_m2, or name the dead strips with --mask"
        )
