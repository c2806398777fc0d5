"""The integrated likelihood as an inverse Laplace transform, for counters that hide many muons.

A counter of n segments expects mu muons, and t = mu / n. In each of N time bins, k_i segments are
on, and K is their sum. A *group* is a distinct k > 0 with its number of bins, in ascending order
of k. Averaged over the muons' shares of the bins, the likelihood is, up to a constant factor,

    L = exp(-mu) t^(1-N) (1 / 2 pi i) integral of exp(s t) F(s) ds,
    F(s) = product over the bins of 1 / (s (s-1) ... (s-k_i)).

F has poles at 0, 1, ..., max k. The integrand has a saddle point on the real axis, a `gap` beyond
the last pole, and falls off within 1 / `width` of it. The path is a hyperbola through that point,
s = max k + gap + z. It keeps |Im z| >= |Re z|, where the integrand never exceeds its value at the
saddle, so nothing cancels and the trapezoid rule converges geometrically. The work does not grow
with mu.
"""

import cmath
import math

import numpy as np

from muonldf.array_types import Record, Records
from muonldf.compiled import inner
from muonldf.likelihoods.state import MAX_NODES, Cost

# The nodes of the path, as z times the width, and their steps dz / (pi i) likewise.
_RADIUS = 2.5
_BEND = 0.6
_STEP = 0.085
_ANGLE = _STEP * np.arange(MAX_NODES)
_PATH = _RADIUS * (1j * np.sinh(_ANGLE) - _BEND * (np.cosh(_ANGLE) - 1))
_PATH_STEP = _STEP * _RADIUS * (np.cosh(_ANGLE) + 1j * _BEND * np.sinh(_ANGLE)) / np.pi
_PATH_STEP[0] /= 2  # the lower half of the path is the mirror image of the upper

# The path ends where the integrand is this share of its value at the saddle.
_NEGLIGIBLE = 1e-14
_HUGE = 1e100


@inner
def _pole_sums(state: Record, groups: Records, gap: float) -> tuple[float, float]:
    """Return the sums of 1 / d and 1 / d^2 over all poles, at the distances d from the saddle."""
    max_k = groups[-1].k
    # An empty bin has only the pole at 0.
    inverses = state.empty_bins / (max_k + gap)
    squares = inverses / (max_k + gap)
    order = state.bins - state.empty_bins  # of a pole: the number of bins whose k reaches it
    first_pole = 0
    for group in groups:
        for pole in range(first_pole, group.k + 1):
            inverse = 1 / (max_k - pole + gap)
            inverses += order * inverse
            squares += order * inverse * inverse
        order -= group.repeats
        first_pole = group.k + 1
    return inverses, squares


@inner
def _saddle(state: Record, groups: Records, t: float) -> tuple[float, float]:
    """Return the gap that solves sum 1 / d = t, and the width, which is sqrt(sum 1 / d^2).

    Newton's method on the reciprocal of the sum climbs to the root from below.
    """
    gap = max(groups[-1].repeats / t, (state.total_k + state.bins) / t - groups[-1].k)
    while True:
        inverses, squares = _pole_sums(state, groups, gap)
        width = math.sqrt(squares)
        if not inverses - t > 0.01 * width:
            return gap, width
        gap += (inverses / t - 1) * inverses / squares


@inner
def _rescaled(value: complex, log_scale: float) -> tuple[complex, float]:
    """Return the number value * exp(log_scale) as such a pair, with a value far from overflow."""
    size = abs(value.real) + abs(value.imag)
    if size > _HUGE or size < 1 / _HUGE:
        return value * (1 / size), log_scale + math.log(size)
    return value, log_scale


@inner
def _denominator(state: Record, groups: Records, beyond: complex) -> tuple[complex, complex]:
    """Return 1 / F(s) at s = max k + beyond, as one factor and the logarithm of another."""
    max_k = groups[-1].k
    # `falling` is s (s-1) ... (s-k), and each group extends that of the one before.
    falling = product = 1.0 + 0.0j
    falling_scale = product_scale = 0.0
    first_pole = 0
    for group in groups:
        pole = first_pole
        while pole <= group.k:
            poles_at_once = 4 if pole + 3 <= group.k else 1
            pole += poles_at_once
            factor = max_k - pole + 1 + beyond
            if poles_at_once == 4:
                factor *= factor + 3  # w (w+1) (w+2) (w+3) = q (q+2), with q = w (w+3)
                factor *= factor + 2
            falling, falling_scale = _rescaled(falling * factor, falling_scale)
        for _ in range(group.repeats):
            product, product_scale = _rescaled(product * falling, product_scale + falling_scale)
        first_pole = group.k + 1
    log_of_empty = state.empty_bins * cmath.log(max_k + beyond) if state.empty_bins else 0j
    return product, product_scale + log_of_empty


@inner
def _lay_path(state: Record, groups: Records, t: float) -> None:
    """Store the saddle for this t, and the integrand at the nodes relative to its value there."""
    gap, width = _saddle(state, groups, t)
    product, log_rest = _denominator(state, groups, complex(gap))
    log_at_saddle = math.log(product.real) + log_rest.real
    state.contour_t = t
    state.contour_gap = gap
    state.contour_width = width
    state.contour_log_scale = math.lgamma(state.total_k + state.bins) - log_at_saddle
    for node in range(MAX_NODES):
        z = _PATH[node] / width
        product, log_rest = _denominator(state, groups, gap + z)
        height = cmath.exp(z * t + log_at_saddle - log_rest) / product
        state.node_weight[node] = height * _PATH_STEP[node]
        state.nodes = node + 1
        if abs(height.real) + abs(height.imag) < _NEGLIGIBLE:
            break


@inner
def path_serves(state: Record, mu: float) -> bool:
    """Return whether a path is stored that was laid near enough to this mu to be accurate."""
    shift = abs(mu / state.segments - state.contour_t)
    return bool(state.nodes and shift <= min(1.5 * state.contour_width, state.contour_t / 4))


@inner
def contour_cost(state: Record, groups: Records, mu: float) -> Cost:
    """Return -2 ln(L (K + N - 1)!) and its derivatives by ln mu."""
    t = mu / state.segments
    if not path_serves(state, mu):
        _lay_path(state, groups, t)
    width = state.contour_width
    shift = (t - state.contour_t) / width

    # The integral, and those with z and z^2 that give its derivatives; z is in 1 / width here.
    total = sum_z = sum_zz = 0.0
    for node in range(state.nodes):
        z = _PATH[node]
        term = state.node_weight[node] * cmath.exp(z * shift)
        total += term.real
        sum_z += (term * z).real
        sum_zz += (term * z * z).real

    rate = groups[-1].k - state.segments + state.contour_gap  # s - n at the saddle
    log_l = rate * t - (state.bins - 1) * math.log(t) + math.log(total / width)
    drift = t * (rate + sum_z / (total * width))  # t times the mean of s - n
    spread = (t / width) ** 2 * (sum_zz / total - (sum_z / total) ** 2)  # t^2 times its variance
    return Cost(
        value=-2 * (log_l + state.contour_log_scale),
        derivative=-2 * (drift - state.bins + 1),
        curvature=-2 * (drift + spread),
    )
