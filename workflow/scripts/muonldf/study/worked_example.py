"""The worked example of the original paper: one counter, with a signal in two time bins.

The counter has n segments, of which k₁ and k₂ are on in the two bins. The bins expect μ₁ and μ₂
muons, with the sum μ. The cost f = −2 ln λ is zero at the likelihood's maximum.
"""

import math
from collections.abc import Sequence
from typing import Any

import muonldf

SEGMENTS = 192
EXAMPLE_K = (96, 48)
SATURATED_K = (192, 96)  # the second example, in which the first bin has every segment on
CUT_MU = 165.0  # the sum at which the paper cuts through the plane of μ₁ and μ₂


def bins_cost(first_mu: Any, second_mu: Any) -> Any:
    """Return f(μ₁, μ₂) of the example, for numbers or arrays."""
    first_bin = muonldf.SingleWindowLikelihood(EXAMPLE_K[0], SEGMENTS)
    second_bin = muonldf.SingleWindowLikelihood(EXAMPLE_K[1], SEGMENTS)
    return first_bin(first_mu) + second_bin(second_mu)


def best_split(mu: float) -> float:
    """Return the μ₁ at which the example's f is least, for a fixed sum μ.

    There k₁ / (1 − exp(−μ₁/n)) = k₂ / (1 − exp(−μ₂/n)). With q = exp(−μ₁/n) and
    h = (k₁ − k₂) / (2 k₂), that is the quadratic q² + 2 h q = (k₁/k₂) exp(−μ/n).
    """
    k1, k2 = EXAMPLE_K
    h = (k1 - k2) / (2 * k2)
    q = math.sqrt(h**2 + k1 / k2 * math.exp(-mu / SEGMENTS)) - h
    return -SEGMENTS * math.log(q)


def window_k(k: Sequence[int]) -> int:
    """Return the mean number of segments that are on in any of these bins, n (1 − Π(1 − kᵢ/n))."""
    never_on = math.prod(1 - on / SEGMENTS for on in k)
    return round(SEGMENTS * (1 - never_on))


def printed_two_bin_cost(mu: float) -> float:
    """Return the example's f(μ) by the paper's formula as printed, whose sum has the wrong sign."""
    n = SEGMENTS
    first_mu = best_split(mu)
    total = 0.0
    for k, bin_mu in zip(EXAMPLE_K, (first_mu, mu - first_mu), strict=True):
        at_maximum = k * math.log(k / n) + (n - k) * math.log(1 - k / n)
        total += at_maximum - k * math.log(math.expm1(bin_mu / n))
    return 2 * mu - 2 * total
