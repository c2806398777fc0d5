"""A user's table of any size, cut into chunks, and the fits of these.

A *chunk* is some whole events of the table, few enough to be checked and fitted in little memory.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from muonldf.arrays import Floats, Records
from muonldf.errors import held_warnings, once_each, warn
from muonldf.experiment.charge_against_hits import doubt_channels
from muonldf.experiment.joins import Joins
from muonldf.experiment.masks.mask import Mask
from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.readings import Measured, measured_events
from muonldf.experiment.tables.stations import Stations, hardware_name
from muonldf.geometry import moved_distances
from muonldf.tabular.ids import unite_spellings
from muonldf.tabular.rows import Rows
from muonldf.tabular.runs import EventIds, pair_events_with_runs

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


def _warn_of_ids_alike_to_mask(rows: Rows, column: str) -> None:
    """Warn of two ids such as 7 and 007, which differ for the fit but not for a mask."""
    first_id: dict[str, str] = {}
    for text in rows.names.get(column, ()):
        first = first_id.setdefault(hardware_name(text), text)
        if first != text:
            warn(f"{rows.name}: the mask cannot tell the {column} {first!r} from {text!r}")
            return


def identify_events(rows: Rows, options: CounterOptions) -> EventIds:
    """Settle which rows are one event and one station, and return the events. Call this once.

    Spellings such as 30 and 3.0e+01 become one id, and equal ids in two runs become two events.
    """
    for column in ("run", "event", "station"):
        unite_spellings(rows, column)
        if options.mask is not None or options.calibration_mask is not None:
            _warn_of_ids_alike_to_mask(rows, column)
    return pair_events_with_runs(rows)


def station_chunks(
    rows: Rows, joins: Joins, progress: Callable[[float], None] = lambda _: None
) -> Iterator[Stations]:
    """Yield the stations of each chunk of identified events, and report the fraction done."""
    joined = joins.for_rows(rows)
    events_done = 0
    event_count = len(rows.texts("event"))
    for table in rows.tables("event", _ROWS_AT_ONCE):
        yield Stations.from_table(table, joined)
        events_done += len(table.labels["event"].names)
        progress(events_done / event_count)


def fit_chunks(chunks: Iterable[Stations], options: FitOptions, mask: Mask) -> list[Fitted]:
    """Check and fit the chunks of one table. A warning that several of them give is given once."""
    fitted = []
    source = ""
    with held_warnings() as warnings:
        for stations in chunks:
            source = stations.table.name
            events = measured_events(stations, options, mask)
            fits = options.fit_method.fit(events.readings, options.fit_settings)
            fitted.append(Fitted(events, fits))
    for warning in once_each(warnings):
        warn(warning)
    doubt_channels([chunk.events for chunk in fitted], source)
    return fitted


def fit_rows(rows: Rows, options: FitOptions, mask: Mask) -> list[Fitted]:
    """Check and fit all events of a table."""
    identify_events(rows, options)
    return fit_chunks(station_chunks(rows, Joins(options, mask=mask)), options, mask)
