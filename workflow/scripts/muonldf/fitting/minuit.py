"""One event at a time, with iminuit: MIGRAD for the minimum and MINOS for the intervals."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from muonldf.arrays import Floats, Record, Records
from muonldf.fitting.loading import load_only_event, room_for, total_value
from muonldf.fitting.readings import Readings
from muonldf.fitting.results import Status
from muonldf.fitting.screening import finish, screen
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.geometry import moved_distances

# The summed f of an event's counters, given the muons expected in each.
CountersCost = Callable[[Floats], float]


class CompiledCost:
    """A class and no closure, so that it can be pickled."""

    def __init__(self, event: Readings, kind: int) -> None:
        self._arguments = event, kind
        self._counters, self._groups = room_for(event)
        load_only_event(event.part(0, 1), kind, self._counters, self._groups)

    def __call__(self, mu: Floats) -> float:
        return total_value(self._counters, self._groups, mu)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments


def with_core_at(event: Readings, x_m: float, y_m: float) -> tuple[Floats, float]:
    """The counters' distances, and what the constraint on the core adds to the cost."""
    (given,) = event.core
    shift = math.hypot(x_m - given["x_m"], y_m - given["y_m"])
    distance = np.maximum(moved_distances(event.place, event.core, x_m, y_m), 0.01)
    return distance, float(shift / max(given["error_m"], 1e-9)) ** 2


def _minimiser(cost: CountersCost, event: Readings, settings: FitSettings, fit: Record) -> Any:
    from iminuit import Minuit  # most jobs never get here

    ldf, ln_area = settings.ldf, np.log(event.relative_area)
    slope = Slope(*event.beta.repeat(2)) if len(event.beta) else settings.slope
    core = []
    if len(event.core) and event.core["error_m"][0]:
        # The compiled fit may have found the core, if not the intervals.
        core = [np.nan_to_num(fit[f"core_{x}"], nan=event.core[x][0] + 1) for x in ("x_m", "y_m")]
    distance = with_core_at(event, *core)[0] if core else event.distance_m
    start = ldf.offset(distance) + ln_area, ldf.lever(distance)

    def total(ln_mu0: float, beta: float, *core: float) -> float:
        (offset, lever), constraint = start, 0.0
        if core:
            distance, constraint = with_core_at(event, *core)
            offset, lever = ldf.offset(distance) + ln_area, ldf.lever(distance)
        mu = np.exp(np.minimum(ln_mu0 + offset + beta * lever, 180))
        return cost(mu) + ((beta - slope.prior_mean) / slope.prior_width) ** 2 + constraint

    margin = 0.1 * (slope.high - slope.low)
    beta = min(max(2.8, slope.low + margin), slope.high - margin)
    seen = np.flatnonzero(event.triggered)
    muons = np.array([event.bins_of(station).sum() for station in seen.tolist()])
    ln_mu0 = float(np.median(np.log(muons) - (start[0] + beta * start[1])[seen]))
    names = ("ln_mu0", "beta", "core_x_m", "core_y_m")[: 2 + len(core)]
    minuit = Minuit(total, ln_mu0, beta, *core, name=names)
    minuit.errors = [0.1, 0.1, 10, 10][: len(names)]
    minuit.limits["beta"] = (slope.low, slope.high)
    minuit.tol = 0.005
    return minuit


def fit_with_minuit(
    cost: CountersCost, event: Readings, settings: FitSettings, fit: Record
) -> None:
    """Fill in `fit`, or leave it failed."""
    minuit = _minimiser(cost, event, settings, fit)
    fit["by_minuit"], free = True, not minuit.fixed["beta"]
    if not minuit.migrad().valid:
        return
    minuit.minos(*("ln_mu0", "beta")[: 1 + free])
    # A valid minimum may still have no usable errors.
    if not minuit.valid or not all(
        error.is_valid and math.isfinite(error.upper - error.lower)
        for error in minuit.merrors.values()
    ):
        return
    (ln_mu0, beta, *core), size = minuit.values, minuit.merrors["ln_mu0"]
    fit["mu0"], fit["mu0_low"], fit["mu0_high"] = np.exp(
        ln_mu0 + np.array([0, size.lower, size.upper])
    )
    fit["beta"] = beta
    fit["beta_low"] = beta + (minuit.merrors["beta"].lower if free else 0)
    fit["beta_high"] = beta + (minuit.merrors["beta"].upper if free else 0)
    if core:
        fit["core_x_m"], fit["core_y_m"] = core
        fit["core_x_error_m"], fit["core_y_error_m"] = minuit.errors[2:]
    fit["deviance"] = minuit.fval
    fit["status"] = Status.OK


def fit_each(
    readings: Readings, settings: FitSettings, cost_of: Callable[[Readings], CountersCost]
) -> Records:
    fits = screen(readings, settings)
    for index in np.flatnonzero(fits["status"] == Status.FAILED).tolist():
        event = readings.part(index, index + 1)
        fit_with_minuit(cost_of(event), event, settings, fits[index])
    finish(fits, readings, settings)
    return fits
