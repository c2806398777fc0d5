"""What each counter says alone: its muons with their interval, and its pull on a fit."""

import math

import numpy as np

from muonldf.arrays import Floats, Record, Records
from muonldf.compiled import inner, kernel
from muonldf.fitting.loading import load_event, room_for
from muonldf.fitting.readings import Readings
from muonldf.likelihoods.cost import counter_cost, counter_value
from muonldf.likelihoods.kinds import UNTRIGGERED
from muonldf.likelihoods.response import hits_per_muon

ESTIMATE = np.dtype(
    [(name, "f8") for name in ("mu", "mu_low", "mu_high", "residual")] + [("saturated", "?")],
    align=True,
)
_LEAST, _MOST = 1e-9, 1e15


@inner
def _crossing(counter: Record, groups: Records, inside: float, level: float, side: int) -> float:
    """By Newton steps in ln mu, kept between the last points inside and outside."""
    outside = inside * 2.0**side
    cost = counter_cost(counter, groups, outside)
    while cost.value < level:
        inside, outside = outside, outside * 2.0**side
        if not _LEAST < outside < _MOST:
            return math.inf if side > 0 else 0.0
        cost = counter_cost(counter, groups, outside)
    mu = outside
    for _ in range(60):
        mu *= math.exp((level - cost.value) / cost.slope)
        if not min(inside, outside) <= mu <= max(inside, outside):
            mu = (inside + outside) / 2
        cost = counter_cost(counter, groups, mu)
        if abs(cost.value - level) < 1e-7:
            break
        inside, outside = (mu, outside) if cost.value < level else (inside, mu)
    return mu


@inner
def _estimate(counter: Record, groups: Records, expected: float, out: Record) -> None:
    """A limit has no estimate, and an interval from 0 or up to infinity."""
    best = 0.0 if counter.kind == UNTRIGGERED else counter.estimate
    if counter.responds:
        best = max(best - counter.noise, 0.0) / hits_per_muon(counter)
    floor = counter_value(counter, groups, _LEAST) if best == 0 else 0.0
    out.saturated, out.mu, out.mu_low, out.mu_high = counter.saturated, math.nan, 0.0, math.inf
    inside = max(best, 0.01)
    while counter.saturated and counter_value(counter, groups, inside) > 1 and inside < _MOST:
        inside *= 2
    if best:
        out.mu_low = _crossing(counter, groups, inside, 1.0, -1)
    if not counter.saturated:
        out.mu_high = _crossing(counter, groups, inside, floor + 1, 1)
        out.mu = math.nan if counter.kind == UNTRIGGERED else best
    size = math.sqrt(abs(counter_value(counter, groups, expected) - floor))
    out.residual = size if counter.saturated or best > expected else -size


@kernel
def _estimate_all(
    readings: Readings, kind: int, room: tuple[Records, Records], expected: Floats, out: Records
) -> None:
    counters, groups = room
    for index in range(len(readings.first_station) - 1):
        load_event(readings, index, kind, counters, groups)
        first = readings.first_station[index]
        for station in range(first, readings.first_station[index + 1]):
            _estimate(counters[station - first], groups, expected[station], out[station])


def counter_estimates(readings: Readings, kind: int, expected: Floats | None = None) -> Records:
    """Muons on the strips that work. The residual is the signed root of f at `expected`."""
    out, whole = np.zeros(len(readings.distance_m), ESTIMATE), readings.part(0, readings.events)
    expected = np.full(len(out), np.nan) if expected is None else expected
    _estimate_all(whole, kind, room_for(whole), expected, out)
    return out
