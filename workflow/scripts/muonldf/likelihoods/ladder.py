"""Sorts a counter's time bins into the few numbers that its likelihood depends on.

A counter has n segments. A bin in which k_i of n_i live segments fire is a *step* down a ladder,
from the *level* n_i to the level n_i - k_i. The *weight* of a level is the number of steps that
start on it less the number that end on it, and a *rung* is a level whose weight is not zero.
The *depth* of a level is n minus the level.

For example, k = [5, 3] with [192, 187] live segments gives the rung 192 with weight +1 and the
rung 184 with weight -1. The level 187 cancels.
"""

from muonldf.array_types import Counts, Record, Records
from muonldf.compiled import inner
from muonldf.likelihoods.state import TALLY_DEPTH


@inner
def _add_weight(rungs: Records, count: int, place: int, level: int, weight: int) -> tuple[int, int]:
    """Add a weight to a level, among `count` rungs in descending order.

    The search starts at the index `place`. Return the new count, and the index of the level.
    """
    while place > 0 and rungs[place - 1].level <= level:
        place -= 1
    while place < count and rungs[place].level > level:
        place += 1
    if place == count or rungs[place].level != level:
        for later in range(count, place, -1):
            rungs[later].level = rungs[later - 1].level
            rungs[later].weight = rungs[later - 1].weight
        rungs[place].level = level
        rungs[place].weight = 0
        count += 1
    rungs[place].weight += weight
    return count, place


@inner
def build_ladder(state: Record, k: Counts, live: Counts, rungs: Records) -> int:
    """Write a counter's rungs to the start of `rungs`, highest first, and return their number.

    `live` holds the n_i, or is empty if all segments are live in every bin.
    """
    segments = state.segments
    # Most steps stay near the top, where a tally by depth is far quicker than a search.
    tally = state.weight_at_depth
    tally_depth = min(TALLY_DEPTH, 8 * len(k))
    count = place = deepest = 0
    for i in range(len(k)):
        top = live[i] if len(live) else segments
        depth = segments - top + k[i]
        if depth < tally_depth:
            tally[segments - top] += 1
            tally[depth] -= 1
            deepest = max(deepest, depth)
        elif k[i]:
            count, place = _add_weight(rungs, count, place, top, 1)
            count, place = _add_weight(rungs, count, place, top - k[i], -1)

    for depth in range(deepest + 1):
        if tally[depth]:
            count, place = _add_weight(rungs, count, place, segments - depth, tally[depth])
            tally[depth] = 0

    # Drop the levels whose weights have cancelled.
    kept = 0
    for rung in rungs[:count]:
        if rung.weight:
            rungs[kept].level = rung.level
            rungs[kept].weight = rung.weight
            kept += 1
    return kept


@inner
def rungs_to_groups(rungs: Records, segments: int) -> int:
    """Rewrite a ladder as the distinct k with their numbers of bins, and return how many they are.

    All segments must be live. Then every step starts at the top, and each lower rung is one k.
    """
    for index in range(1, len(rungs)):
        group = rungs[index - 1]
        group.k = segments - rungs[index].level
        group.repeats = -rungs[index].weight
    return max(len(rungs) - 1, 0)
