"""Pile-up: muons fall into time bins and onto segments, and a segment is only on or off."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.compiled import allocating, inner, kernel
from muonldf.ldf import Floats

Counts = NDArray[np.int32]

# Above this mean, drawing a Poisson number a bin is cheaper than drawing each muon's time.
_MANY_MUONS = 300.0


class Electronics(NamedTuple):
    delay_quantiles: Floats  # in time bins; a row a distance
    trigger_muons: int
    muons_in_bin: NDArray[np.int64]  # scratch, zero between counters
    last_on: NDArray[np.int64]  # scratch: for each segment, the last tick in which it was on


class Signals(NamedTuple):
    muons: Counts
    window_k: Counts
    bins: Counts
    k: Counts


@allocating
def _poisson(rng: np.random.Generator, mean: float) -> int:
    return rng.poisson(mean)


@inner
def _quantile(table: Floats, row: float, level: int) -> float:
    below = int(row)
    return float(
        table[below, level] + (row - below) * (table[below + 1, level] - table[below, level])
    )


@inner
def _time_each_muon(rng: np.random.Generator, box: Electronics, row: float, muons: int) -> int:
    """Fill the time bins, and return how many are in use."""
    table, phase, used = box.delay_quantiles, rng.random(), 0
    for _ in range(muons):
        place = rng.random() * (table.shape[1] - 1)
        level = int(place)
        early, late = _quantile(table, row, level), _quantile(table, row, level + 1)
        time_bin = int(phase + early + (place - level) * (late - early))
        box.muons_in_bin[time_bin] += 1
        used = max(used, time_bin + 1)
    return used


@inner
def _time_each_bin(rng: np.random.Generator, box: Electronics, row: float, mu: float) -> int:
    """The same law, at a cost that does not grow with mu: bins are independent Poisson counts."""
    table, phase = box.delay_quantiles, rng.random()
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
        box.muons_in_bin[time_bin] = _poisson(rng, mu * (reached - before) / intervals)
        before = reached
    return used


@inner
def _hit_segments(
    rng: np.random.Generator, last_on: NDArray[np.int64], muons: int, tick: int, first_tick: int
) -> tuple[int, int]:
    """Segments on in this tick, and those of them that are on for the first time."""
    on = fresh = 0
    for _ in range(muons):
        segment = int(rng.random() * len(last_on))
        on += last_on[segment] < tick
        fresh += last_on[segment] < first_tick
        last_on[segment] = tick
        if on == len(last_on):
            break
    return on, fresh


@kernel
def read_out(
    rng: np.random.Generator, box: Electronics, mu: Floats, row: Floats, out: Signals
) -> int:
    """Simulate a flat list of counters, and return how much of `out.k` is filled.

    `row` is each counter's fractional row in the table of delays.
    """
    filled = tick = 0
    box.last_on[:] = 0
    for counter in range(len(mu)):
        if mu[counter] > _MANY_MUONS:
            used = _time_each_bin(rng, box, row[counter], mu[counter])
            muons = box.muons_in_bin[:used].sum()
        else:
            muons = _poisson(rng, mu[counter])
            used = _time_each_muon(rng, box, row[counter], muons) if muons else 0
        out.muons[counter] = muons
        first_tick = tick + 1
        for time_bin in range(used):
            arrived = box.muons_in_bin[time_bin]
            box.muons_in_bin[time_bin] = 0
            if arrived and muons >= box.trigger_muons:
                tick += 1
                on, fresh = _hit_segments(rng, box.last_on, arrived, tick, first_tick)
                out.k[filled] = on
                filled += 1
                out.bins[counter] += 1
                out.window_k[counter] += fresh
    return filled
