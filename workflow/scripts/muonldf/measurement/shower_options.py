"""What a measurement asks of the fit's options and of the events' columns, beyond a plain fit.

A surface array has chosen the showers and measured their energy, core and direction. So the
counters need no trigger of their own, and every shower must be able to get a density.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from muonldf.array_types import Floats
from muonldf.errors import InputError, located
from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.tables.stations import Stations
from muonldf.option_fields import Assumed

# No cosmic ray has been seen much above this, so a typical energy that is higher has another unit.
_MOST_TYPICAL_EEV = 200.0
# The values that lg(E / eV) and lg(E / GeV) have. So many real energies spread further.
_LOGARITHM_RANGES = {"eV": (14.0, 21.5), "GeV": (6.0, 12.0)}
_FEWEST_FOR_LOGARITHM = 20


def shower_options(keywords: Mapping[str, Any]) -> FitOptions:
    """Return the options that a measurement's `fit` names. The trigger is one hit by default."""
    defaults = {"trigger_muons": 1, "efficiency": Assumed(FitOptions.efficiency)}
    options = FitOptions.from_keywords({**defaults, **keywords})
    if options.core_mode == "free":
        raise InputError(
            "a measurement cannot use a free core: faint showers would get no fit, and the mean "
            "would be too high; give the surface array's cores, with core: constrained"
        )
    further_titles = set(options.kept_titles) - {"run", "energy_eev", "zenith_deg", "azimuth_deg"}
    if further_titles:
        raise InputError(
            f"a measurement cannot keep the column {min(further_titles)}; join it to the table of "
            "showers by run and event"
        )
    return options


def refuse_other_energy_units(energy_eev: Floats) -> None:
    """Raise an InputError if some showers' energies seem to be in another unit, or logarithms.

    >>> refuse_other_energy_units(np.array([4e17, 2e18, np.nan]))
    Traceback (most recent call last):
    muonldf.errors.InputError: energy_eev is typically 1.2e+18; it must be in EeV, which is 1e18 eV
    """
    # A zero or a number such as -1 or -999 may stand for a missing value.
    is_missing = np.isnan(energy_eev) | ((energy_eev <= 0) & (energy_eev % 1 == 0))
    given = energy_eev[~is_missing]
    if not len(given):
        return
    typical = np.median(given)
    if typical > _MOST_TYPICAL_EEV:
        raise InputError(
            f"energy_eev is typically {typical:.3g}; it must be in EeV, which is 1e18 eV"
        )
    if len(given) < _FEWEST_FOR_LOGARITHM or given.min() == given.max():
        return
    advice = "it must be the energy itself, in EeV"
    if np.mean(given < 0) > 0.1:
        raise InputError(f"energy_eev is often negative, as if it were lg(E / EeV); {advice}")
    for unit, (least, most) in _LOGARITHM_RANGES.items():
        if least < given.min() and given.max() < most:
            raise InputError(
                f"energy_eev is always from {given.min():.3g} to {given.max():.3g}, as if it were "
                f"lg(E / {unit}); {advice}"
            )


def check_shower_columns(stations: Stations) -> Floats:
    """Refuse events without the columns that a measurement needs, and return their energies.

    Their reader must have been asked for the energy.
    """
    for name in ("energy_eev", "zenith_deg"):
        if not stations.has(name):
            raise InputError(
                f"missing column {name}, which a measurement needs; it may stand in a joined table"
            )
    energy_eev = stations.of_events("energy_eev", -1e100, 1e100)
    # They may stand in a joined table, which the error must then name.
    with located(stations.place_of("energy_eev", "event", ~np.isnan(energy_eev))):
        refuse_other_energy_units(energy_eev)
    return energy_eev


def refuse_unknown_area(stations: Stations, options: CounterOptions) -> None:
    """Raise an InputError if neither the events nor the options give the counters' area."""
    if not (options.reference_area_m2 or stations.has("area_m2")):
        raise InputError(
            "a density needs the counters' area; give the column area_m2, or reference_area_m2 "
            "among the options of the fit"
        )


def warn_of_unknown_efficiency(stations: Stations, options: CounterOptions) -> None:
    """Warn if neither a table nor the options give the efficiency, which no check would notice."""
    if isinstance(options.efficiency, Assumed) and not stations.has("efficiency"):
        stations.table.warn(
            "unknown efficiency",
            "no efficiency is given, so it is taken to be 1, and the densities are too low by the "
            "share of muons that the strips miss; give $efficiency, even if it is 1, or the "
            "column efficiency",
            options=["efficiency"],
        )
