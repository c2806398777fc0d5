"""The fits of a user's table of any size, made for one chunk of its events at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from muonldf.arrays import Floats, Records
from muonldf.errors import held_warnings, once_each, warn
from muonldf.geometry import moved_distances
from muonldf.measured.channel_doubts import doubt_channels
from muonldf.measured.events import Measured, measured_events, unite_ids
from muonldf.measured.mask import Mask
from muonldf.measured.options import FitOptions
from muonldf.tabular.rows import Rows

# The rows of a chunk. This bounds the memory of the arrays that the checks make.
_ROWS_AT_ONCE = 1_000_000


class Fitted(NamedTuple):
    """A chunk of events with their fits."""

    events: Measured
    fits: Records  # one for each event

    @property
    def distance_m(self) -> Floats:
        """Return each station's distance from the axis, through the fitted core if there is one."""
        readings = self.events.readings
        if not len(readings.core):
            return readings.distance_m
        given_core = readings.at_stations(readings.core)
        fits = readings.at_stations(self.fits)
        moved = moved_distances(readings.place, given_core, fits["core_x_m"], fits["core_y_m"])
        # Without a fit the given core stands in. A free core, whose error is infinite, has none.
        falls_back = np.isnan(moved) & np.isfinite(given_core["error_m"])
        return np.where(falls_back, readings.distance_m, moved)


def fit_rows(
    rows: Rows, options: FitOptions, mask: Mask, progress: Callable[[float], None] = lambda _: None
) -> list[Fitted]:
    """Check and fit all events of a table, and tell `progress` the fraction that is done.

    A warning that several chunks give is printed once.
    """
    unite_ids(rows, options)
    fitted = []
    events_done = 0
    with held_warnings() as warnings:
        for table in rows.tables("event", _ROWS_AT_ONCE):
            events = measured_events(table, options, mask)
            fits = options.fit_method.fit(events.readings, options.fit_settings)
            fitted.append(Fitted(events, fits))
            events_done += len(events.ids)
            progress(events_done / len(rows.names["event"]))
    for warning in once_each(warnings):
        warn(warning)
    doubt_channels([chunk.events for chunk in fitted], rows.name)
    return fitted
