"""The profile likelihood, from one root.

At the constrained maximum each bin's on-probability is the same multiple s of k_i / n:

    t_i = mu_i / n = -ln(1 - s k_i / n),    sum t_i = t = mu / n
    f = -2 K ln s + 2 sum (n - k_i) (t_i - t_i at s = 1),    df/dmu = 2 (1 - 1/s)

The unknown is `fill`, the t_i of the fullest bin, because s cancels at large mu. The sum
is concave in it, so Newton's method climbs to the root from below. With one bin this is
the binomial likelihood of a single window.
"""

import math

from muonldf.compiled import inner
from muonldf.likelihoods.counter import Cost, Record, Records

# What is left of the root is mended to second order, so f errs by about K * 1e-12.
_TOLERANCE = 1e-4


@inner
def prepare_profile(counter: Record, groups: Records) -> None:
    n = counter.segments
    counter.floor = 0.0
    for group in groups:
        if group.k < n:
            counter.floor -= 2 * group.repeats * (n - group.k) * math.log1p(-group.k / n)
    forget_root(counter, groups)


@inner
def forget_root(counter: Record, groups: Records) -> None:
    counter.root_t = counter.root_fill = 0.0
    counter.root_gain = counter.total / groups[-1].k


@inner
def _share(groups: Records, n: int, fill: float, on: float) -> tuple[float, float, float]:
    """Given the fullest bin: sum t_i, its derivative by `fill`, and sum (n - k_i) t_i."""
    fullest = groups[-1]
    t = fullest.repeats * fill
    gain = float(fullest.repeats)
    off = (n - fullest.k) * t
    for group in groups[:-1]:
        ratio = group.k / fullest.k
        share = -group.repeats * math.log1p(-on * ratio)
        t += share
        gain += group.repeats * ratio * (1 - on) / (1 - on * ratio)
        off += (n - group.k) * share
    return t, gain, off


@inner
def profile_cost(counter: Record, groups: Records, mu: float) -> Cost:
    n, fullest = counter.segments, groups[-1].k
    wanted = mu / n
    t, fill, gain = counter.root_t, counter.root_fill, counter.root_gain
    while True:
        # Both are tangents to a concave curve, so neither passes the root.
        fill = max(fill + (wanted - t) / gain, wanted * fullest / counter.total)
        on = -math.expm1(-fill)
        t, gain, off = _share(groups, n, fill, on)
        if not abs(wanted - t) > _TOLERANCE * min(wanted, 1.0) + 1e-14 * wanted:
            break
    counter.root_t, counter.root_fill, counter.root_gain = t, fill, gain

    s = on * n / fullest
    # Derivatives by mu, times mu and mu^2, which stay finite as mu goes to 0.
    slope = 2 * (mu - mu / s)
    bend = 2 * (mu / s) ** 2 * (1 - on) / (fullest * gain)
    rest = 1 - t / wanted
    value = 2 * (off - counter.total * math.log(s)) + rest * (slope + bend * rest / 2)
    slope += bend * rest
    return Cost(value - counter.floor, slope, slope + bend)
