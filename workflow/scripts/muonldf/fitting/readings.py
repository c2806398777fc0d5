"""The one form in which events reach a method, whether simulated or measured.

An event has stations, each with one counter, and a counter has time bins. The arrays run over all
events, one after the other, and index arrays say where each event's or station's run begins.
"""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from muonldf.array_types import Counts, Floats, Records
from muonldf.geometry import GIVEN_CORE, PLACE

# What k holds for a counter:
#   muons   its true number of muons
#   window  the segments that are on at any time
#   bins    the segments that are on in each time bin
#   edges   the segments that fire in each time bin, of those that are live then
#   charge  the same as edges, and the readings hold the counter's charge too
Observable = Literal["muons", "window", "bins", "edges", "charge"]

RESPONSE = np.dtype(
    [
        ("efficiency", "f8"),  # the chance that a muon is seen
        ("corner_clipping", "f8"),  # the chance that a muon that is seen hits a second segment
        ("noise_hits", "f8"),  # the mean number of hits without a muon
    ]
)
CHARGE = np.dtype(
    [
        # cos(zenith) sum(charge / gain) over the modules; NaN if one is saturated or missing
        ("muons", "f8"),
        ("spread", "f8"),  # the standard deviation of one muon's charge, over its mean
    ]
)


class Readings(NamedTuple):
    """What the counters of many events saw.

    The arrays that have a default are empty where they have nothing to say.
    """

    # Event e has the stations from first_station[e] up to first_station[e + 1].
    first_station: NDArray[np.int64]
    distance_m: Floats  # of each station, from the shower's axis
    relative_area: Floats  # of each station: its area over the one that mu0 refers to
    segments: Counts  # of each station
    triggered: NDArray[np.bool_]  # of each station
    # Station s has the time bins from first_bin[s] up to first_bin[s + 1].
    first_bin: NDArray[np.int64]
    k: Counts  # of each bin: the observable
    trigger_muons: int  # an untriggered counter had fewer hits than this
    empty_bins: int = 0  # how many the integrated likelihood adds to every counter's bins
    live: Counts = np.zeros(0, np.int32)  # of each bin: the segments that could fire
    response: Records = np.zeros(0, RESPONSE)  # of each station
    # For a fit of the core: each station's place in the shower plane, and each event's given core.
    place: Records = np.zeros(0, PLACE)
    core: Records = np.zeros(0, GIVEN_CORE)
    beta: Floats = np.zeros(0)  # of each event: the slope at which it is fixed
    charge: Records = np.zeros(0, CHARGE)  # of each station, for the profile likelihood alone

    @property
    def events(self) -> int:
        """The number of events."""
        return len(self.first_station) - 1

    def events_between(self, start: int, stop: int) -> "Readings":
        """Return the events from `start` up to `stop`.

        Their arrays have the types that the kernels are compiled for, which the whole may lack.
        """
        first_station = self.first_station[start : stop + 1]
        stations = slice(first_station[0], first_station[-1])
        first_bin = self.first_bin[stations.start : stations.stop + 1]
        bins = slice(first_bin[0], first_bin[-1])
        return self._replace(
            first_station=first_station - first_station[0],
            distance_m=self.distance_m[stations],
            relative_area=self.relative_area[stations],
            segments=self.segments[stations],
            triggered=self.triggered[stations],
            first_bin=first_bin - first_bin[0],
            k=self.k[bins].astype(np.int32, copy=False),
            live=self.live[bins].astype(np.int32, copy=False),
            response=np.require(self.response[stations], requirements=["C", "W"]),
            place=self.place[stations],
            core=self.core[start:stop],
            beta=self.beta[start:stop],
            charge=self.charge[stations],
        )

    def bins_of(self, station: int) -> Counts:
        """Return the k of one station's time bins."""
        return self.k[self.first_bin[station] : self.first_bin[station + 1]]

    def at_stations(self, of_events: NDArray[Any]) -> NDArray[Any]:
        """Return each event's value once for each of its stations."""
        return of_events.repeat(np.diff(self.first_station), axis=0)


def charge_readings(muons: ArrayLike, spread: float) -> Records:
    """Return a record of CHARGE for each station, from the muons that its charge counts."""
    records = np.empty(np.size(muons), CHARGE)
    records["muons"] = np.ravel(muons)
    records["spread"] = spread
    return records


def starts(sizes: ArrayLike) -> NDArray[np.int64]:
    """Return where each of some consecutive runs begins, and where the last one ends.

    >>> starts([2, 0, 3]).tolist()
    [0, 2, 2, 5]
    """
    return np.append(0, np.cumsum(np.asarray(sizes), dtype=np.int64))


def sum_runs(values: NDArray[Any], first: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return the sum of the whole numbers in each run, where run i begins at first[i].

    >>> sum_runs(np.array([1, 2, 3, 4, 5]), starts([2, 0, 3])).tolist()
    [3, 0, 12]
    """
    return np.diff(starts(values)[first])
