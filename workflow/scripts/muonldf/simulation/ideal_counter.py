"""The simulation of idealised counters, whose segments are only on or off in each time bin.

Each muon falls on a segment at random and turns it on for that time bin. Two muons on one
segment in one bin count as one, which is the *pile-up*. The counter records k, the number of
segments that are on, for each *occupied* bin, which is one with any muon. It records nothing
unless it is *triggered*, by at least `trigger_muons` muons.

To avoid clearing the segments for every bin, the occupied bins of all counters are given rising
*serial* numbers, and `last_on` holds the serial of the bin in which each segment was last on.

The functions marked `kernel` or `inner` are compiled by numba, and fill arrays made for them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts, Floats
from muonldf.compiled import inner, kernel
from muonldf.detector import Counter
from muonldf.simulation.arrivals import Arrivals, draw_arrivals, empty_arrivals


class IdealSignals(NamedTuple):
    """What a series of counters recorded."""

    muons: Counts  # for each counter, the muons that hit it
    window_k: Counts  # for each counter, the segments that were on at any time
    bins: Counts  # for each counter, the number of occupied bins
    k: Counts  # for each occupied bin, by counter and time, the segments that were on
    hits: Counts  # rows of (counter, time bin, segment that was on); empty unless asked for


@inner
def _hit_segments(
    rng: np.random.Generator, last_on: NDArray[np.int64], muons: int, serial: int, first_serial: int
) -> tuple[int, int]:
    """Let one bin's muons fall. Return how many segments are on, and how many for the first time.

    `first_serial` is the serial of this counter's first occupied bin.
    """
    segments = len(last_on)
    on = 0
    newly_on = 0
    for _ in range(muons):
        segment = int(rng.random() * segments)
        on += last_on[segment] < serial
        newly_on += last_on[segment] < first_serial
        last_on[segment] = serial
        if on == segments:
            break
    return on, newly_on


@kernel
def _record_counters(
    rng: np.random.Generator,
    arrivals: Arrivals,
    mu: Floats,
    delay_row: Floats,
    trigger_muons: int,
    last_on: NDArray[np.int64],
    out: IdealSignals,
) -> tuple[int, int]:
    """Fill `out`, and return the number of entries in its `k` and in its `hits`."""
    serial = 0
    listed_hits = 0
    for counter in range(len(mu)):
        muons, used_bins = draw_arrivals(rng, arrivals, delay_row[counter], mu[counter])
        out.muons[counter] = muons
        first_serial = serial + 1
        for time_bin in range(used_bins):
            arrived = arrivals.muons_in_bin[time_bin]
            arrivals.muons_in_bin[time_bin] = 0
            if arrived == 0 or muons < trigger_muons:
                continue
            serial += 1
            on, newly_on = _hit_segments(rng, last_on, arrived, serial, first_serial)
            out.k[serial - 1] = on
            out.bins[counter] += 1
            out.window_k[counter] += newly_on
            if len(out.hits) == 0:
                continue
            for segment in range(len(last_on)):
                if last_on[segment] == serial:
                    out.hits[listed_hits, 0] = counter
                    out.hits[listed_hits, 1] = time_bin
                    out.hits[listed_hits, 2] = segment
                    listed_hits += 1
    return serial, listed_hits


def record_ideal(
    rng: np.random.Generator,
    counter: Counter,
    delays_ns: Floats,
    *,
    mu: Floats,
    delay_row: Floats,
    list_hits: bool = False,
) -> IdealSignals:
    """Return the signals of a series of counters of one design.

    `delays_ns` holds quantiles of the muons' delays, with a row for each of some distances.
    `mu` is each counter's expected number of muons, and `delay_row` its fractional row there.
    """
    arrivals = empty_arrivals(delays_ns, counter.window_ns)
    time_bins = len(arrivals.muons_in_bin)
    # The arrays are far longer than needed, but the system only backs the part that is used.
    most_hits = 0
    if list_hits:
        most_hits = int(np.minimum(3 * mu + 100, counter.segments * time_bins).sum())
    out = IdealSignals(
        muons=np.zeros(len(mu), np.int32),
        window_k=np.zeros(len(mu), np.int32),
        bins=np.zeros(len(mu), np.int32),
        k=np.empty(len(mu) * time_bins, np.int32),
        hits=np.empty((most_hits, 3), np.int32),
    )
    occupied_bins, listed_hits = _record_counters(
        rng,
        arrivals,
        mu=mu,
        delay_row=delay_row,
        trigger_muons=counter.trigger_muons,
        last_on=np.zeros(counter.segments, np.int64),
        out=out,
    )
    return out._replace(k=out.k[:occupied_bins].copy(), hits=out.hits[:listed_hits].copy())
