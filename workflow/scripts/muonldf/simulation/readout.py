"""The idealised counter: muons fall onto segments, which are only on or off in a time bin."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.compiled import inner, kernel
from muonldf.detector import Counter
from muonldf.simulation.arrivals import Clock, arrive, clock_of

Counts = NDArray[np.int32]


class Signals(NamedTuple):
    muons: Counts
    window_k: Counts
    bins: Counts
    k: Counts
    hits: Counts  # counter, time bin and segment; only if they were asked for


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


@inner
def _list_hits(
    last_on: NDArray[np.int64], tick: int, place: tuple[int, int], hits: Counts, listed: int
) -> int:
    for segment in range(len(last_on) if len(hits) else 0):
        if last_on[segment] == tick:
            hits[listed, 0], hits[listed, 1], hits[listed, 2] = place[0], place[1], segment
            listed += 1
    return listed


@kernel
def _read_out(
    rng: np.random.Generator,
    clock: Clock,
    trigger: int,
    last_on: NDArray[np.int64],
    counters: tuple[Floats, Floats],
    out: Signals,
) -> tuple[int, int]:
    """`last_on` is each segment's last tick. Returns how much of `k` and `hits` is filled."""
    (mu, row), filled, listed, tick = counters, 0, 0, 0
    for counter in range(len(mu)):
        muons, used = arrive(rng, clock, row[counter], mu[counter])
        out.muons[counter], first_tick = muons, tick + 1
        for time_bin in range(used):
            arrived = clock.muons_in_bin[time_bin]
            clock.muons_in_bin[time_bin] = 0
            if arrived and muons >= trigger:
                tick += 1
                on, fresh = _hit_segments(rng, last_on, arrived, tick, first_tick)
                out.k[filled] = on
                filled += 1
                out.bins[counter] += 1
                out.window_k[counter] += fresh
                listed = _list_hits(last_on, tick, (counter, time_bin), out.hits, listed)
    return filled, listed


def record(
    rng: np.random.Generator,
    counter: Counter,
    delays_ns: Floats,
    counters: tuple[Floats, Floats],
    *,
    list_hits: bool = False,
) -> Signals:
    """`counters` holds their expected muons, and their fractional rows in the delays."""
    clock, mu = clock_of(delays_ns, counter.window_ns), counters[0]
    # The room is certain to suffice, and the system only backs the part that is used.
    k, bins = np.empty(len(mu) * len(clock.muons_in_bin), np.int32), len(clock.muons_in_bin)
    most = np.minimum(3 * mu + 100, counter.segments * bins).sum() if list_hits else 0
    muons, window_k, occupied = np.zeros((3, len(mu)), np.int32)
    out = Signals(muons, window_k, occupied, k, np.empty((int(most), 3), np.int32))
    last_on = np.zeros(counter.segments, np.int64)
    filled, listed = _read_out(rng, clock, counter.trigger_muons, last_on, counters, out)
    return out._replace(k=k[:filled].copy(), hits=out.hits[:listed].copy())
