"""The fits of a table of any size, a share of its events at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from muonldf.arrays import Floats, Records
from muonldf.errors import held_warnings, once_each, warn
from muonldf.fitting.readings import Readings
from muonldf.fitting.settings import FitSettings
from muonldf.geometry import moved_distances
from muonldf.measured.events import Measured, measured_events
from muonldf.measured.options import Readout
from muonldf.tabular.rows import Rows

_ROWS_AT_ONCE = 1_000_000


class Fitted(NamedTuple):
    events: Measured
    fits: Records

    @property
    def distance_m(self) -> Floats:
        """Of each station, from the fitted core if there is one."""
        readings: Readings = self.events.readings
        if not len(readings.core):
            return readings.distance_m
        core, fits = readings.at_stations(readings.core), readings.at_stations(self.fits)
        moved = moved_distances(readings.place, core, fits["core_x_m"], fits["core_y_m"])
        # A free core has no given one to fall back on.
        return np.where(np.isnan(moved) & np.isfinite(core["error_m"]), readings.distance_m, moved)


def fit_rows(
    rows: Rows,
    readout: Readout,
    settings: FitSettings,
    progress: Callable[[float], None] = lambda _: None,
) -> list[Fitted]:
    fitted, done = [], 0
    with held_warnings() as doubts:
        for table in rows.tables("event", _ROWS_AT_ONCE):
            events = measured_events(table, readout)
            fitted.append(Fitted(events, readout.method.fit(events.readings, settings)))
            done += len(events.ids)
            progress(done / len(rows.names["event"]))
    for doubt in once_each(doubts):
        warn(doubt)
    return fitted
