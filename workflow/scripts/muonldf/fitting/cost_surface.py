"""The cost of one event as a *surface* over the fitted parameters, with its derivatives.

The parameters are x = (ln mu0, beta, dx, dy): the size and slope of the lateral distribution
function, and the core's shift, if that is fitted. The cost f is the sum of the counters'
-2 ln(L / L_max) and the prior, ((beta - prior_mean) / prior_width)^2. While the core stays,
counter j expects mu muons, with

    ln mu = ln mu0 + offset[j] + beta lever[j].

*Silent* counters, which stayed below a trigger of three hits, are then summed all at once.
"""

import math
from typing import NamedTuple

from muonldf.array_types import Counts, Floats, Records
from muonldf.compiled import inner
from muonldf.fitting.core_cost import MovingCore, moving_cost
from muonldf.fitting.quadratic import BETA, LN_MU0, ZERO, Point, Vector
from muonldf.fitting.settings import TYPICAL_BETA, Slope
from muonldf.fitting.silent import SilentCounters, plus_counter, silent_sums
from muonldf.likelihoods.cost import counter_cost
from muonldf.likelihoods.kinds import UNTRIGGERED

# This much curvature keeps the Hessian invertible where the data say nothing.
_RIDGE = 1e-9


class Surface(NamedTuple):
    """All that the cost of one event depends on, besides the parameters."""

    states: Records  # the likelihood of each counter
    groups: Records  # the summed-up time bins that those likelihoods refer to
    offset: Floats  # of each counter
    lever: Floats  # of each counter
    singles: Counts  # the indices of the counters that are not silent, and are taken one by one
    silent: SilentCounters  # the rest
    slope: Slope  # the limits and the prior of beta
    parameters: int  # how many are fitted: 2, or 4 with the core
    core: MovingCore | None  # None if it is fixed, so that such fits need not compile how it moves


@inner
def within_limits(slope: Slope, beta: float) -> float:
    """Return the allowed slope that is nearest to beta."""
    return min(max(beta, slope.low), slope.high)


@inner
def _prior(slope: Slope, x: Vector) -> Point:
    """Return the part of the cost that is the prior on beta. An infinite width makes it zero."""
    deviation = x[BETA] - slope.prior_mean
    weight = slope.prior_width**-2
    gradient = (0.0, 2 * weight * deviation, 0.0, 0.0)
    hessian = (
        (_RIDGE, 0.0, 0.0, 0.0),
        (0.0, 2 * weight + _RIDGE, 0.0, 0.0),
        (0.0, 0.0, _RIDGE, 0.0),
        (0.0, 0.0, 0.0, _RIDGE),
    )
    return Point(x, weight * deviation**2, gradient, hessian)


@inner
def _fixed_cost(surface: Surface, prior: Point) -> Point:
    """Return the prior plus the counters' costs for a fixed core. f_a is df/da, and so on."""
    a = prior.x[LN_MU0]
    b = prior.x[BETA]
    silent_count = len(surface.states) - len(surface.singles)
    sums = silent_sums(surface.silent, silent_count, a, b)
    for j in surface.singles:
        ln_mu = a + surface.offset[j] + b * surface.lever[j]
        mu = math.exp(min(max(ln_mu, -180.0), 180.0))  # so that its powers stay finite
        cost = counter_cost(surface.states[j], surface.groups, mu)
        sums = plus_counter(sums, cost.value, cost.derivative, cost.curvature, surface.lever[j])
    f, f_a, f_b, f_aa, f_ab, f_bb = sums
    f_b += prior.gradient[BETA]
    f_aa += prior.hessian[LN_MU0][LN_MU0]
    f_bb += prior.hessian[BETA][BETA]
    hessian = ((f_aa, f_ab, 0.0, 0.0), (f_ab, f_bb, 0.0, 0.0), ZERO, ZERO)
    return Point(prior.x, prior.f + f, (f_a, f_b, 0.0, 0.0), hessian)


@inner
def _plus_counters(surface: Surface, core: MovingCore | None, prior: Point) -> Point:
    """Return the whole cost. numba drops the unused branch only if `core` is an argument."""
    if core is None:
        return _fixed_cost(surface, prior)
    return moving_cost(surface.states, surface.groups, core, prior)


@inner
def evaluate(surface: Surface, x: Vector) -> Point:
    """Return the cost at the parameters x, with its gradient and Hessian."""
    return _plus_counters(surface, surface.core, _prior(surface.slope, x))


@inner
def first_guess(surface: Surface) -> tuple[float, float]:
    """Return the ln mu0 and beta from which a search starts.

    They are the weighted least-squares line y = ln mu0 + beta x through the triggered counters,
    with x = lever and y = ln(estimate) - offset. A prior of weight 1 pulls it to a typical slope.
    """
    sum_w = sum_x = sum_y = sum_xx = sum_xy = 0.0
    for j in surface.singles:
        state = surface.states[j]
        if state.likelihood == UNTRIGGERED:
            continue
        weight = 1.0 if state.saturated else min(state.total_k, 100.0)
        x = surface.lever[j]
        y = math.log(state.estimate) - surface.offset[j]
        sum_w += weight
        sum_x += weight * x
        sum_y += weight * y
        sum_xx += weight * x * x
        sum_xy += weight * x * y
    covariance = sum_xy - sum_x * sum_y / sum_w
    variance = sum_xx - sum_x * sum_x / sum_w
    beta = within_limits(surface.slope, (covariance + TYPICAL_BETA) / (variance + 1))
    return (sum_y - beta * sum_x) / sum_w, beta
