"""From the pulses on a counter's strips to the hits and live strips of each time bin.

A pulse is a hit if its strip was live when the bin began. The strip is then dead for the rest of
the bin and for the dead time. Any pulse of known width, hit or not, also keeps its strip dead
until one bin after its end, since a rising edge needs an off sample before it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Counts, Floats
from muonldf.compiled import inner, kernel
from muonldf.fitting.readings import starts

# Keeps a time on a bin's edge in that bin, whatever the rounding.
_MARGIN = 1e-9


class Pulses(NamedTuple):
    """Those of station s are first[s] up to first[s + 1], in order of time."""

    first: NDArray[np.int64]
    strip: Counts
    time_ns: Floats
    width_ns: Floats  # NaN where it is not known

    def only(self, kept: NDArray[np.bool_]) -> "Pulses":
        first = starts(kept)[self.first]
        return Pulses(first, self.strip[kept], self.time_ns[kept], self.width_ns[kept])

    def without_widths(self) -> "Pulses":
        return self._replace(width_ns=np.full(len(self.strip), np.nan))


class BinnedHits(NamedTuple):
    bins: Counts  # occupied ones, for each station
    k: Counts
    dead: Counts  # strips that were dead when the bin began
    hit_of: NDArray[np.int64]  # for each pulse, the hit that made its strip dead

    @property
    def is_hit(self) -> NDArray[np.bool_]:
        return np.asarray(self.hit_of == np.arange(len(self.hit_of)))


class _Strips(NamedTuple):
    free_at: Floats  # in bins
    hit: NDArray[np.int64]  # that made the strip dead; -1 if it is live
    dead: Counts  # a list of the strips that are


@inner
def _revive(strips: _Strips, count: int, now: float) -> int:
    """Returns how many stay dead."""
    kept = 0
    for strip in strips.dead[:count]:
        # No branch, since the processor could not foresee it.
        stays = int(strips.free_at[strip] > now + _MARGIN)
        strips.hit[strip] |= stays - 1
        strips.dead[kept] = strip
        kept += stays
    return kept


@kernel
def _count(pulses: Pulses, bin_ns: float, dead_ns: float, strips: _Strips, out: BinnedHits) -> int:
    filled = 0
    for station in range(len(pulses.first) - 1):
        now, dead, was_dead, occupied = -math.inf, 0, 0, False
        for pulse in range(pulses.first[station], pulses.first[station + 1]):
            time, strip = pulses.time_ns[pulse] / bin_ns, pulses.strip[pulse]
            if time + _MARGIN >= now + 1:
                now, occupied = np.floor(time + _MARGIN), False
                dead = was_dead = _revive(strips, dead, now)
            if strips.hit[strip] < 0:
                strips.hit[strip], strips.free_at[strip], strips.dead[dead] = pulse, time, strip
                dead += 1
                if not occupied:
                    out.k[filled], out.dead[filled], occupied = 0, was_dead, True
                    out.bins[station] += 1
                    filled += 1
                out.k[filled - 1] += 1
            if strips.free_at[strip] <= time + _MARGIN:
                strips.free_at[strip] = time + dead_ns / bin_ns
            end = time + pulses.width_ns[pulse] / bin_ns + 1
            if end > strips.free_at[strip]:
                strips.free_at[strip] = end
            out.hit_of[pulse] = strips.hit[strip]
        _revive(strips, dead, math.inf)
    return filled


def count_hits(pulses: Pulses, bin_ns: float, dead_time_ns: float = 0.0) -> BinnedHits:
    """An infinite bin is the single window.

    >>> strip, time = np.array([0, 1, 0, 0], np.int32), np.array([0.0, 10, 20, 30])
    >>> counted = count_hits(Pulses(starts([4]), strip, time, np.full(4, np.nan)), 10, 30)
    >>> counted.k.tolist(), counted.dead.tolist(), counted.is_hit.tolist()
    ([1, 1, 1], [0, 1, 1], [True, True, False, True])
    """
    count, size = len(pulses.strip), int(pulses.strip.max(initial=0)) + 1
    strips = _Strips(np.zeros(size), np.full(size, -1), np.zeros(size, np.int32))
    k, dead = np.empty((2, count), np.int32)
    out = BinnedHits(np.zeros(len(pulses.first) - 1, np.int32), k, dead, np.empty(count, np.int64))
    filled = _count(pulses, float(bin_ns), float(dead_time_ns), strips, out)
    return out._replace(k=k[:filled].copy(), dead=dead[:filled].copy())


def as_hits(pulses: Pulses, counted: BinnedHits) -> Pulses:
    """Only the hits, each as wide as all the pulses within its dead time. They count the same."""
    end: Any = np.full(len(pulses.strip), np.nan)
    np.fmax.at(end, counted.hit_of, pulses.time_ns + pulses.width_ns)
    return pulses._replace(width_ns=end - pulses.time_ns).only(counted.is_hit)
