"""The integrated likelihood of one counter: its maximum, and the choice of how to compute it.

A counter of n segments expects mu muons. In each of N time bins, k_i segments are on, and K is
their sum. A *group* is a distinct k with its number of bins, in ascending order of k. L(mu) is the
likelihood averaged over the muons' shares of the bins, and the cost is f = -2 ln(L / L_max).

A series and a contour integral both give -2 ln(L (K + N - 1)!). The series is taken where it is
short. The state's `floor` is the least value, which is subtracted.
"""

import math

from muonldf.array_types import Record, Records
from muonldf.compiled import inner
from muonldf.likelihoods.contour import contour_cost, path_serves
from muonldf.likelihoods.series import series_cost
from muonldf.likelihoods.state import Cost


@inner
def integrated_cost(state: Record, groups: Records, mu: float) -> Cost:
    """Return f and its derivatives by ln mu."""
    cost = Cost(math.nan, math.nan, math.nan)
    if not path_serves(state, mu):
        cost = series_cost(state, groups, mu)
    if math.isnan(cost.value):
        cost = contour_cost(state, groups, mu)
    return Cost(cost.value - state.floor, cost.derivative, cost.curvature)


@inner
def _sum_groups(state: Record, groups: Records) -> None:
    """Store K, the number of occupied bins, and the first estimate, sum -n ln(1 - k_i / n)."""
    n = state.segments
    state.total_k = state.bins = 0
    state.estimate = 0.0
    for group in groups:
        state.total_k += group.repeats * group.k
        state.bins += group.repeats
        # A full bin counts as all but full, so that the estimate is finite.
        state.estimate -= group.repeats * n * math.log1p(-min(group.k, n - 0.5) / n)
    state.most_taken = groups[-1].k
    state.saturated = groups[-1].k == n


@inner
def _find_maximum(state: Record, groups: Records) -> None:
    """Store the most likely mu and the floor, by Newton steps in ln mu within a bracket."""
    low, high = 0.0, math.inf
    mu = state.estimate
    for _ in range(100):
        cost = integrated_cost(state, groups, mu)
        if cost.curvature > 0:
            step = -cost.derivative / cost.curvature
        else:
            step = -cost.derivative * math.inf
        if abs(step) < 1e-5:
            break
        if step > 0:
            low = mu
        else:
            high = mu
        mu *= math.exp(min(max(step, -0.5), 0.5))
        if not low < mu < high:
            mu = (low + high) / 2
    state.estimate = mu * math.exp(step)
    state.floor = cost.value + cost.derivative * step / 2


@inner
def prepare_integrated(state: Record, groups: Records, empty_bins: int) -> None:
    """Fill in all of a state that does not depend on mu. The empty bins take a share too."""
    _sum_groups(state, groups)
    state.bins += empty_bins
    state.empty_bins = empty_bins
    state.terms = state.nodes = 0
    state.floor = 0.0
    if state.total_k < state.bins * state.segments:
        # A bin that is not full pulls L down at large mu, even beside a full one.
        _find_maximum(state, groups)
    else:
        # L rises towards 1 / ((N - 1)! n!^N).
        log_limit = math.lgamma(state.bins) + state.bins * math.lgamma(state.segments + 1)
        state.floor = 2 * (log_limit - math.lgamma(state.total_k + state.bins))
