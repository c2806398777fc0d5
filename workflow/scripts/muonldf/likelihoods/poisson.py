"""The costs of counters without pile-up: the ideal one, and one that stayed below its trigger.

A counter expects mu muons, and its cost is f = -2 ln(L / L_max). Derivatives are with respect to
ln mu. An untriggered counter has f = -2 ln P(hits <= most_hits), which is written as

    f = 2 (expected - ln total),

where exp(-expected) is the chance of no hit, and `total` is P(hits <= most_hits) over that chance.

A real counter sees `seen` = e mu muons, with the efficiency e. A share p of them, the corner
clipping, hit two segments, and b hits come from noise. So single and double hits are Poisson
numbers with the means seen (1 - p) + b and seen p.
"""

import math

import numpy as np

from muonldf.array_types import Record
from muonldf.compiled import inner, vectorised
from muonldf.likelihoods.state import Cost

# `expected`, `total`, and the first and second derivative of f.
UntriggeredTerms = tuple[float, float, float, float]
# 1 / i, up to the highest trigger that is allowed.
_RECIPROCALS = 1 / np.maximum(np.arange(101), 1)


@inner
def poisson_cost(muons: int, mu: float) -> Cost:
    """Return f = 2 (mu - N - N ln(mu / N)) for an ideal counter that saw N muons."""
    log_term = muons * math.log(mu / muons) if muons else 0.0
    return Cost(2 * (mu - muons - log_term), 2 * (mu - muons), 2 * mu)


@inner
def _perfect_terms(most_hits: int, mu: float) -> UntriggeredTerms:
    """Return the terms if each muon makes one hit. Then `total` is the sum of mu^i / i!."""
    term = total = 1.0
    for muons in range(1, most_hits + 1):
        term *= mu * _RECIPROCALS[muons]
        total += term
    hazard = mu * term / total  # -d ln P / d ln mu
    return mu, total, 2 * hazard, 2 * hazard * (most_hits + 1 - mu + hazard)


@vectorised
def _terms_from_chances(
    seen: float, doubles: float, noise: float, chances: tuple[float, ...], total: float
) -> UntriggeredTerms:
    """Return the terms of a real counter that expects `doubles` double hits.

    `chances` are those of most_hits and of one, two and three fewer, over the chance of no hit.
    """
    p0, p1, p2, p3 = chances
    singles = seen - doubles
    inverse_total = 1 / total
    # One more muon triggers the counter from most_hits, and a double one also from one fewer.
    hazard = (seen * p0 + doubles * p1) * inverse_total  # -d ln P / d ln mu
    drift = seen * (singles * p1 + doubles * p2) + doubles * (singles * p2 + doubles * p3)
    curvature = hazard * (1 - seen + hazard) + drift * inverse_total
    return seen + noise, total, 2 * hazard, 2 * curvature


@inner
def _real_terms(state: Record, mu: float) -> UntriggeredTerms:
    """Return the terms of a real counter with any trigger.

    The chance of h hits follows Panjer's recursion, h P(h) = singles P(h-1) + 2 doubles P(h-2).
    """
    seen = state.efficiency * mu
    doubles = seen * state.clipping
    # The latest four chances, newest first.
    p0, p1, p2, p3 = 1.0, 0.0, 0.0, 0.0
    total = 1.0
    for hits in range(1, state.most_hits + 1):
        singles = seen - doubles + state.noise
        newest = (singles * p0 + 2 * doubles * p1) * _RECIPROCALS[hits]
        p0, p1, p2, p3 = newest, p0, p1, p2
        total += p0
    return _terms_from_chances(seen, doubles, state.noise, (p0, p1, p2, p3), total)


@vectorised
def terms_below_three(seen: float, clipping: float, noise: float) -> UntriggeredTerms:
    """Return the terms of a real counter with the usual trigger of three hits, without a loop."""
    doubles = seen * clipping
    one_hit = seen - doubles + noise
    two_hits = one_hit * one_hit / 2 + doubles
    chances = (two_hits, one_hit, 1.0, 0.0)
    return _terms_from_chances(seen, doubles, noise, chances, 1 + one_hit + two_hits)


@inner
def untriggered_cost(state: Record, mu: float) -> Cost:
    """Return f = -2 ln P(hits <= most_hits) for a counter that stayed below its trigger."""
    if not state.has_response:
        terms = _perfect_terms(state.most_hits, mu)
    elif state.most_hits == 2:
        terms = terms_below_three(state.efficiency * mu, state.clipping, state.noise)
    else:
        terms = _real_terms(state, mu)
    expected, total, derivative, curvature = terms
    return Cost(2 * (expected - math.log(total)), derivative, curvature)
