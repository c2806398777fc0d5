"""The cost of a counter that measures its total charge as well as its hits.

The hits are the *binary* channel, and they pile up. The charge does not, but each muon's share of
it scatters with the relative spread s. Each channel gives an estimate of the N muons that crossed
the counter:

    N_q = cos(zenith) sum(charge / gain)        with the variance s^2 N
    N_b = (h - b) / g                           with the variance v N

Here the counter has n strips, k_i of n_i live ones fire in time bin i, and h = -n sum ln(1 - k_i /
n_i) is its hits without pile-up. With the efficiency e, the corner clipping p and b noise hits, a
muon makes g = e (1 + p) hits, and

    1 + v = n^2 sum(k_i / (n_i (n_i - k_i))) (1 + 3p) / (1 + p) / (g^2 N_b).

The 1 in that sum is the Poisson noise of N itself. Both channels see the same muons and share it,
so adding their two likelihoods would count it twice. The estimates are instead weighed by their own
variances, which leaves w v N, and the result gets one Poisson cost that is widened by that much:

    w = s^2 / (v + s^2)        N = w N_b + (1 - w) N_q
    f = 2 (mu - N + N ln(N / mu)) / (1 + w v)

A saturated binary channel has v -> infinity, so that w = 0 and w v = s^2. The *state* is the record
that holds a counter's likelihood.
"""

import math
from typing import Any

from muonldf.array_types import Counts, Record
from muonldf.compiled import inner
from muonldf.likelihoods.kinds import COMBINED, FEWEST_HITS_FOR_CHARGE
from muonldf.likelihoods.response import hits_per_muon
from muonldf.likelihoods.state import Cost


@inner
def _variance_of_hits(segments: int, k: Counts, live: Counts) -> float:
    """Return n^2 sum(k_i / (n_i (n_i - k_i))), the variance of h. Without `live`, n_i is n."""
    total = 0.0
    for index in range(len(k)):
        live_strips = float(live[index] if len(live) else segments)
        total += k[index] / (live_strips * (live_strips - k[index]))
    return float(segments) ** 2 * total


@inner
def _binary_channel(state: Record, k: Counts, live: Counts) -> tuple[float, float]:
    """Return N_b and v of an unsaturated counter. The estimate of its profile likelihood is h."""
    g = hits_per_muon(state) if state.has_response else 1.0
    p = state.clipping if state.has_response else 0.0
    b = state.noise if state.has_response else 0.0
    muons = (state.estimate - b) / g
    variance = _variance_of_hits(state.segments, k, live) * (1 + 3 * p) / (1 + p) / g**2
    return muons, variance / muons - 1


@inner
def charge_takes_over(hits: Any, charge_muons: Any) -> Any:
    """Return whether the charge stands in for saturated hits, in a counter or an array of them."""
    return (hits >= FEWEST_HITS_FOR_CHARGE) & (charge_muons > 0)


@inner
def add_charge(state: Record, k: Counts, live: Counts, charge: Record) -> None:
    """Turn a counter's prepared profile likelihood into that of both channels, where it can be.

    `charge.muons` is N_q, or NaN if a module's charge is saturated or missing, and `charge.spread`
    is s. With too few hits, or without a positive N_b and N, the counter stays as it is.
    """
    if state.saturated:
        if not charge_takes_over(state.total_k, charge.muons):
            return
        binary_muons = math.nan
        weight = 0.0
        muons = charge.muons
        added_variance = charge.spread**2
    else:
        if state.total_k < FEWEST_HITS_FOR_CHARGE or math.isnan(charge.muons):
            return
        binary_muons, v = _binary_channel(state, k, live)
        if binary_muons <= 0:
            return
        weight = charge.spread**2 / (v + charge.spread**2)
        muons = weight * binary_muons + (1 - weight) * charge.muons
        if muons <= 0:
            return
        added_variance = weight * v
    state.likelihood = COMBINED
    state.estimate = muons
    state.binary_muons = binary_muons
    state.binary_weight = weight
    state.widening = 1 + added_variance
    state.saturated = False
    state.has_response = False  # N counts muons, so the response is already undone


@inner
def combined_cost(state: Record, mu: float) -> Cost:
    """Return f and its derivatives by ln mu."""
    muons = state.estimate
    scale = 2 / state.widening
    value = mu - muons + muons * math.log(muons / mu)
    return Cost(scale * value, scale * (mu - muons), scale * mu)
