"""The integrated likelihood as the original paper computes it: its grouped integral, by VEGAS.

This slow method checks the fast one. A counter of n segments expects mu muons. If m_i of its time
bins show k_i segments on, and q_i is the joint share of the muons in those bins,

    L(mu) = integral over all q_i that sum to 1 of the product of
            q_i^(m_i - 1) exp(-mu q_i) (exp(mu q_i / (m_i n)) - 1)^(k_i m_i).

In the code, `k` holds the distinct k_i in ascending order, and `repeats` the m_i.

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

from muonldf.array_types import Counts, Floats, Records
from muonldf.fitting.minuit import fit_with_reference
from muonldf.fitting.readings import Readings
from muonldf.fitting.settings import FitSettings

_ITERATIONS = 10
_POINTS_PER_ITERATION = 2000


def _simplex(cube: Floats) -> tuple[Floats, Floats]:
    """Map points of the unit cube to shares that sum to 1, and return them with ln(Jacobian).

    Each coordinate breaks off that part of what is left of a stick.
    """
    left = np.cumprod(np.pad(1.0 - cube, ((0, 0), (1, 0)), constant_values=1), axis=1)
    shares: Any = left * np.pad(cube, ((0, 0), (0, 1)), constant_values=1)
    return shares, np.log(left[:, :-1]).sum(axis=1)


def _peak(k: Counts, repeats: NDArray[np.intp], t: float) -> Floats:
    """Return roughly the most likely q_i at t = mu / n. A poor guess adds noise, but no bias."""
    ratios = (k[:-1] / k[-1]).tolist()
    bins = repeats.tolist()

    def shares(fullest: float) -> list[float]:
        """Return the q_i from one fullest bin's share, if the chances to fire go as the k_i."""
        others = [-math.log1p(math.expm1(-fullest * t) * ratio) / t for ratio in ratios]
        return [m * share for m, share in zip(bins, [*others, fullest], strict=True)]

    fullest_share = brentq(lambda fullest: sum(shares(fullest)) - 1, 0, 1)
    return np.array(shares(fullest_share))


def _adapted_sample(
    log_integrand: Callable[[Floats], Floats], dimensions: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Adapt VEGAS to a function of the shares, and return points with their log weights."""

    @vegas.lbatchintegrand
    def integrand(cube: Floats) -> Floats:
        points, log_jacobian = _simplex(cube)
        log_value = log_integrand(points) + log_jacobian
        # Adapting needs only the shape, and the values themselves would underflow.
        return np.asarray(np.exp(log_value - log_value.max()))

    limits = [(1e-9, 1 - 1e-9)] * dimensions
    # VEGAS's beta=0 switches off its adaptive stratification; it is not the LDF's slope.
    integrator = vegas.Integrator(limits, ran_array_generator=rng.random, beta=0)
    integrator(integrand, nitn=_ITERATIONS, neval=_POINTS_PER_ITERATION)
    # VEGAS reuses its arrays, so each batch is copied.
    batches = [(np.array(cube), np.array(weight)) for cube, weight in integrator.random_batch()]
    cubes, weights = zip(*batches, strict=True)
    points, log_jacobian = _simplex(np.concatenate(cubes))
    return points, log_jacobian + np.log(np.concatenate(weights))


def vegas_integral(
    k: Counts, repeats: NDArray[np.intp], n: int, seed: int
) -> Callable[[float], float]:
    """Return the function f(mu) = -2 ln L, shifted to be 0 at the profile likelihood's estimate."""

    def log_integrand(points: Floats, mu: float) -> Floats:
        # Scaling the shares puts the peak in the middle of the simplex of the points.
        scale = _peak(k, repeats, mu / n)
        norm = points @ scale
        shares = points * scale / norm[:, None]
        log_jacobian = np.log(scale).sum() - len(k) * np.log(norm)
        t_in_bin = mu / n * shares / repeats
        log_signal = (t_in_bin + np.log(-np.expm1(-t_in_bin))) @ (k * repeats) - mu
        return np.asarray(log_signal + np.log(shares) @ (repeats - 1) + log_jacobian)

    nearly_full_k = np.minimum(k, n - 0.5)  # keeps the estimate of a saturated bin finite
    mu_hat = float(-n * repeats @ np.log1p(-nearly_full_k / n))
    if len(k) > 1:
        rng = np.random.default_rng([seed, *k, *repeats])
        points, log_weight = _adapted_sample(partial(log_integrand, mu=mu_hat), len(k) - 1, rng)
    else:
        # The only share is 1.
        points = np.ones((1, 1))
        log_weight = np.zeros(1)

    def log_likelihood(mu: float) -> float:
        terms = log_integrand(points, mu) + log_weight
        return float(terms.max() + np.log(np.exp(terms - terms.max()).sum()))

    at_estimate = log_likelihood(mu_hat)
    return lambda mu: 2 * (at_estimate - log_likelihood(mu))


def fit(readings: Readings, settings: FitSettings) -> Records:
    """Return the fit of each event by iminuit, with this likelihood for its triggered counters."""
    return fit_with_reference(partial(vegas_integral, seed=settings.seed), readings, settings)
