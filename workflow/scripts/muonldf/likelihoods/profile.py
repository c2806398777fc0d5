"""The profile likelihood, from one root.

In time bin i, k_i of n_i live segments fire. At the constrained maximum one number z sets the
muons of every bin, t_i = mu_i / n = ln(n_i + z) - ln(n_i - k_i + z), and df/dmu = -2 z / n.
So with the weights w_j of the ladder's levels j,

    t = mu / n = sum w_j ln(j + z),        f = 2 sum w_j j ln(j + z) + constant.

Consecutive steps cancel, so a long trace has few rungs. The unknown is `fill`, the t of the
lowest step, because z cancels at large mu. The sum is concave in it, so Newton's method climbs
to the root from below. With one bin this is the binomial likelihood of a single window.
"""

import math

from muonldf.arrays import Counts, Record, Records
from muonldf.compiled import inner
from muonldf.likelihoods.state import Cost

# What is left of the root is mended to second order, so f errs by about K * 1e-12.
_TOLERANCE = 1e-4


@inner
def _climb(counter: Record, rungs: Records, fill: float, on: float) -> tuple[float, float, float]:
    """Given the lowest step: t, its derivative by `fill`, and f / 2 but for its constant."""
    lowest, step = rungs[-1], rungs[-2].level - rungs[-1].level
    t, gain = -lowest.weight * fill, -float(lowest.weight)
    half = lowest.level * t + counter.total * math.log(step / on)
    for rung in rungs[:-2]:
        above = (rung.level - lowest.level) / step - 1
        share = rung.weight * math.log1p(on * above)
        t += share
        gain += rung.weight * above * (1 - on) / (1 + on * above)
        half += rung.level * share
    return t, gain, half


@inner
def forget_root(counter: Record, rungs: Records) -> None:
    counter.root_t = counter.root_fill = 0.0
    counter.root_gain = counter.total / (rungs[-2].level - rungs[-1].level)


@inner
def prepare_profile(counter: Record, rungs: Records, k: Counts, live: Counts) -> None:
    lowest, step = rungs[-1].level, rungs[-2].level - rungs[-1].level
    counter.total, counter.least_live = k.sum(), lowest
    for index in range(len(live)):
        if k[index] == 0:
            counter.least_live = min(counter.least_live, live[index])
    counter.saturated = counter.least_live == 0
    counter.most_taken, counter.most_fill = counter.segments - counter.least_live, math.inf
    if counter.least_live < lowest:
        counter.most_fill = math.log1p(step / (lowest - counter.least_live))
    # The maximum is at z = 0. There a full bin has no finite fill, and counts as all but full.
    fill = math.log1p(step / lowest) if lowest else math.log(2 * step)
    t, _, half = _climb(counter, rungs, fill, step / (lowest + step))
    counter.estimate, counter.floor = counter.segments * t, 2 * half
    forget_root(counter, rungs)


@inner
def profile_cost(counter: Record, rungs: Records, mu: float) -> Cost:
    wanted, step = mu / counter.segments, rungs[-2].level - rungs[-1].level
    t, fill, gain = counter.root_t, counter.root_fill, counter.root_gain
    while True:
        # Both are tangents to a concave curve, so neither passes the root.
        fill = max(fill + (wanted - t) / gain, wanted * step / counter.total)
        fill = min(fill, counter.most_fill, wanted)
        on = -math.expm1(-fill)
        t, gain, half = _climb(counter, rungs, fill, on)
        if fill == counter.most_fill and t < wanted:
            # An empty bin with fewer live segments hides the rest of the muons more cheaply.
            slope = 2 * counter.least_live * wanted
            return Cost(2 * (half - counter.least_live * t) + slope - counter.floor, slope, slope)
        if not abs(wanted - t) > _TOLERANCE * min(wanted, 1.0) + 1e-14 * wanted:
            break
    counter.root_t, counter.root_fill, counter.root_gain = t, fill, gain

    # Derivatives by mu, times mu and mu^2, which stay finite as mu goes to 0.
    slope = 2 * (wanted * rungs[-2].level - step * wanted / on)
    bend = 2 * step * (wanted / on) ** 2 * (1 - on) / gain
    rest = 1 - t / wanted
    value = 2 * half + rest * (slope + bend * rest / 2)
    slope += bend * rest
    # mu^2 f'' changes far more slowly than f'', so it carries over from t.
    return Cost(value - counter.floor, slope, slope + bend * (1 - rest) ** 2)
