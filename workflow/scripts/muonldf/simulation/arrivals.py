"""The muons of one counter, and the time bins in which they arrive."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.compiled import allocating, inner

# Above this mean, drawing a Poisson number a bin is cheaper than drawing each muon's time.
_MANY_MUONS = 300.0


class Clock(NamedTuple):
    delay_quantiles: Floats  # in time bins; a row a distance
    muons_in_bin: NDArray[np.int64]  # scratch, zero between counters


def clock_of(quantiles_ns: Floats, bin_ns: float, least_bins: int = 0) -> Clock:
    table = np.vstack([quantiles_ns, quantiles_ns[-1:]]) / bin_ns
    return Clock(table, np.zeros(max(int(table.max()) + 3, least_bins), np.int64))


@allocating
def poisson(rng: np.random.Generator, mean: float) -> int:
    return rng.poisson(mean)


@inner
def _quantile(table: Floats, row: float, level: int) -> float:
    below = int(row)
    return float(
        table[below, level] + (row - below) * (table[below + 1, level] - table[below, level])
    )


@inner
def _time_each_muon(rng: np.random.Generator, clock: Clock, row: float, muons: int) -> int:
    """Fill the time bins, and return how many are in use."""
    table, phase, used = clock.delay_quantiles, rng.random(), 0
    for _ in range(muons):
        place = rng.random() * (table.shape[1] - 1)
        level = int(place)
        early, late = _quantile(table, row, level), _quantile(table, row, level + 1)
        time_bin = int(phase + early + (place - level) * (late - early))
        clock.muons_in_bin[time_bin] += 1
        used = max(used, time_bin + 1)
    return used


@inner
def _time_each_bin(rng: np.random.Generator, clock: Clock, row: float, mu: float) -> int:
    """The same law, at a cost that does not grow with mu: bins are independent Poisson counts."""
    table, phase = clock.delay_quantiles, rng.random()
    intervals = table.shape[1] - 1
    used = int(phase + _quantile(table, row, intervals)) + 1
    level, before = 0, 0.0
    for time_bin in range(used):
        end = time_bin + 1 - phase
        while level < intervals and _quantile(table, row, level + 1) <= end:
            level += 1
        reached = float(level)
        early = _quantile(table, row, level)
        if level < intervals and early < end:
            reached += (end - early) / (_quantile(table, row, level + 1) - early)
        clock.muons_in_bin[time_bin] = poisson(rng, mu * (reached - before) / intervals)
        before = reached
    return used


@inner
def arrive(rng: np.random.Generator, clock: Clock, row: float, mu: float) -> tuple[int, int]:
    """The muons, and the number of bins in use. `row` is a fractional row of the delays."""
    if mu > _MANY_MUONS:
        used = _time_each_bin(rng, clock, row, mu)
        return clock.muons_in_bin[:used].sum(), used
    muons = poisson(rng, mu)
    return muons, _time_each_muon(rng, clock, row, muons) if muons else 0
