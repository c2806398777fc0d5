"""Puts the pulses of many stations in order: by station, and within each by time.

Many short sorts are several times quicker than one of all pulses. This file imports little, since
its compiled code is made anew whenever anything that it imports has changed.
"""

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.compiled import allocating, inner, kernel

# Up to about so many pulses, an insertion sort is the quicker.
_FEW_PULSES = 100


@inner
def _sort_few(order: NDArray[np.intp], time_ns: Floats) -> None:
    """Sort indices of pulses by their times, in place, by inserting each among those before it."""
    for last in range(1, len(order)):
        pulse = order[last]
        place = last
        while place > 0 and time_ns[order[place - 1]] > time_ns[pulse]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = pulse


@allocating
def _sort_many(order: NDArray[np.intp], time_ns: Floats) -> None:
    """Sort indices of pulses by their times, in place, with a merge sort."""
    in_order = order[np.argsort(time_ns[order], kind="mergesort")]
    for place in range(len(order)):
        order[place] = in_order[place]


@kernel
def _sort_each_station(first: NDArray[np.int64], order: NDArray[np.intp], time_ns: Floats) -> None:
    """Sort by time each station's part of `order`, which runs from first[s] up to first[s + 1]."""
    for station in range(len(first) - 1):
        of_station = order[first[station] : first[station + 1]]
        if len(of_station) <= _FEW_PULSES:
            _sort_few(of_station, time_ns)
        else:
            _sort_many(of_station, time_ns)


def pulse_order(
    station: NDArray[np.int32], time_ns: Floats, first: NDArray[np.int64]
) -> NDArray[np.intp]:
    """Return the indices that sort pulses by station and time. Equal ones keep their order.

    Once sorted, station s has the pulses from first[s] up to first[s + 1].

    >>> station, time_ns = np.array([1, 0, 1, 0], np.int32), np.array([5.0, 9, 5, 2])
    >>> pulse_order(station, time_ns, first=np.array([0, 2, 4])).tolist()
    [3, 1, 0, 2]
    """
    order = np.argsort(station, kind="stable")
    _sort_each_station(first, order, time_ns)
    return order
