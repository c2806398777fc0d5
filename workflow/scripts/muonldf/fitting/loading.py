"""Loads the readings of an event into the records that the compiled likelihoods work on.

Each counter gets a *state*, the record that holds its likelihood. It sums up its time bins in a
few *groups*, which the counters of an event keep one after the other in a shared array.
`likelihood` is the number that says which one the triggered counters have, such as PROFILE.
"""

import numpy as np

from muonldf.array_types import Floats, Records
from muonldf.compiled import inner, kernel
from muonldf.fitting.readings import Readings
from muonldf.likelihoods.charge import add_charge
from muonldf.likelihoods.cost import counter_value, prepare, prepare_untriggered
from muonldf.likelihoods.state import GROUP, LIKELIHOOD_STATE


def room_for(readings: Readings) -> tuple[Records, Records]:
    """Return empty states and groups that are enough for any one of the events."""
    stations = np.diff(readings.first_station).max(initial=0)
    bins = np.diff(readings.first_bin[readings.first_station]).max(initial=0)
    # A bin needs at most two groups: for its live segments before and after its hits.
    return np.zeros(stations, LIKELIHOOD_STATE), np.zeros(2 * bins, GROUP)


@inner
def load_event(
    readings: Readings, index: int, likelihood: int, states: Records, groups: Records
) -> None:
    """Prepare the counters of event `index` at the start of `states` and `groups`."""
    first_station = readings.first_station[index]
    next_group = 0
    for station in range(first_station, readings.first_station[index + 1]):
        state = states[station - first_station]
        state.has_response = len(readings.response) > 0
        if state.has_response:
            response = readings.response[station]
            state.efficiency = response.efficiency
            state.clipping = response.corner_clipping
            state.noise = response.noise_hits
        if readings.triggered[station]:
            state.likelihood = likelihood
            state.segments = readings.segments[station]
            state.first_group = next_group
            bins = slice(readings.first_bin[station], readings.first_bin[station + 1])
            k = readings.k[bins]
            live = readings.live[bins]
            prepare(state, groups, k, live, readings.empty_bins)
            if len(readings.charge):
                add_charge(state, k, live, readings.charge[station])
            next_group = state.end_group
        else:
            prepare_untriggered(state, readings.trigger_muons - 1)


@kernel
def load_only_event(readings: Readings, likelihood: int, states: Records, groups: Records) -> None:
    """Let Python load readings that hold one event."""
    load_event(readings, 0, likelihood, states, groups)


@kernel
def total_value(states: Records, groups: Records, mu: Floats) -> float:
    """Return the sum of the loaded counters' -2 ln(L / L_max), if counter j expects mu[j] muons."""
    total = 0.0
    for j in range(len(states)):
        total += counter_value(states[j], groups, mu[j])
    return total
