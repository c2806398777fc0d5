"""The profile likelihood as the paper computes it: Minuit over the muons' shares of the bins."""

import math
from collections.abc import Callable
from operator import mul

import numpy as np
from iminuit import Minuit
from numpy.typing import NDArray
from scipy.special import xlogy

from muonldf.arrays import Floats, Records
from muonldf.fitting.readings import Readings
from muonldf.fitting.reference import fit_with
from muonldf.fitting.settings import FitSettings


def nested_profile(
    k: NDArray[np.int32], repeats: NDArray[np.intp], n: int
) -> Callable[[float], float]:
    """f(mu) of a counter in which repeats[i] bins have k[i] of n segments on."""
    best = float(repeats @ (xlogy(k, k / n) + xlogy(n - k, 1 - k / n)))
    estimates = -np.log1p(-np.minimum(k, n - 0.5) / n)

    on, off, bins = (k * repeats).tolist(), ((n - k) * repeats).tolist(), repeats.tolist()
    names = [f"share_{index}" for index in range(len(k) - 1)]

    def f(mu: float) -> float:
        def binomial(log_shares: Floats) -> float:
            # Shares relative to the fullest bin's keep the sum of the muons at mu.
            try:
                shares = [*map(math.exp, log_shares.tolist()), 1.0]
                unit = mu / n / sum(map(mul, bins, shares))
                log_p = [math.log(-math.expm1(-unit * share)) for share in shares]
            except (OverflowError, ValueError):
                return math.inf  # a wild step of Minuit's
            return 2 * (best - sum(map(mul, on, log_p)) + unit * sum(map(mul, off, shares)))

        if len(k) == 1:
            return binomial(np.empty(0))
        minuit = Minuit(binomial, np.log(estimates[:-1] / estimates[-1]), name=names)
        minuit.errors = 1 / np.sqrt(k * repeats)[:-1]
        minuit.strategy = 0
        # The outer Minuit differentiates this minimum, so it must be far sharper than usual.
        minuit.tol = 1e-5
        return float(minuit.migrad().fval)

    return f


def fit(readings: Readings, settings: FitSettings) -> Records:
    return fit_with(nested_profile, readings, settings)
