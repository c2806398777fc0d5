"""Whether what the whole array shares is alike in all files: the trace's length and the clipping.

For the clipping the files are split in two in many ways, as `drift.py` does for single modules. The
two sides are compared within each *group* of distance and slant, so that files of different showers
do not seem to differ. A group has X clips and H hits on each side, a and b. Their X / H differ by

    sum(w (X_a H_b - X_b H_a) / H) / sum(w H_a H_b / H),  with H = H_a + H_b,

where w is the group's weight in the array's mean clipping, from whose error that of this follows.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from muonldf.array_types import Floats
from muonldf.calibration.clipping import Clipping
from muonldf.calibration.noise import mean_trace_ns
from muonldf.calibration.strips import FALSE_ALARM, Strips, listed
from muonldf.calibration.sums import Sums
from muonldf.experiment.options.calibrated_with import TRACE_TOLERANCE
from muonldf.warning_records import warn

# A change of the clipping matters if it changes the muons that a hit stands for by this share.
_LEAST_CHANGE = 0.01
# The comparison keeps the faulty strips, and so scatters up to this many times as much as the mean.
_EXTRA_SCATTER = 1.3
# A side needs so many hits for its pairs to scatter like a Gaussian.
_LEAST_HITS = 500


class ArrayRecord(NamedTuple):
    """What is kept of one file to compare it with the others."""

    file: str
    trace_ns: float
    pairs: Floats  # the near pairs, the ends of far pairs and the clear hits, each by group


def array_record(file: str, sums: Sums) -> ArrayRecord:
    """Return the record of a file with these sums."""
    pairs = [sums[name].sum(axis=(2, 3)) for name in ("near_pairs", "far_pairs", "clear_hits")]
    return ArrayRecord(file, mean_trace_ns(sums), np.array(pairs))


def warn_of_trace_lengths(records: list[ArrayRecord]) -> None:
    """Note files whose traces differ in length, since the noise is that of a whole trace."""
    file_of_length: dict[float, str] = {}
    for record in records:
        if np.isfinite(record.trace_ns):
            file_of_length.setdefault(round(record.trace_ns, 3), record.file)
    if file_of_length and max(file_of_length) > (1 + TRACE_TOLERANCE) * min(file_of_length):
        places = [f"{length:g} ns in {file}" for length, file in file_of_length.items()]
        warn(
            "trace lengths drift",
            "the files' traces differ in length, so module_noise_hits is right for none of them; "
            "calibrate them apart",
            place=listed(places),
        )


def _sides(records: list[ArrayRecord]) -> Iterator[tuple[str, str, Floats]]:
    """Yield the words for some files and for all others, and the pairs of the former."""
    if len(records) == 2:
        yield f"in {records[0].file}", f"in {records[1].file}", records[0].pairs
        return
    so_far = np.zeros_like(records[0].pairs)
    for index, record in enumerate(records):
        yield f"in {record.file}", "in the others", record.pairs
        so_far = so_far + record.pairs
        if 0 < index < len(records) - 2:
            yield f"up to {record.file}", "after it", so_far


def _clipping_change(
    side: Floats, rest: Floats, strips: Strips, clipping: Clipping
) -> tuple[float, float]:
    """Return by how much one side's clipping exceeds the other's, and the chance of that."""
    # A strip of n has 2 neighbours and about n - 2 others, and a far pair has two ends.
    near_over_far_ends = np.mean(1 / np.maximum(strips.size[strips.working > 0] - 2, 1))
    clips, other_clips = (near - far * near_over_far_ends for near, far, _ in (side, rest))
    hits = side[2]
    other_hits = rest[2]
    weight = np.where((hits > 0) & (other_hits > 0), clipping.weight, 0)
    if min(hits[weight > 0].sum(), other_hits[weight > 0].sum()) < _LEAST_HITS:
        return 0.0, 1.0
    both = np.maximum(hits + other_hits, 1)
    exposure = (weight * hits * other_hits / both).sum()
    difference = (weight * (clips * other_hits - other_clips * hits) / both).sum() / exposure
    # X / H is p / (1 + p).
    change = difference * (1 + clipping.mean) ** 2
    error = clipping.mean_error * np.sqrt((clipping.weight * both).sum() / exposure)
    return float(change), float(2 * ndtr(-abs(change) / (_EXTRA_SCATTER * error)))


def warn_of_clipping_drift(records: list[ArrayRecord], strips: Strips, clipping: Clipping) -> None:
    """Note the split of the files that shows a change of the clipping best, if any does."""
    if len(records) < 2 or np.isnan(clipping.mean):
        return
    total = np.sum([record.pairs for record in records], axis=0)
    found = []
    for words, other_words, side in _sides(records):
        change, chance = _clipping_change(side, total - side, strips, clipping)
        if abs(change) > _LEAST_CHANGE and chance < FALSE_ALARM / (2 * len(records)):
            direction = "higher" if change > 0 else "lower"
            found.append((chance, f"{abs(change):.2f} {direction} {words} than {other_words}"))
    if found:
        _, where = min(found)
        warn(
            "clipping drifts",
            "the clipping differs between files; calibrate the periods apart",
            place=f"about {where}",
        )
