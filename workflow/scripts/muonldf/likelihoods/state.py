"""What the kernels know about one counter.

Every likelihood is a function (counter, groups, mu) -> Cost. A group is a distinct k
with the number of time bins that show it; groups are in ascending order of k. The profile
likelihood keeps the rungs of its ladder in their place.
"""

import math
from typing import NamedTuple

import numpy as np

from muonldf.arrays import Record, Records
from muonldf.compiled import inner

SHALLOW = 256
MAX_TERMS = 160
MAX_NODES = 48

GROUP = np.dtype([(name, "i8") for name in ("k", "repeats", "level", "weight")], align=True)
LIKELIHOOD_STATE = np.dtype(
    [
        ("kind", "i8"),
        ("segments", "i8"),  # n
        ("total", "i8"),  # K; if untriggered, the most muons that leave it so
        ("bins", "i8"),  # N
        ("empty_bins", "i8"),  # among them, for the integrated likelihood
        ("first_group", "i8"),
        ("end_group", "i8"),
        ("saturated", "i8"),
        ("estimate", "f8"),  # near the maximum, and finite even if saturated
        ("floor", "f8"),  # subtracted, so that f is 0 at the maximum
        ("most_taken", "i8"),  # the most segments that any bin ends without
        ("weight_at_depth", "i4", SHALLOW),  # zero, but while a ladder is built
        # The last exact f, with its derivatives by mu times mu and mu^2.
        ("known_mu", "f8"),
        ("known_f", "f8"),
        ("known_slope", "f8"),
        ("known_bend", "f8"),
        # The response, if it is not that of a perfect counter.
        ("responds", "i8"),
        ("efficiency", "f8"),
        ("clipping", "f8"),
        ("noise", "f8"),
        # The fewest live segments that any bin ends with, and the fill at which that matters.
        ("least_live", "i8"),
        ("most_fill", "f8"),
        # The profile's last root, from which the next search starts.
        ("root_t", "f8"),
        ("root_fill", "f8"),
        ("root_gain", "f8"),
        # The integrated likelihood's series, kept between calls.
        ("terms", "i8"),
        ("term_ratio", "f8", MAX_TERMS),
        ("power_sum", "f8", MAX_TERMS),
        # Its contour, likewise.
        ("nodes", "i8"),
        ("contour_t", "f8"),
        ("contour_gap", "f8"),
        ("contour_width", "f8"),
        ("contour_log_scale", "f8"),
        ("node_weight", "c16", MAX_NODES),
    ],
    align=True,
)


# Below the trigger f = 2 (expected - ln total): these two, and then f's slope and curvature.
SilentTerms = tuple[float, float, float, float]
RECIPROCALS = 1 / np.maximum(np.arange(101), 1)  # up to the highest trigger


class Cost(NamedTuple):
    """f = -2 ln(lambda), and its first two derivatives with respect to ln mu."""

    value: float
    slope: float
    curvature: float


@inner
def describe(counter: Record, groups: Records) -> None:
    """Fill in what follows from the groups. The estimate is sum -n ln(1 - k_i / n)."""
    n = counter.segments
    counter.total = counter.bins = 0
    counter.estimate = 0.0
    for group in groups:
        counter.total += group.repeats * group.k
        counter.bins += group.repeats
        counter.estimate -= group.repeats * n * math.log1p(-min(group.k, n - 0.5) / n)
    counter.most_taken, counter.saturated = groups[-1].k, groups[-1].k == n
