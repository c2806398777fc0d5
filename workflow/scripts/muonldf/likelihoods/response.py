"""The cost of a triggered counter that misses muons, sees some in two segments, and has noise.

With the efficiency e, the chance p of a second segment (corner clipping) and b noise hits, a
counter that expects mu muons expects h = e (1 + p) mu + b hits. If f(h) is the cost, -2 ln(L /
L_max), of a perfect counter that expects h muons, the real one has the quasi-likelihood

    f(h) (1 + p) / (1 + 3 p).

The factor is the mean of the muons' hits over their variance.
"""

from muonldf.array_types import Record
from muonldf.compiled import inner
from muonldf.likelihoods.state import Cost


@inner
def hits_per_muon(state: Record) -> float:
    """Return e (1 + p)."""
    return float(state.efficiency * (1 + state.clipping))


@inner
def expected_hits(state: Record, mu: float) -> float:
    """Return h = e (1 + p) mu + b."""
    return float(hits_per_muon(state) * mu + state.noise)


@inner
def with_response(state: Record, perfect: Cost, mu: float) -> Cost:
    """Turn f(h), with derivatives by ln h, into the real cost, with derivatives by ln mu."""
    factor = (1 + state.clipping) / (1 + 3 * state.clipping)
    signal = hits_per_muon(state) * mu / expected_hits(state, mu)  # d ln h / d ln mu
    curvature = signal * (signal * perfect.curvature + (1 - signal) * perfect.derivative)
    return Cost(factor * perfect.value, factor * signal * perfect.derivative, factor * curvature)
