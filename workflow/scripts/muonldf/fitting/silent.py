"""The summed cost of the *silent* counters of an event, which stay below a trigger of three hits.

They are most of its counters, so they have this quick path. Counter j expects mu muons, with
ln mu = a + offset[j] + b lever[j], where a = ln mu0 and b = beta are the fitted parameters. Its
cost, -2 ln P(at most two hits), has the form

    f = 2 (expected - ln total),

where exp(-expected) is the chance of no hit, and `total` is P over that chance. So one logarithm,
of the product of the totals, serves all counters. What is left is plain arithmetic, which the
processor does for several counters at a time.
"""

import math
from typing import NamedTuple

from muonldf.array_types import Floats
from muonldf.compiled import inner, vectorised
from muonldf.likelihoods.poisson import UntriggeredTerms, terms_below_three

# The coefficients of the Taylor series of exp, from the highest order down.
_TAYLOR = tuple(1 / math.factorial(order) for order in range(10, -1, -1))

# A cost and its derivatives by a and b: f, f_a, f_b, f_aa, f_ab and f_bb.
Sums = tuple[float, float, float, float, float, float]


class SilentCounters(NamedTuple):
    """The silent counters of an event, at the start of an array for each of their properties."""

    offset: Floats
    lever: Floats
    efficiency: Floats  # the chance that a muon is seen
    clipping: Floats  # the chance that a muon that is seen hits a second segment
    noise: Floats  # the mean number of hits without a muon


@vectorised
def plus_counter(
    sums: Sums, value: float, derivative: float, curvature: float, lever: float
) -> Sums:
    """Return the sums with one more counter, given its f and f's two derivatives by ln mu."""
    f, f_a, f_b, f_aa, f_ab, f_bb = sums
    counter_aa = max(curvature, 0.0)  # so that a Newton step leads downhill
    counter_ab = counter_aa * lever
    return (
        f + value,
        f_a + derivative,
        f_b + derivative * lever,
        f_aa + counter_aa,
        f_ab + counter_ab,
        f_bb + counter_ab * lever,
    )


@vectorised
def _exp(x: float) -> float:
    """Return exp(x), as the series of exp(x / 1024) squared ten times.

    The exponential of the maths library would take only one counter at a time.
    """
    small = min(max(x, -180.0), 180.0) / 1024
    result = 0.0
    for coefficient in _TAYLOR:
        result = result * small + coefficient
    for _ in range(10):
        result *= result
    return result


@vectorised
def _terms(silent: SilentCounters, j: int, a: float, b: float) -> UntriggeredTerms:
    """Return counter j's `expected` and `total`, and the two derivatives of its f by ln mu."""
    seen = silent.efficiency[j] * _exp(a + silent.offset[j] + b * silent.lever[j])
    return terms_below_three(seen, silent.clipping[j], silent.noise[j])


@vectorised
def _sums_and_product(silent: SilentCounters, count: int, a: float, b: float) -> tuple[Sums, float]:
    """Return the sums without their -2 ln total, and the product of the totals."""
    sums = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    product = 1.0
    for j in range(count):
        expected, total, derivative, curvature = _terms(silent, j, a, b)
        sums = plus_counter(sums, 2 * expected, derivative, curvature, silent.lever[j])
        product *= total
    return sums, product


@inner
def silent_sums(silent: SilentCounters, count: int, a: float, b: float) -> Sums:
    """Return the summed cost of the first `count` silent counters, with its derivatives."""
    sums, product = _sums_and_product(silent, count, a, b)
    log_product = math.log(product)
    if log_product == math.inf:
        # The product has overflowed, far from any minimum.
        log_product = 0.0
        for j in range(count):
            _, total, _, _ = _terms(silent, j, a, b)
            log_product += math.log(total)
    return plus_counter(sums, -2 * log_product, 0.0, 0.0, 0.0)
