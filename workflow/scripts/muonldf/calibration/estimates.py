"""From the sums of each file to the calibration of the array.

The steps depend on each other in this order: the faulty strips, the noise, the corner clipping and
the charge's gain. What one step cannot find is left NaN with a note, and so is what rests on it.
"""

from typing import Any

import numpy as np
import xarray as xr

from muonldf.calibration.array_drift import warn_of_clipping_drift, warn_of_trace_lengths
from muonldf.calibration.charge_faults import refuse_low_charges
from muonldf.calibration.clipping import Background, Clipping, estimate_clipping, has_slant
from muonldf.calibration.drift import file_values, warn_of_drift
from muonldf.calibration.gain import estimate_gain
from muonldf.calibration.noise import (
    Window,
    check_quietness,
    check_times,
    estimate_noise,
    mean_trace_ns,
    trace_over_quiet,
)
from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.result import result_dataset, with_notes
from muonldf.calibration.strips import Strips, find_faults, find_numbering, listed
from muonldf.calibration.summed_files import SummedFiles
from muonldf.calibration.sums import RING_FROM_M, Sums
from muonldf.errors import InputError
from muonldf.warning_records import gathered_warnings, warn

_TIME_BINS = 128


def _note_passing_masks(sums: Sums) -> None:
    """Say what has become of the mask's rows that hold only for some runs or events."""
    left_out = sums["left_out_readouts"]
    readouts = sums["readouts"].sum(axis=0) + left_out
    rule = "a station is left out where the mask names a part for one event, or a module for a run"
    if not sums["readouts"].any():
        raise InputError(f"{rule}, and that leaves nothing; empty the mask's run and event")
    if left_out.any():
        places = [
            f"station {sums.stations[index]}, in {left_out[index]:,.0f} of {readouts[index]:,.0f}"
            for index in np.argsort(-left_out / readouts, kind="stable")
            if left_out[index]
        ]
        warn(
            "masked readouts",
            f"{left_out.sum():,.0f} of {readouts.sum():,.0f} readouts are not used: {rule}. These "
            "rows are not in mask.csv, so give the fit your mask too",
            place=listed(places),
            missing="files",
        )
    strips = [
        f"{sums.units[unit]}, segment {segment}"
        for unit, segment in np.argwhere(sums["run_masked_strips"])
    ]
    if strips:
        warn(
            "mask of one run",
            "a strip that the mask names for one run is left out of all, here and in mask.csv; to "
            "keep it in the other runs, calibrate them apart",
            place=listed(strips),
        )


def _real_units(sums: Sums) -> Sums:
    """Return the sums without the stations that change size, and without false modules.

    The row of a silent station need not name a module, and then looks like one without a name.
    """
    is_changed = sums["least_segments"] < sums["most_segments"]
    changed = [sums.stations[index] for index in np.flatnonzero(is_changed)]
    if changed:
        warn(
            "changing segments",
            "stations whose segments change between events are left out; calibrate the periods "
            "apart",
            place=listed([f"station {station}" for station in changed]),
            missing="strips",
        )
    has_names = any(unit.module for unit in sums.units)
    units = [
        unit
        for unit, fires in zip(sums.units, sums["pulses"].any(axis=1), strict=True)
        if unit.station not in changed and (unit.module or fires or not has_names)
    ]
    if not units:
        raise InputError("no station keeps its segments in all events; calibrate the periods apart")
    return sums.arranged(sums.stations, units, sums.strip_numbers)


def _background(
    sums: Sums, strips: Strips, window: Window, options: CalibrationOptions
) -> Background | None:
    """Return the noise in the sums of hits, or None if it is not known."""
    if not window.fault:
        # A hit in the quiet window has counted -(T / Q - 1), and one outside it 1.
        stretch = trace_over_quiet(sums, options)
        quiet_hits = (sums["quiet_hits"].sum(axis=0) * strips.is_working).sum(axis=1)
        exposure = np.maximum(sums.unit_readouts.sum(axis=0) * strips.working, 1)
        variance = quiet_hits / exposure * stretch * (stretch - 1)
        return Background(remaining=np.zeros(len(variance)), variance=variance)

    is_subtracted = options.quiet_ns is not None and sums["timed_readouts"] > 0
    if is_subtracted or not options.noise_hits:
        return None
    warn(
        "given noise",
        "the clipping and the gains rest on $noise_hits, whose error they do not include",
        options=["noise_hits"],
    )
    of_strip = options.noise_hits / sums["most_segments"][sums.station_of_unit]
    return Background(remaining=of_strip, variance=of_strip)


def _clipping_values(sums: Sums, clipping: Clipping) -> dict[str, Any]:
    """Return the result's variables of the clipping. A module without a slant gets the mean."""
    errors = np.sqrt(np.diag(clipping.covariance))
    never_has_row = ~sums["traces"].any(axis=(0, 1))
    has_line = (has_slant(sums) | never_has_row) & np.isfinite(clipping.line[1])
    return {
        "corner_clipping": np.where(has_line, clipping.line[0], clipping.mean),
        "corner_clipping_error": np.where(has_line, errors[0], clipping.mean_error),
        "corner_clipping_slope": np.where(has_line, clipping.line[1], np.nan),
        "corner_clipping_slope_error": np.where(has_line, errors[1], np.nan),
        "mean_clipping": clipping.mean,
        "mean_clipping_error": clipping.mean_error,
        "clipping_intercept": clipping.line[0],
        "clipping_intercept_error": errors[0],
        "clipping_slope": clipping.line[1],
        "clipping_slope_error": errors[1],
        "clipping_covariance": clipping.covariance[0, 1],
        "clipping_from_m": clipping.from_m,
        "slant": clipping.slant,
        "binned_clipping": clipping.binned,
        "binned_clipping_error": clipping.binned_error,
    }


def _time_values(sums: Sums, options: CalibrationOptions) -> dict[str, Any]:
    """Return the result's variables of the trace: its length, its window and its rate of hits."""
    hits = np.trim_zeros(sums["hits_by_sample"], "b")
    samples_in_bin = max(-(-len(hits) // _TIME_BINS), 1)
    edges = np.append(np.arange(0, len(hits), samples_in_bin), len(hits))
    binned = np.diff(np.append(0, np.cumsum(hits))[edges])
    edges_ns = edges * options.window_ns
    quiet = options.quiet_samples
    return {
        "time_ns": (edges_ns[:-1] + edges_ns[1:]) / 2,
        "hit_rate": binned / np.diff(edges_ns) / max(sums.unit_readouts.sum(), 1),
        "trace_ns": mean_trace_ns(sums),
        "quiet_from_ns": quiet.start * options.window_ns if quiet else np.nan,
        "quiet_to_ns": quiet.stop * options.window_ns if quiet else np.nan,
    }


def estimate(files: SummedFiles, options: CalibrationOptions) -> xr.Dataset:
    """Return the calibration, in the layout of `result.py`, from the sums of some files.

    The sums must have been made with the same options. Its warnings are not given, but are the
    result's notes.
    """
    with gathered_warnings() as notes:
        values = _estimated_values(files, options)
    return with_notes(result_dataset(values), notes)


def _estimated_values(files: SummedFiles, options: CalibrationOptions) -> dict[str, Any]:
    """Return the value of each coordinate and variable of the result."""
    total = files.total
    records = files.records
    array_records = files.array_records
    _note_passing_masks(total)
    sums = _real_units(total)
    numbering = find_numbering(sums, options.modules)
    # A strip at a module's upper edge has no place in the sums if it never fired.
    strip_numbers = max(sums.strip_numbers, int((numbering.least_first + numbering.size).max()))
    sums = sums.arranged(sums.stations, sums.units, strip_numbers)

    window = check_times(sums, options)
    strips = find_faults(sums, numbering, window.finds_hot_strips)
    window = check_quietness(sums, strips, options, window)
    noise = estimate_noise(sums, strips, options, window)
    background = _background(sums, strips, window, options)
    clipping = estimate_clipping(sums, strips, background)
    gain = estimate_gain(sums, strips, background, clipping, options)
    refuse_low_charges(sums, records, gain.rough_gain)
    warn_of_drift(sums, records, strips, gain)
    warn_of_trace_lengths(array_records)
    warn_of_clipping_drift(array_records, strips, clipping)
    by_file = file_values(sums, records, strips, noise, gain, options)

    segments = np.unique(sums["most_segments"])
    values = {
        "station": np.array([unit.station for unit in sums.units], object),
        "module": np.array([unit.module for unit in sums.units], object),
        "segment": np.arange(strip_numbers),
        "file": np.array([name for name, _ in records], object),
        "events": int(sums["events"]),
        "station_segments": segments[0] if len(segments) == 1 else np.nan,
        "efficiency": np.nan if sums["has_efficiency"] else float(options.efficiency),
        "readouts": sums.unit_readouts.sum(axis=0).astype(np.int64),
        "strip_state": strips.state,
        "module_is_dead": strips.module_is_dead,
        "has_too_few_events": strips.has_too_few_events,
        "pulses": sums["pulses"].astype(np.int64),
        "quiet_hits": sums["quiet_hits"].sum(axis=0).astype(np.int64),
        "module_noise_hits": noise.hits,
        "module_noise_hits_error": noise.error,
        "charge_gain": gain.gain,
        "charge_gain_error": gain.error,
        "gain_common_error": gain.common_error,
        "gain_from_m": gain.from_m,
        "ring_from_m": RING_FROM_M,
        "ring_muons": gain.ring_muons,
        "ring_charge": gain.ring_charge,
        "file_noise_hits": by_file.noise,
        "file_noise_hits_error": by_file.noise_error,
        "file_gain": by_file.gain,
        "file_gain_error": by_file.gain_error,
    }
    return values | _clipping_values(sums, clipping) | _time_values(sums, options)
