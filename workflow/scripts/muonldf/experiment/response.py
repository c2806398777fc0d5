"""The response of each station in a user's events: its efficiency, corner clipping and noise.

A module whose strips point along strip_azimuth has, for a shower from (zenith, azimuth), the
clipping

    p = corner_clipping + corner_clipping_slope * slant,
    slant = tan(zenith) |sin(azimuth - strip_azimuth)|.

A station has the mean clipping of its modules and the sum of their noise. A module that is masked
as a whole is left out of both. The noise of the others is that of all their strips, so it is
multiplied by the share of these that work.

`read_response` finds the values, and `ResponseValues.response` is the pure step from them to what
the fit takes. So the same readings can be fitted again with any value shifted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts, Floats, Records
from muonldf.detector import RESPONSE_LIMITS
from muonldf.errors import InputError
from muonldf.experiment.masks.mask import Masked
from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.tables.module_values import (
    filled_from_siblings,
    station_means,
    values_of_parts,
    warn_of_value_of_module,
)
from muonldf.experiment.tables.plausibility import warn_of_azimuth_unit
from muonldf.experiment.tables.stations import Stations
from muonldf.fitting.readings import RESPONSE

_COLUMNS = (*RESPONSE_LIMITS, "module_noise_hits", "corner_clipping_slope")
_SLOPE = "corner_clipping_slope"
_MODULE_NOISE = "module_noise_hits"
# A station's noise and its modules' sum agree if they differ by less than this share.
_NOISE_TOLERANCE = 1e-3
# So many showers do not all come from within a few degrees by chance.
_FEWEST_SHOWERS = 5


class ResponseValues(NamedTuple):
    """What the response of each station is made from. Clippings are means over its modules."""

    efficiency: Floats
    corner_clipping: Floats  # for a muon that does not cross the strips
    slanted_clipping: Floats  # corner_clipping_slope * slant
    slant: Floats  # for a shift of the slope; 0 where it is not needed
    noise_hits: Floats  # on all strips of the modules that the noise is known for
    noisy_share: Floats  # the share of those strips that work

    def response(self) -> Records:
        """Return a record of RESPONSE for each station. The clipping is kept from 0 to 1."""
        response = np.empty(len(self.efficiency), RESPONSE)
        response["efficiency"] = self.efficiency
        response["corner_clipping"] = np.clip(self.corner_clipping + self.slanted_clipping, 0, 1)
        response["noise_hits"] = self.noise_hits * self.noisy_share
        return response


class ModuleAngles(NamedTuple):
    """The directions of each module's shower and of its strips. NaN where one is not known."""

    zenith_deg: Floats
    azimuth_deg: Floats
    strip_azimuth_deg: Floats

    @property
    def slant(self) -> Floats:
        """Return tan(zenith) |sin(azimuth - strip_azimuth)|. A vertical shower needs no azimuth."""
        across = np.abs(np.sin(np.radians(self.azimuth_deg - self.strip_azimuth_deg)))
        return np.where(self.zenith_deg == 0, 0.0, np.tan(np.radians(self.zenith_deg)) * across)


def module_angles(stations: Stations) -> ModuleAngles:
    """Return the checked angles of each module of each station."""
    event = stations.event[stations.modules.station]
    angles = ModuleAngles(
        zenith_deg=stations.of_events("zenith_deg", 0, 90)[event],
        azimuth_deg=stations.of_events("azimuth_deg", -720, 720)[event],
        strip_azimuth_deg=values_of_parts(stations, "strip_azimuth_deg", -720, 720),
    )
    warn_of_azimuth_unit(stations.table, "azimuth_deg", angles.azimuth_deg, fewest=_FEWEST_SHOWERS)
    warn_of_azimuth_unit(stations.table, "strip_azimuth_deg", angles.strip_azimuth_deg)
    return angles


def has_response(stations: Stations, options: CounterOptions) -> bool:
    """Return whether an option or a column says that the counters are not perfect."""
    return not options.counter.is_perfect or any(map(stations.has, _COLUMNS))


def _is_calibrated(stations: Stations, name: str) -> bool:
    return any(joined.origin == "calibration" for joined in stations.joined_with(name))


def _of_modules(
    stations: Stations, name: str, limits: tuple[float, float], works: NDArray[np.bool_]
) -> Floats:
    """Return each module's value, or NaN where the option must stand in.

    In a user's table a module without a value is like the others of its station. In a calibration
    an empty entry says that nothing was found.
    """
    values = values_of_parts(stations, name, *limits)
    if _is_calibrated(stations, name):
        return values
    return filled_from_siblings(stations, name, values, works)


def _with_default(
    stations: Stations, name: str, values: Floats, works: NDArray[np.bool_], default: float
) -> Floats:
    """Return the modules' values, with a default and a warning where one that works has none."""
    stations.warn_of_default(name, "module", works & np.isnan(values), f"{default:g}")
    return np.where(np.isnan(values), default, values)


def _slants(
    stations: Stations, is_needed: NDArray[np.bool_], has_geometry: NDArray[np.bool_]
) -> Floats:
    """Return each module's slant, or 0 if it is unknown. The marked modules must have one.

    `has_geometry` is false for the stations of an event that gets no fit in any case.
    """
    modules = stations.modules
    for name in ("strip_azimuth_deg", "zenith_deg", "azimuth_deg"):
        if is_needed.any() and not stations.has(name):
            raise InputError(f"missing column {name}, which {_SLOPE} needs")
    angles = module_angles(stations)
    slant = angles.slant

    # A module that the tables do not know is taken to lie like the others of its station.
    is_unknown = ~modules.has_rows & ~stations.has_joined_row("strip_azimuth_deg")
    of_others = filled_from_siblings(stations, "strip_azimuth_deg", slant, is_needed)
    slant = np.where(is_unknown, of_others, slant)
    lacks_slant = is_needed & np.isnan(slant) & has_geometry[modules.station]
    for name, degrees in angles._asdict().items():
        is_missing = lacks_slant & np.isnan(degrees)
        if is_missing.any():
            place = stations.place_of(name, "module", is_missing)
            raise InputError(f"{place}: {name} is missing, which {_SLOPE} needs")
    return np.nan_to_num(slant)


def _clipping(
    stations: Stations, default: float, works: NDArray[np.bool_], has_geometry: NDArray[np.bool_]
) -> tuple[Floats, Floats, Floats]:
    """Return each station's means of corner_clipping, of its slope times the slant, and of that."""
    limits = RESPONSE_LIMITS["corner_clipping"]
    given = _of_modules(stations, "corner_clipping", limits, works)
    of_modules = _with_default(stations, "corner_clipping", given, works, default)
    vertical = np.nan_to_num(station_means(stations, of_modules, works), nan=default)
    if not stations.has(_SLOPE):
        return vertical, np.zeros(stations.count), np.zeros(stations.count)

    slope = _with_default(stations, _SLOPE, _of_modules(stations, _SLOPE, (-1, 1), works), works, 0)
    slant = _slants(stations, works & (slope != 0), has_geometry)
    slanted = np.nan_to_num(station_means(stations, slope * slant, works))
    is_excessive = vertical + slanted > 1
    if is_excessive.any():
        station = stations.name(stations.first_row[np.argmax(is_excessive)])
        stations.table.warn(
            "clipping above 1",
            f"{_SLOPE} makes the clipping exceed 1, so 1 is taken",
            place=station,
        )
    return vertical, slanted, np.nan_to_num(station_means(stations, slant, works))


def _noise(
    stations: Stations,
    options: CounterOptions,
    masked: Masked,
    segments: Counts,
    works: NDArray[np.bool_],
) -> tuple[Floats, Counts]:
    """Return each station's noise hits, and the number of strips that they refer to."""
    limits = RESPONSE_LIMITS["noise_hits"]
    warn_of_value_of_module(stations, "noise_hits", np.ones(stations.count, bool))
    if not stations.has(_MODULE_NOISE):
        return stations.of_stations("noise_hits", *limits, options.noise_hits), segments

    modules = stations.modules
    parts = np.bincount(modules.station, modules.is_part)
    of_modules = _of_modules(stations, _MODULE_NOISE, limits, works)
    of_station = stations.of_stations("noise_hits", *limits)
    _refuse_other_noise(stations, of_station, of_modules)
    if (options.modules or 1) > 1 and not (modules.code >= 0).any():
        stations.table.warn(
            "noise without modules",
            f"no table names modules, so {_MODULE_NOISE} is a whole station's",
        )

    # A module without a value has an equal share of its station's noise.
    lacks_value = works & np.isnan(of_modules)
    in_words = f"an equal share of the station's {options.noise_hits:g}"
    takes_option = lacks_value & np.isnan(of_station)[modules.station]
    stations.warn_of_default(_MODULE_NOISE, "module", takes_option, in_words)
    share = np.nan_to_num(of_station, nan=options.noise_hits) / parts
    of_modules = np.where(lacks_value, share[modules.station], of_modules)
    summed = np.bincount(modules.station, np.where(works, of_modules, 0.0))
    return summed.astype(float), segments - masked.in_dead_modules


def _refuse_other_noise(stations: Stations, of_station: Floats, of_modules: Floats) -> None:
    """Refuse a station's noise_hits that contradicts the sum over all its modules."""
    modules = stations.modules
    summed = np.bincount(modules.station, np.where(modules.is_part, of_modules, 0.0))
    differs = np.abs(summed - of_station) > _NOISE_TOLERANCE * of_station
    if differs.any():
        station = np.argmax(differs)
        is_first = np.arange(stations.count) == station
        of_sum = stations.place_of(_MODULE_NOISE, "module", is_first[modules.station])
        raise InputError(
            f"{stations.place_of('noise_hits', 'station', is_first)}: noise_hits is "
            f"{of_station[station]:.10g}, but the {_MODULE_NOISE} of its station add up to "
            f"{summed[station]:.10g} ({of_sum}); give only one of them"
        )


def _warn_of_replaced_options(stations: Stations, options: CounterOptions) -> None:
    """Warn of a clipping or a noise that was given as an option beside a calibration."""
    calibrated_by = {
        "corner_clipping": ["corner_clipping"],
        "noise_hits": ["noise_hits", _MODULE_NOISE],
    }
    for option, names in calibrated_by.items():
        if getattr(options, option) and any(_is_calibrated(stations, name) for name in names):
            cause = f"${option} is used only where the calibration has no value"
            stations.table.warn(f"calibrated {option}", cause, options=[option])


def read_response(
    stations: Stations,
    options: CounterOptions,
    *,
    masked: Masked,
    segments: Counts,
    working: Counts,
    has_geometry: NDArray[np.bool_],
) -> ResponseValues:
    """Return the checked values that the stations' responses are made from.

    For each station, `segments` counts all strips and `working` those that work, and
    `has_geometry` says whether its distance from the axis is known.
    """
    _warn_of_replaced_options(stations, options)
    limits = RESPONSE_LIMITS["efficiency"]
    efficiency = stations.of_stations("efficiency", *limits, options.efficiency)
    works = stations.modules.is_part & ~masked.dead_modules
    vertical, slanted, slant = _clipping(stations, options.corner_clipping, works, has_geometry)
    noise_hits, noisy_strips = _noise(stations, options, masked, segments, works)
    return ResponseValues(
        efficiency=efficiency,
        corner_clipping=vertical,
        slanted_clipping=slanted,
        slant=slant,
        noise_hits=noise_hits,
        noisy_share=working / np.maximum(noisy_strips, 1),
    )
