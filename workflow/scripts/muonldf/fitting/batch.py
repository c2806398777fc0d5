"""The fast fit of many events: a compiled loop, and iminuit for those that it cannot settle.

The results are one record for each event. Screening marks an event that is worth fitting as
FAILED, and each way of fitting takes up the events that still have this status.
"""

from collections.abc import Iterator

import numpy as np

from muonldf.array_types import Records
from muonldf.fitting.fixed_core import fit_fixed
from muonldf.fitting.flags import finish, screen
from muonldf.fitting.minuit import CompiledCost, fit_with_minuit
from muonldf.fitting.moving_core import fit_moving
from muonldf.fitting.readings import Readings
from muonldf.fitting.results import FIT, Status
from muonldf.fitting.settings import FitSettings

# This bounds the memory of the arrays that hold a number for each station.
_STATIONS_AT_ONCE = 200_000


def _chunks(readings: Readings) -> Iterator[Readings]:
    """Yield runs of whole events, of about _STATIONS_AT_ONCE stations. There is at least one."""
    stations = max(len(readings.distance_m), 1)
    events_at_once = max(_STATIONS_AT_ONCE * readings.events // stations, 1)
    for start in range(0, max(readings.events, 1), events_at_once):
        yield readings.events_between(start, start + events_at_once)


def _fit_chunk(readings: Readings, settings: FitSettings) -> Records:
    """Return the fits of a run of events."""
    fits = screen(readings, settings)
    # A core without an error stays where it is.
    moves = readings.core["error_m"] > 0 if len(readings.core) else np.zeros(len(fits), bool)
    for compiled_fit, chosen in ((fit_fixed, ~moves), (fit_moving, moves)):
        if chosen.any():
            attempt = fits.copy()
            attempt["status"][~chosen] = Status.OK  # so that the loop passes over them
            compiled_fit(readings, settings, attempt)
            fits[chosen] = attempt[chosen]
    for index in np.flatnonzero(fits["status"] == Status.FAILED).tolist():
        event = readings.events_between(index, index + 1)
        fit_with_minuit(CompiledCost(event, settings.likelihood), event, settings, fits[index])
    finish(fits, readings, settings)
    return fits


def fit_batch(readings: Readings, settings: FitSettings) -> Records:
    """Return a record of FIT for each event. Cores are fitted if the readings hold them."""
    return np.concatenate([_fit_chunk(chunk, settings) for chunk in _chunks(readings)], dtype=FIT)
