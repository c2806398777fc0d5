"""The four fast methods: what each sees of a simulated event, and its compiled likelihood."""

import numpy as np
from numpy.typing import NDArray

from muonldf.fitting.batch import fit_batch
from muonldf.fitting.readings import FitSettings, Readings, starts
from muonldf.likelihoods.counter import INTEGRATED, POISSON, PROFILE, Records
from muonldf.simulation.events import Events


def timed_readings(events: Events) -> Readings:
    return _readings(events, events.bins.ravel(), events.k)


def _one_bin(events: Events, k: NDArray[np.int32]) -> Readings:
    return _readings(events, np.ones(k.size, np.int32), k.ravel())


def _readings(events: Events, bins: NDArray[np.int32], k: NDArray[np.int32]) -> Readings:
    count, stations = events.muons.shape
    return Readings(
        first_station=stations * np.arange(count + 1),
        distance_m=events.distance_m.ravel(),
        relative_area=np.ones(bins.size),
        segments=np.full(bins.size, events.segments, np.int32),
        triggered=events.muons.ravel() >= events.trigger_muons,
        first_bin=starts(bins),
        k=k,
        trigger_muons=events.trigger_muons,
    )


def ideal(events: Events, settings: FitSettings) -> Records:
    return fit_batch(_one_bin(events, events.muons), settings, POISSON)


def single_window(events: Events, settings: FitSettings) -> Records:
    return fit_batch(_one_bin(events, events.window_k), settings, PROFILE)


def profile(events: Events, settings: FitSettings) -> Records:
    return fit_batch(timed_readings(events), settings, PROFILE)


def integrated(events: Events, settings: FitSettings) -> Records:
    return fit_batch(timed_readings(events), settings, INTEGRATED)
