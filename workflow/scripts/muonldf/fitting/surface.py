"""The cost of one event over its parameters, with its derivatives."""

import math
from typing import NamedTuple

from muonldf.arrays import Counts, Floats, Records
from muonldf.compiled import inner
from muonldf.fitting.core import Core, moving_cost
from muonldf.fitting.quadratic import ZERO, Point, Vector
from muonldf.fitting.settings import Slope
from muonldf.fitting.silent import Silent, added, silent_sums
from muonldf.likelihoods.cost import counter_cost
from muonldf.likelihoods.kinds import UNTRIGGERED

# Places in a vector of parameters.
LN_MU0, BETA, CORE_X, CORE_Y = range(4)

# Keeps the model's matrix invertible where the data say nothing.
_RIDGE = 1e-9
_TYPICAL_BETA = 2.8


class Split(NamedTuple):
    """An event's counters: those that are taken one by one, and the rest."""

    single: Counts  # places among all counters
    silent: Silent


class Event(NamedTuple):
    """At counter j, ln mu = ln mu0 + offset[j] + beta lever[j], while the core stays."""

    counters: Records
    groups: Records
    offset: Floats
    lever: Floats
    split: Split
    slope: Slope
    parameters: int
    core: Core | None  # None, so that fits which never move it need not compile how to


@inner
def within(slope: Slope, beta: float) -> float:
    return min(max(beta, slope.low), slope.high)


@inner
def _prior(slope: Slope, x: Vector) -> Point:
    pull, weight = x[BETA] - slope.prior_mean, slope.prior_width**-2
    hessian = (
        (_RIDGE, 0.0, 0.0, 0.0),
        (0.0, 2 * weight + _RIDGE, 0.0, 0.0),
        (0.0, 0.0, _RIDGE, 0.0),
        (0.0, 0.0, 0.0, _RIDGE),
    )
    return Point(x, weight * pull**2, (0.0, 2 * weight * pull, 0.0, 0.0), hessian)


@inner
def _fixed_cost(event: Event, prior: Point) -> Point:
    a, b, (single, silent) = prior.x[LN_MU0], prior.x[BETA], event.split
    sums = silent_sums(silent, len(event.counters) - len(single), a, b)
    for j in single:
        mu = math.exp(min(max(a + event.offset[j] + b * event.lever[j], -180.0), 180.0))
        cost = counter_cost(event.counters[j], event.groups, mu)
        sums = added(sums, cost.value, cost.slope, cost.curvature, event.lever[j])
    f, f_a, f_b, f_aa, f_ab, f_bb = sums
    f_aa, f_bb = f_aa + prior.hessian[LN_MU0][LN_MU0], f_bb + prior.hessian[BETA][BETA]
    hessian = ((f_aa, f_ab, 0.0, 0.0), (f_ab, f_bb, 0.0, 0.0), ZERO, ZERO)
    return Point(prior.x, prior.f + f, (f_a, f_b + prior.gradient[BETA], 0.0, 0.0), hessian)


@inner
def _cost(event: Event, core: Core | None, prior: Point) -> Point:
    if core is None:
        return _fixed_cost(event, prior)
    return moving_cost(event.counters, event.groups, core, prior)


@inner
def evaluate(event: Event, x: Vector) -> Point:
    return _cost(event, event.core, _prior(event.slope, x))


@inner
def first_guess(event: Event) -> tuple[float, float]:
    """A straight line through the counters' own estimates, pulled weakly to a typical slope."""
    w = wx = wy = wxx = wxy = 0.0
    for j in event.split.single:
        counter = event.counters[j]
        if counter.kind == UNTRIGGERED:
            continue
        weight = 1.0 if counter.saturated else min(counter.total, 100.0)
        x, y = event.lever[j], math.log(counter.estimate) - event.offset[j]
        w, wx, wy = w + weight, wx + weight * x, wy + weight * y
        wxx, wxy = wxx + weight * x * x, wxy + weight * x * y
    beta = within(event.slope, (wxy - wx * wy / w + _TYPICAL_BETA) / (wxx - wx * wx / w + 1))
    return (wy - beta * wx) / w, beta
