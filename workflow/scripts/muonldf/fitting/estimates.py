"""What each counter says alone: its number of muons with an interval, and its pull on a fit.

A counter's cost is f(mu) = -2 ln(L / L_max) for the mu muons that it expects. Its 1-sigma interval
is where f is within 1 of its least value. An untriggered counter gives only an upper limit, and a
saturated one only a lower limit. Its residual is the signed root of f at the mu of a fit, so that
the squares add up to the counters' part of the deviance. `state` and `groups` hold a counter's
compiled likelihood.
"""

import math

import numpy as np

from muonldf.array_types import Floats, Record, Records
from muonldf.compiled import inner, kernel
from muonldf.fitting.loading import load_event, room_for
from muonldf.fitting.readings import Readings
from muonldf.likelihoods.cost import counter_cost, counter_value
from muonldf.likelihoods.kinds import UNTRIGGERED
from muonldf.likelihoods.response import hits_per_muon

ESTIMATE = np.dtype(
    [
        ("mu", "f8"),  # the most likely number of muons; NaN for a limit
        ("mu_low", "f8"),  # 0 for an upper limit
        ("mu_high", "f8"),  # infinite for a lower limit
        ("residual", "f8"),  # in sigma; positive if the counter saw more than was expected
        ("saturated", "?"),
    ],
    align=True,
)
# The range of mu in which an interval's ends are sought.
_LEAST_MU = 1e-9
_MOST_MU = 1e15


@inner
def _crossing(state: Record, groups: Records, inside: float, level: float, side: int) -> float:
    """Return the mu at which f meets a level, below (side -1) or above (side 1) the mu `inside`.

    Factors of two lead beyond it. Then come Newton steps in ln mu, kept within the bracket.
    """
    outside = inside * 2.0**side
    cost = counter_cost(state, groups, outside)
    while cost.value < level:
        inside = outside
        outside *= 2.0**side
        if not _LEAST_MU < outside < _MOST_MU:
            return math.inf if side > 0 else 0.0
        cost = counter_cost(state, groups, outside)
    mu = outside
    for _ in range(60):
        mu *= math.exp((level - cost.value) / cost.derivative)
        if not min(inside, outside) <= mu <= max(inside, outside):
            mu = (inside + outside) / 2
        cost = counter_cost(state, groups, mu)
        if abs(cost.value - level) < 1e-7:
            break
        if cost.value < level:
            inside = mu
        else:
            outside = mu
    return mu


@inner
def _residual(state: Record, groups: Records, expected: float) -> float:
    """Return the root of f at the expected muons, positive if more muons would lower f.

    Nothing is subtracted from f: hits that are too few even for the noise alone count in the
    deviance, and so they count here.
    """
    sigmas = math.sqrt(counter_value(state, groups, expected))
    if not 0 < sigmas < math.inf:
        return sigmas
    derivative = counter_cost(state, groups, max(expected, _LEAST_MU)).derivative
    return sigmas if derivative < 0 else -sigmas


@inner
def _estimate_counter(state: Record, groups: Records, expected: float, estimate: Record) -> None:
    """Fill in one counter's record of ESTIMATE, where a fit expects `expected` muons."""
    is_untriggered = state.likelihood == UNTRIGGERED
    best_mu = 0.0 if is_untriggered else state.estimate
    if state.has_response:
        best_mu = max(best_mu - state.noise, 0.0) / hits_per_muon(state)
    # With noise, f may stay above 0 even without a muon.
    least_f = counter_value(state, groups, _LEAST_MU) if best_mu == 0 else 0.0
    inside = max(best_mu, 0.01)
    while state.saturated and counter_value(state, groups, inside) > 1 and inside < _MOST_MU:
        inside *= 2

    estimate.saturated = state.saturated
    estimate.mu = math.nan if is_untriggered or state.saturated else best_mu
    estimate.mu_low = 0.0
    estimate.mu_high = math.inf
    if best_mu:
        estimate.mu_low = _crossing(state, groups, inside, 1.0, -1)
    if not state.saturated:
        estimate.mu_high = _crossing(state, groups, inside, least_f + 1, 1)
    estimate.residual = _residual(state, groups, expected)


@kernel
def _estimate_all(
    readings: Readings,
    likelihood: int,
    room: tuple[Records, Records],
    expected: Floats,
    estimates: Records,
) -> None:
    """Fill in the estimates of all stations, loading one event at a time into `room`."""
    states, groups = room
    for index in range(len(readings.first_station) - 1):
        load_event(readings, index, likelihood, states, groups)
        first = readings.first_station[index]
        for station in range(first, readings.first_station[index + 1]):
            state = states[station - first]
            _estimate_counter(state, groups, expected[station], estimates[station])


def counter_estimates(
    readings: Readings, likelihood: int, expected: Floats | None = None
) -> Records:
    """Return a record of ESTIMATE for each station. Its muons are those on the strips that work.

    The residual is the signed root of f at the `expected` muons, or NaN if they are not given.
    """
    readings = readings.events_between(0, readings.events)  # in the types that the kernel takes
    estimates = np.zeros(len(readings.distance_m), ESTIMATE)
    if expected is None:
        expected = np.full(len(estimates), np.nan)
    _estimate_all(readings, likelihood, room_for(readings), expected, estimates)
    return estimates
