"""Fits one event at a time with iminuit: MIGRAD finds the minimum, and MINOS the intervals.

It serves the events that the compiled fit cannot settle, and the slow *reference* methods, which
compute their likelihoods in plain Python as the original paper does.

The parameters are the size mu0 and the slope beta of the lateral distribution function (LDF), and
perhaps the core. Counter j expects mu muons, with ln mu = ln mu0 + offset[j] + beta lever[j]. The
cost is the sum of the counters' f = -2 ln(L / L_max), the prior on beta and the core's constraint.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts, Floats, Record, Records
from muonldf.fitting.core_cost import NEAREST_M
from muonldf.fitting.flags import finish, screen
from muonldf.fitting.loading import load_only_event, room_for, total_value
from muonldf.fitting.readings import Readings
from muonldf.fitting.results import Status
from muonldf.fitting.settings import TYPICAL_BETA, FitSettings, Slope
from muonldf.geometry import moved_distances

# The summed f of an event's counters, given the muons expected in each.
CountersCost = Callable[[Floats], float]
# Makes a counter's f(mu) from its distinct k, the number of time bins with each, and its segments.
ReferenceLikelihood = Callable[[Counts, NDArray[np.intp], int], Callable[[float], float]]

# The parameters in Minuit's order, with their first steps.
_FIRST_STEPS = {"ln_mu0": 0.1, "beta": 0.1, "core_x_m": 10, "core_y_m": 10}


class CompiledCost:
    """The summed f of one event's counters, from the compiled likelihood numbered `kind`.

    It is a class and no closure, so that it can be pickled.
    """

    def __init__(self, event: Readings, kind: int) -> None:
        self._arguments = event, kind
        self._states, self._groups = room_for(event)
        load_only_event(event.events_between(0, 1), kind, self._states, self._groups)

    def __call__(self, mu: Floats) -> float:
        return total_value(self._states, self._groups, mu)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments


def _reference_cost(likelihood: ReferenceLikelihood, event: Readings) -> CountersCost:
    """Return the summed f of one event's counters, from a likelihood in plain Python."""
    from scipy.special import pdtr  # slow to import, and most jobs never get here

    functions = []
    for station in np.flatnonzero(event.triggered).tolist():
        k, repeats = np.unique(event.bins_of(station), return_counts=True)
        functions.append(likelihood(k, repeats, int(event.segments[station])))

    def cost(mu: Floats) -> float:
        triggered = zip(functions, mu[event.triggered].tolist(), strict=True)
        triggered_f = sum(f(muons) for f, muons in triggered)
        # An untriggered counter has the Poisson chance of staying below the trigger.
        chances = np.maximum(pdtr(event.trigger_muons - 1, mu[~event.triggered]), 1e-300)
        return float(triggered_f - 2 * np.log(chances).sum())

    return cost


def with_core_at(event: Readings, x_m: float, y_m: float) -> tuple[Floats, float]:
    """Return the counters' distances for a core at (x_m, y_m), and its constraint's cost."""
    (given,) = event.core
    shift_m = math.hypot(x_m - given["x_m"], y_m - given["y_m"])
    distance_m = np.maximum(moved_distances(event.place, event.core, x_m, y_m), NEAREST_M)
    return distance_m, float(shift_m / max(given["error_m"], 1e-9)) ** 2


def _first_core(event: Readings, fit: Record) -> list[float]:
    """Return the x and y from which the core is sought, or nothing if the core is fixed."""
    if not len(event.core) or event.core["error_m"][0] == 0:
        return []
    # The compiled fit may have found the core, if not the intervals.
    found = {axis: fit[f"core_{axis}"] for axis in ("x_m", "y_m")}
    return [np.nan_to_num(value, nan=event.core[axis][0] + 1) for axis, value in found.items()]


def _first_ldf(event: Readings, slope: Slope, offset: Floats, lever: Floats) -> list[float]:
    """Return the first ln mu0 and beta: a typical slope through the median triggered counter."""
    margin = 0.1 * (slope.high - slope.low)
    beta = min(max(TYPICAL_BETA, slope.low + margin), slope.high - margin)
    triggered = np.flatnonzero(event.triggered)
    hits = np.array([event.bins_of(station).sum() for station in triggered.tolist()])
    ln_mu0 = float(np.median(np.log(hits) - (offset + beta * lever)[triggered]))
    return [ln_mu0, beta]


def _set_up_minuit(cost: CountersCost, event: Readings, settings: FitSettings, fit: Record) -> Any:
    """Return a Minuit for the event's whole cost, at its first guess."""
    from iminuit import Minuit  # slow to import, and most jobs never get here

    slope = settings.slope
    if len(event.beta):
        slope = Slope(low=event.beta[0], high=event.beta[0])
    ln_area = np.log(event.relative_area)

    def offset_and_lever(distance_m: Floats) -> tuple[Floats, Floats]:
        return settings.ldf.offset(distance_m) + ln_area, settings.ldf.lever(distance_m)

    first_core = _first_core(event, fit)
    first_distance_m = with_core_at(event, *first_core)[0] if first_core else event.distance_m
    at_first_core = offset_and_lever(first_distance_m)

    def whole_cost(ln_mu0: float, beta: float, *core: float) -> float:
        if core:
            distance_m, constraint = with_core_at(event, *core)
            offset, lever = offset_and_lever(distance_m)
        else:
            constraint = 0.0
            offset, lever = at_first_core
        mu = np.exp(np.minimum(ln_mu0 + offset + beta * lever, 180))
        prior = ((beta - slope.prior_mean) / slope.prior_width) ** 2
        return cost(mu) + prior + constraint

    first_values = _first_ldf(event, slope, *at_first_core) + first_core
    names = list(_FIRST_STEPS)[: len(first_values)]
    minuit = Minuit(whole_cost, *first_values, name=names)
    minuit.errors = [_FIRST_STEPS[name] for name in names]
    minuit.limits["beta"] = (slope.low, slope.high)
    minuit.tol = 0.005
    return minuit


def _has_intervals(minuit: Any) -> bool:
    """Return whether MINOS gave usable intervals, which even a valid minimum may lack."""
    return bool(minuit.valid) and all(
        error.is_valid and math.isfinite(error.upper - error.lower)
        for error in minuit.merrors.values()
    )


def fit_with_minuit(
    cost: CountersCost, event: Readings, settings: FitSettings, fit: Record
) -> None:
    """Fit one event and write to its result, `fit`. If Minuit fails, the status stays as it is."""
    minuit = _set_up_minuit(cost, event, settings, fit)
    fit["by_minuit"] = True
    if not minuit.migrad().valid:
        return
    beta_is_free = not minuit.fixed["beta"]
    profiled = ["ln_mu0", "beta"] if beta_is_free else ["ln_mu0"]
    minuit.minos(*profiled)
    if not _has_intervals(minuit):
        return

    ln_mu0, beta, *core = minuit.values
    error = minuit.merrors["ln_mu0"]
    mu0_with_ends = np.exp(ln_mu0 + np.array([0, error.lower, error.upper]))
    fit["mu0"], fit["mu0_low"], fit["mu0_high"] = mu0_with_ends
    fit["beta"] = fit["beta_low"] = fit["beta_high"] = beta
    if beta_is_free:
        fit["beta_low"] += minuit.merrors["beta"].lower
        fit["beta_high"] += minuit.merrors["beta"].upper
    if core:
        fit["core_x_m"], fit["core_y_m"] = core
        fit["core_x_error_m"] = minuit.errors["core_x_m"]
        fit["core_y_error_m"] = minuit.errors["core_y_m"]
    fit["deviance"] = minuit.fval
    fit["status"] = Status.OK


def fit_each(
    readings: Readings, settings: FitSettings, cost_of: Callable[[Readings], CountersCost]
) -> Records:
    """Return the fits of all events by iminuit. `cost_of` makes the cost of one event."""
    fits = screen(readings, settings)
    for index in np.flatnonzero(fits["status"] == Status.FAILED).tolist():
        event = readings.events_between(index, index + 1)
        fit_with_minuit(cost_of(event), event, settings, fits[index])
    finish(fits, readings, settings)
    return fits


def fit_with_reference(
    likelihood: ReferenceLikelihood, readings: Readings, settings: FitSettings
) -> Records:
    """Return the fits of all events by iminuit, with a likelihood in plain Python."""
    return fit_each(readings, settings, partial(_reference_cost, likelihood))
