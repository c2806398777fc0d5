"""Input that is possible, but more likely a mistake. Each gets one warning."""

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.fitting.live_strips import Pulses
from muonldf.tabular.table import Table

# Pulses that are closer than these, in ns, are missing from a strip with a dead time.
_CLOSE_NS = (20.0, 30.0)
_ENOUGH_PULSES = 100_000


def doubt_geometry(table: Table, distance_m: Floats, zenith_deg: Floats) -> None:
    distance_m, known = distance_m[distance_m > 0], np.unique(zenith_deg[zenith_deg >= 0])
    if len(distance_m) and distance_m.max() < 10:
        table.warn("every distance is below 10; distances must be in metres, not kilometres")
    if len(distance_m) and np.median(distance_m) > 20_000:
        table.warn(
            "most distances are above 20,000; they must be in metres, not centimetres, "
            "and a core must have the stations' origin"
        )
    if (known % 1).any() and known.max() < np.pi / 2:
        table.warn("every zenith_deg is below π/2; it must be in degrees, not radians")


def doubt_times(table: Table, delay_ns: Floats, spread_ns: Floats, window_ns: float) -> None:
    """Delays are after each station's first hit, and a spread is that of its last."""
    spread_ns, later = spread_ns[spread_ns > 0], np.unique(delay_ns[:_ENOUGH_PULSES])[1:]
    if not len(spread_ns):
        if len(delay_ns) >= 100:
            table.warn("all hits of a station have one time; has time_ns lost its last digits?")
    elif spread_ns.max() < 10 and (later % 0.125).any():
        table.warn(
            "no station's hits span 10; time_ns must be in nanoseconds, not seconds or microseconds"
        )
    elif np.median(spread_ns) > 50_000:
        table.warn(
            "most stations' hits span over 50,000; time_ns must be in nanoseconds, not picoseconds"
        )
    elif len(delay_ns) >= 100 and later.min(initial=np.inf) >= 100 > window_ns:
        table.warn("time_ns comes in steps far above the time bin; has it lost its last digits?")


def doubt_precision(table: Table, time_ns: Floats, window_ns: float) -> None:
    single = time_ns[:_ENOUGH_PULSES].astype(np.float32)
    step = float(np.spacing(np.abs(single).max(initial=0)))
    is_single = len(np.unique(single)) >= 10 and (single == time_ns[:_ENOUGH_PULSES]).all()
    if is_single and step > window_ns / 2 and window_ns % step:
        table.warn(
            f"time_ns has passed through 32-bit numbers, which round it to {step:g} ns; store it "
            "with 64 bits, or from the start of its event"
        )


def doubt_strips(table: Table, strip: NDArray[np.int32], segments: int) -> None:
    used = np.count_nonzero(np.bincount(strip))
    if used <= 0.7 * segments and len(strip) > 4 * used + 20:
        table.warn(
            "many strips never fire. Give the column module if their numbers repeat in each, "
            f"--segments if a station has fewer, or --mask if they are dead [{used} of {segments}]"
        )


def _close_pairs(owner: NDArray[np.integer], time_ns: Floats, within_ns: float) -> int:
    """Those of one owner, and not at one time."""
    key = np.sort(owner * 1e6 + time_ns)
    return int((np.searchsorted(key, key + within_ns) - np.searchsorted(key, key + 0.01)).sum())


def doubt_dead_time(table: Table, pulses: Pulses, segments: NDArray[np.int32]) -> None:
    """Without a dead time, one close pair of hits in n shares a strip."""
    station = np.arange(len(segments)).repeat(np.diff(pulses.first))[:_ENOUGH_PULSES]
    time = pulses.time_ns[: len(station)] - pulses.time_ns[pulses.first[station]]
    near = np.flatnonzero(time < 1e5)
    station, strip, time = station[near], pulses.strip[near], time[near]
    channel = np.unique(station * np.int64(strip.max(initial=0) + 1) + strip, return_inverse=True)[
        1
    ]
    for within in _CLOSE_NS:
        expected = _close_pairs(station, time, within) / segments.max(initial=1)
        if expected >= 8 and _close_pairs(channel, time, within) < 0.15 * expected:
            table.warn(
                "a strip hardly ever fires twice in quick succession, as if it had a dead time; "
                "without --dead-time-ns, mu0 comes out low"
            )
            return


def doubt_areas(table: Table, segments: NDArray[np.int32], area: Floats) -> None:
    if np.median(area) > 5000:
        table.warn("most areas are above 5,000; area_m2 must be in square metres")
    if segments.min() < segments.max() and np.ptp(area) == 0:
        table.warn(
            "stations differ in their segments, but have all the same "
            "area. If the missing segments are dead, mu0 comes out low: give each station's "
            "area_m2, or name the dead strips with --mask"
        )
