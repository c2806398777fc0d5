"""What a counter's two channels, its hits and its charge, each say, and which of them a fit uses.

The hits are the *binary* channel. A fit weighs the two estimates of a counter's muons into one.
Where the hits are saturated it takes the charge alone. Where the charge is saturated or missing,
or there are too few hits, it takes the hits alone.
"""

import math

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Records
from muonldf.compiled import kernel
from muonldf.fitting.loading import load_event, room_for
from muonldf.fitting.readings import Readings
from muonldf.likelihoods.kinds import COMBINED, PROFILE

WEIGHING = np.dtype(
    [
        ("binary_weight", "f8"),  # from 0 for the charge alone to 1 for the hits alone
        ("binary_muons", "f8"),  # the hits' estimate; NaN unless both channels are used
    ]
)


@kernel
def _weigh_all(readings: Readings, states: Records, groups: Records, weighings: Records) -> None:
    """Fill in the weighings of all stations, loading one event at a time."""
    for index in range(len(readings.first_station) - 1):
        load_event(readings, index, PROFILE, states, groups)
        first = readings.first_station[index]
        for station in range(first, readings.first_station[index + 1]):
            state = states[station - first]
            uses_charge = state.likelihood == COMBINED
            weighings[station].binary_weight = state.binary_weight if uses_charge else 1.0
            weighings[station].binary_muons = state.binary_muons if uses_charge else math.nan


def channel_weights(readings: Readings) -> Records:
    """Return a record of WEIGHING for each station."""
    readings = readings.events_between(0, readings.events)  # in the types that the kernel takes
    weighings = np.zeros(len(readings.distance_m), WEIGHING)
    _weigh_all(readings, *room_for(readings), weighings)
    return weighings


def channel_names(weighings: Records) -> NDArray[np.object_]:
    """Return "binary", "charge" or "both" for each station."""
    names = np.full(len(weighings), "both", object)
    names[weighings["binary_weight"] == 1] = "binary"
    names[weighings["binary_weight"] == 0] = "charge"
    return names


def without_charge(readings: Readings) -> Readings:
    """Return the readings of the binary channel alone."""
    return readings._replace(charge=readings.charge[:0])
