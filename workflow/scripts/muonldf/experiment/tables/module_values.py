"""From the values of single modules to those of their stations.

A station's *parts* are its named modules, the silent ones too, or the station itself if it names
none. A value on a row without a module stands for each part that has none of its own.
"""

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.experiment.tables.columns import MODULE_VALUES, POSITION
from muonldf.experiment.tables.stations import Stations


def station_means(stations: Stations, values: Floats, counts: NDArray[np.bool_]) -> Floats:
    """Return each station's mean over the modules that count and have a value, or else NaN.

    The mean of equal values is exactly that value, since only their differences are summed.
    """
    is_used = counts & ~np.isnan(values)
    station = stations.modules.station[is_used]
    least = np.full(stations.count, np.nan)
    np.fmin.at(least, station, values[is_used])
    excess = np.bincount(station, values[is_used] - least[station], stations.count)
    return least + excess / np.maximum(np.bincount(station, minlength=stations.count), 1)


def is_given_by_module(stations: Stations, name: str) -> bool:
    """Return whether single modules have their own values in a column."""
    return any(joined.level == "module" for joined in stations.joined_with(name))


def values_of_parts(stations: Stations, name: str, least: float, most: float) -> Floats:
    """Return each module's checked value, or else that of its station's rows without a module."""
    modules = stations.modules
    values = stations.of_modules(name, least, most)
    if modules.is_part.all():
        return values
    of_unnamed = station_means(stations, values, ~modules.is_part)[modules.station]
    is_own = modules.is_part & ~np.isnan(values)
    lowest = np.full(stations.count, np.nan)
    highest = np.full(stations.count, np.nan)
    np.fmin.at(lowest, modules.station[is_own], values[is_own])
    np.fmax.at(highest, modules.station[is_own], values[is_own])
    is_outside = (values < lowest[modules.station]) | (values > highest[modules.station])
    if is_outside.any():
        place = stations.place_of(name, "module", is_outside)
        module = np.argmax(is_outside)
        stations.refuse(
            np.arange(stations.count) == modules.station[module],
            f"{name} is {values[module]:.10g} in {place}, which names no module, but its modules "
            f"have {lowest[modules.station[module]]:.10g}",
        )
    return np.where(np.isnan(values), of_unnamed, values)


def filled_from_siblings(
    stations: Stations, name: str, values: Floats, counts: NDArray[np.bool_]
) -> Floats:
    """Return the modules' values, with the mean of its station for one that counts and has none."""
    if not (counts & np.isnan(values)).any():
        return values
    means = station_means(stations, values, counts)[stations.modules.station]
    is_filled = counts & np.isnan(values) & ~np.isnan(means)
    if is_given_by_module(stations, name):
        stations.warn_of_default(name, "module", is_filled, "the mean of the other modules")
    return np.where(is_filled, means, values)


def warn_of_value_of_module(stations: Stations, name: str, is_doubtful: NDArray[np.bool_]) -> None:
    """Warn that a column is the whole station's, if it stands among values of single modules.

    `is_doubtful` marks the stations whose value might be that of one module.
    """
    if not stations.has(name) or not is_doubtful.any():
        return
    is_in_flat_array = name in stations.table.numbers and any(
        joined.origin == "events"
        for column in (*POSITION, *MODULE_VALUES)
        for joined in stations.joined_with(column)
    )
    if not (is_in_flat_array or is_given_by_module(stations, name)):
        return
    modules = stations.modules
    has_several = np.bincount(modules.station, modules.is_part) > 1
    if (is_doubtful & has_several).any():
        place = stations.place_of(name, "station", is_doubtful & has_several)
        stations.table.warn(
            f"{name} among modules",
            f"{name} stands among values of modules, but is taken as that of their whole station; "
            "if it is, give it in a joined table without the column module",
            place=place,
        )
