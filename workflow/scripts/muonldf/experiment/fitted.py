"""The fits of the chunks of a user's events. `event_files.py` says what a chunk is."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from muonldf.array_types import Floats, Records
from muonldf.experiment.charge_against_hits import warn_of_unequal_channels
from muonldf.experiment.masks.mask import Mask
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.readings import Measured, measured_events
from muonldf.experiment.tables.stations import Stations
from muonldf.geometry import moved_distances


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


def fit_chunks(chunks: Iterable[Stations], options: FitOptions, mask: Mask) -> list[Fitted]:
    """Check and fit the chunks of one source."""
    fitted = []
    source = ""
    for stations in chunks:
        source = stations.table.name
        events = measured_events(stations, options, mask)
        fits = options.fit_method.fit(events.readings, options.fit_settings)
        fitted.append(Fitted(events, fits))
    warn_of_unequal_channels([chunk.events for chunk in fitted], source)
    return fitted
