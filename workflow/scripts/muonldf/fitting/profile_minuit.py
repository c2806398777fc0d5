"""The profile likelihood as the original paper computes it: by Minuit, over the bins' shares.

This slow method checks the fast one. A counter of n segments expects mu muons, of which mu_i come
in time bin i, where k_i segments are on. With t_i = mu_i / n, the bins are binomial:

    ln L = sum of k_i ln(1 - exp(-t_i)) - (n - k_i) t_i.

The cost f(mu) = -2 ln(L / L_max) is minimised over all mu_i that sum to mu. Bins with the same k
have the same share, so `k` holds the distinct values, ascending, and `repeats` their numbers.
"""

import math
from collections.abc import Callable
from operator import mul

import numpy as np
from iminuit import Minuit
from numpy.typing import NDArray
from scipy.special import xlogy

from muonldf.array_types import Counts, Floats, Records
from muonldf.fitting.minuit import fit_with_reference
from muonldf.fitting.readings import Readings
from muonldf.fitting.settings import FitSettings


def nested_profile(k: Counts, repeats: NDArray[np.intp], n: int) -> Callable[[float], float]:
    """Return the function f(mu) of one counter. Each call of it runs a Minuit."""
    log_l_max = float(repeats @ (xlogy(k, k / n) + xlogy(n - k, 1 - k / n)))
    likeliest_t = -np.log1p(-np.minimum(k, n - 0.5) / n)
    # For so few numbers, plain lists are quicker than arrays.
    segments_on = (k * repeats).tolist()
    segments_off = ((n - k) * repeats).tolist()
    bins = repeats.tolist()
    names = [f"share_{index}" for index in range(len(k) - 1)]

    def f(mu: float) -> float:
        def binomial_cost(log_shares: Floats) -> float:
            # Shares relative to the fullest bin's keep the sum of the muons at mu.
            try:
                shares = [*map(math.exp, log_shares.tolist()), 1.0]
                fullest_t = mu / n / sum(map(mul, bins, shares))
                log_chances_on = [math.log(-math.expm1(-fullest_t * share)) for share in shares]
            except (OverflowError, ValueError):
                return math.inf  # a wild step of Minuit's
            on_term = sum(map(mul, segments_on, log_chances_on))
            off_term = fullest_t * sum(map(mul, segments_off, shares))
            return 2 * (log_l_max - on_term + off_term)

        if len(k) == 1:
            return binomial_cost(np.empty(0))
        minuit = Minuit(binomial_cost, np.log(likeliest_t[:-1] / likeliest_t[-1]), name=names)
        minuit.errors = 1 / np.sqrt(k * repeats)[:-1]
        minuit.strategy = 0
        # The outer Minuit differentiates this minimum, so it must be far sharper than usual.
        minuit.tol = 1e-5
        return float(minuit.migrad().fval)

    return f


def fit(readings: Readings, settings: FitSettings) -> Records:
    """Return the fit of each event by iminuit, with this likelihood for its triggered counters."""
    return fit_with_reference(nested_profile, readings, settings)
