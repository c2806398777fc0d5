"""The fast fit: a compiled loop over events, and iminuit for those that it cannot settle."""

from collections.abc import Iterator

import numpy as np

from muonldf.arrays import Records
from muonldf.fitting.fixed_core import fit_fixed
from muonldf.fitting.minuit import CompiledCost, fit_with_minuit
from muonldf.fitting.moving_core import fit_moving
from muonldf.fitting.readings import Readings
from muonldf.fitting.results import FIT, Status
from muonldf.fitting.screening import finish, screen
from muonldf.fitting.settings import FitSettings

# Bounds the memory of the arrays that hold a number a station.
_STATIONS_AT_ONCE = 200_000


def _parts(readings: Readings) -> Iterator[Readings]:
    step = max(_STATIONS_AT_ONCE * readings.events // max(len(readings.distance_m), 1), 1)
    return (readings.part(start, start + step) for start in range(0, readings.events or 1, step))


def _fit_part(readings: Readings, settings: FitSettings) -> Records:
    fits = screen(readings, settings)
    # A core without an error stays where it is.
    moves = readings.core["error_m"] > 0 if len(readings.core) else np.zeros(len(fits), bool)
    for loop, own in ((fit_fixed, ~moves), (fit_moving, moves)):
        if own.any():
            tried = fits.copy()
            tried["status"][~own] = Status.OK
            loop(readings, settings, tried)
            fits[own] = tried[own]
    for index in np.flatnonzero(fits["status"] == Status.FAILED).tolist():
        event = readings.part(index, index + 1)
        fit_with_minuit(CompiledCost(event, settings.likelihood), event, settings, fits[index])
    finish(fits, readings, settings)
    return fits


def fit_batch(readings: Readings, settings: FitSettings) -> Records:
    """The core is fitted if the readings hold its geometry."""
    return np.concatenate([_fit_part(part, settings) for part in _parts(readings)], dtype=FIT)
