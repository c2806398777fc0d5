"""From readings to the counters that the likelihoods work on."""

import numpy as np

from muonldf.arrays import Floats, Records
from muonldf.compiled import inner, kernel
from muonldf.fitting.readings import Readings
from muonldf.likelihoods.cost import counter_value, prepare, prepare_untriggered
from muonldf.likelihoods.state import GROUP, LIKELIHOOD_STATE


def room_for(readings: Readings) -> tuple[Records, Records]:
    """Counters and groups for the largest of the events."""
    stations = np.diff(readings.first_station).max(initial=0)
    bins = np.diff(readings.first_bin[readings.first_station]).max(initial=0)
    return np.zeros(stations, LIKELIHOOD_STATE), np.zeros(2 * bins, GROUP)


@inner
def load_event(
    readings: Readings, index: int, kind: int, counters: Records, groups: Records
) -> None:
    first, next_group = readings.first_station[index], 0
    for j in range(readings.first_station[index + 1] - first):
        counter, station = counters[j], first + j
        counter.responds = len(readings.response) > 0
        if counter.responds:
            response = readings.response[station]
            counter.efficiency, counter.noise = response.efficiency, response.noise_hits
            counter.clipping = response.corner_clipping
        if readings.triggered[station]:
            counter.kind, counter.segments = kind, readings.segments[station]
            counter.first_group = next_group
            start, stop = readings.first_bin[station], readings.first_bin[station + 1]
            k, live = readings.k[start:stop], readings.live[start:stop]
            prepare(counter, groups, k, live, readings.empty_bins)
            next_group = counter.end_group
        else:
            prepare_untriggered(counter, readings.trigger_muons - 1)


@kernel
def load_only_event(readings: Readings, kind: int, counters: Records, groups: Records) -> None:
    load_event(readings, 0, kind, counters, groups)


@kernel
def total_value(counters: Records, groups: Records, mu: Floats) -> float:
    total = 0.0
    for j in range(len(counters)):
        total += counter_value(counters[j], groups, mu[j])
    return total
