"""A counter's cost near a point at which it is known, for a fit that asks again and again.

f = 2 (mu - K ln mu) + g(mu), and the pile-up term g is all but a parabola: its third derivative
is below K x^3 / mu^3, where x is the share of the segments that mu takes from the fullest bin.
"""

import math

from muonldf.arrays import Record
from muonldf.compiled import inner
from muonldf.likelihoods.state import Cost

ERROR = 1e-7  # of f, at most
_FULLEST = 0.5


@inner
def remember(counter: Record, mu: float, cost: Cost) -> None:
    counter.known_mu, counter.known_f = mu, cost.value
    counter.known_slope, counter.known_bend = cost.slope, cost.curvature - cost.slope


@inner
def is_near(counter: Record, mu: float) -> bool:
    share_a_muon = counter.most_taken / (counter.segments * counter.total)
    apart = share_a_muon * abs(mu - counter.known_mu)
    is_sparse = share_a_muon * max(mu, counter.known_mu) < _FULLEST
    return bool(is_sparse and counter.total * apart**3 / 6 < ERROR)


@inner
def nearby_cost(counter: Record, mu: float) -> Cost:
    ratio, twice = mu / counter.known_mu, 2.0 * counter.total
    # The first two derivatives of f + 2 K ln mu, by the ratio.
    first, second = counter.known_slope + twice, counter.known_bend - twice
    rise = (ratio - 1) * (first + second * (ratio - 1) / 2)
    slope = ratio * (first + second * (ratio - 1))
    value = counter.known_f + rise - twice * math.log(ratio)
    return Cost(value, slope - twice, slope + second * ratio * ratio)
