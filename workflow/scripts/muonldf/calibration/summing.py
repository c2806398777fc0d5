"""From the rows of users' events to the sums of a calibration, which `sums.py` defines.

A *unit* is one module of one station of the array. A *trace* is one unit in one event, and is one
of `Stations.modules`. Hits are counted as the fit counts them. Rows on masked strips are dropped,
and a station is left out of any event or run for which the mask names further strips.
"""

import math
import operator
from collections.abc import Iterable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Counts, Floats
from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.pairs import Hits, Weighed, weigh_hits
from muonldf.calibration.sums import (
    NO_SLANT,
    RING_FROM_M,
    SLANT_FROM,
    Sums,
    Unit,
    sorted_stations,
    sorted_units,
)
from muonldf.detector import RESPONSE_LIMITS
from muonldf.errors import InputError
from muonldf.measured.charge import _ChargeReader, _refuse_shared_charge
from muonldf.measured.columns import HITS, form_of, hardware_name
from muonldf.measured.events import station_segments
from muonldf.measured.mask import Mask, Masked
from muonldf.measured.mask_table import WHOLE_MODULE
from muonldf.measured.options import FitOptions
from muonldf.measured.placement import place_stations
from muonldf.measured.pulses import CountedPulses, counted_pulses
from muonldf.measured.stations import Stations

Indices = NDArray[np.intp]

# The sums have an entry for every number of a strip, and for every sample, up to these.
_HIGHEST_SEGMENT = 4096
_MOST_SAMPLES = 2**17
# In samples. It keeps a time in its sample though it was saved with few digits.
_MARGIN = 0.01
_RINGS = len(RING_FROM_M)
_SLANTS = NO_SLANT + 1
_AXIS_COLUMNS = ("x_m", "y_m", "core_x_m", "core_y_m", "zenith_deg", "azimuth_deg")


class _Hardware(NamedTuple):
    """The stations and the units of a table, in the order of the sums."""

    stations: list[str]
    units: list[Unit]
    of_station: Indices  # for each of `Stations`, its place among the stations
    of_trace: Indices  # for each trace, its place among the units
    masked_parts: list[tuple[int, int]]  # the unit and the segment of each part that is masked


class _Traces(NamedTuple):
    """What is known of each trace without its pulses."""

    unit: Indices
    ring: Indices
    slant: Floats  # 0 where it is not known
    slant_bin: Indices
    is_used: NDArray[np.bool_]  # false if the mask leaves its station out
    has_rows: NDArray[np.bool_]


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


def _hardware(stations: Stations, mask: Mask) -> _Hardware:
    """Return the hardware that has rows, that joined tables list, or that the mask names."""
    spelt = [hardware_name(name) for name in stations.table.labels["station"].names]
    id_codes, id_of_station = np.unique(stations.id_code, return_inverse=True)
    ids = [spelt[code] for code in id_codes]
    station_ids = sorted_stations(ids)

    modules = stations.modules
    names = [*modules.names, ""]  # the last serves the code -1
    keys = id_of_station[modules.station] * len(names) + modules.code % len(names)
    distinct, key_of_trace = np.unique(keys, return_inverse=True)
    shown = [Unit(ids[key // len(names)], names[key % len(names)]) for key in distinct.tolist()]
    masked = [
        (Unit(station, part.module), part.segment)
        for station in station_ids
        for part in mask.lasting_parts(station)
    ]
    units = sorted_units([*shown, *(unit for unit, _ in masked)])

    place_of_station = {station: place for place, station in enumerate(station_ids)}
    place_of_unit = {unit: place for place, unit in enumerate(units)}
    return _Hardware(
        stations=station_ids,
        units=units,
        of_station=np.array([place_of_station[station] for station in ids])[id_of_station],
        of_trace=np.array([place_of_unit[unit] for unit in shown])[key_of_trace],
        masked_parts=[(place_of_unit[unit], segment) for unit, segment in masked],
    )


def _distances_m(stations: Stations, zenith_deg: Floats) -> Floats:
    """Return each station's distance from the given axis, or NaN where it is not known."""
    distance_m = stations.of_stations("distance_m", 0, np.inf)
    if np.isnan(distance_m).all() and all(map(stations.has, _AXIS_COLUMNS)):
        no_hits = np.zeros(stations.count)
        return place_stations(stations, FitOptions(core="fixed"), zenith_deg, no_hits).distance_m
    return distance_m


def _slants(stations: Stations, zenith_deg: Floats) -> Floats:
    """Return each trace's tan(zenith) |sin(azimuth - strip_azimuth)|, or NaN if it is unknown."""
    event = stations.event[stations.modules.station]
    azimuth_deg = np.where(zenith_deg == 0, 0.0, stations.of_events("azimuth_deg", -720, 720))
    strip_deg = stations.of_modules("strip_azimuth_deg", -720, 720)
    across = np.abs(np.sin(np.radians(azimuth_deg[event] - strip_deg)))
    return np.asarray(np.tan(np.radians(zenith_deg))[event] * across)


def _trace_ns(stations: Stations, options: CalibrationOptions) -> float:
    """Return the length of the table's traces, or NaN if it is not known."""
    table = stations.table
    traces = table.traces
    trace_ns = options.trace_ns or np.nan
    if traces is None:
        return trace_ns
    if traces.have_starts and options.quiet_ns is not None:
        table.warn("--quiet-ns counts from each trace's start, so leave out trace_start_ns")
    if traces.shortest_ns != traces.longest_ns:
        lengths = f"from {traces.shortest_ns:g} to {traces.longest_ns:g} ns"
        table.warn(f"traces differ in length, so --trace-ns must be the recorded one [{lengths}]")
        return trace_ns
    if abs(trace_ns - traces.longest_ns) > options.window_ns:
        table.warn(f"--trace-ns is not used, since the traces last {traces.longest_ns:g} ns")
    if options.quiet_samples.stop > traces.longest_ns / options.window_ns + _MARGIN:
        raise InputError(f"the quiet window ends after the traces of {traces.longest_ns:g} ns")
    return traces.longest_ns


def _net_hits(
    stations: Stations,
    counted: CountedPulses,
    segments: Counts,
    traces: _Traces,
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
    sample = time_ns / options.window_ns + _MARGIN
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
    hardware: _Hardware, segments: Counts, ring: Indices, is_used: Any, trace_ns: float
) -> dict[str, Any]:
    """Return the sums over the readouts. The arrays that are given have a value for each."""
    count = len(hardware.stations)
    readouts = _binned((_RINGS, count), ring * count + hardware.of_station, is_used)
    least_segments = np.full(count, np.inf)
    most_segments = np.zeros(count)
    np.minimum.at(least_segments, hardware.of_station, segments.astype(float))
    np.maximum.at(most_segments, hardware.of_station, segments.astype(float))
    return {
        "readouts": readouts,
        "timed_readouts": 0 if np.isnan(trace_ns) else readouts.sum(),
        "readout_ns": readouts.sum(axis=0) * np.nan_to_num(trace_ns),
        "least_segments": least_segments,
        "most_segments": most_segments,
    }


def _mask_sums(hardware: _Hardware, shape: tuple[int, int]) -> dict[str, Any]:
    """Return the marks of the masked modules and strips. `shape` is units by numbers of strips."""
    masked_modules = np.zeros(shape[0])
    masked_strips = np.zeros(shape)
    for unit, segment in hardware.masked_parts:
        if segment == WHOLE_MODULE:
            masked_modules[unit] = 1
        else:
            masked_strips[unit, segment] = 1
    return {"masked_modules": masked_modules, "masked_strips": masked_strips}


def _pulse_sums(
    stations: Stations, rows: Indices, traces: _Traces, shape: tuple[int, int]
) -> dict[str, Any]:
    """Return the sums over the pulses in these rows, whether they are hits or not."""
    units, numbers = shape
    trace = stations.modules.of_row[rows]
    segment = stations.table.numbers["segment"][rows].astype(np.intp)
    time_ns = stations.table.numbers["time_ns"][rows]
    has_fired = (np.bincount(trace, minlength=len(traces.unit)) > 0) & traces.is_used
    return {
        "fired_traces": _binned((_RINGS, units), traces.ring * units + traces.unit, has_fired),
        "pulses": _binned(shape, traces.unit[trace] * numbers + segment, traces.is_used[trace]),
        "earliest_ns": time_ns.min(initial=np.inf),
        "latest_ns": time_ns.max(initial=-np.inf),
    }


def _time_sums(hits: _NetHits, options: CalibrationOptions, trace_ns: float) -> dict[str, Any]:
    """Return the hits in each sample, and the number of those that lie outside the trace."""
    sample = hits.time_ns[hits.is_used] / options.window_ns + _MARGIN
    is_stray = (sample < 0) | (sample > trace_ns / options.window_ns + 1)
    in_range = sample[(sample >= 0) & (sample < _MOST_SAMPLES)].astype(np.intp)
    length = min(options.quiet_samples.stop + 1, _MOST_SAMPLES)
    return {"hits_by_sample": np.bincount(in_range, minlength=length), "stray_hits": is_stray.sum()}


def _hit_sums(hits: _NetHits, traces: _Traces, shape: tuple[int, int]) -> dict[str, Any]:
    """Return the sums over the hits, for the faults, the noise and the clipping."""
    units, numbers = shape
    by_cell = (_RINGS, _SLANTS, units)
    by_cell_and_strip = (*by_cell, numbers)
    cell = (traces.ring * _SLANTS + traces.slant_bin) * units + traces.unit
    strip = traces.unit[hits.trace] * numbers + hits.segment
    ring_strip = traces.ring[hits.trace] * units * numbers + strip
    cell_strip = cell[hits.trace] * numbers + hits.segment
    weighed = hits.weighed
    net = hits.sign * weighed.weight
    net_of_trace = _binned(cell.shape, hits.trace, net)
    return {
        "hits": _binned(shape, strip, hits.is_used),
        "quiet_hits": _binned((_RINGS, *shape), ring_strip[hits.is_quiet & hits.is_used]),
        "traces": _binned(by_cell, cell, traces.is_used & traces.has_rows),
        "net_hits": _binned(by_cell, cell, net_of_trace),
        "net_slant": _binned(by_cell, cell, net_of_trace * traces.slant),
        "clear_hits": _binned(by_cell_and_strip, cell_strip, net * weighed.clear_chance),
        "near_pairs": _binned(by_cell_and_strip, cell_strip, hits.sign * weighed.near_pairs),
        "far_pairs": _binned(by_cell_and_strip, cell_strip, hits.sign * weighed.far_pairs),
    }


def _charges(stations: Stations, masked: Masked) -> tuple[Floats, NDArray[np.bool_]]:
    """Return each trace's charge, or NaN if it has none, and whether it is saturated."""
    count = len(stations.modules.station)
    if not stations.has("charge"):
        return np.full(count, np.nan), np.zeros(count, bool)
    _refuse_shared_charge(stations)
    reader = _ChargeReader(stations, masked.dead_modules)
    return reader.charge, reader.is_saturated()


def _charge_sums(
    hits: _NetHits,
    traces: _Traces,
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


def _strip_numbers(stations: Stations, hardware: _Hardware, rows: Indices) -> int:
    """Return how many numbers the strips of these rows and of the mask need, from 0 up."""
    segment = stations.table.numbers["segment"]
    stations.table.refuse(
        segment > _HIGHEST_SEGMENT,
        lambda row: f"segment is {segment[row]:.0f}, above a calibration's {_HIGHEST_SEGMENT:,}",
    )
    highest_masked = max((number for _, number in hardware.masked_parts), default=0)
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
    hardware = _hardware(stations, mask)
    shape = (len(hardware.units), _strip_numbers(stations, hardware, counted.row))
    trace_ns = _trace_ns(stations, options)

    # The geometry. A level counter has no finite track in a horizontal shower.
    zenith_deg = stations.of_events("zenith_deg", 0, 90)
    distance_m = _distances_m(stations, zenith_deg)
    zenith_deg = np.where(zenith_deg < 90, zenith_deg, np.nan)
    ring = np.digitize(np.nan_to_num(distance_m), RING_FROM_M) - 1
    slant = _slants(stations, zenith_deg)
    station = stations.modules.station
    traces = _Traces(
        unit=hardware.of_trace,
        ring=ring[station],
        slant=np.nan_to_num(slant),
        slant_bin=np.where(np.isnan(slant), NO_SLANT, np.digitize(slant, SLANT_FROM) - 1),
        is_used=~masked.is_special[station],
        has_rows=stations.modules.has_rows,
    )

    hits = _net_hits(stations, counted, segments, traces, options, trace_ns)
    charge, is_saturated = _charges(stations, masked)
    least, most = RESPONSE_LIMITS["efficiency"]
    efficiency = stations.of_stations("efficiency", least, most, options.efficiency)
    sums = {
        "events": stations.event_count,
        "placed_readouts": np.count_nonzero(~np.isnan(distance_m)),
        "has_efficiency": stations.has("efficiency"),
    }
    sums |= _station_sums(hardware, segments, ring, ~masked.is_special, trace_ns)
    sums |= _mask_sums(hardware, shape)
    sums |= _pulse_sums(stations, counted.row, traces, shape)
    sums |= _time_sums(hits, options, trace_ns)
    sums |= _hit_sums(hits, traces, shape)
    sums |= _charge_sums(
        hits,
        traces,
        shape,
        vertical_charge=charge * np.cos(np.radians(zenith_deg))[stations.event[station]],
        is_saturated=is_saturated,
        efficiency=efficiency[station],
    )
    arrays = {name: np.asarray(values, float) for name, values in sums.items()}
    return Sums(hardware.stations, hardware.units, arrays)


def sum_chunks(chunks: Iterable[Stations], options: CalibrationOptions, mask: Mask) -> Sums:
    """Return the sums of all events of one file, from its chunks. `mask` is the user's own."""
    return reduce(operator.add, (chunk_sums(stations, options, mask) for stations in chunks))
