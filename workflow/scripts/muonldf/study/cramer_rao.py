"""The Cramer-Rao bound: the best resolution of mu0 that counters without pile-up could give.

A counter at the distance r from the axis expects mu muons, with

    ln mu = ln mu0 + offset(r) + beta lever(r),

where mu0 is the number at the reference distance and beta is the slope. Its count is Poisson,
but below the trigger of t muons the counter is *silent*, and only says "fewer than t".
"""

import numpy as np
from scipy.special import gammaln, pdtr

from muonldf.array_types import Floats


def information(mu: Floats, trigger_muons: int) -> Floats:
    """Return the Fisher information on ln mu of one counter.

    With the probability S of silence, and D = -dS / d ln mu = mu^t exp(-mu) / (t - 1)!, it is

        I = mu (1 - S) + D (t - mu) + D^2 / S.

    The first two terms come from the counts that trigger, and the last from silence.
    """
    silence = np.maximum(pdtr(trigger_muons - 1, mu), 1e-300)
    decline = np.exp(trigger_muons * np.log(mu) - mu - gammaln(trigger_muons))
    from_counts = mu * (1 - silence) + decline * (trigger_muons - mu)
    return np.asarray(from_counts + decline**2 / silence)


def resolution_bound(mu: Floats, lever: Floats, trigger_muons: int, *, free_slope: bool) -> float:
    """Return the least sigma(mu0) / mu0 of an unbiased fit, as a root mean square over cores.

    `mu` and `lever` have a row for each core and a column for each counter. The information on
    ln mu0 is sum(I), of which a free slope takes away sum(I lever)^2 / sum(I lever^2).
    """
    of_counters = information(mu, trigger_muons)
    of_events = of_counters.sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        if free_slope:
            shared = (of_counters * lever).sum(axis=1)
            on_slope = (of_counters * lever**2).sum(axis=1)
            of_events -= shared**2 / on_slope
        return float(np.sqrt(np.mean(1 / of_events)))
