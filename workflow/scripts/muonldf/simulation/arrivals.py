"""Drawing the number of muons that hit one counter, and the time bin in which each arrives.

The number is Poisson with mean `mu`. A muon's *delay* is its time after the shower front, and
its distribution depends on the distance from the axis. It is given as a table of quantiles: a
*row* for each of some distances, and a column for each of some equally spaced *levels* of
probability. The table is interpolated linearly both ways, so a counter's row may be fractional.
The front passes at a random *phase* within the first time bin, from 0 to 1.

The functions marked `inner` or `allocating` are compiled by numba into the loops that call them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.compiled import allocating, inner

# Above this mean, drawing a Poisson number a bin is cheaper than drawing each muon's time.
_MANY_MUONS = 300.0


class Arrivals(NamedTuple):
    """The distribution of the delays, and room for the muons of one counter."""

    delay_quantiles: Floats  # in units of the time bin, by row and level
    muons_in_bin: NDArray[np.int64]  # the caller must reset it to zero after each counter


def empty_arrivals(quantiles_ns: Floats, bin_ns: float, least_bins: int = 0) -> Arrivals:
    """Return arrivals without muons, with enough time bins for the longest delay."""
    # The last row is doubled, so that interpolation at that row finds one after it.
    quantiles = np.vstack([quantiles_ns, quantiles_ns[-1:]]) / bin_ns
    bins = max(int(quantiles.max()) + 3, least_bins)
    return Arrivals(quantiles, np.zeros(bins, np.int64))


@allocating
def poisson(rng: np.random.Generator, mean: float) -> int:
    """Draw a Poisson number. numba's own code for it allocates, so it has to stand apart."""
    return rng.poisson(mean)


@inner
def _delay(quantiles: Floats, row: float, level: int) -> float:
    """Return the quantile at a level, interpolated between two rows."""
    below = int(row)
    nearer = quantiles[below, level]
    farther = quantiles[below + 1, level]
    return float(nearer + (row - below) * (farther - nearer))


@inner
def _draw_each_muon(rng: np.random.Generator, arrivals: Arrivals, row: float, muons: int) -> int:
    """Draw each muon's delay by inverting the distribution. Return the number of bins in use."""
    quantiles = arrivals.delay_quantiles
    last_level = quantiles.shape[1] - 1
    phase = rng.random()
    used_bins = 0
    for _ in range(muons):
        drawn_level = rng.random() * last_level
        level = int(drawn_level)
        early = _delay(quantiles, row, level)
        late = _delay(quantiles, row, level + 1)
        time_bin = int(phase + early + (drawn_level - level) * (late - early))
        arrivals.muons_in_bin[time_bin] += 1
        used_bins = max(used_bins, time_bin + 1)
    return used_bins


@inner
def _draw_each_bin(rng: np.random.Generator, arrivals: Arrivals, row: float, mu: float) -> int:
    """Draw each time bin's muons. Return the number of bins in use.

    The bins are independent Poisson counts of mean mu (F(end) - F(start)), where F is the
    cumulative distribution of the delays. That is the same law as drawing each muon, at a cost
    that does not grow with mu.
    """
    quantiles = arrivals.delay_quantiles
    last_level = quantiles.shape[1] - 1
    phase = rng.random()
    used_bins = int(phase + _delay(quantiles, row, last_level)) + 1
    level = 0
    level_at_start = 0.0
    for time_bin in range(used_bins):
        end = time_bin + 1 - phase
        while level < last_level and _delay(quantiles, row, level + 1) <= end:
            level += 1
        level_at_end = float(level)
        early = _delay(quantiles, row, level)
        if level < last_level and early < end:
            late = _delay(quantiles, row, level + 1)
            level_at_end += (end - early) / (late - early)
        mean = mu * (level_at_end - level_at_start) / last_level
        arrivals.muons_in_bin[time_bin] = poisson(rng, mean)
        level_at_start = level_at_end
    return used_bins


@inner
def draw_arrivals(
    rng: np.random.Generator, arrivals: Arrivals, row: float, mu: float
) -> tuple[int, int]:
    """Fill `arrivals.muons_in_bin`. Return the number of muons, and the number of bins in use."""
    if mu > _MANY_MUONS:
        used_bins = _draw_each_bin(rng, arrivals, row, mu)
        return arrivals.muons_in_bin[:used_bins].sum(), used_bins
    muons = poisson(rng, mu)
    if muons == 0:
        return 0, 0
    return muons, _draw_each_muon(rng, arrivals, row, muons)
