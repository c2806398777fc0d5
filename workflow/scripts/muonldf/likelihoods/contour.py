"""The integrated likelihood as an inverse Laplace transform, for full counters.

    L = exp(-mu) t^(1-N) (1 / 2 pi i) integral of exp(s t) F(s) ds
    F(s) = product over bins of 1 / (s (s-1) ... (s-k_i))

The path is a hyperbola through the saddle point, s = max k + gap + z. It keeps
|Im z| >= |Re z|, where the integrand never exceeds its value at the saddle, so nothing
cancels and the trapezoid rule converges geometrically. The cost does not grow with mu.
"""

import cmath
import math

import numpy as np

from muonldf.arrays import Record, Records
from muonldf.compiled import inner
from muonldf.likelihoods.state import MAX_NODES, Cost

# The path and its steps, in units of the saddle's width.
_RADIUS, _BEND, _STEP = 2.5, 0.6, 0.085
_ANGLE = _STEP * np.arange(MAX_NODES)
_PATH = _RADIUS * (1j * np.sinh(_ANGLE) - _BEND * (np.cosh(_ANGLE) - 1))
_PATH_STEP = _STEP * _RADIUS * (np.cosh(_ANGLE) + 1j * _BEND * np.sinh(_ANGLE)) / np.pi
_PATH_STEP[0] /= 2  # the lower half of the path is the mirror image of the upper

_NEGLIGIBLE = 1e-14
_HUGE = 1e100


@inner
def _pole_sums(counter: Record, groups: Records, gap: float) -> tuple[float, float]:
    """Sums of 1 / d and 1 / d^2 over all poles, at distances d from the saddle."""
    fullest, order = groups[-1].k, counter.bins - counter.empty_bins
    first = counter.empty_bins / (fullest + gap)
    second = first / (fullest + gap)
    lowest = 0
    for group in groups:
        for pole in range(lowest, group.k + 1):
            inverse = 1 / (fullest - pole + gap)
            first += order * inverse
            second += order * inverse * inverse
        order -= group.repeats
        lowest = group.k + 1
    return first, second


@inner
def _saddle(counter: Record, groups: Records, t: float) -> tuple[float, float]:
    """Solve sum 1 / d = t. Newton's method on its reciprocal climbs from below."""
    gap = max(groups[-1].repeats / t, (counter.total + counter.bins) / t - groups[-1].k)
    while True:
        first, second = _pole_sums(counter, groups, gap)
        width = math.sqrt(second)
        if not first - t > 0.01 * width:
            return gap, width
        gap += (first / t - 1) * first / second


@inner
def _rescaled(value: complex, log_scale: float) -> tuple[complex, float]:
    size = abs(value.real) + abs(value.imag)
    if size > _HUGE or size < 1 / _HUGE:
        return value * (1 / size), log_scale + math.log(size)
    return value, log_scale


@inner
def _denominator(counter: Record, groups: Records, beyond: complex) -> tuple[complex, complex]:
    """1 / F(s) at s = max k + beyond, as a factor and the logarithm of another.

    Each bin's product extends the one before.
    """
    fullest = groups[-1].k
    falling, falling_scale = 1.0 + 0.0j, 0.0
    product, product_scale = 1.0 + 0.0j, 0.0
    lowest = 0
    for group in groups:
        pole = lowest
        while pole <= group.k:
            poles = 4 if pole + 3 <= group.k else 1
            pole += poles
            factor = fullest - pole + 1 + beyond
            if poles == 4:
                factor *= factor + 3  # w (w+1) (w+2) (w+3) = q (q+2), with q = w (w+3)
                factor *= factor + 2
            falling, falling_scale = _rescaled(falling * factor, falling_scale)
        for _ in range(group.repeats):
            product, product_scale = _rescaled(product * falling, product_scale + falling_scale)
        lowest = group.k + 1
    empty = counter.empty_bins * cmath.log(fullest + beyond) if counter.empty_bins else 0j
    return product, product_scale + empty


@inner
def _lay_path(counter: Record, groups: Records, t: float) -> None:
    gap, width = _saddle(counter, groups, t)
    product, log_rest = _denominator(counter, groups, complex(gap))
    at_saddle = math.log(product.real) + log_rest.real
    counter.contour_t, counter.contour_gap, counter.contour_width = t, gap, width
    counter.contour_log_scale = math.lgamma(counter.total + counter.bins) - at_saddle
    for node in range(MAX_NODES):
        z = _PATH[node] / width
        product, log_rest = _denominator(counter, groups, gap + z)
        height = cmath.exp(z * t + at_saddle - log_rest) / product
        counter.node_weight[node] = height * _PATH_STEP[node]
        counter.nodes = node + 1
        if abs(height.real) + abs(height.imag) < _NEGLIGIBLE:
            break


@inner
def path_serves(counter: Record, mu: float) -> bool:
    """A path laid for one mu stays accurate for its neighbours."""
    shift = abs(mu / counter.segments - counter.contour_t)
    return bool(counter.nodes and shift <= min(1.5 * counter.contour_width, counter.contour_t / 4))


@inner
def contour_cost(counter: Record, groups: Records, mu: float) -> Cost:
    """-2 ln(L (K + N - 1)!)."""
    t = mu / counter.segments
    if not path_serves(counter, mu):
        _lay_path(counter, groups, t)
    width = counter.contour_width
    shift = (t - counter.contour_t) / width
    total = first = second = 0.0
    for node in range(counter.nodes):
        z = _PATH[node]
        term = counter.node_weight[node] * cmath.exp(z * shift)
        total += term.real
        first += (term * z).real
        second += (term * z * z).real
    rate = groups[-1].k - counter.segments + counter.contour_gap
    log_l = rate * t - (counter.bins - 1) * math.log(t) + math.log(total / width)
    drift = t * (rate + first / (total * width))
    spread = (t / width) ** 2 * (second / total - (first / total) ** 2)
    return Cost(
        -2 * (log_l + counter.contour_log_scale),
        -2 * (drift - counter.bins + 1),
        -2 * (drift + spread),
    )
