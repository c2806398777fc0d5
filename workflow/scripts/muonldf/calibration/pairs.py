"""For each hit: its weight for pile-up, its close partners, and the chance to see it clip.

A station has n strips. A hit that comes while j of them are busy stands for n / (n - j) hits,
which counts the muons on busy strips too. The hits of one time bin share their mean weight.

A muon that clips a corner gives a *pair*: two hits in one module within two samples. A pair is
*near* if its strips are neighbours, and *far* otherwise. A muon adds a near pair only if no other
muon takes either strip. If J other strips are busy or fire in that time, the chance of this is

    (n - J) (n - J - 1) / (n (n - 1)).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts, Floats
from muonldf.compiled import kernel
from muonldf.fitting.live_strips import BinnedHits

# Two samples, and half a one for times that were rounded.
_PAIR_SAMPLES = 2.5


class Hits(NamedTuple):
    """The hits of some stations, by station and then by time."""

    station: Counts  # the number of each hit's station
    module: Counts  # the number of its module, among those of all stations
    segment: Counts  # the number of its strip in the module
    time: Floats  # in samples
    busy_for: Floats  # the samples for which it keeps its strip dead


class Weighed(NamedTuple):
    """What each hit adds to the sums."""

    weight: Floats  # n / (n - j)
    clear_chance: Floats  # that a pair would have shown
    near_pairs: Counts  # with the strip above its own
    far_pairs: Counts  # with any strip that is no neighbour, so that each pair counts twice


@kernel
def _count_partners(
    hits: Hits, bin_of_hit: NDArray[np.int64], near: Counts, far: Counts, followers: Counts
) -> None:
    """Count each hit's pairs, and the hits of later bins that follow while its strip is dead."""
    count = len(hits.time)
    for first in range(count):
        for second in range(first + 1, count):
            delay = hits.time[second] - hits.time[first]
            if hits.station[second] != hits.station[first] or delay > _PAIR_SAMPLES:
                break
            if bin_of_hit[second] != bin_of_hit[first] and delay < hits.busy_for[first] - 0.5:
                followers[first] += 1
            if hits.module[second] != hits.module[first]:
                continue
            step = hits.segment[second] - hits.segment[first]
            if step == 1:
                near[first] += 1
            elif step == -1:
                near[second] += 1
            elif step != 0:
                far[first] += 1
                far[second] += 1


def weigh_hits(hits: Hits, binned: BinnedHits, segments: Counts) -> Weighed:
    """Return the weights and the pairs of hits. `segments` counts the strips of each station."""
    count = len(hits.time)
    bin_of_hit = np.repeat(np.arange(len(binned.k)), binned.k)
    strips = segments[hits.station].astype(float)
    dead = binned.dead[bin_of_hit]

    first_of_bin = np.cumsum(binned.k) - binned.k
    earlier_in_bin = np.arange(count) - first_of_bin[bin_of_hit]
    in_order = strips / np.maximum(strips - dead - earlier_in_bin, 1)
    weight_of_bin = np.bincount(bin_of_hit, in_order, len(binned.k)) / binned.k

    near = np.zeros(count, np.int32)
    far = np.zeros(count, np.int32)
    followers = np.zeros(count, np.int32)
    _count_partners(hits, bin_of_hit, near, far, followers)
    other_busy = dead + binned.k[bin_of_hit] - 1 + followers
    free = np.maximum(strips - other_busy, 1)
    clear_chance = free * (free - 1) / np.maximum(strips * (strips - 1), 1)
    return Weighed(weight_of_bin[bin_of_hit], clear_chance, near_pairs=near, far_pairs=far)
