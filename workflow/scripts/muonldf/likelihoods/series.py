"""The integrated likelihood as a series, for counters that hide few muons.

    L = exp(-mu) sum over j of h_j t^(K+j) / (K + N - 1 + j)!,    t = mu / n

h_j is the complete homogeneous symmetric polynomial of {1..k_1} + ... + {1..k_N}.
All terms are positive, and j counts the muons hidden by pile-up.
"""

import math

import numpy as np

from muonldf.arrays import Floats, Record, Records
from muonldf.compiled import inner, vectorised
from muonldf.likelihoods.state import MAX_TERMS, Cost

_NEGLIGIBLE, _ROUNDING = 1e-12, 1e-17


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
def _sum_powers(counter: Record, groups: Records, scale: float, terms: int) -> None:
    """p_i, the sum of the i-th powers of all members."""
    p, copies = counter.power_sum, 0
    p[:terms] = 0.0
    for index in range(len(groups) - 1, -1, -1):
        copies += groups[index].repeats
        for member in range(groups[index].k, groups[index - 1].k if index else 0, -1):
            x, power = member / scale, float(copies)
            for i in range(1, terms):
                power *= x
                p[i] += power
                if power <= _ROUNDING * p[i]:
                    break


@vectorised
def _convolved(p: Floats, h: Floats, j: int) -> float:
    total = 0.0
    for i in range(j):
        total += p[np.uintp(j - i)] * h[i]
    return total


@inner
def expand(counter: Record, groups: Records, terms: int) -> None:
    """Store term j over term j - 1, without its factor t."""
    # With the members scaled to sum to 1, h_j lies between 1 / j! and 1.
    scale, h = _sum_of_members(groups), counter.term_ratio
    _sum_powers(counter, groups, scale, terms)
    h[0] = 1.0
    for j in range(1, terms):
        h[j] = _convolved(counter.power_sum, h, j) / j  # Newton's identity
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
