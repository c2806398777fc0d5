"""The cost of one event over a = ln mu0 and b = beta, with its derivatives."""

import math
from typing import NamedTuple

from muonldf.compiled import inner, kernel
from muonldf.fitting.readings import Readings, Slope
from muonldf.ldf import Floats
from muonldf.likelihoods.cost import counter_cost, counter_value, prepare, prepare_untriggered
from muonldf.likelihoods.counter import Records


class Event(NamedTuple):
    """At counter j, ln mu = a + offset[j] + b lever[j]."""

    counters: Records
    groups: Records
    offset: Floats
    lever: Floats
    slope: Slope


class Point(NamedTuple):
    """The cost f at (a, b), and the quadratic model of the surface around it."""

    a: float
    b: float
    f: float
    f_a: float
    f_b: float
    f_aa: float
    f_ab: float
    f_bb: float


# Keeps the model's matrix invertible where the data say nothing.
_RIDGE = 1e-9


@inner
def evaluate(event: Event, a: float, b: float) -> Point:
    pull, weight = b - event.slope.prior_mean, event.slope.prior_width**-2
    f, f_b, f_bb = weight * pull**2, 2 * weight * pull, 2 * weight + _RIDGE
    f_a, f_aa, f_ab = 0.0, _RIDGE, 0.0
    for j in range(len(event.counters)):
        lever = event.lever[j]
        mu = math.exp(min(max(a + event.offset[j] + b * lever, -180.0), 180.0))
        cost = counter_cost(event.counters[j], event.groups, mu)
        curvature = max(cost.curvature, 0.0)
        f += cost.value
        f_a += cost.slope
        f_b += cost.slope * lever
        f_aa += curvature
        f_ab += curvature * lever
        f_bb += curvature * lever * lever
    return Point(a, b, f, f_a, f_b, f_aa, f_ab, f_bb)


@inner
def load_event(
    readings: Readings, index: int, kind: int, counters: Records, groups: Records
) -> None:
    """Prepare the counters of one event."""
    first, next_group = readings.first_station[index], 0
    for j in range(readings.first_station[index + 1] - first):
        counter, station = counters[j], first + j
        if readings.triggered[station]:
            counter.kind, counter.segments = kind, readings.segments[station]
            counter.first_group = next_group
            k = readings.k[readings.first_bin[station] : readings.first_bin[station + 1]]
            prepare(counter, groups, k, readings.empty_bins)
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
