"""The integrated likelihood as the paper computes it: its grouped integral, by VEGAS.

With m_i bins that show k_i, and q_i their joint share of the muons,

    L(mu) = integral over the simplex of  product of
            q_i^(m_i - 1) exp(-mu q_i) (exp(mu q_i / (m_i n)) - 1)^(k_i m_i)

Fresh random points at each mu would be noise to a minimiser. So VEGAS adapts once, and one
sample from its map serves every mu, after a change of variables that follows the peak.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import vegas
from numpy.typing import NDArray
from scipy.optimize import brentq

from muonldf.arrays import Floats, Records
from muonldf.fitting.readings import Readings
from muonldf.fitting.reference import fit_with
from muonldf.fitting.settings import FitSettings

_ITERATIONS, _POINTS = 10, 2000


def _simplex(cube: Floats) -> tuple[Floats, Floats]:
    """Shares, by breaking a stick at each coordinate, and the log of that map's Jacobian."""
    left = np.cumprod(np.pad(1.0 - cube, ((0, 0), (1, 0)), constant_values=1), axis=1)
    shares: Any = left * np.pad(cube, ((0, 0), (0, 1)), constant_values=1)
    return shares, np.log(left[:, :-1]).sum(axis=1)


def _peak(k: NDArray[np.int32], repeats: NDArray[np.intp], t: float) -> Floats:
    """Roughly the most likely shares. A poor guess would add noise, but no bias."""

    ratios, bins = (k[:-1] / k[-1]).tolist(), repeats.tolist()

    def shares(fullest: float) -> list[float]:
        others = [-math.log1p(math.expm1(-fullest * t) * ratio) / t for ratio in ratios]
        return [m * share for m, share in zip(bins, [*others, fullest], strict=True)]

    return np.array(shares(brentq(lambda fullest: sum(shares(fullest)) - 1, 0, 1)))


def vegas_integral(
    k: NDArray[np.int32], repeats: NDArray[np.intp], n: int, seed: int
) -> Callable[[float], float]:
    """f(mu), with 0 at the profile's estimate, for repeats[i] bins with k[i] of n segments on."""

    def log_integrand(points: Floats, mu: float) -> Floats:
        # Scaling the shares puts the peak in the middle of the simplex of the points.
        scale = _peak(k, repeats, mu / n)
        norm = points @ scale
        shares = points * scale / norm[:, None]
        log_jacobian = np.log(scale).sum() - len(k) * np.log(norm)
        t = mu / n * shares / repeats
        log_signal = (t + np.log(-np.expm1(-t))) @ (k * repeats) - mu
        return np.asarray(log_signal + np.log(shares) @ (repeats - 1) + log_jacobian)

    mu_hat = float(-n * repeats @ np.log1p(-np.minimum(k, n - 0.5) / n))
    points, log_weight = np.ones((1, 1)), np.zeros(1)

    if len(k) > 1:

        @vegas.lbatchintegrand
        def integrand(cube: Floats) -> Floats:
            points, log_jacobian = _simplex(cube)
            log_value = log_integrand(points, mu_hat) + log_jacobian
            # Adapting needs only the shape, and the values themselves would underflow.
            return np.asarray(np.exp(log_value - log_value.max()))

        rng = np.random.default_rng([seed, *k, *repeats])
        limits = [(1e-9, 1 - 1e-9)] * (len(k) - 1)
        integrator = vegas.Integrator(limits, ran_array_generator=rng.random, beta=0)
        integrator(integrand, nitn=_ITERATIONS, neval=_POINTS)
        batches = [(np.array(x), np.array(w)) for x, w in integrator.random_batch()]
        cube, weight = map(np.concatenate, zip(*batches, strict=True))
        points, log_jacobian = _simplex(cube)
        log_weight = log_jacobian + np.log(weight)

    def log_likelihood(mu: float) -> float:
        terms = log_integrand(points, mu) + log_weight
        return float(terms.max() + np.log(np.exp(terms - terms.max()).sum()))

    at_estimate = log_likelihood(mu_hat)
    return lambda mu: 2 * (at_estimate - log_likelihood(mu))


def fit(readings: Readings, settings: FitSettings) -> Records:
    return fit_with(partial(vegas_integral, seed=settings.seed), readings, settings)
