"""Turning simulated events into `Readings`, the form in which every method of fitting takes them.

Readings list the stations of all events in one flat series, and give each station a run of
counts k. A method's *observable* says what these count:

    "muons"   the muons that hit the counter, as a counter without pile-up would give them
    "window"  the segments that were on at any time
    "bins"    the segments that were on in each occupied time bin
    "edges"   the hits that begin in each sample of a real counter, beside its live strips
    "charge"  the same, and each station's charge too if the counter has that channel

The fit sees the *told* core and direction. These are the true ones unless the simulation has
added errors of reconstruction.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.fitting.readings import RESPONSE, Observable, Readings, charge_readings, starts
from muonldf.geometry import distances, given_cores, places
from muonldf.simulation.events import Events


def told_geometry(events: Events) -> tuple[Floats, Floats, Floats]:
    """Return the told cores in m, zenith angles in radians, and azimuths of origin in radians."""
    # Events hold the azimuth of travel, which is opposite to that of the origin.
    if events.told_core is None:
        zenith = np.full(len(events.event), np.radians(events.zenith))
        return events.core, zenith, events.azimuth + np.pi
    return events.told_core, events.told_zenith, events.told_azimuth + np.pi


def _geometry_fields(events: Events, fits_core: bool) -> dict[str, NDArray[Any]]:
    """Return the fields of `Readings` that say where the stations are in the shower plane."""
    if events.told_core is None and not fits_core:
        return {"distance_m": events.distance_m.ravel()}
    core, zenith, azimuth = told_geometry(events)
    cores = given_cores(
        x_m=core[:, 0], y_m=core[:, 1], error_m=events.core_error_m, zenith=zenith, azimuth=azimuth
    )
    station_x_m, station_y_m = events.position.T
    place = places(cores[:, None], station_x_m, station_y_m).ravel()
    if fits_core:
        return {"distance_m": distances(place), "place": place, "core": cores}
    return {"distance_m": distances(place)}


def _count_fields(events: Events, observable: Observable) -> dict[str, NDArray[Any]]:
    """Return the fields of `Readings` that hold the counts of this observable."""
    all_stations = events.muons.size
    if observable in ("edges", "charge") and events.edges is not None:
        fields = {
            "first_bin": starts(events.samples.ravel()),
            "k": events.edges,
            "live": events.live,
        }
        # Only these observables are told the efficiency, corner clipping and noise.
        if events.response is not None:
            response = np.array(tuple(events.response), RESPONSE)
            fields["response"] = np.broadcast_to(response, all_stations)
        return fields
    # An idealised counter has no dead time, so its edges are its time bins.
    if observable in ("bins", "edges", "charge"):
        return {"first_bin": starts(events.bins.ravel()), "k": events.k}
    k = events.muons if observable == "muons" else events.window_k
    return {"first_bin": starts(np.ones(all_stations, np.int32)), "k": k.ravel()}


def _charge_muons(events: Events) -> Floats:
    """Return the muons that each station's charge counts, or NaN if a module is saturated."""
    _, zenith, _ = told_geometry(events)
    muons = np.cos(zenith)[:, None] * events.charge.sum(axis=-1, dtype=float)
    return np.where(events.charge_saturated.any(axis=-1), np.nan, muons)


def simulated_readings(events: Events, observable: Observable, fits_core: bool = False) -> Readings:
    """Return the readings of the events. With `fits_core`, they hold what a fit of it needs."""
    event_count, stations = events.muons.shape
    all_stations = event_count * stations
    triggered = events.muons >= events.trigger_muons if observable == "muons" else events.bins > 0
    fields: dict[str, Any] = _geometry_fields(events, fits_core) | _count_fields(events, observable)
    if observable == "charge" and events.charge is not None:
        fields["charge"] = charge_readings(_charge_muons(events), events.charge_spread)
    return Readings(
        first_station=stations * np.arange(event_count + 1),
        relative_area=np.ones(all_stations),
        segments=np.full(all_stations, events.segments, np.int32),
        triggered=triggered.ravel(),
        trigger_muons=events.trigger_muons,
        **fields,
    )
