"""Simulated events in the form that every method takes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.fitting.readings import RESPONSE, Observable, Readings, starts
from muonldf.geometry import distances, given_cores, places
from muonldf.simulation.events import Events


def told_geometry(events: Events) -> tuple[Floats, Floats, Floats]:
    """The cores, zenith angles and azimuths of origin that the fit is told, in radians."""
    if events.told_core is None:
        zenith = np.full(len(events.event), np.radians(events.zenith))
        return events.core, zenith, events.azimuth + np.pi
    return events.told_core, events.told_zenith, events.told_azimuth + np.pi


def _geometry(events: Events, fits_core: bool) -> dict[str, NDArray[Any]]:
    if events.told_core is None and not fits_core:
        return {"distance_m": events.distance_m.ravel()}
    core, zenith, azimuth = told_geometry(events)
    given = given_cores(core[:, 0], core[:, 1], events.core_error_m, zenith, azimuth)
    place = places(given[:, None], *events.position.T).ravel()
    return {"distance_m": distances(place)} | ({"place": place, "core": given} if fits_core else {})


def simulated_readings(events: Events, observable: Observable, fits_core: bool = False) -> Readings:
    """Only the way of observable that knows the live strips is told the response."""
    (count, stations), size = events.muons.shape, events.muons.size
    known: dict[str, Any] = _geometry(events, fits_core)
    if observable == "edges" and events.edges is not None:
        bins, k, known["live"] = events.samples.ravel(), events.edges, events.live
        if events.response is not None:
            known["response"] = np.broadcast_to(np.array(tuple(events.response), RESPONSE), size)
    elif observable in ("bins", "edges"):
        bins, k = events.bins.ravel(), events.k
    else:
        k = (events.muons if observable == "muons" else events.window_k).ravel()
        bins = np.ones(size, np.int32)
    triggered = events.muons >= events.trigger_muons if observable == "muons" else events.bins > 0
    return Readings(
        first_station=stations * np.arange(count + 1),
        relative_area=np.ones(size),
        segments=np.full(size, events.segments, np.int32),
        triggered=triggered.ravel(),
        first_bin=starts(bins),
        k=k,
        trigger_muons=events.trigger_muons,
        **known,
    )
