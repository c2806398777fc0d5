"""The profile likelihood of one counter, from the root of one equation.

A counter of n segments expects mu muons. In time bin i, k_i of n_i live segments fire, and K is
the sum of the k_i. The cost is f = -2 ln(L / L_max), with the muons mu_i of the bins at their most
likely values for the sum mu. There, one number z sets them all:

    t_i = mu_i / n = ln(n_i + z) - ln(n_i - k_i + z),        df/dmu = -2 z / n.

So a bin is a step down a ladder, from the *level* n_i to the level n_i - k_i. The weight w_j of
level j is the number of steps that start on it less those that end on it. Consecutive steps
cancel, so even a long trace has few *rungs*, the levels with a weight. Summed over these,

    t = mu / n = sum w_j ln(j + z),        f = 2 sum w_j j ln(j + z) + constant.

The unknown is not z, which cancels against the lowest level at large mu. It is `fill`, the t_i of
the step between the two lowest rungs, whose height is `step`. With on = 1 - exp(-fill), the chance
that a live segment fires there, j + z = step / on for the upper of the two. As t is concave in
`fill`, Newton's method climbs to the root from below.

With one bin, this is the binomial likelihood of a single window.
"""

import math

from muonldf.array_types import Counts, Record, Records
from muonldf.compiled import inner
from muonldf.likelihoods.state import Cost

# What is left of the root is mended to second order, so f errs by about K * 1e-12.
_TOLERANCE = 1e-4


@inner
def _lowest_step(rungs: Records) -> int:
    """Return the height of the step between the two lowest rungs, which come last."""
    return int(rungs[-2].level - rungs[-1].level)


@inner
def _sum_rungs(state: Record, rungs: Records, fill: float, on: float) -> tuple[float, float, float]:
    """Return t, its gain dt/dfill, and f / 2 without its constant, at a value of `fill`.

    Each ln(j + z) is taken relative to that of the second lowest rung, as the weights sum to 0.
    """
    lowest = rungs[-1]
    step = _lowest_step(rungs)
    t = -lowest.weight * fill
    gain = -float(lowest.weight)
    half_f = lowest.level * t + state.total_k * math.log(step / on)
    for rung in rungs[:-2]:
        above = (rung.level - lowest.level) / step - 1  # above the second lowest, in steps
        term = rung.weight * math.log1p(on * above)
        t += term
        gain += rung.weight * above * (1 - on) / (1 + on * above)
        half_f += rung.level * term
    return t, gain, half_f


@inner
def forget_root(state: Record, rungs: Records) -> None:
    """Make the next search for the root start from mu = 0."""
    state.root_t = state.root_fill = 0.0
    state.root_gain = state.total_k / _lowest_step(rungs)


@inner
def prepare_profile(state: Record, rungs: Records, k: Counts, live: Counts) -> None:
    """Fill in all of a state that does not depend on mu. `live` is empty if all segments are."""
    lowest = rungs[-1].level
    step = _lowest_step(rungs)
    state.total_k = k.sum()

    # An empty bin leaves no rung, but may have fewer live segments than the lowest one.
    state.least_live = lowest
    for i in range(len(live)):
        if k[i] == 0:
            state.least_live = min(state.least_live, live[i])
    state.saturated = state.least_live == 0
    state.most_taken = state.segments - state.least_live
    state.most_fill = math.inf
    if state.least_live < lowest:
        state.most_fill = math.log1p(step / (lowest - state.least_live))

    # The maximum is at z = 0. There a full bin has no finite fill, and counts as all but full.
    fill = math.log1p(step / lowest) if lowest else math.log(2 * step)
    t, _, half_f = _sum_rungs(state, rungs, fill, step / (lowest + step))
    state.estimate = state.segments * t
    state.floor = 2 * half_f
    forget_root(state, rungs)


@inner
def profile_cost(state: Record, rungs: Records, mu: float) -> Cost:
    """Return f and its derivatives by ln mu. The search starts from the last call's root."""
    wanted_t = mu / state.segments
    step = _lowest_step(rungs)
    fill = state.root_fill
    t = state.root_t
    gain = state.root_gain
    while True:
        # The tangents here and at 0 lie above the concave t(fill), so neither passes the root.
        fill = max(fill + (wanted_t - t) / gain, wanted_t * step / state.total_k)
        fill = min(fill, state.most_fill, wanted_t)
        on = -math.expm1(-fill)
        t, gain, half_f = _sum_rungs(state, rungs, fill, on)
        if fill == state.most_fill and t < wanted_t:
            # An empty bin with fewer live segments hides the rest of the muons more cheaply,
            # and from here on f is linear in mu.
            linear = 2 * state.least_live * wanted_t
            return Cost(2 * (half_f - state.least_live * t) + linear - state.floor, linear, linear)
        if not abs(wanted_t - t) > _TOLERANCE * min(wanted_t, 1.0) + 1e-14 * wanted_t:
            break
    state.root_fill = fill
    state.root_t = t
    state.root_gain = gain

    # These are mu f' and mu^2 f'', which stay finite as mu goes to 0.
    derivative = 2 * (wanted_t * rungs[-2].level - step * wanted_t / on)
    bend = 2 * step * (wanted_t / on) ** 2 * (1 - on) / gain
    # A Taylor step covers the rest of the way, from t to the wanted one.
    rest = 1 - t / wanted_t
    value = 2 * half_f + rest * (derivative + bend * rest / 2)
    derivative += bend * rest
    # mu^2 f'' changes far more slowly than f'', so it carries over from t.
    return Cost(value - state.floor, derivative, derivative + bend * (1 - rest) ** 2)
