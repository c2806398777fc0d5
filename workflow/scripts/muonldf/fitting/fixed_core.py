"""The compiled loop over events whose core is taken as known."""

import math

import numpy as np

from muonldf.arrays import Floats, Record, Records
from muonldf.compiled import inner, kernel
from muonldf.fitting.loading import load_event, room_for
from muonldf.fitting.newton import bound, minimise
from muonldf.fitting.quadratic import Point
from muonldf.fitting.readings import Readings
from muonldf.fitting.results import Status
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.fitting.silent import Silent
from muonldf.fitting.surface import BETA, LN_MU0, Event, Split, first_guess
from muonldf.likelihoods.kinds import UNTRIGGERED

Bounds = tuple[float, float, float, float]  # below and above ln mu0, then beta


@inner
def report(best: Point, bounds: Bounds, fit: Record) -> None:
    """Leaves the fit failed if a search did not settle."""
    (a_low, a_high, b_low, b_high), a, b = bounds, best.x[LN_MU0], best.x[BETA]
    if a_low < a < a_high and b_low <= b <= b_high:
        fit.mu0, fit.mu0_low, fit.mu0_high = math.exp(a), math.exp(a_low), math.exp(a_high)
        fit.beta, fit.beta_low, fit.beta_high = b, b_low, b_high
        fit.deviance = max(best.f, 0.0)
        fit.status = Status.OK.value


@inner
def _fit_event(event: Event, fit: Record) -> None:
    a, b = first_guess(event)
    best = minimise(event, (a, b, 0.0, 0.0), BETA)
    if not math.isnan(best.f):
        level = best.f + 1
        a_low, a_high = bound(event, best, level, LN_MU0, -1), bound(event, best, level, LN_MU0, 1)
        b_low, b_high = bound(event, best, level, BETA, -1), bound(event, best, level, BETA, 1)
        report(best, (a_low, a_high, b_low, b_high), fit)


@inner
def _split(counters: Records, offset: Floats, lever: Floats, room: Split) -> Split:
    single, silent = 0, room.silent
    for j in range(len(counters)):
        counter, at = counters[j], j - single
        if counter.kind == UNTRIGGERED and counter.total == 2:
            silent.offset[at], silent.lever[at] = offset[j], lever[j]
            silent.efficiency[at] = counter.efficiency if counter.responds else 1.0
            silent.clipping[at], silent.noise[at] = counter.clipping, counter.noise
        else:
            room.single[single] = j
            single += 1
    return Split(room.single[:single], silent)


@inner
def loaded(readings: Readings, index: int, kind: int, whole: Event) -> Event:
    """One event, from the scratch counters and the offsets and levers of all stations."""
    start, stop = readings.first_station[index], readings.first_station[index + 1]
    counters, slope = whole.counters[: stop - start], whole.slope
    load_event(readings, index, kind, counters, whole.groups)
    if len(readings.beta):
        slope = Slope(readings.beta[index], readings.beta[index], 0.0, math.inf)
    offset, lever = whole.offset[start:stop], whole.lever[start:stop]
    return Event(
        counters,
        whole.groups,
        offset,
        lever,
        _split(counters, offset, lever, whole.split),
        slope,
        2,
        None,
    )


@kernel
def _fit_events(readings: Readings, kind: int, whole: Event, fits: Records) -> None:
    for index in range(len(fits)):
        if fits[index].status == Status.FAILED.value:
            _fit_event(loaded(readings, index, kind, whole), fits[index])


def all_events(readings: Readings, settings: FitSettings) -> Event:
    distance = np.where(readings.distance_m > 0, readings.distance_m, np.nan)
    offset = settings.ldf.offset(distance) + np.log(readings.relative_area)
    slope = Slope(*map(float, settings.slope))
    counters, groups = room_for(readings)
    split = Split(np.zeros(len(counters), np.int32), Silent(*np.zeros((5, len(counters)))))
    return Event(counters, groups, offset, settings.ldf.lever(distance), split, slope, 2, None)


def fit_fixed(readings: Readings, settings: FitSettings, fits: Records) -> None:
    _fit_events(readings, settings.likelihood, all_events(readings, settings), fits)
