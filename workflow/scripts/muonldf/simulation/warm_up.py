"""The smallest runs of the two simulations of counters, which make numba compile and cache them.

The workflow calls these once, so that the jobs that sample events need not each compile.
"""

import numpy as np

from muonldf.detector import Counter
from muonldf.fitting.live_strips import count_hits
from muonldf.simulation.ideal_counter import record_ideal
from muonldf.simulation.real_counter import record_pulses

# One counter that expects one muon, with a delay of up to 1 ns.
_MU = np.ones(1)
_DELAYS_NS = np.array([[0.0, 1.0]])
_DELAY_ROW = np.zeros(1)


def sampler() -> None:
    """Compile the simulation of idealised counters."""
    record_ideal(np.random.default_rng(0), Counter(), _DELAYS_NS, mu=_MU, delay_row=_DELAY_ROW)


def pulses() -> None:
    """Compile the simulation of real counters, and the counting of their pulses."""
    rng = np.random.default_rng(0)
    recorded = record_pulses(rng, Counter(), _DELAYS_NS, mu=_MU, delay_row=_DELAY_ROW)
    count_hits(recorded.pulses, bin_ns=1)
