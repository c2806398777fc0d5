"""Each module's noise, from the hits in the quiet window, and the checks of that window.

Times count from the start of a trace, of length T. The quiet window, of length Q, is a part that
the shower has not reached. If W working strips of a module's n have k hits there in R readouts,

    module_noise_hits = k (T / Q) (n / W) / R.

These are hits as they are counted, to which the fit applies no efficiency and no clipping. The
error is that of sqrt(k + 1) hits, which still covers where k is small.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import bdtrc

from muonldf.array_types import Floats
from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.strips import FALSE_ALARM, Strips, named_units, stuck_strips
from muonldf.calibration.sums import Sums, quiet_part_ends
from muonldf.warning_records import warn

# A module's noise is given if the array's usual rate would give it so many quiet hits, or if its
# error is below so many hits in a trace.
_LEAST_QUIET_HITS = 3
_NEGLIGIBLE_HITS = 0.01
# Shares of the noise or of the trace. A significant fault above the first gives a warning, and
# above the second it leaves the noise empty.
_DOUBTFUL_SHARE = 0.02
_SPOILING_SHARE = 0.05
# So large a share of all hits may be late muons after the trace's end, which spoil nothing.
_LATE_SHARE = 0.002
# With so many noise hits expected, a part of the trace is not empty by chance.
_HITS_TO_FILL = 30
# So many readouts with one pulse, and so many with two, tell how many should have none.
_LEAST_SPARSE_READOUTS = 30
# No trace is this many times as long as the time at which its quiet window ends.
_LONGEST_TRACE_OVER_QUIET = 1000


class Window(NamedTuple):
    """What the quiet window is good for."""

    finds_hot_strips: bool
    fault: str  # why it does not give the noise; empty if it does
    options: tuple[str, ...] = ()  # those that the fault names
    is_quiet: bool = True  # false if it holds much of the shower


class Noise(NamedTuple):
    """The noise hits in a whole trace of all strips of each module. NaN where it is not known."""

    hits: Floats
    error: Floats


def mean_trace_ns(sums: Sums) -> float:
    """Return the mean length of a trace, or NaN unless that of every trace is known."""
    readouts = sums["readouts"].sum()
    if not readouts or sums["timed_readouts"] < readouts:
        return np.nan
    return float(sums["readout_ns"].sum() / readouts)


def trace_over_quiet(sums: Sums, options: CalibrationOptions) -> Floats:
    """Return T / Q for each unit."""
    lengths_ns = sums["readout_ns"] / np.maximum(sums["readouts"].sum(axis=0), 1)
    quiet_ns = len(options.quiet_samples) * options.window_ns
    return np.asarray(lengths_ns[sums.station_of_unit] / (quiet_ns or np.nan))


def check_times(sums: Sums, options: CalibrationOptions) -> Window:
    """Return what the quiet window can give, after comparing it and the trace with the pulses."""
    if options.quiet_ns is None:
        return Window(False, "there is no quiet window ($quiet_ns)", ("quiet_ns",))
    trace_ns = mean_trace_ns(sums)
    hits = sums["hits"].sum()
    latest_ns = float(sums["latest_ns"])
    times = f"the pulses lie from {float(sums['earliest_ns']):.10g} to {latest_ns:.10g} ns"
    contradiction = "the times of the pulses contradict the trace or its quiet window"

    longest_ns = _LONGEST_TRACE_OVER_QUIET * options.quiet_ns[1]
    has_running_clock = np.isnan(trace_ns) and latest_ns > longest_ns
    if sums["stray_hits"] or has_running_clock:
        length = "" if np.isnan(trace_ns) else f" of {trace_ns:g} ns"
        warn(
            "times outside the trace",
            f"{times}, but a trace{length} starts at 0; check $trace_ns, and count the times from "
            "each trace's start, not by a running clock",
            options=["trace_ns"],
        )
        if has_running_clock or sums["stray_hits"] > hits / 2:
            return Window(False, contradiction)
    if np.isnan(trace_ns):
        return Window(True, "the length of a trace is not known ($trace_ns)", ("trace_ns",))

    # Noise goes on to a trace's end, so it shows where that is.
    quiet_hits = sums["quiet_hits"].sum(axis=0)[~stuck_strips(sums)].sum()
    hits_per_ns = quiet_hits / (len(options.quiet_samples) * options.window_ns)
    if sums["stray_hits"] > _SPOILING_SHARE * hits_per_ns * trace_ns + _LATE_SHARE * hits:
        return Window(True, contradiction)
    unused_ns = trace_ns - latest_ns
    is_long = hits > 0 and unused_ns > _DOUBTFUL_SHARE * trace_ns
    if is_long and hits_per_ns * unused_ns > _HITS_TO_FILL:
        warn(
            "short trace",
            f"{times}, but noise would go on to {trace_ns:g} ns; check $trace_ns",
            options=["trace_ns"],
        )
        if unused_ns > _SPOILING_SHARE * trace_ns:
            return Window(True, contradiction)
    if hits and not quiet_hits:
        warn(
            "empty quiet window",
            f"the quiet window has no hit at all; check that it is recorded, since {times}",
        )
    return Window(True, "")


def _excess(hits: Floats, share: Floats) -> float:
    """Return by what part of all hits the most uneven of some splits exceeds its quieter side.

    One side of each split has `hits[:-1]` of the total `hits[-1]`, where `share` of it is
    expected. Splits that chance explains count as 0.
    """
    total = int(hits[-1])
    is_split = (share > 0) & (share < 1 - 1e-9)
    sides = np.concatenate([hits[:-1][is_split], total - hits[:-1][is_split]]).astype(np.int64)
    shares = np.concatenate([share[is_split], 1 - share[is_split]])
    is_significant = bdtrc(sides - 1, total, shares) < FALSE_ALARM / max(len(sides), 1)
    quieter_level = (total - sides) / (1 - shares)
    return float(np.max(1 - quieter_level[is_significant] / max(total, 1), initial=0))


def _excess_by_distance(sums: Sums, strips: Strips) -> float:
    """Return the part of the quiet hits that depends on the distance from the shower's axis."""
    hits = (sums["quiet_hits"] * strips.is_working).sum(axis=2)
    readouts = sums.unit_readouts
    expected = readouts / np.maximum(readouts.sum(axis=0), 1) @ hits.sum(axis=0)
    within = np.cumsum(hits.sum(axis=1))
    share = np.cumsum(expected)[:-1] / max(within[-1], 1)
    return _excess(within, share)


def _excess_by_time(sums: Sums, strips: Strips, options: CalibrationOptions) -> float:
    """Return the part of the quiet hits that depends on the time within the window."""
    ends = quiet_part_ends(len(options.quiet_samples))
    if len(ends) < 2:
        return 0.0
    hits = (sums["quiet_hits_by_part"][: len(ends)] * strips.is_working).sum(axis=(1, 2))
    return _excess(np.cumsum(hits), ends[:-1] / ends[-1])


def check_quietness(
    sums: Sums, strips: Strips, options: CalibrationOptions, window: Window
) -> Window:
    """Return the window, with a fault if it holds so much of the shower that it is of no use."""
    if not window.finds_hot_strips:
        return window
    excesses = {
        "the distance from the axis": _excess_by_distance(sums, strips),
        "the time": _excess_by_time(sums, strips, options),
    }
    causes = [cause for cause, excess in excesses.items() if excess > _DOUBTFUL_SHARE]
    if not causes:
        return window
    excess = max(excesses.values())
    warn(
        "shower in the quiet window",
        f"the quiet window seems to hold the shower: about {excess:.0%} of its hits depend on "
        f"{' and on '.join(causes)}; choose $quiet_ns where the rate of hits is flat",
        options=["quiet_ns"],
    )
    if excess > _SPOILING_SHARE:
        fault = window.fault or "the quiet window is not quiet"
        return window._replace(fault=fault, is_quiet=False)
    return window


def _warn_of_silent_stations(sums: Sums) -> None:
    """Warn if the tables seem to lack the stations that were read, but had no pulse.

    Whatever the mixture of Poisson means, n1 readouts with one pulse and n2 with two go with at
    least n1^2 / (2 n2) that have none.
    """
    silent, single, double = sums["sparse_readouts"]
    if silent or min(single, double) < _LEAST_SPARSE_READOUTS:
        return
    missing_share = single**2 / (2 * double) / max(sums["readouts"].sum(), 1)
    if missing_share > _DOUBTFUL_SHARE:
        warn(
            "no silent stations",
            "no station is ever silent, though many have a single pulse; give a row to each "
            f"station that was read, or the noise is too high by {missing_share:.0%} or more",
        )


def scaled_noise(quiet_hits: Any, readouts: Any, stretch: Floats, strips: Strips) -> Noise:
    """Return the noise from each unit's quiet hits on working strips. `stretch` is T / Q."""
    exposure = readouts * strips.working
    per_hit = stretch * strips.size / np.where(exposure > 0, exposure, np.nan)
    return Noise(per_hit * quiet_hits, per_hit * np.sqrt(quiet_hits + 1))


def estimate_noise(
    sums: Sums, strips: Strips, options: CalibrationOptions, window: Window
) -> Noise:
    """Return each module's noise, and note why any is left empty."""
    _warn_of_silent_stations(sums)
    if window.fault:
        hot = "" if window.finds_hot_strips else ", and hot strips are not looked for"
        if window.finds_hot_strips and not window.is_quiet:
            hot = ", and hot strips may be missed"
        cause = f"module_noise_hits is left empty{hot}: {window.fault}"
        warn("no noise", cause, options=window.options, missing="noise")
        return Noise(np.full(len(sums.units), np.nan), np.full(len(sums.units), np.nan))

    quiet_hits = (sums["quiet_hits"].sum(axis=0) * strips.is_working).sum(axis=1)
    readouts = sums.unit_readouts.sum(axis=0)
    noise = scaled_noise(quiet_hits, readouts, trace_over_quiet(sums, options), strips)

    # To judge a module by its own hits would keep those that are high by chance.
    exposure = readouts * strips.working
    expected = exposure * quiet_hits.sum() / max(exposure.sum(), 1)
    is_known = (expected >= _LEAST_QUIET_HITS) | (noise.error <= _NEGLIGIBLE_HITS)
    has_too_few = ~is_known & (strips.working > 0)
    if has_too_few.any():
        where = named_units(sums.units, has_too_few)
        warn(
            "no noise of some modules",
            "module_noise_hits is left empty: too few events",
            place=where,
            missing="noise",
        )
    return Noise(np.where(is_known, noise.hits, np.nan), np.where(is_known, noise.error, np.nan))
