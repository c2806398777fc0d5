"""From the rows of users' events to the sums of a calibration, which `sums.py` defines.

A *unit* is one module of one station of the array. A *trace* is one unit in one event, and is one
of `Stations.modules`. Hits are counted as the fit counts them. Rows on masked strips are dropped.
A station is left out of an event for which the mask names further parts, and of a run for which it
names a whole module.
"""

import math
import operator
from collections.abc import Iterable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts, Floats
from muonldf.calibration.charge_faults import charge_fault_sums
from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.pairs import Hits, Weighed, weigh_hits
from muonldf.calibration.sums import NO_SLANT, QUIET_PARTS, RING_FROM_M, Sums, quiet_part_ends
from muonldf.calibration.traces import (
    SAMPLE_MARGIN,
    Hardware,
    Traces,
    classed_traces,
    find_hardware,
    trace_length_ns,
)
from muonldf.detector import RESPONSE_LIMITS
from muonldf.errors import InputError
from muonldf.experiment.charge import module_charges
from muonldf.experiment.masks.mask import Mask
from muonldf.experiment.masks.reader import WHOLE_MODULE
from muonldf.experiment.pulses.counting import CountedPulses, counted_pulses
from muonldf.experiment.readings import station_segments
from muonldf.experiment.tables.columns import HITS, form_of
from muonldf.experiment.tables.joined_table import Indices
from muonldf.experiment.tables.stations import Stations

# The sums have an entry for every number of a strip, and for every sample, up to these.
_HIGHEST_SEGMENT = 4096
_MOST_SAMPLES = 2**17
# No muon keeps a strip on for so long, in ns.
_STUCK_NS = 1000.0
_RINGS = len(RING_FROM_M)
_SLANTS = NO_SLANT + 1


class _NetHits(NamedTuple):
    """What each hit adds to the sums."""

    trace: Counts
    segment: Counts
    time_ns: Floats  # from the trace's start
    is_quiet: NDArray[np.bool_]
    is_used: NDArray[np.bool_]
    sign: Floats  # 1, or the negative count of a quiet hit that cancels the noise
    weighed: Weighed


def _binned(shape: tuple[int, ...], index: Any, weights: Any = None) -> Floats:
    """Return the sums of the weights in an array of this shape, by their flat index."""
    return np.bincount(index, weights, math.prod(shape)).reshape(shape).astype(float, copy=False)


def _net_hits(
    stations: Stations,
    counted: CountedPulses,
    segments: Counts,
    traces: Traces,
    options: CalibrationOptions,
    trace_ns: float,
) -> _NetHits:
    """Return the hits with their weights and their pairs."""
    is_hit = counted.hits.is_hit
    row = counted.row[is_hit]
    busy_for = np.zeros(len(row))
    if options.dead_time_ns is not None:
        after_pulse_ns = counted.pulses.width_ns[is_hit] + options.window_ns
        busy_for = np.fmax(after_pulse_ns, options.dead_time_ns) / options.window_ns
    hits = Hits(
        station=stations.of_row[row].astype(np.int32, copy=False),
        module=stations.modules.of_row[row].astype(np.int32, copy=False),
        segment=stations.table.numbers["segment"][row].astype(np.int32),
        time=counted.pulses.time_ns[is_hit] / options.window_ns,
        busy_for=busy_for,
    )

    time_ns = stations.table.numbers["time_ns"][row]
    sample = time_ns / options.window_ns + SAMPLE_MARGIN
    quiet = options.quiet_samples
    is_quiet = (sample >= quiet.start) & (sample < quiet.stop)
    quiet_sign = 1.0
    if quiet and not np.isnan(trace_ns):
        quiet_sign = 1 - trace_ns / (len(quiet) * options.window_ns)
    is_used = traces.is_used[hits.module]
    return _NetHits(
        trace=hits.module,
        segment=hits.segment,
        time_ns=time_ns,
        is_quiet=is_quiet,
        is_used=is_used,
        sign=np.where(is_quiet, quiet_sign, 1.0) * is_used,
        weighed=weigh_hits(hits, counted.hits, segments),
    )


def _station_sums(
    stations: Stations, hardware: Hardware, traces: Traces, segments: Counts, trace_ns: float
) -> dict[str, Any]:
    """Return the sums over the readouts. `segments` counts the strips of each."""
    count = len(hardware.stations)
    _, first_trace = np.unique(stations.modules.station, return_index=True)
    ring_station = traces.ring[first_trace] * count + hardware.of_station
    readouts = _binned((_RINGS, count), ring_station, traces.is_used[first_trace])
    is_pulse = ~np.isnan(stations.table.numbers["time_ns"])
    pulses = np.bincount(stations.of_row[is_pulse], minlength=stations.count)
    least_segments = np.full(count, np.inf)
    most_segments = np.zeros(count)
    np.minimum.at(least_segments, hardware.of_station, segments.astype(float))
    np.maximum.at(most_segments, hardware.of_station, segments.astype(float))
    return {
        "readouts": readouts,
        "left_out_readouts": _binned((count,), hardware.of_station, ~traces.is_used[first_trace]),
        "placed_readouts": np.count_nonzero(traces.is_placed[first_trace]),
        "sparse_readouts": np.bincount(pulses, minlength=3)[:3],
        "timed_readouts": 0 if np.isnan(trace_ns) else readouts.sum(),
        "readout_ns": readouts.sum(axis=0) * np.nan_to_num(trace_ns),
        "least_segments": least_segments,
        "most_segments": most_segments,
    }


def _mask_sums(hardware: Hardware, shape: tuple[int, int]) -> dict[str, Any]:
    """Return the marks of the masked modules and strips. `shape` is units by numbers of strips."""
    masked_modules = np.zeros(shape[0])
    masked_strips = np.zeros(shape)
    for unit, segment in hardware.masked_parts:
        if segment == WHOLE_MODULE:
            masked_modules[unit] = 1
        else:
            masked_strips[unit, segment] = 1
    run_masked_strips = np.zeros(shape)
    for unit, segment in hardware.run_masked_strips:
        run_masked_strips[unit, segment] = 1
    return {
        "masked_modules": masked_modules,
        "masked_strips": np.maximum(masked_strips, run_masked_strips),
        "run_masked_strips": run_masked_strips,
    }


def _pulse_sums(
    stations: Stations,
    rows: Indices,
    traces: Traces,
    shape: tuple[int, int],
    options: CalibrationOptions,
) -> dict[str, Any]:
    """Return the sums over the pulses in these rows, whether they are hits or not."""
    units, numbers = shape
    trace = stations.modules.of_row[rows]
    segment = stations.table.numbers["segment"][rows].astype(np.intp)
    time_ns = stations.table.numbers["time_ns"][rows]
    has_fired = (np.bincount(trace, minlength=len(traces.unit)) > 0) & traces.is_used
    strip = traces.unit[trace] * numbers + segment
    is_used = traces.is_used[trace]
    is_long = np.zeros(len(rows), bool)
    if "width_ns" in stations.table.numbers:
        is_long = is_used & (stations.table.numbers["width_ns"][rows] >= _STUCK_NS)
    is_first = is_used & (np.abs(time_ns) < options.window_ns / 2)
    return {
        "stuck_pulses": _binned(shape, strip[is_long | is_first]),
        "blocking_pulses": _binned(shape, strip[is_long]) * (options.dead_time_ns is not None),
        "fired_traces": _binned((_RINGS, units), traces.ring * units + traces.unit, has_fired),
        "pulses": _binned(shape, strip, is_used),
        "earliest_ns": time_ns.min(initial=np.inf),
        "latest_ns": time_ns.max(initial=-np.inf),
    }


def _time_sums(hits: _NetHits, options: CalibrationOptions, trace_ns: float) -> dict[str, Any]:
    """Return the hits in each sample, and the number of those that lie outside the trace."""
    sample = hits.time_ns[hits.is_used] / options.window_ns + SAMPLE_MARGIN
    is_stray = (sample < 0) | (sample > trace_ns / options.window_ns + 1)
    in_range = sample[(sample >= 0) & (sample < _MOST_SAMPLES)].astype(np.intp)
    length = min(options.quiet_samples.stop + 1, _MOST_SAMPLES)
    return {"hits_by_sample": np.bincount(in_range, minlength=length), "stray_hits": is_stray.sum()}


def _quiet_part_sums(
    hits: _NetHits, traces: Traces, shape: tuple[int, int], options: CalibrationOptions
) -> dict[str, Any]:
    """Return each strip's hits in each part of the quiet window."""
    units, numbers = shape
    chosen = np.flatnonzero(hits.is_quiet & hits.is_used)
    sample = hits.time_ns[chosen] / options.window_ns + SAMPLE_MARGIN
    ends = options.quiet_samples.start + quiet_part_ends(len(options.quiet_samples))
    part = np.searchsorted(ends, sample, side="right")
    index = (part * units + traces.unit[hits.trace[chosen]]) * numbers + hits.segment[chosen]
    return {"quiet_hits_by_part": _binned((QUIET_PARTS, *shape), index)}


def _hit_sums(hits: _NetHits, traces: Traces, shape: tuple[int, int]) -> dict[str, Any]:
    """Return the sums over the hits, for the faults, the noise and the clipping."""
    units, numbers = shape
    by_group = (_RINGS, _SLANTS, units)
    by_group_and_strip = (*by_group, numbers)
    group = (traces.ring * _SLANTS + traces.slant_bin) * units + traces.unit
    strip = traces.unit[hits.trace] * numbers + hits.segment
    ring_strip = traces.ring[hits.trace] * units * numbers + strip
    group_strip = group[hits.trace] * numbers + hits.segment
    weighed = hits.weighed
    net = hits.sign * weighed.weight
    net_of_trace = _binned(group.shape, hits.trace, net)
    return {
        "hits": _binned(shape, strip, hits.is_used),
        "quiet_hits": _binned((_RINGS, *shape), ring_strip[hits.is_quiet & hits.is_used]),
        "traces": _binned(by_group, group, traces.is_used & traces.has_rows),
        "net_hits": _binned(by_group, group, net_of_trace),
        "net_slant": _binned(by_group, group, net_of_trace * traces.slant),
        "clear_hits": _binned(by_group_and_strip, group_strip, net * weighed.clear_chance),
        "near_pairs": _binned(by_group_and_strip, group_strip, hits.sign * weighed.near_pairs),
        "far_pairs": _binned(by_group_and_strip, group_strip, hits.sign * weighed.far_pairs),
    }


def _charge_sums(
    hits: _NetHits,
    traces: Traces,
    shape: tuple[int, int],
    *,
    vertical_charge: Floats,
    is_saturated: NDArray[np.bool_],
    efficiency: Floats,
) -> dict[str, Any]:
    """Return the sums for the gain. The arrays that are named have a value for each trace."""
    units, numbers = shape
    is_charged = traces.is_used & ~is_saturated & ~np.isnan(vertical_charge)
    ring_unit = traces.ring * units + traces.unit
    net = hits.sign * hits.weighed.weight * is_charged[hits.trace]
    hidden = hits.weighed.weight - 1
    charge = np.where(is_charged, vertical_charge, 0.0)
    q = charge * efficiency
    h = _binned(q.shape, hits.trace, net)
    of_traces = {
        "sum_h": h,
        "sum_q": q,
        "sum_positive_q": np.maximum(q, 0),
        "sum_hh": h * h,
        "sum_qh": q * h,
        "sum_qq": q * q,
        "sum_charge": charge,
        "pile_up": _binned(q.shape, hits.trace, hidden) * is_charged,
        "pile_up_squares": _binned(q.shape, hits.trace, hidden**2) * is_charged,
        "charged_traces": is_charged & traces.has_rows,
        "saturated_traces": is_saturated & traces.is_used,
    }
    sums = {name: _binned((_RINGS, units), ring_unit, values) for name, values in of_traces.items()}
    ring_strip = ring_unit[hits.trace] * numbers + hits.segment
    return sums | {"charged_hits": _binned((_RINGS, *shape), ring_strip, net)}


def _strip_numbers(stations: Stations, hardware: Hardware, rows: Indices) -> int:
    """Return how many numbers the strips of these rows and of the mask need, from 0 up."""
    segment = stations.table.numbers["segment"]
    stations.table.refuse(
        segment > _HIGHEST_SEGMENT,
        lambda row: f"segment is {segment[row]:.0f}, above a calibration's {_HIGHEST_SEGMENT:,}",
    )
    masked = hardware.masked_parts + hardware.run_masked_strips
    highest_masked = max((number for _, number in masked), default=0)
    return int(max(segment[rows].max(initial=0), highest_masked)) + 1


def chunk_sums(stations: Stations, options: CalibrationOptions, mask: Mask) -> Sums:
    """Return the sums of some whole events. Counts, or a wrong row, raise an InputError."""
    if form_of(stations.table) != HITS:
        raise InputError(
            "a calibration needs hits (time_ns and segment) or traces; counts (bin, k) do not tell "
            "which strips fired"
        )
    segments = station_segments(stations, options)
    masked = mask.apply(stations, segments, options.modules)
    counted = counted_pulses(stations, options, segments, masked)
    hardware = find_hardware(stations, mask, masked)
    shape = (len(hardware.units), _strip_numbers(stations, hardware, counted.row))
    trace_ns = trace_length_ns(stations, options)

    traces = classed_traces(stations, hardware, masked)
    hits = _net_hits(stations, counted, segments, traces, options, trace_ns)
    charge, is_saturated = module_charges(stations, masked)
    least, most = RESPONSE_LIMITS["efficiency"]
    efficiency = stations.of_stations("efficiency", least, most, options.efficiency)
    sums = {
        "events": stations.event_count,
        "has_efficiency": stations.has("efficiency"),
    }
    sums |= _station_sums(stations, hardware, traces, segments, trace_ns)
    sums |= _mask_sums(hardware, shape)
    sums |= _pulse_sums(stations, counted.row, traces, shape, options)
    sums |= _time_sums(hits, options, trace_ns)
    sums |= _hit_sums(hits, traces, shape)
    sums |= _quiet_part_sums(hits, traces, shape, options)
    sums |= charge_fault_sums(
        traces,
        len(hardware.units),
        charge=np.where(traces.is_used & ~is_saturated, charge, np.nan),
        hits=_binned(charge.shape, hits.trace),
        # What a hit's sign lacks of 1 is the noise in a whole trace that it stands for.
        noise_hits=_binned(charge.shape, hits.trace, hits.is_used - hits.sign)
        + options.noise_hits / (options.modules or 1),
    )
    sums |= _charge_sums(
        hits,
        traces,
        shape,
        vertical_charge=charge * traces.cos_zenith,
        is_saturated=is_saturated,
        efficiency=efficiency[stations.modules.station],
    )
    arrays = {name: np.asarray(values, float) for name, values in sums.items()}
    return Sums(hardware.stations, hardware.units, arrays)


def sum_chunks(chunks: Iterable[Stations], options: CalibrationOptions, mask: Mask) -> Sums:
    """Return the sums of all events of one file, from its chunks. `mask` is the user's own."""
    return reduce(operator.add, (chunk_sums(stations, options, mask) for stations in chunks))
