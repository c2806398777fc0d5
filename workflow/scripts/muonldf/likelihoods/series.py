"""The integrated likelihood as a series, for counters that hide few muons.

    L = exp(-mu) sum over j of h_j t^(K+j) / (K + N - 1 + j)!,    t = mu / n

h_j is the complete homogeneous symmetric polynomial of {1..k_1} + ... + {1..k_N}.
All terms are positive, and j counts the muons hidden by pile-up.
"""

import math

from muonldf.compiled import inner
from muonldf.likelihoods.counter import MAX_TERMS, Cost, Record, Records

_NEGLIGIBLE = 1e-12


@inner
def _sum_of_members(groups: Records) -> float:
    total = 0.0
    for group in groups:
        total += group.repeats * group.k * (group.k + 1) / 2
    return total


@inner
def terms_wanted(counter: Record, groups: Records, mu: float) -> float:
    """A generous guess: the terms fall off much like a Poisson law in j."""
    t = mu / counter.segments
    hidden = 1.5 * t * _sum_of_members(groups) / (counter.total + counter.bins)
    return hidden + 7 * math.sqrt(hidden) + 7


@inner
def expand(counter: Record, groups: Records, terms: int) -> None:
    """Store term j over term j - 1, without its factor t."""
    # With the members scaled to sum to 1, h_j lies between 1 / j! and 1.
    scale = _sum_of_members(groups)
    h = counter.term_ratio
    h[:terms] = 0.0
    for group in groups:
        for member in range(1, group.k + 1):
            x = member / scale
            for _ in range(group.repeats):
                lower = 1.0
                for j in range(1, terms):
                    lower = h[j] + x * lower
                    h[j] = lower
    h[0] = 1.0
    for j in range(terms - 1, 0, -1):
        h[j] *= scale / (h[j - 1] * (counter.total + counter.bins - 1 + j))
    counter.terms = terms


@inner
def _sum_series(counter: Record, mu: float) -> Cost:
    """-2 ln L, or NaN if the stored terms are too few."""
    t = mu / counter.segments
    term = total = 1.0
    first = second = 0.0
    for j in range(1, counter.terms):
        term *= t * counter.term_ratio[j]
        total += term
        first += j * term
        second += j * j * term
        if term < _NEGLIGIBLE * total:
            hidden = first / total
            log_l = counter.total * math.log(t) - mu + math.log(total)
            variance = second / total - hidden**2
            return Cost(-2 * log_l, 2 * (mu - counter.total - hidden), 2 * (mu - variance))
    return Cost(math.nan, math.nan, math.nan)


@inner
def series_cost(counter: Record, groups: Records, mu: float) -> Cost:
    """-2 ln(L (K + N - 1)!), or NaN if it takes more than MAX_TERMS."""
    while True:
        cost = _sum_series(counter, mu)
        if not math.isnan(cost.value) or counter.terms == MAX_TERMS:
            return cost
        wanted = terms_wanted(counter, groups, mu)
        if not wanted <= MAX_TERMS:
            return cost
        expand(counter, groups, min(max(int(wanted), 2 * counter.terms), MAX_TERMS))
