"""The integrated likelihood: the series where it is short, else the contour."""

import math

from muonldf.arrays import Record, Records
from muonldf.compiled import inner
from muonldf.likelihoods.contour import contour_cost, path_serves
from muonldf.likelihoods.series import series_cost
from muonldf.likelihoods.state import Cost


@inner
def integrated_cost(counter: Record, groups: Records, mu: float) -> Cost:
    cost = Cost(math.nan, math.nan, math.nan)
    if not path_serves(counter, mu):
        cost = series_cost(counter, groups, mu)
    if math.isnan(cost.value):
        cost = contour_cost(counter, groups, mu)
    return Cost(cost.value - counter.floor, cost.slope, cost.curvature)


@inner
def has_maximum(counter: Record) -> bool:
    """A bin that is not full pulls L down at large mu, even beside a full one."""
    return bool(counter.total < counter.bins * counter.segments)


@inner
def prepare_integrated(counter: Record, groups: Records) -> None:
    """Find the maximum, which becomes the estimate and sets the floor."""
    counter.terms = counter.nodes = 0
    counter.floor = 0.0
    if not has_maximum(counter):
        # L tends to 1 / ((N - 1)! n!^N).
        limit = math.lgamma(counter.bins) + counter.bins * math.lgamma(counter.segments + 1)
        counter.floor = 2 * (limit - math.lgamma(counter.total + counter.bins))
        return
    low, high = 0.0, math.inf
    mu = counter.estimate
    for _ in range(100):
        cost = integrated_cost(counter, groups, mu)
        step = -cost.slope / cost.curvature if cost.curvature > 0 else -cost.slope * math.inf
        if abs(step) < 1e-5:
            break
        low, high = (mu, high) if step > 0 else (low, mu)
        mu *= math.exp(min(max(step, -0.5), 0.5))
        if not low < mu < high:
            mu = (low + high) / 2
    counter.estimate = mu * math.exp(step)
    counter.floor = cost.value + cost.slope * step / 2
