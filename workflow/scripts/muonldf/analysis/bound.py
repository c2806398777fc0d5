"""The Cramer-Rao bound on mu0 for ideal counters."""

import numpy as np
from scipy.special import gammaln, pdtr

from muonldf.arrays import Floats


def information(mu: Floats, trigger_muons: int) -> Floats:
    """Fisher information on ln mu of a Poisson count that is only "at most m" below the trigger."""
    most = trigger_muons - 1
    silent = np.maximum(pdtr(most, mu), 1e-300)
    edge = np.exp(trigger_muons * np.log(mu) - mu - gammaln(trigger_muons))
    return np.asarray(mu * (1 - silent) + edge * (trigger_muons - mu) + edge**2 / silent)


def resolution_bound(mu: Floats, lever: Floats, trigger_muons: int, *, free_slope: bool) -> float:
    """The least sigma(mu0) / mu0 of an unbiased fit. Rows are cores, and columns counters."""
    weight = information(mu, trigger_muons)
    known = weight.sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        if free_slope:
            known -= (weight * lever).sum(axis=1) ** 2 / (weight * lever**2).sum(axis=1)
        return float(np.sqrt(np.mean(1 / known)))
