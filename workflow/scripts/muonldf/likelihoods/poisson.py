"""Counters without pile-up: the ideal one, and one below its trigger."""

import math

from muonldf.compiled import inner
from muonldf.likelihoods.state import RECIPROCALS, Cost, SilentTerms


@inner
def poisson_cost(muons: int, mu: float) -> Cost:
    """f = 2 (mu - N - N ln(mu / N))."""
    value = mu - muons - (muons * math.log(mu / muons) if muons else 0.0)
    return Cost(2 * value, 2 * (mu - muons), 2 * mu)


@inner
def untriggered_terms(most: int, mu: float) -> SilentTerms:
    """f = -2 ln P(N <= most; mu)."""
    term = total = 1.0
    for muons in range(1, most + 1):
        term *= mu * RECIPROCALS[muons]
        total += term
    hazard = mu * term / total
    return mu, total, 2 * hazard, 2 * hazard * (most + 1 - mu + hazard)
