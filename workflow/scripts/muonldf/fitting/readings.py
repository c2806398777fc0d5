"""What a fit takes: the counters of many events, in flat arrays, and its settings."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from muonldf.ldf import Floats, Ldf


class Readings(NamedTuple):
    """Event e owns stations first_station[e] up to first_station[e + 1]; likewise for bins."""

    first_station: NDArray[np.int64]
    distance_m: Floats
    relative_area: Floats
    segments: NDArray[np.int32]
    triggered: NDArray[np.bool_]
    first_bin: NDArray[np.int64]
    k: NDArray[np.int32]
    trigger_muons: int
    empty_bins: int = 0  # that the integrated likelihood counts in every counter

    @property
    def events(self) -> int:
        return len(self.first_station) - 1

    def part(self, start: int, stop: int) -> "Readings":
        first_station = self.first_station[start : stop + 1]
        stations = slice(first_station[0], first_station[-1])
        first_bin = self.first_bin[stations.start : stations.stop + 1]
        return Readings(
            first_station - first_station[0],
            self.distance_m[stations],
            self.relative_area[stations],
            self.segments[stations],
            self.triggered[stations],
            first_bin - first_bin[0],
            self.k[first_bin[0] : first_bin[-1]],
            self.trigger_muons,
            self.empty_bins,
        )

    def bins_of(self, station: int) -> NDArray[np.int32]:
        return self.k[self.first_bin[station] : self.first_bin[station + 1]]


def starts(sizes: ArrayLike) -> NDArray[np.int64]:
    """Where each of some consecutive runs begins, and where the last one ends."""
    return np.append(0, np.cumsum(np.asarray(sizes), dtype=np.int64))


class Slope(NamedTuple):
    """What is known of beta beforehand. Equal limits fix it; a finite width is a prior."""

    low: float = 0.0
    high: float = 8.0
    prior_mean: float = 0.0
    prior_width: float = math.inf

    def spanning(self, betas: Sequence[float], min_width: float) -> "Slope":
        """With a prior that has all these slopes within one sigma."""
        width = max((max(betas) - min(betas)) / 2, min_width)
        return self._replace(prior_mean=(max(betas) + min(betas)) / 2, prior_width=width)


class FitSettings(NamedTuple):
    ldf: Ldf = Ldf()
    slope: Slope = Slope()
    seed: int = 0
