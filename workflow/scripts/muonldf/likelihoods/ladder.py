"""A counter's time bins, sorted into the few numbers that its likelihood depends on.

A bin in which k_i of n_i live segments fire is a step down a ladder of levels, from n_i to
n_i - k_i. The weight of a rung is the number of steps that leave it less those that end on it.
"""

from muonldf.arrays import Counts, Record, Records
from muonldf.compiled import inner
from muonldf.likelihoods.state import SHALLOW


@inner
def _add_weight(rungs: Records, count: int, near: int, level: int, weight: int) -> tuple[int, int]:
    """Rungs are in descending order. Returns their number, and the place of this one."""
    while near > 0 and rungs[near - 1].level <= level:
        near -= 1
    while near < count and rungs[near].level > level:
        near += 1
    if near == count or rungs[near].level != level:
        for later in range(count, near, -1):
            rungs[later].level = rungs[later - 1].level
            rungs[later].weight = rungs[later - 1].weight
        rungs[near].level, rungs[near].weight = level, 0
        count += 1
    rungs[near].weight += weight
    return count, near


@inner
def build_ladder(counter: Record, k: Counts, live: Counts, rungs: Records) -> int:
    """Returns the number of rungs. `live` is empty if all segments are."""
    segments, tally = counter.segments, counter.weight_at_depth
    count = near = kept = deepest = 0
    shallow = min(SHALLOW, 8 * len(k))
    for index in range(len(k)):
        top = live[index] if len(live) else segments
        depth = segments - top + k[index]
        if depth < shallow:
            # Most steps, and a tally is far quicker than a search.
            tally[segments - top] += 1
            tally[depth] -= 1
            deepest = max(deepest, depth)
        elif k[index]:
            count, near = _add_weight(rungs, count, near, top, 1)
            count, near = _add_weight(rungs, count, near, top - k[index], -1)
    for depth in range(deepest + 1):
        if tally[depth]:
            count, near = _add_weight(rungs, count, near, segments - depth, tally[depth])
            tally[depth] = 0
    for rung in rungs[:count]:
        if rung.weight:
            rungs[kept].level, rungs[kept].weight = rung.level, rung.weight
            kept += 1
    return kept


@inner
def as_groups(rungs: Records, segments: int) -> int:
    """With all segments live, each rung below the top is a group. Returns their number."""
    for index in range(1, len(rungs)):
        group = rungs[index - 1]
        group.k, group.repeats = segments - rungs[index].level, -rungs[index].weight
    return max(len(rungs) - 1, 0)
