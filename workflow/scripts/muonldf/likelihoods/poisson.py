"""Counters without pile-up: the ideal one, and one below its trigger."""

import math

from muonldf.compiled import inner
from muonldf.likelihoods.counter import Cost


@inner
def poisson_cost(muons: int, mu: float) -> Cost:
    """f = 2 (mu - N - N ln(mu / N))."""
    value = mu - muons - (muons * math.log(mu / muons) if muons else 0.0)
    return Cost(2 * value, 2 * (mu - muons), 2 * mu)


@inner
def untriggered_cost(most: int, mu: float) -> Cost:
    """f = -2 ln P(N <= most; mu)."""
    term = total = 1.0
    for muons in range(1, most + 1):
        term *= mu / muons
        total += term
    hazard = mu * term / total
    return Cost(2 * (mu - math.log(total)), 2 * hazard, 2 * hazard * (most + 1 - mu + hazard))
