"""The one form in which events reach a method, whether simulated or measured."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from muonldf.arrays import Floats
from muonldf.geometry import CORE, PLACE

# What k holds for a counter: its muons; the segments on at any time; those on in each bin; or
# those that fire in each bin, of the ones that are live then.
Observable = Literal["muons", "window", "bins", "edges"]

RESPONSE = np.dtype([("efficiency", "f8"), ("corner_clipping", "f8"), ("noise_hits", "f8")])


class Readings(NamedTuple):
    """Event e owns stations first_station[e] up to first_station[e + 1]; likewise for bins.

    The arrays that have a default are empty where they have nothing to say.
    """

    first_station: NDArray[np.int64]
    distance_m: Floats
    relative_area: Floats
    segments: NDArray[np.int32]
    triggered: NDArray[np.bool_]
    first_bin: NDArray[np.int64]
    k: NDArray[np.int32]
    trigger_muons: int
    empty_bins: int = 0  # that the integrated likelihood counts in every counter
    live: NDArray[np.int32] = np.zeros(0, np.int32)  # of each bin
    response: NDArray[Any] = np.zeros(0, RESPONSE)  # of each station
    place: NDArray[Any] = np.zeros(0, PLACE)  # of each station, for a fit of the core
    core: NDArray[Any] = np.zeros(0, CORE)  # of each event, likewise
    beta: Floats = np.zeros(0)  # the fixed slope of each event

    @property
    def events(self) -> int:
        return len(self.first_station) - 1

    def part(self, start: int, stop: int) -> "Readings":
        """With the types that the kernels are compiled for; the whole may have narrower ones."""
        first_station = self.first_station[start : stop + 1]
        stations = slice(first_station[0], first_station[-1])
        first_bin = self.first_bin[stations.start : stations.stop + 1]
        bins = slice(first_bin[0], first_bin[-1])
        return Readings(
            first_station - first_station[0],
            self.distance_m[stations],
            self.relative_area[stations],
            self.segments[stations],
            self.triggered[stations],
            first_bin - first_bin[0],
            self.k[bins].astype(np.int32, copy=False),
            self.trigger_muons,
            self.empty_bins,
            self.live[bins].astype(np.int32, copy=False),
            np.require(self.response[stations], requirements=["C", "W"]),
            self.place[stations],
            self.core[start:stop],
            self.beta[start:stop],
        )

    def bins_of(self, station: int) -> NDArray[np.int32]:
        return self.k[self.first_bin[station] : self.first_bin[station + 1]]

    def at_stations(self, of_events: NDArray[Any]) -> NDArray[Any]:
        return of_events.repeat(np.diff(self.first_station), axis=0)


def starts(sizes: ArrayLike) -> NDArray[np.int64]:
    """Where each of some consecutive runs begins, and where the last one ends."""
    return np.append(0, np.cumsum(np.asarray(sizes), dtype=np.int64))


def sum_runs(values: NDArray[Any], first: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.diff(starts(values)[first])
