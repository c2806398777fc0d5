"""The spread of fitted LDFs against distance, and the distance where it is least."""

import numpy as np

from muonldf.arrays import Floats
from muonldf.ldf import Ldf

DISTANCES_M = np.append(np.arange(100.0, 1000, 25), np.arange(1000.0, 2001, 50))
BATCHES = 20
_EVENTS_AT_ONCE = 2000


def ldf_spread(ldf: Ldf, mu0: Floats, beta: Floats) -> Floats:
    """sigma / mean of mu(r) at DISTANCES_M: of all events, then without each batch in turn."""
    lever = ldf.lever(DISTANCES_M)
    moments = np.zeros((3, 1 + BATCHES, len(lever)))
    for batch in range(BATCHES):
        for first in range(batch, len(mu0), BATCHES * _EVENTS_AT_ONCE):
            events = slice(first, first + BATCHES * _EVENTS_AT_ONCE, BATCHES)
            mu = mu0[events, None] * np.exp(beta[events, None] * lever)
            moments[0, 1 + batch] += len(mu)
            moments[1:, 1 + batch] += mu.sum(axis=0), (mu * mu).sum(axis=0)
    count, total, squares = moments.sum(axis=1, keepdims=True) - moments
    count[count < 2] = np.nan
    with np.errstate(invalid="ignore"):
        return np.sqrt(np.maximum(count * squares / total**2 - 1, 0) * count / (count - 1))


def lowest_point(curves: Floats) -> Floats:
    """The distance of each curve's minimum, by a parabola; NaN if it is at an end of the range."""
    at = np.argmin(np.nan_to_num(curves, nan=np.inf), axis=-1)
    around = np.clip(at, 1, len(DISTANCES_M) - 2)[..., None] + np.arange(-1, 2)
    x, y = DISTANCES_M[around], np.take_along_axis(curves, around, axis=-1) ** 2
    left, right = np.moveaxis(np.diff(y) / np.diff(x), -1, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        vertex = (x[..., 0] + x[..., 1] - left * (x[..., 2] - x[..., 0]) / (right - left)) / 2
    return np.where(at == around[..., 1], vertex, np.nan)
