"""What the two reference methods share: plain Python over counters, and iminuit over events."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.special import pdtr

from muonldf.arrays import Floats, Records
from muonldf.fitting.minuit import CountersCost, fit_each
from muonldf.fitting.readings import Readings
from muonldf.fitting.settings import FitSettings

# From a counter's distinct k, how often each occurs, and its segments, to its f(mu).
Likelihood = Callable[[NDArray[np.int32], NDArray[np.intp], int], Callable[[float], float]]


def fit_with(likelihood: Likelihood, readings: Readings, settings: FitSettings) -> Records:
    def cost_of(event: Readings) -> CountersCost:
        counters = []
        for station in np.flatnonzero(event.triggered).tolist():
            k, repeats = np.unique(event.bins_of(station), return_counts=True)
            counters.append(likelihood(k, repeats, int(event.segments[station])))

        def cost(mu: Floats) -> float:
            silent = np.maximum(pdtr(event.trigger_muons - 1, mu[~event.triggered]), 1e-300)
            timed = zip(counters, mu[event.triggered].tolist(), strict=True)
            return float(sum(f(muons) for f, muons in timed) - 2 * np.log(silent).sum())

        return cost

    return fit_each(readings, settings, cost_of)
