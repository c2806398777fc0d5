"""The flags and statuses that are the same for every way of fitting."""

import math

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Records
from muonldf.fitting.readings import Readings, sum_runs
from muonldf.fitting.results import CORE_LAYOUT, ESTIMATES, FIT, Status, has_result
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.likelihoods.kinds import POISSON

# Limits closer than this say something of the slope themselves.
_UNINFORMATIVE_RANGE = 2.0
_RESULTS = (*ESTIMATES, *CORE_LAYOUT, "deviance")


def _saturated_counters(readings: Readings) -> NDArray[np.int64]:
    live = readings.live
    if not len(live):
        live = readings.segments.repeat(np.diff(readings.first_bin))
    full_bins, full = np.flatnonzero(readings.k == live), np.zeros_like(readings.triggered)
    full[np.searchsorted(readings.first_bin, full_bins, side="right") - 1] = True
    return sum_runs(full & readings.triggered, readings.first_station)


def screen(readings: Readings, settings: FitSettings) -> Records:
    """Empty results. An event worth fitting counts as failed until a fit says otherwise."""
    fits, slope = np.zeros(readings.events, FIT), settings.slope
    for name in _RESULTS:
        fits[name] = np.nan
    fits["status"] = Status.FAILED
    fits["triggered"] = sum_runs(readings.triggered, readings.first_station)
    if settings.likelihood != POISSON:
        saturated = _saturated_counters(readings)
        fits["saturated"] = saturated > 0
        # Between lower and upper limits there is a maximum, but it is no measurement.
        fits["status"][saturated == fits["triggered"]] = Status.ONLY_LIMITS
        fits["status"][saturated == np.diff(readings.first_station)] = Status.ALL_SATURATED
    core_error = readings.core["error_m"] if len(readings.core) else 0.0
    slope_is_free = slope.low < slope.high and math.isinf(slope.prior_width)
    unknowns = 1 + slope_is_free + 2 * np.isinf(core_error)
    fits["status"][fits["triggered"] < unknowns] = Status.TOO_FEW_STATIONS
    # The LDF is infinite there.
    on_axis = sum_runs(readings.distance_m == 0, readings.first_station) > 0
    fits["status"][on_axis & (core_error == 0)] = Status.STATION_ON_AXIS
    unknown = sum_runs(np.isnan(readings.distance_m), readings.first_station) > 0
    fits["status"][unknown | (np.isnan(readings.beta) if len(readings.beta) else False)] = (
        Status.MISSING_INPUT
    )
    return fits


def _judge_slopes(fits: Records, slope: Slope) -> None:
    # Minuit approaches a limit without reaching it.
    margin = 1e-4 * (slope.high - slope.low)
    low, high = slope.low + margin, slope.high - margin
    fits["status"][(fits["beta"] <= low) | (fits["beta"] >= high)] = Status.SLOPE_AT_LIMIT
    if slope.high - slope.low > _UNINFORMATIVE_RANGE and math.isinf(slope.prior_width):
        unfixed = (fits["beta_low"] <= low) & (fits["beta_high"] >= high)
        fits["status"][unfixed] = Status.SLOPE_UNDETERMINED


def finish(fits: Records, readings: Readings, settings: FitSettings) -> None:
    if settings.slope.low < settings.slope.high:
        _judge_slopes(fits, settings.slope)
    if len(readings.core):
        stayed = readings.core["error_m"] == 0
        for axis in "xy":
            fits[f"core_{axis}_m"][stayed] = readings.core[f"{axis}_m"][stayed]
            fits[f"core_{axis}_error_m"][stayed] = 0
    for name in _RESULTS:
        fits[name][~has_result(fits["status"])] = np.nan
