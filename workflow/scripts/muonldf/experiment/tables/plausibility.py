"""Warnings about users' events that are possible, but more likely a mistake such as a wrong unit.

Each function looks at a table's values and gives at most one warning for each cause. A hit is a
pulse on one strip (segment) of a station, and a window is the time bin in which hits are counted.
"""

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts, Floats
from muonldf.fitting.live_strips import Pulses
from muonldf.tabular.table import InputTable

# A strip with a dead time lacks pairs of pulses that are closer than these, in ns.
_CLOSE_NS = (20.0, 30.0)
# The slower checks look only at this many pulses, the first of the table.
_ENOUGH_PULSES = 100_000
# With fewer pulses, a pattern in their times or widths may be an accident.
_FEWEST_PULSES = 20
# The muons of most stations arrive over a longer time than this, in ns.
_BRIEFEST_NS = 30.0
# The usual width of a muon's pulse is looked for from the first of these numbers of samples up to
# the second. A peak of widths needs so many pulses.
_MUON_SAMPLES = 4
_LONGEST_SAMPLES = 64
_FEWEST_IN_A_PEAK = 50


def warn_of_geometry_units(table: InputTable, distance_m: Floats, zenith_deg: Floats) -> None:
    """Warn of distances that do not look like metres, and of zenith angles in radians."""
    distance_m = distance_m[distance_m > 0]
    if len(distance_m) and distance_m.max() < 10:
        table.warn(
            "distance in km",
            "every distance is below 10; distances must be in metres, not kilometres",
        )
    if len(distance_m) and np.median(distance_m) > 20_000:
        table.warn(
            "distance in cm",
            "most distances are above 20,000; they must be in metres, not centimetres, and a core "
            "must have the stations' origin",
        )
    zenith_deg = zenith_deg[zenith_deg >= 0]
    has_fractions = (zenith_deg % 1).any()
    if has_fractions and zenith_deg.max() < np.pi / 2:
        table.warn(
            "zenith unit", "every zenith_deg is below π/2; it must be in degrees, not radians"
        )


def warn_of_azimuth_unit(table: InputTable, name: str, degrees: Floats, fewest: int = 1) -> None:
    """Warn of directions in radians, if there are at least `fewest` different ones to judge by."""
    degrees = degrees[~np.isnan(degrees)]
    are_small = np.abs(degrees).max(initial=0) <= 2 * np.pi + 0.01
    if are_small and (degrees % 1).any() and len(np.unique(degrees)) >= fewest:
        table.warn(f"{name} unit", f"every {name} is below 2π; it must be in degrees, not radians")


def warn_of_time_unit(
    table: InputTable, delay_ns: Floats, duration_ns: Floats, window_ns: float
) -> None:
    """Warn of times that do not look like nanoseconds, or that have lost their last digits.

    A hit's delay is its time after its station's first hit, and a station's duration is the delay
    of its last hit.
    """
    has_many_hits = len(delay_ns) >= 100
    duration_ns = duration_ns[duration_ns > 0]
    if not len(duration_ns):
        if has_many_hits:
            table.warn(
                "one time for all hits",
                "all hits of a station have one time; has time_ns lost its last digits?",
            )
        return

    delays_above_zero = np.unique(delay_ns[:_ENOUGH_PULSES])[1:]
    # Real samples, such as those of 3.125 ns, are whole eighths of a nanosecond.
    are_samples = not (delays_above_zero % 0.125).any()
    least_step_ns = delays_above_zero.min(initial=np.inf)
    if duration_ns.max() < 10 and not are_samples:
        table.warn(
            "time in seconds",
            "no station's hits span 10; time_ns must be in nanoseconds, not seconds or "
            "microseconds",
        )
    elif np.median(duration_ns) > 50_000:
        table.warn(
            "time in ps",
            "most stations' hits span over 50,000; time_ns must be in nanoseconds, not picoseconds",
        )
    elif has_many_hits and least_step_ns >= 100 and window_ns < 100:
        table.warn(
            "coarse times",
            "time_ns comes in steps far above the time bin; has it lost its last digits?",
        )


def warn_of_single_precision(table: InputTable, time_ns: Floats, window_ns: float) -> None:
    """Warn of times that 32-bit numbers have rounded enough to move hits to other windows."""
    time_ns = time_ns[:_ENOUGH_PULSES]
    rounded_ns = time_ns.astype(np.float32)
    were_rounded = len(np.unique(rounded_ns)) >= 10 and (rounded_ns == time_ns).all()
    step_ns = float(np.spacing(np.abs(rounded_ns).max(initial=0)))
    if were_rounded and step_ns > window_ns / 2 and window_ns % step_ns:
        table.warn(
            "times of 32 bits",
            f"time_ns has passed through 32-bit numbers, which round it to {step_ns:g} ns; store "
            "it with 64 bits, or from the start of its event",
        )


def _misses_ns(values_ns: Floats, sample_ns: float) -> Floats:
    """Return how far each value is from the nearest whole number of samples."""
    return np.asarray(np.abs(values_ns - sample_ns * np.rint(values_ns / sample_ns)))


def _sample_ns(values_ns: Floats) -> float | None:
    """Return the step between different values, if all are whole numbers of such steps apart."""
    distinct_ns = np.unique(values_ns.round(6))
    if len(distinct_ns) < 3:
        return None
    steps_ns = np.diff(distinct_ns)
    sample_ns = float(steps_ns.min())
    is_grid = _misses_ns(steps_ns, sample_ns).max() < 0.05 * sample_ns
    return sample_ns if is_grid else None


def _look_like_counts(values: Floats, sample_ns: float) -> bool:
    """Return whether values are whole numbers that no rounding makes of samples of this length."""
    are_whole = not (values.round(6) % 1).any()
    return are_whole and bool(np.mean(_misses_ns(values, sample_ns) >= 1) > 0.1)


def warn_of_width_unit(table: InputTable, time_ns: Floats, width_ns: Floats) -> None:
    """Warn of widths that do not look like nanoseconds, or that are the times of pulses' ends."""
    with_width = np.flatnonzero(width_ns > 0)[:_ENOUGH_PULSES]
    time_ns = time_ns[with_width]
    width_ns = width_ns[with_width]
    if not len(width_ns):
        return
    # An end comes after its start, and follows it from pulse to pulse.
    could_be_ends = len(width_ns) >= _FEWEST_PULSES and (width_ns >= time_ns).all()
    if could_be_ends and np.std(width_ns - time_ns) < 0.5 * np.std(width_ns):
        table.warn(
            "ends for widths",
            "width_ns grows with time_ns; it must be a pulse's length, not its end",
        )
    elif np.median(width_ns) < 0.5:
        table.warn(
            "width in seconds",
            "most widths are below 0.5; width_ns must be in nanoseconds, not seconds or "
            "microseconds",
        )
    elif np.median(width_ns) > 2000:
        table.warn(
            "width in ps",
            "most widths are above 2,000; width_ns must be in nanoseconds, not picoseconds",
        )


def warn_of_dark_counts(table: InputTable, width_ns: Floats, window_ns: float) -> None:
    """Warn if pulses of one sample form a peak of their own, apart from that of longer pulses.

    Muons give one peak of widths. A second one at the shortest widths is that of dark counts.
    """
    samples = np.rint(width_ns[:_ENOUGH_PULSES] / window_ns)
    samples = samples[samples < _LONGEST_SAMPLES].astype(np.intp)
    pulses_by_samples = np.bincount(samples, minlength=_LONGEST_SAMPLES)
    usual_samples = _MUON_SAMPLES + int(np.argmax(pulses_by_samples[_MUON_SAMPLES:]))
    lower_peak = min(pulses_by_samples[1], pulses_by_samples[usual_samples])
    valley = pulses_by_samples[2:usual_samples].min()
    are_many = lower_peak >= _FEWEST_IN_A_PEAK and pulses_by_samples[1] > 0.05 * len(samples)
    if are_many and valley < lower_peak / 2:
        table.warn(
            "dark counts",
            "many pulses last one sample, as dark counts do, and are counted as muons; cut them "
            "with $min_width_ns, or give it as 0",
            options=["min_width_ns"],
        )


def warn_if_all_are_short(table: InputTable, is_short: NDArray[np.bool_]) -> None:
    """Warn if the minimum width leaves none of many pulses."""
    if len(is_short) >= _FEWEST_IN_A_PEAK and is_short.all():
        table.warn(
            "no pulse left",
            "every pulse is shorter than $min_width_ns; both must be in nanoseconds",
            options=["min_width_ns"],
        )


def _times_count_samples(
    delay_ns: Floats, duration_ns: Floats, width_ns: Floats, window_ns: float
) -> bool:
    """Return whether times in steps of 1 are likelier numbers of samples than a 1 GHz clock's."""
    sample_ns = _sample_ns(width_ns)
    if sample_ns is not None and sample_ns > 1:
        return _look_like_counts(delay_ns, sample_ns)
    # Nobody chooses a window such as 3.125 ns unless it is the sample.
    is_window_a_sample = window_ns % 0.5 != 0
    are_brief = bool(np.median(duration_ns[duration_ns > 0]) < _BRIEFEST_NS)
    return (is_window_a_sample or are_brief) and _look_like_counts(delay_ns, window_ns)


def warn_of_sample_numbers(table: InputTable, pulses: Pulses, window_ns: float) -> None:
    """Warn of times or widths that seem to count samples in place of nanoseconds.

    Such a column has whole numbers that miss the samples of the other column, or of the window.
    """
    first_of_pulse = pulses.first[:-1].repeat(np.diff(pulses.first))[:_ENOUGH_PULSES]
    delay_ns = pulses.time_ns[:_ENOUGH_PULSES] - pulses.time_ns[first_of_pulse]
    sample_ns = _sample_ns(delay_ns)
    if sample_ns is None or len(delay_ns) < _FEWEST_PULSES:
        return
    width_ns = pulses.width_ns[:_ENOUGH_PULSES]
    width_ns = width_ns[width_ns > 0]
    if sample_ns == 1:
        is_last_of_station = np.diff(first_of_pulse, append=-1) != 0
        if _times_count_samples(delay_ns, delay_ns[is_last_of_station], width_ns, window_ns):
            table.warn(
                "times in samples", "time_ns seems to count samples; it must be in nanoseconds"
            )
    elif len(width_ns) >= _FEWEST_PULSES:
        # One nominal width for all pulses need not be a whole number of samples.
        could_be_counts = _sample_ns(width_ns) == 1 or width_ns.max() < sample_ns
        if could_be_counts and _look_like_counts(width_ns, sample_ns):
            table.warn(
                "widths in samples", "width_ns seems to count samples; it must be in nanoseconds"
            )


def warn_of_silent_strips(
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
                "silent strips",
                "many strips never fire. Give the column module if their numbers repeat in each, "
                "$segments if a station has fewer, or $mask if they are dead",
                place=f"{used} of {fewest}",
                options=["segments", "mask"],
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


def warn_of_unstated_dead_time(
    table: InputTable, pulses: Pulses, segments: NDArray[np.int32]
) -> None:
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
                "dead time not given",
                "a strip hardly ever fires twice in quick succession, as if it had a dead time; "
                "without $dead_time_ns, mu0 comes out low",
                options=["dead_time_ns"],
            )
            return


def warn_of_odd_areas(table: InputTable, segments: NDArray[np.int32], area_m2: Floats) -> None:
    """Warn of areas that do not look like square metres, or that ignore missing segments."""
    if np.median(area_m2) > 5000:
        table.warn("area unit", "most areas are above 5,000; area_m2 must be in square metres")
    if segments.min() < segments.max() and np.ptp(area_m2) == 0:
        table.warn(
            "areas ignore segments",
            "stations differ in their segments, but have all the same area. If the missing "
            "segments are dead, mu0 comes out low: give each station's area_m2, or name the dead "
            "strips with $mask",
            options=["mask"],
        )
