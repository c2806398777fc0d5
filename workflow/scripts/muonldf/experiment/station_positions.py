"""Where the stations of users' events lie relative to the shower's axis.

A table gives either each station's distance from the axis, or its position on the ground with the
event's core (where the axis meets the ground) and direction. The core is fixed, constrained (fitted
within a Gaussian error) or free (found from the counters alone). Fitting it needs the positions.
A station whose modules have positions of their own lies at their mean.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.tables.module_values import (
    filled_from_siblings,
    station_means,
    values_of_parts,
)
from muonldf.experiment.tables.stations import Stations
from muonldf.geometry import GIVEN_CORE, PLACE, distances, given_cores, places
from muonldf.option_fields import limits_of
from muonldf.wording import option_name

_MOST_COORDINATE_M = 1e8  # leaves room for the grid of a map
_MOST_DISTANCE_M = 1e6
_MOST_CORE_HEIGHT_M = 200.0  # above or below the nearest station, without a warning
# A module this far from its station's mean along an axis gives a warning, and this far an error.
_DOUBTFUL_OFFSET_M = 30.0
_MOST_OFFSET_M = 100.0
_POSITION_COLUMNS = ("x_m", "y_m")
_CORE_COLUMNS = ("core_x_m", "core_y_m")
_AXIS_COLUMNS = ("zenith_deg", "azimuth_deg")


class Ground(NamedTuple):
    """The positions on the ground, for drawing a map and for trying another azimuth."""

    position_m: Floats  # x and y of each station
    core_m: Floats  # x and y of each event's core, as given; NaN if it is not
    # dz sin(zenith) of each station; None if the fit takes the table's own distances
    lift_m: Floats | None


class Placement(NamedTuple):
    """The geometry of some events. The last two fields are empty unless the core is fitted."""

    distance_m: Floats  # of each station from the axis; NaN if its event's geometry is not known
    ground: Ground | None = None
    place: NDArray[Any] = np.zeros(0, PLACE)  # of each station in the shower plane
    core: NDArray[Any] = np.zeros(0, GIVEN_CORE)  # of each event: the fit's start and error


def _given_coordinates_m(stations: Stations, name: str) -> Floats:
    """Return each station's mean of x_m, y_m or z_m over its modules, or NaN if it has none."""
    modules = stations.modules
    given_m = values_of_parts(stations, name, -_MOST_COORDINATE_M, _MOST_COORDINATE_M)
    of_modules_m = filled_from_siblings(stations, name, given_m, modules.is_part)
    mean_m = station_means(stations, of_modules_m, modules.is_part)
    offset_m = np.nan_to_num(np.abs(given_m - mean_m[modules.station]))
    farthest = np.argmax(offset_m)
    if offset_m[farthest] > _DOUBTFUL_OFFSET_M:
        place = stations.place_of(name, "module", np.arange(len(offset_m)) == farthest)
        station = stations.name(stations.first_row[modules.station[farthest]])
        where = f"{offset_m[farthest]:.4g} m from the mean of the modules of {station}"
        if offset_m[farthest] > _MOST_OFFSET_M:
            raise InputError(
                f"{place}: {name} is {given_m[farthest]:.10g}, which is {where}; make modules "
                "that lie so far apart stations of their own"
            )
        stations.table.warn(
            "modules far apart",
            "modules lie too far apart to be fitted well as one station",
            place=f"{place}: {name} is {where}",
        )
    return mean_m


def coordinates_m(stations: Stations, name: str) -> Floats:
    """Return each station's x_m, y_m or z_m, which is its modules' mean and must be known."""
    mean_m = _given_coordinates_m(stations, name)
    stations.refuse_empty(name, np.isnan(mean_m))
    return mean_m


def _core_errors_m(stations: Stations, options: FitOptions) -> Floats:
    """Return the error of each event's core: zero for a fixed one, and infinite for a free one."""
    if options.core_mode == "fixed":
        return np.zeros(stations.event_count)
    if options.core_mode == "free":
        return np.full(stations.event_count, np.inf)
    if not stations.has("core_error_m") and not options.core_error_m:
        option = option_name("core_error_m")
        raise InputError(f"a constrained core needs the column core_error_m, or {option}")
    limits = limits_of(Counter, "core_error_m")
    errors_m = stations.of_events("core_error_m", limits.least, limits.most)
    default_m = options.core_error_m
    if not default_m:
        return errors_m  # an event without an error gets no fit, and a status that says so
    return stations.with_default("core_error_m", errors_m, default_m, f"{default_m:g}")


def _station_with_least(stations: Stations, values: Floats) -> NDArray[np.intp]:
    """Return, for each event, the number of its station that has the least of these values."""
    order = np.lexsort((values, stations.event))
    first_of_event = np.searchsorted(stations.event, np.arange(stations.event_count))
    return order[first_of_event]


def _azimuths_deg(stations: Stations, zenith_deg: Floats) -> Floats:
    """Return each event's azimuth. A vertical shower needs none."""
    azimuth_deg = np.where(zenith_deg == 0, 0.0, stations.of_events("azimuth_deg", -720, 720))
    distinct = np.unique(azimuth_deg[azimuth_deg != 0])
    if len(distinct) > 2 and np.abs(distinct).max() < 6.3:
        stations.table.warn(
            "azimuth_deg unit", "every azimuth_deg is below 2π; it must be in degrees, not radians"
        )
    return azimuth_deg


def _heights_above_core_m(stations: Stations, central: NDArray[np.intp]) -> Floats:
    """Return each station's height above the core, which by default is at the central station's."""
    z = coordinates_m(stations, "z_m")
    given = stations.of_events("core_z_m", -_MOST_COORDINATE_M, _MOST_COORDINATE_M)
    core_z = stations.with_default("core_z_m", given, z[central], "the z_m next to the core")
    if (np.abs(core_z - z[central]) > _MOST_CORE_HEIGHT_M).any():
        stations.table.warn(
            "core height",
            f"core_z_m is over {_MOST_CORE_HEIGHT_M:g} m from the height of the station next to "
            "the core; it must have the origin of z_m",
        )
    return z - core_z[stations.event]


def _from_positions(
    stations: Stations, options: FitOptions, zenith_deg: Floats, hit_density: Floats
) -> Placement:
    """Return the geometry that follows from the positions, the core and the direction."""
    x = coordinates_m(stations, "x_m")
    y = coordinates_m(stations, "y_m")
    core_x = stations.of_events("core_x_m", -_MOST_COORDINATE_M, _MOST_COORDINATE_M)
    core_y = stations.of_events("core_y_m", -_MOST_COORDINATE_M, _MOST_COORDINATE_M)
    given_core_m = np.column_stack([core_x, core_y])
    azimuth = np.radians(_azimuths_deg(stations, zenith_deg))
    zenith = np.radians(np.where(zenith_deg < 90, zenith_deg, np.nan))

    # The central station is the one next to the core. A free core starts at the fullest station.
    if options.core_mode == "free":
        central = _station_with_least(stations, -hit_density)
        core_x = x[central]
        core_y = y[central]
    else:
        from_core_m = np.hypot(x - core_x[stations.event], y - core_y[stations.event])
        central = _station_with_least(stations, from_core_m)
    core = given_cores(core_x, core_y, _core_errors_m(stations, options), zenith, azimuth)

    # A height h moves a station by h sin(zenith) within the shower plane.
    shift_m = np.zeros(stations.count)
    if stations.has("z_m"):
        shift_m = _heights_above_core_m(stations, central) * np.sin(zenith)[stations.event]
    place = places(core[stations.event], x, y, shift_m)
    ground = Ground(position_m=np.column_stack([x, y]), core_m=given_core_m, lift_m=shift_m)
    is_unknown = np.isnan(core["error_m"])[stations.event]
    distance_m = np.where(is_unknown, np.nan, distances(place))
    if options.core_mode == "fixed":
        return Placement(distance_m, ground)
    return Placement(distance_m, ground, place=place, core=core)


def _warn_if_distances_differ(stations: Stations, given_m: Floats, computed_m: Floats) -> None:
    """Warn if a given distance is off the computed one by more than 2 m plus 1%."""
    differs = np.abs(given_m - computed_m) > 2 + 0.01 * given_m
    if differs.any():
        row = int(np.argmax(differs[stations.of_row]))
        station = stations.of_row[row]
        stations.table.warn(
            "distance against position",
            "distance_m does not follow from the positions, the core and the direction; the "
            "azimuth is the one that the shower comes from, anticlockwise from x",
            place=f"{stations.table.place(row)}: {given_m[station]:.6g}, not "
            f"{computed_m[station]:.6g}",
        )


def place_stations(
    stations: Stations, options: FitOptions, zenith_deg: Floats, hit_density: Floats
) -> Placement:
    """Return the geometry of the events. A fixed core takes distance_m if the table has it.

    `zenith_deg` is that of each event, and `hit_density` is each station's hits over its area.
    """
    mode = options.core_mode
    if mode == "free":
        needed = [*_POSITION_COLUMNS, *_AXIS_COLUMNS]
    else:
        needed = [*_POSITION_COLUMNS, *_CORE_COLUMNS, *_AXIS_COLUMNS]
    missing = [name for name in needed if not stations.has(name)]
    if missing and not (mode == "fixed" and stations.has("distance_m")):
        use = "in place of distance_m" if mode == "fixed" else f"for a {mode} core"
        raise InputError(f"missing column {', '.join(missing)}; {use}, give {', '.join(needed)}")
    # A free core has no use for given distances, so they are not even checked.
    given_m = np.full(stations.count, np.nan)
    if mode != "free":
        given_m = stations.of_stations("distance_m", 0, _MOST_DISTANCE_M)
    has_distances = not np.isnan(given_m).all()

    if mode == "fixed" and (missing or has_distances):
        if np.isnan(given_m).any():
            place = stations.place_of("distance_m", "station", np.isnan(given_m))
            raise InputError(f"{place}: distance_m is missing")
        if missing or any(stations.has_empty_entry(name) for name in _POSITION_COLUMNS):
            return Placement(given_m)
        # The positions serve only for the map, and as a check.
        placement = _from_positions(stations, options, zenith_deg, hit_density)
        _warn_if_distances_differ(stations, given_m, placement.distance_m)
        return Placement(given_m, placement.ground and placement.ground._replace(lift_m=None))

    placement = _from_positions(stations, options, zenith_deg, hit_density)
    if has_distances and mode == "constrained":
        _warn_if_distances_differ(stations, given_m, placement.distance_m)
    return placement
