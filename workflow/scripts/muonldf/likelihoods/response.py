"""A counter that misses muons, sees some in two strips, and has noise.

With the efficiency e, the chance p of a second strip and b noise hits, single hits have the
mean e mu (1 - p) + b and double hits e mu p. All hits together have h = e (1 + p) mu + b.
"""

from muonldf.arrays import Record
from muonldf.compiled import inner, vectorised
from muonldf.likelihoods.state import RECIPROCALS, Cost, SilentTerms


@inner
def hits_per_muon(counter: Record) -> float:
    return float(counter.efficiency * (1 + counter.clipping))


@inner
def expected_hits(counter: Record, mu: float) -> float:
    return float(hits_per_muon(counter) * mu + counter.noise)


@inner
def in_muons(counter: Record, of_hits: Cost, mu: float) -> Cost:
    """A quasi-likelihood: f(h) times the mean over the variance of the hits."""
    factor = (1 + counter.clipping) / (1 + 3 * counter.clipping)
    signal = hits_per_muon(counter) * mu / expected_hits(counter, mu)
    curvature = signal * (signal * of_hits.curvature + (1 - signal) * of_hits.slope)
    return Cost(factor * of_hits.value, factor * signal * of_hits.slope, factor * curvature)


@vectorised
def _silent_terms(
    seen: float, doubles: float, noise: float, chances: tuple[float, ...], total: float
) -> SilentTerms:
    """`chances` are of the most hits and of one, two and three fewer, over the chance of none."""
    (p0, p1, p2, p3), singles, share = chances, seen - doubles, 1 / total
    hazard = (seen * p0 + doubles * p1) * share
    drift = seen * (singles * p1 + doubles * p2) + doubles * (singles * p2 + doubles * p3)
    curvature = hazard * (1 - seen + hazard) + drift * share
    return seen + noise, total, 2 * hazard, 2 * curvature


@inner
def silent_terms(counter: Record, most: int, mu: float) -> SilentTerms:
    """f = -2 ln P(singles + 2 doubles <= most), by Panjer's recursion."""
    seen = counter.efficiency * mu
    doubles = seen * counter.clipping
    p0, p1, p2, p3, total = 1.0, 0.0, 0.0, 0.0, 1.0
    for hits in range(1, most + 1):
        gained = (seen - doubles + counter.noise) * p0 + 2 * doubles * p1
        p0, p1, p2, p3 = gained * RECIPROCALS[hits], p0, p1, p2
        total += p0
    return _silent_terms(seen, doubles, counter.noise, (p0, p1, p2, p3), total)


@vectorised
def terms_below_three(seen: float, clipping: float, noise: float) -> SilentTerms:
    """The same for the usual trigger, without a loop."""
    doubles = seen * clipping
    one = seen - doubles + noise
    two = one * one / 2 + doubles
    return _silent_terms(seen, doubles, noise, (two, one, 1.0, 0.0), 1 + one + two)
