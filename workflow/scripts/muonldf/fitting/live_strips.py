"""Turns the pulses on a counter's strips into the hits and the dead strips of each time bin.

A *strip* is one segment of a counter, and is *live* while it can fire. A pulse is a *hit* if its
strip was live when the bin began. The strip is then *dead* for the rest of the bin and for the
dead time. Any pulse of known width, hit or not, also keeps its strip dead until one bin after its
end, since a rising edge needs an off sample before it. A bin with a hit is *occupied*.

A pulse may be marked as too *short* for a muon. It is then no hit and starts no dead time, but its
width keeps its strip dead like any other's. In the bin in which it begins the strip is still live,
since a muon there would have made the pulse long.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts, Floats
from muonldf.compiled import inner, kernel
from muonldf.fitting.readings import starts

# This keeps a time on a bin's edge in that bin, whatever the rounding.
_MARGIN = 1e-9


class Pulses(NamedTuple):
    """The pulses of many stations, each station's in order of time."""

    first: NDArray[np.int64]  # station s has the pulses from first[s] up to first[s + 1]
    strip: Counts  # the number of each pulse's strip within its counter
    time_ns: Floats  # of the rising edge
    width_ns: Floats  # NaN where it is not known

    def first_of_event(self, event_of_station: NDArray[np.int32]) -> NDArray[np.int64]:
        """Return where each event's pulses begin, and where those of the last one end."""
        return self.first[starts(np.bincount(event_of_station))]

    def only(self, kept: NDArray[np.bool_]) -> "Pulses":
        """Return the same stations with only the pulses that `kept` marks."""
        first = starts(kept)[self.first]
        return Pulses(first, self.strip[kept], self.time_ns[kept], self.width_ns[kept])

    def without_widths(self) -> "Pulses":
        """Return the same pulses, as a counter gives them that records only rising edges."""
        return self._replace(width_ns=np.full(len(self.strip), np.nan))


class BinnedHits(NamedTuple):
    """The occupied time bins of many stations, one station after the other."""

    bins: Counts  # for each station, its number of occupied bins
    k: Counts  # for each occupied bin, its hits
    dead: Counts  # for each occupied bin, the strips that were dead when it began
    # For each pulse, the index of the hit that made its strip dead, or -1 if a short pulse did.
    hit_of: NDArray[np.int64]

    @property
    def is_hit(self) -> NDArray[np.bool_]:
        """Whether each pulse is a hit."""
        return np.asarray(self.hit_of == np.arange(len(self.hit_of)))


class _Strips(NamedTuple):
    """The strips of the counter that is being read."""

    free_at: Floats  # for each strip, the time at which it is live again, in bins
    cause: NDArray[np.int64]  # for each strip, the index of the pulse that made it dead, or -1
    dead_list: Counts  # the numbers of the dead strips, at its start


@inner
def _revive(strips: _Strips, dead: int, now: float) -> int:
    """Revive those of the `dead` listed strips that are free by now, and return how many remain."""
    remaining = 0
    for strip in strips.dead_list[:dead]:
        # This has no branch, since the processor could not foresee it.
        stays = int(strips.free_at[strip] > now + _MARGIN)
        strips.cause[strip] |= stays - 1  # becomes -1 unless the strip stays dead
        strips.dead_list[remaining] = strip
        remaining += stays
    return remaining


@kernel
def _count(
    pulses: Pulses,
    is_short: NDArray[np.bool_],
    bin_ns: float,
    dead_time_ns: float,
    strips: _Strips,
    hits: BinnedHits,
) -> int:
    """Fill in `hits`, and return the number of occupied bins of all stations together."""
    filled = 0
    for station in range(len(pulses.first) - 1):
        bin_start = -math.inf  # like all times here, in bins
        first_of_bin = 0  # the index of the bin's first pulse
        is_occupied = False
        dead = dead_at_start = 0
        for pulse in range(pulses.first[station], pulses.first[station + 1]):
            time = pulses.time_ns[pulse] / bin_ns
            strip = pulses.strip[pulse]
            if time + _MARGIN >= bin_start + 1:
                bin_start = np.floor(time + _MARGIN)
                first_of_bin = pulse
                is_occupied = False
                dead = dead_at_start = _revive(strips, dead, bin_start)

            if strips.cause[strip] < 0:
                strips.cause[strip] = pulse
                strips.free_at[strip] = time
                strips.dead_list[dead] = strip
                dead += 1

            if not is_short[pulse]:
                cause = strips.cause[strip]
                # The strip was live when the bin began, and has had no hit in it.
                is_hit = cause == pulse or (is_short[cause] and cause >= first_of_bin)
                if is_hit:
                    strips.cause[strip] = pulse
                    if not is_occupied:
                        is_occupied = True
                        hits.k[filled] = 0
                        hits.dead[filled] = dead_at_start
                        hits.bins[station] += 1
                        filled += 1
                    hits.k[filled - 1] += 1
                # A pulse starts a dead time unless one is running.
                if is_hit or strips.free_at[strip] <= time + _MARGIN:
                    after_dead_time = time + dead_time_ns / bin_ns
                    strips.free_at[strip] = max(strips.free_at[strip], after_dead_time)

            after_pulse = time + pulses.width_ns[pulse] / bin_ns + 1
            if after_pulse > strips.free_at[strip]:
                strips.free_at[strip] = after_pulse
            hits.hit_of[pulse] = -1 if is_short[strips.cause[strip]] else strips.cause[strip]
        _revive(strips, dead, math.inf)
    return filled


def count_hits(
    pulses: Pulses,
    bin_ns: float,
    dead_time_ns: float = 0.0,
    is_short: NDArray[np.bool_] | None = None,
) -> BinnedHits:
    """Return the hits in time bins of `bin_ns`. An infinite bin is the single window.

    `is_short` marks the pulses that are too short for a muon. By default none is.

    >>> strip, time = np.array([0, 1, 0, 0], np.int32), np.array([0.0, 10, 20, 30])
    >>> counted = count_hits(Pulses(starts([4]), strip, time, np.full(4, np.nan)), 10, 30)
    >>> counted.k.tolist(), counted.dead.tolist(), counted.is_hit.tolist()
    ([1, 1, 1], [0, 1, 1], [True, True, False, True])
    """
    strip_count = int(pulses.strip.max(initial=0)) + 1
    strips = _Strips(
        free_at=np.zeros(strip_count),
        cause=np.full(strip_count, -1),
        dead_list=np.zeros(strip_count, np.int32),
    )
    # At most, each pulse occupies a bin of its own.
    pulse_count = len(pulses.strip)
    hits = BinnedHits(
        bins=np.zeros(len(pulses.first) - 1, np.int32),
        k=np.empty(pulse_count, np.int32),
        dead=np.empty(pulse_count, np.int32),
        hit_of=np.empty(pulse_count, np.int64),
    )
    if is_short is None:
        is_short = np.zeros(pulse_count, np.bool_)
    filled = _count(pulses, is_short, float(bin_ns), float(dead_time_ns), strips, hits)
    return hits._replace(k=hits.k[:filled].copy(), dead=hits.dead[:filled].copy())


def as_hits(pulses: Pulses, counted: BinnedHits) -> Pulses:
    """Return only the pulses that are hits, each widened to cover those that it hid.

    Counting them gives the same bins as counting all pulses, of which none may be short.
    """
    end_ns: Any = np.full(len(pulses.strip), np.nan)
    np.fmax.at(end_ns, counted.hit_of, pulses.time_ns + pulses.width_ns)
    return pulses._replace(width_ns=end_ns - pulses.time_ns).only(counted.is_hit)
