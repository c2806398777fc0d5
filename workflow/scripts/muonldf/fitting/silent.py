"""The counters of an event that stay below a trigger of three hits. They are most of them.

Each has f = 2 (expected - ln total), so their logarithms are taken once, of the product. What is
left is plain arithmetic, which the processor does for several counters at a time.
"""

import math
from typing import NamedTuple

from muonldf.arrays import Floats
from muonldf.compiled import inner, vectorised
from muonldf.likelihoods.response import terms_below_three
from muonldf.likelihoods.state import SilentTerms

_TAYLOR = tuple(1 / math.factorial(order) for order in range(10, -1, -1))

# f, its derivatives by a = ln mu0 and b = beta, and then those by aa, ab and bb.
Sums = tuple[float, float, float, float, float, float]


class Silent(NamedTuple):
    offset: Floats
    lever: Floats
    efficiency: Floats
    clipping: Floats
    noise: Floats


@vectorised
def added(sums: Sums, value: float, slope: float, curvature: float, lever: float) -> Sums:
    """With one more counter, whose derivatives are by ln mu."""
    f, f_a, f_b, f_aa, f_ab, f_bb = sums
    bend = max(curvature, 0.0)
    tilt = bend * lever
    return (
        f + value,
        f_a + slope,
        f_b + slope * lever,
        f_aa + bend,
        f_ab + tilt,
        f_bb + tilt * lever,
    )


@vectorised
def _exp(x: float) -> float:
    """exp(x / 1024), squared ten times. A call of the library's would take one at a time."""
    small, result = min(max(x, -180.0), 180.0) / 1024, 0.0
    for coefficient in _TAYLOR:
        result = result * small + coefficient
    for _ in range(10):
        result *= result
    return result


@vectorised
def _terms(silent: Silent, j: int, a: float, b: float) -> SilentTerms:
    seen = silent.efficiency[j] * _exp(a + silent.offset[j] + b * silent.lever[j])
    return terms_below_three(seen, silent.clipping[j], silent.noise[j])


@vectorised
def _with_product(silent: Silent, count: int, a: float, b: float) -> tuple[Sums, float]:
    sums, product = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 1.0
    for j in range(count):
        expected, total, slope, curvature = _terms(silent, j, a, b)
        sums = added(sums, 2 * expected, slope, curvature, silent.lever[j])
        product *= total
    return sums, product


@inner
def silent_sums(silent: Silent, count: int, a: float, b: float) -> Sums:
    sums, product = _with_product(silent, count, a, b)
    logarithm = math.log(product)
    if logarithm == math.inf:
        logarithm = 0.0
        for j in range(count):
            logarithm += math.log(_terms(silent, j, a, b)[1])
    return added(sums, -2 * logarithm, 0.0, 0.0, 0.0)
