"""The distribution of delays at any distance, as quantiles."""

import numpy as np
from numpy.typing import ArrayLike

from muonldf.arrays import Floats
from muonldf.templates.profile import Profile

_INTERVALS = 512
# The ends are pulled in, so that one stray muon does not stretch a whole interval.
LEVELS = np.clip(np.linspace(0, 1, _INTERVALS + 1), 1e-6, 1 - 0.25 / _INTERVALS)


def delay_quantiles(profile: Profile, distance_m: ArrayLike) -> Floats:
    """Delays in ns at LEVELS, a row a distance.

    Delays grow as a power of the distance, so quantiles are interpolated log against log.
    Beyond the first and last known distance they stay as they are there.
    """
    edges = profile.delay_edge - min(profile.delay_edge[0], 0.0)
    cumulative = np.pad(np.cumsum(profile.delay_fraction, axis=1), ((0, 0), (1, 0)))
    known = np.log1p([np.interp(LEVELS * row[-1], row, edges) for row in cumulative])
    wanted = np.log(np.atleast_1d(np.asarray(distance_m, dtype=float)))
    place = np.interp(wanted, np.log(profile.delay_distance), np.arange(len(known)))
    below = place.astype(int)
    above = np.minimum(below + 1, len(known) - 1)
    share = (place - below)[:, None]
    return np.expm1((1 - share) * known[below] + share * known[above])


def median_delay(profile: Profile, distance_m: ArrayLike) -> Floats:
    return delay_quantiles(profile, distance_m)[:, _INTERVALS // 2]
