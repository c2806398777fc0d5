"""The distribution of the muons' delays at any distance from the axis, as quantiles.

A delay is a muon's time behind the shower's plane front. A profile has histograms of delays at some
distances, and this module interpolates between them.
"""

import numpy as np
from numpy.typing import ArrayLike

from muonldf.array_types import Floats
from muonldf.templates.profile import Profile

_INTERVALS = 512
# The probabilities of the quantiles are evenly spaced from 0 to 1.
# The ends are pulled in, so that one stray muon does not stretch a whole interval.
QUANTILE_LEVELS = np.clip(np.linspace(0, 1, _INTERVALS + 1), 1e-6, 1 - 0.25 / _INTERVALS)


def delay_quantiles(profile: Profile, distance_m: ArrayLike) -> Floats:
    """Return the delays in ns at the probabilities QUANTILE_LEVELS, with a row for each distance.

    Delays grow as a power of the distance, so ln(1 + delay) is interpolated in ln distance.
    Beyond the first and the last known distance, the quantiles stay as they are there.
    """
    # Histograms that begin ahead of the front are shifted to begin at 0.
    edges = profile.delay_edge - min(profile.delay_edge[0], 0.0)
    cumulative = np.pad(np.cumsum(profile.delay_fraction, axis=1), ((0, 0), (1, 0)))
    ln_quantiles = np.log1p(
        [np.interp(QUANTILE_LEVELS * row[-1], row, edges) for row in cumulative]
    )
    rows = np.arange(len(ln_quantiles))

    ln_distance = np.log(np.atleast_1d(np.asarray(distance_m, dtype=float)))
    fractional_row = np.interp(ln_distance, np.log(profile.delay_distance), rows)
    below = fractional_row.astype(int)
    above = np.minimum(below + 1, rows[-1])
    share_above = (fractional_row - below)[:, None]
    return np.expm1((1 - share_above) * ln_quantiles[below] + share_above * ln_quantiles[above])


def median_delay(profile: Profile, distance_m: ArrayLike) -> Floats:
    """Return the median delay in ns at each distance."""
    return delay_quantiles(profile, distance_m)[:, _INTERVALS // 2]
