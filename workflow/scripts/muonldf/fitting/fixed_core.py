"""The compiled loop over events whose core is taken as known.

It fits the size mu0 and the slope beta of the lateral distribution function. Counter j expects
ln mu = ln mu0 + offset[j] + beta lever[j], and the cost f is the sum of the counters'
-2 ln(L / L_max). A parameter's 1-sigma *bounds* are where f, minimised over the other, has risen
by 1.

Compiled code allocates nothing. So one *batch surface* holds the offsets and levers of all
stations and room for the largest event, and each event's own `Surface` is cut from it in turn.
"""

import math

import numpy as np

from muonldf.array_types import Floats, Record, Records
from muonldf.compiled import inner, kernel
from muonldf.fitting.cost_surface import Surface, first_guess
from muonldf.fitting.loading import load_event, room_for
from muonldf.fitting.newton import bound, minimise
from muonldf.fitting.quadratic import BETA, LN_MU0, Point
from muonldf.fitting.readings import Readings
from muonldf.fitting.results import Status
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.fitting.silent import SilentCounters
from muonldf.likelihoods.kinds import UNTRIGGERED

# The lower and upper bound of ln mu0, and then those of beta.
Bounds = tuple[float, float, float, float]


@inner
def store_result(best: Point, bounds: Bounds, fit: Record) -> None:
    """Write a minimum and its bounds to an event's result. It stays failed if a bound is NaN."""
    ln_mu0_low, ln_mu0_high, beta_low, beta_high = bounds
    ln_mu0 = best.x[LN_MU0]
    beta = best.x[BETA]
    if ln_mu0_low < ln_mu0 < ln_mu0_high and beta_low <= beta <= beta_high:
        fit.mu0 = math.exp(ln_mu0)
        fit.mu0_low = math.exp(ln_mu0_low)
        fit.mu0_high = math.exp(ln_mu0_high)
        fit.beta = beta
        fit.beta_low = beta_low
        fit.beta_high = beta_high
        fit.deviance = max(best.f, 0.0)
        fit.status = Status.OK.value


@inner
def _fit_event(surface: Surface, fit: Record) -> None:
    """Find one event's minimum and bounds, and write them to its result."""
    ln_mu0, beta = first_guess(surface)
    best = minimise(surface, (ln_mu0, beta, 0.0, 0.0), BETA)
    if math.isnan(best.f):
        return
    level = best.f + 1
    bounds = (
        bound(surface, best, level, LN_MU0, -1),
        bound(surface, best, level, LN_MU0, 1),
        bound(surface, best, level, BETA, -1),
        bound(surface, best, level, BETA, 1),
    )
    store_result(best, bounds, fit)


@inner
def _set_silent_apart(states: Records, offset: Floats, lever: Floats, batch: Surface) -> int:
    """Sort an event's counters into the room of `batch`, and return how many are not silent.

    Those below a trigger of three hits are copied to `silent`, and the rest listed in `singles`.
    """
    silent = batch.silent
    singles = 0
    for j in range(len(states)):
        state = states[j]
        if state.likelihood == UNTRIGGERED and state.most_hits == 2:
            row = j - singles
            silent.offset[row] = offset[j]
            silent.lever[row] = lever[j]
            silent.efficiency[row] = state.efficiency if state.has_response else 1.0
            silent.clipping[row] = state.clipping
            silent.noise[row] = state.noise
        else:
            batch.singles[singles] = j
            singles += 1
    return singles


@inner
def event_surface(readings: Readings, index: int, likelihood: int, batch: Surface) -> Surface:
    """Load event `index` into the room of the batch surface, and return the event's own."""
    start = readings.first_station[index]
    stop = readings.first_station[index + 1]
    states = batch.states[: stop - start]
    load_event(readings, index, likelihood, states, batch.groups)
    slope = batch.slope
    if len(readings.beta):
        beta = readings.beta[index]
        slope = Slope(low=beta, high=beta, prior_mean=0.0, prior_width=math.inf)
    offset = batch.offset[start:stop]
    lever = batch.lever[start:stop]
    singles = _set_silent_apart(states, offset, lever, batch)
    return Surface(
        states=states,
        groups=batch.groups,
        offset=offset,
        lever=lever,
        singles=batch.singles[:singles],
        silent=batch.silent,
        slope=slope,
        parameters=2,
        core=None,
    )


@kernel
def _fit_events(readings: Readings, likelihood: int, batch: Surface, fits: Records) -> None:
    """Fit the events whose status is FAILED, one after the other."""
    for index in range(len(fits)):
        if fits[index].status == Status.FAILED.value:
            _fit_event(event_surface(readings, index, likelihood, batch), fits[index])


def batch_surface(readings: Readings, settings: FitSettings) -> Surface:
    """Return the offsets and levers of all events' stations, with room for the largest event."""
    distance_m = np.where(readings.distance_m > 0, readings.distance_m, np.nan)
    states, groups = room_for(readings)
    silent_columns = np.zeros((len(SilentCounters._fields), len(states)))
    return Surface(
        states=states,
        groups=groups,
        offset=settings.ldf.offset(distance_m) + np.log(readings.relative_area),
        lever=settings.ldf.lever(distance_m),
        singles=np.zeros(len(states), np.int32),
        silent=SilentCounters(*silent_columns),
        slope=Slope(*map(float, settings.slope)),  # whole numbers would compile anew
        parameters=2,
        core=None,
    )


def fit_fixed(readings: Readings, settings: FitSettings, fits: Records) -> None:
    """Fill in the `fits` whose status is FAILED. Those that do not settle keep it."""
    _fit_events(readings, settings.likelihood, batch_surface(readings, settings), fits)
