"""Each function runs a sampler once, so that numba compiles and caches it."""

import numpy as np

from muonldf.detector import Counter
from muonldf.fitting.live_strips import count_hits
from muonldf.simulation.pulses import record_pulses
from muonldf.simulation.readout import record

_DELAYS_NS, _ONE_COUNTER = np.array([[0.0, 1.0]]), (np.ones(1), np.zeros(1))


def sampler() -> None:
    record(np.random.default_rng(0), Counter(), _DELAYS_NS, _ONE_COUNTER)


def pulses() -> None:
    count_hits(record_pulses(np.random.default_rng(0), Counter(), _DELAYS_NS, _ONE_COUNTER)[1], 1)
