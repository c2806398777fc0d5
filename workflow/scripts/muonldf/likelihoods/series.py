"""The integrated likelihood as a series, for counters that hide few muons.

A counter of n segments expects mu muons, and t = mu / n. In each of N time bins, k_i segments are
on, and K is their sum. A *group* is a distinct k with its number of bins, in ascending order of k.
Averaged over the muons' shares of the bins, the likelihood is, up to a constant factor,

    L = exp(-mu) sum over j of h_j t^(K+j) / (K + N - 1 + j)!

The *members* are the numbers 1, ..., k_i of all bins together, and h_j is their complete
homogeneous symmetric polynomial: the sum of all products of j of them, with repeats. All terms
are positive, and j counts the muons that pile-up has hidden.
"""

import math

import numpy as np

from muonldf.array_types import Floats, Record, Records
from muonldf.compiled import inner, vectorised
from muonldf.likelihoods.state import MAX_TERMS, Cost

# The series ends at a term that is this share of its sum.
_NEGLIGIBLE = 1e-12
# A share that is lost when it is added to a double.
_ROUNDING = 1e-17


@inner
def _sum_of_members(groups: Records) -> float:
    """Return h_1, the sum of k_i (k_i + 1) / 2 over the bins."""
    total = 0.0
    for group in groups:
        total += group.repeats * group.k * (group.k + 1) / 2
    return total


@inner
def _terms_wanted(state: Record, groups: Records, mu: float) -> float:
    """Return a generous guess of the terms needed. They fall off much like a Poisson law in j."""
    t = mu / state.segments
    hidden = 1.5 * t * _sum_of_members(groups) / (state.total_k + state.bins)
    return hidden + 7 * math.sqrt(hidden) + 7


@inner
def _store_power_sums(state: Record, groups: Records, scale: float, terms: int) -> None:
    """Store p_i, the sum of (member / scale)^i over all members, for each i below `terms`."""
    p = state.power_sum
    p[:terms] = 0.0
    copies = 0  # of a member: the number of bins whose k reaches it
    for index in range(len(groups) - 1, -1, -1):
        copies += groups[index].repeats
        next_lower_k = groups[index - 1].k if index else 0
        for member in range(groups[index].k, next_lower_k, -1):
            scaled = member / scale
            power = float(copies)
            for i in range(1, terms):
                power *= scaled
                p[i] += power
                if power <= _ROUNDING * p[i]:
                    break


@vectorised
def _convolved(p: Floats, h: Floats, j: int) -> float:
    """Return the sum of p_(j-i) h_i over i < j, which is j h_j by Newton's identity."""
    total = 0.0
    for i in range(j):
        total += p[np.uintp(j - i)] * h[i]  # an unsigned index needs no test of its sign
    return total


@inner
def _store_term_ratios(state: Record, groups: Records, terms: int) -> None:
    """Store term j over term j - 1, without its factor t, for each j below `terms`."""
    # With the members scaled to sum to 1, h_j lies between 1 / j! and 1.
    scale = _sum_of_members(groups)
    _store_power_sums(state, groups, scale, terms)
    # The array holds the h_j first, and is then turned into the ratios from its end.
    h = state.term_ratio
    h[0] = 1.0
    for j in range(1, terms):
        h[j] = _convolved(state.power_sum, h, j) / j
    for j in range(terms - 1, 0, -1):
        h[j] *= scale / (h[j - 1] * (state.total_k + state.bins - 1 + j))
    state.terms = terms


@inner
def _sum_series(state: Record, mu: float) -> Cost:
    """Return the cost from the stored terms, or NaN if they are too few.

    Its derivatives follow from the mean and the variance of j, with the terms as weights.
    """
    t = mu / state.segments
    term = total = 1.0
    sum_j = sum_jj = 0.0
    for j in range(1, state.terms):
        term *= t * state.term_ratio[j]
        total += term
        sum_j += j * term
        sum_jj += j * j * term
        if term < _NEGLIGIBLE * total:
            hidden = sum_j / total
            variance = sum_jj / total - hidden**2
            log_l = state.total_k * math.log(t) - mu + math.log(total)
            return Cost(-2 * log_l, 2 * (mu - state.total_k - hidden), 2 * (mu - variance))
    return Cost(math.nan, math.nan, math.nan)


@inner
def series_cost(state: Record, groups: Records, mu: float) -> Cost:
    """Return -2 ln(L (K + N - 1)!) and its derivatives by ln mu, or NaN if MAX_TERMS are too few.

    The terms are kept in the state, and more are worked out when a larger mu needs them.
    """
    while True:
        cost = _sum_series(state, mu)
        if not math.isnan(cost.value) or state.terms == MAX_TERMS:
            return cost
        wanted = _terms_wanted(state, groups, mu)
        if not wanted <= MAX_TERMS:
            return cost
        terms = max(int(wanted), 2 * state.terms)
        _store_term_ratios(state, groups, min(terms, MAX_TERMS))
