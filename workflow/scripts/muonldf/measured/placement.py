"""Where the stations are: at given distances, or at positions around a core and an axis."""

from typing import Any, NamedTuple

import numpy as np

from muonldf.arrays import Floats
from muonldf.errors import InputError
from muonldf.geometry import distances, given_cores, places
from muonldf.measured.options import Readout
from muonldf.measured.stations import Stations

_FARTHEST_M = 1e8
_STEEPEST_M = 200.0
_POSITION, _CORE, _AXIS = ("x_m", "y_m"), ("core_x_m", "core_y_m"), ("zenith_deg", "azimuth_deg")


class Ground(NamedTuple):
    """For a map."""

    position_m: Floats  # x and y of each station
    core_m: Floats  # of each event, as given; NaN if it is not


class Placement(NamedTuple):
    distance_m: Floats  # NaN in an event whose geometry is not known
    ground: Ground | None = None
    for_core_fit: dict[str, Any] = {}  # noqa: RUF012


def _core_errors(stations: Stations, readout: Readout) -> Floats:
    if readout.core_mode != "constrained":
        return np.full(stations.event[-1] + 1, np.inf if readout.core_mode == "free" else 0.0)
    default = readout.counter.core_error_m or np.nan
    if "core_error_m" not in stations.table.numbers and np.isnan(default):
        raise InputError("a constrained core needs the column core_error_m, or --core-error-m")
    return stations.of_events("core_error_m", 0, 1e6, default)


def _first_of_events(stations: Stations, merit: Floats) -> Any:
    """Each event's station with the least merit."""
    order = np.lexsort((merit, stations.event))
    return order[np.searchsorted(stations.event, np.arange(stations.event[-1] + 1))]


def _from_positions(
    stations: Stations, readout: Readout, zenith_deg: Floats, k: Floats
) -> Placement:
    x, y = (stations.filled(name, -_FARTHEST_M, _FARTHEST_M) for name in _POSITION)
    given = np.column_stack([stations.of_events(n, -_FARTHEST_M, _FARTHEST_M) for n in _CORE])
    azimuth_deg = np.where(zenith_deg == 0, 0.0, stations.of_events("azimuth_deg", -720, 720))
    if len(known := np.unique(azimuth_deg[azimuth_deg != 0])) > 2 and np.abs(known).max() < 6.3:
        stations.table.warn("every azimuth_deg is below 2π; it must be in degrees, not radians")
    zenith = np.radians(np.where(zenith_deg < 90, zenith_deg, np.nan))
    if readout.core_mode == "free":
        anchor = _first_of_events(stations, -k)
        origin = x[anchor], y[anchor]
    else:
        origin = given[:, 0], given[:, 1]
        own = given[stations.event]
        anchor = _first_of_events(stations, np.hypot(x - own[:, 0], y - own[:, 1]))
    core = given_cores(*origin, _core_errors(stations, readout), zenith, np.radians(azimuth_deg))
    lift = np.zeros(len(x))
    if "z_m" in stations.table.numbers:
        z = stations.filled("z_m", -_FARTHEST_M, _FARTHEST_M)
        core_z = stations.of_events("core_z_m", -_FARTHEST_M, _FARTHEST_M, z[anchor])
        if (np.abs(core_z - z[anchor]) > _STEEPEST_M).any():
            stations.table.warn(
                f"core_z_m is over {_STEEPEST_M:g} m from the height of the station next to the "
                "core; it must have the origin of z_m"
            )
        lift = (z - core_z[stations.event]) * np.sin(zenith)[stations.event]
    place = places(core[stations.event], x, y, lift)
    distance = np.where(np.isnan(core["error_m"])[stations.event], np.nan, distances(place))
    moving = {} if readout.core_mode == "fixed" else {"place": place, "core": core}
    return Placement(distance, Ground(np.column_stack([x, y]), given), moving)


def _compare(stations: Stations, given: Floats, computed: Floats) -> None:
    if (wrong := np.abs(given - computed) > 2 + 0.01 * given).any():
        row = int(np.argmax(wrong[stations.of_row]))
        at = stations.of_row[row]
        stations.table.warn(
            f"distance_m does not follow from the positions, the core and the direction; the "
            f"azimuth is the one that the shower comes from, anticlockwise from x "
            f"[{stations.table.place(row)}: {given[at]:.6g}, not {computed[at]:.6g}]"
        )


def placement(stations: Stations, readout: Readout, zenith_deg: Floats, k: Floats) -> Placement:
    """A fixed core takes distance_m if there is one. `k` is each station's density of hits."""
    numbers, mode = stations.table.numbers, readout.core_mode
    needed = (*_POSITION, *(() if mode == "free" else _CORE), *_AXIS)
    missing = [name for name in needed if name not in numbers]
    has_distances = "distance_m" in numbers and not np.isnan(numbers["distance_m"]).all()
    if missing and not (mode == "fixed" and "distance_m" in numbers):
        use = "in place of distance_m" if mode == "fixed" else f"for a {mode} core"
        raise InputError(f"missing column {', '.join(missing)}; {use}, give {', '.join(needed)}")
    if mode == "fixed" and (missing or has_distances):
        distance = stations.constant("distance_m", stations.table.checked("distance_m", 0, 1e6))
        if missing or any(np.isnan(numbers[name]).any() for name in _POSITION):
            return Placement(distance)
        placed = _from_positions(stations, readout, zenith_deg, k)
        _compare(stations, distance, placed.distance_m)
        return placed._replace(distance_m=distance)
    placed = _from_positions(stations, readout, zenith_deg, k)
    if has_distances and mode == "constrained":
        _compare(stations, stations.of_stations("distance_m", 0, 1e6), placed.distance_m)
    return placed
