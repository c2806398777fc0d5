"""What is known of the traces of some events before their pulses are counted.

A *unit* is one module of one station of the array. A *trace* is one unit in one event, and is one
of `Stations.modules`. It is classed by geometry alone: by its *ring* of distance from the shower's
axis, and by the shower's *slant* across its strips.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.sums import (
    NO_SLANT,
    RING_FROM_M,
    SLANT_FROM,
    Unit,
    sorted_stations,
    sorted_units,
)
from muonldf.errors import InputError
from muonldf.experiment.masks.mask import Mask, Masked
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.response import module_angles
from muonldf.experiment.station_positions import place_stations
from muonldf.experiment.tables.columns import hardware_name
from muonldf.experiment.tables.joined_table import Indices
from muonldf.experiment.tables.plausibility import warn_of_geometry_units
from muonldf.experiment.tables.stations import Stations

# In samples. It keeps a time in its sample though it was saved with few digits.
SAMPLE_MARGIN = 0.01
_AXIS_COLUMNS = ("x_m", "y_m", "core_x_m", "core_y_m", "zenith_deg", "azimuth_deg")


class Hardware(NamedTuple):
    """The stations and the units of a table, in the order of the sums."""

    stations: list[str]
    units: list[Unit]
    of_station: Indices  # for each of `Stations`, its place among the stations
    of_trace: Indices  # for each trace, its place among the units
    masked_parts: list[tuple[int, int]]  # the unit and the segment of each part that is masked
    run_masked_strips: list[tuple[int, int]]  # the same of the strips that are so in some run only


class Traces(NamedTuple):
    """Where each trace lies, in the array and in its shower."""

    unit: Indices
    ring: Indices
    slant: Floats  # 0 where it is not known
    slant_bin: Indices
    cos_zenith: Floats  # NaN where it is not known
    is_placed: NDArray[np.bool_]  # whether its distance from the axis is known
    is_used: NDArray[np.bool_]  # false if the mask leaves its station out
    has_rows: NDArray[np.bool_]


def _refuse_alike_ids(typed: list[str], spelt: list[str]) -> None:
    """Refuse two stations such as 7 and 007, which the tables of a calibration would merge."""
    first_typed: dict[str, str] = {}
    for text, name in zip(typed, spelt, strict=True):
        first = first_typed.setdefault(name, text)
        if first != text:
            raise InputError(
                f"a calibration cannot tell the station {first!r} from {text!r}; spell them "
                "alike if they are one, and rename one if they are two"
            )


def find_hardware(stations: Stations, mask: Mask, effect: Masked) -> Hardware:
    """Return the hardware that has rows, that joined tables list, or that the mask names."""
    typed = stations.table.labels["station"].names
    spelt = [hardware_name(name) for name in typed]
    id_codes, id_of_station = np.unique(stations.id_code, return_inverse=True)
    ids = [spelt[code] for code in id_codes]
    _refuse_alike_ids([typed[code] for code in id_codes], ids)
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
    of_runs = [(Unit(station, part.module), part.segment) for station, part in effect.run_strips]
    units = sorted_units([*shown, *(unit for unit, _ in masked + of_runs)])

    place_of_station = {station: place for place, station in enumerate(station_ids)}
    place_of_unit = {unit: place for place, unit in enumerate(units)}
    return Hardware(
        stations=station_ids,
        units=units,
        of_station=np.array([place_of_station[station] for station in ids])[id_of_station],
        of_trace=np.array([place_of_unit[unit] for unit in shown])[key_of_trace],
        masked_parts=[(place_of_unit[unit], segment) for unit, segment in masked],
        run_masked_strips=[(place_of_unit[unit], segment) for unit, segment in of_runs],
    )


def _distances_m(stations: Stations) -> Floats:
    """Return each station's distance from the given axis, or NaN where it is not known."""
    distance_m = stations.of_stations("distance_m", 0, np.inf)
    if np.isnan(distance_m).all() and all(map(stations.has, _AXIS_COLUMNS)):
        zenith_deg = stations.of_events("zenith_deg", 0, 90)
        no_hits = np.zeros(stations.count)
        return place_stations(stations, FitOptions(core="fixed"), zenith_deg, no_hits).distance_m
    return distance_m


def classed_traces(stations: Stations, hardware: Hardware, masked: Masked) -> Traces:
    """Return the traces with their rings and slants. An unknown distance counts as 0."""
    station = stations.modules.station
    distance_m = _distances_m(stations)[station]
    angles = module_angles(stations)
    warn_of_geometry_units(stations.table, distance_m, angles.zenith_deg)
    # A level counter has no finite track in a horizontal shower.
    angles = angles._replace(zenith_deg=np.where(angles.zenith_deg < 90, angles.zenith_deg, np.nan))
    slant = angles.slant
    return Traces(
        unit=hardware.of_trace,
        ring=np.digitize(np.nan_to_num(distance_m), RING_FROM_M) - 1,
        slant=np.nan_to_num(slant),
        slant_bin=np.where(np.isnan(slant), NO_SLANT, np.digitize(slant, SLANT_FROM) - 1),
        cos_zenith=np.cos(np.radians(angles.zenith_deg)),
        is_placed=~np.isnan(distance_m),
        is_used=~masked.is_special[station],
        has_rows=stations.modules.has_rows,
    )


def trace_length_ns(stations: Stations, options: CalibrationOptions) -> float:
    """Return the length of the table's traces, or NaN if it is not known."""
    table = stations.table
    traces = table.traces
    trace_ns = options.trace_ns or np.nan
    if traces is None:
        return trace_ns
    if traces.have_starts and options.quiet_ns is not None:
        table.warn(
            "quiet window and trace starts",
            "$quiet_ns counts from each trace's start, so leave out trace_start_ns",
            options=["quiet_ns"],
        )
    if traces.shortest_ns != traces.longest_ns:
        lengths = f"from {traces.shortest_ns:g} to {traces.longest_ns:g} ns"
        table.warn(
            "unequal traces",
            "traces differ in length, so $trace_ns must be the recorded one",
            place=lengths,
            options=["trace_ns"],
        )
        return trace_ns
    if abs(trace_ns - traces.longest_ns) > options.window_ns:
        table.warn(
            "unused trace length",
            f"$trace_ns is not used, since the traces last {traces.longest_ns:g} ns",
            options=["trace_ns"],
        )
    if options.quiet_samples.stop > traces.longest_ns / options.window_ns + SAMPLE_MARGIN:
        raise InputError(f"the quiet window ends after the traces of {traces.longest_ns:g} ns")
    return traces.longest_ns
