"""The spread of the fitted LDFs against distance, and the distance at which it is least.

Each event's fit gives a lateral distribution function (LDF) of the muons in a counter,

    mu(r) = mu0 exp(offset(r) + beta lever(r)),

where mu0 and the slope beta are fitted, and `Ldf` fixes the two functions of the distance r.
The *spread* at r is the standard deviation of mu(r) over the events, divided by its mean. The
offset cancels in it. At the *optimal distance* it is least, since the slope matters least there.

For the errors of a jackknife, the events are dealt into *batches*, and the spread is also
computed without each batch in turn.
"""

import numpy as np

from muonldf.array_types import Floats
from muonldf.ldf import Ldf

DISTANCES_M = np.append(np.arange(100.0, 1000, 25), np.arange(1000.0, 2001, 50))
JACKKNIFE_BATCHES = 20
_EVENTS_AT_ONCE = 2000


def ldf_spread(ldf: Ldf, mu0: Floats, beta: Floats) -> Floats:
    """Return the spread at DISTANCES_M. Row 0 is of all events, and row 1 + b lacks batch b."""
    lever = ldf.lever(DISTANCES_M)
    # The sums of 1, mu and mu^2 over what each row leaves out, which for row 0 is nothing.
    left_out = np.zeros((3, 1 + JACKKNIFE_BATCHES, len(lever)))
    stride = JACKKNIFE_BATCHES * _EVENTS_AT_ONCE
    for batch in range(JACKKNIFE_BATCHES):
        for first in range(batch, len(mu0), stride):
            events = slice(first, first + stride, JACKKNIFE_BATCHES)
            mu = mu0[events, None] * np.exp(beta[events, None] * lever)
            left_out[0, 1 + batch] += len(mu)
            left_out[1, 1 + batch] += mu.sum(axis=0)
            left_out[2, 1 + batch] += (mu * mu).sum(axis=0)
    count, total, squares = left_out.sum(axis=1, keepdims=True) - left_out
    count[count < 2] = np.nan
    with np.errstate(invalid="ignore"):
        relative_variance = np.maximum(count * squares / total**2 - 1, 0)
        return np.sqrt(relative_variance * count / (count - 1))


def lowest_point(spreads: Floats) -> Floats:
    """Return the distance in m of each curve's minimum, or NaN if that is at an end of the range.

    The last axis runs over DISTANCES_M. The minimum is the vertex of the parabola through the
    squared spread at the lowest point and its two neighbours.
    """
    lowest = np.argmin(np.nan_to_num(spreads, nan=np.inf), axis=-1)
    middle = np.clip(lowest, 1, len(DISTANCES_M) - 2)
    three_points = middle[..., None] + np.arange(-1, 2)
    x = DISTANCES_M[three_points]
    y = np.take_along_axis(spreads, three_points, axis=-1) ** 2
    left_slope, right_slope = np.moveaxis(np.diff(y) / np.diff(x), -1, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        step = left_slope * (x[..., 2] - x[..., 0]) / (right_slope - left_slope)
        vertex = (x[..., 0] + x[..., 1] - step) / 2
    return np.where(lowest == middle, vertex, np.nan)
