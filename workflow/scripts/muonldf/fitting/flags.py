"""The flags and statuses that are the same for every way of fitting.

`screen` comes before a fit, and sets aside the events that cannot be fitted. `finish` comes after
it, and judges the fitted slope beta. A counter is *saturated* if all its live segments are on in
some time bin, and no charge takes over. It then gives only a lower limit. An untriggered one gives
only an upper limit.
"""

import math

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Records
from muonldf.fitting.readings import Readings, sum_runs
from muonldf.fitting.results import CORE_LAYOUT, FIT, LDF_FIELDS, Status, has_result
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.likelihoods.charge import charge_takes_over
from muonldf.likelihoods.kinds import POISSON

# Limits of beta that are closer than this say something of the slope themselves.
_UNINFORMATIVE_RANGE = 2.0
# The fields that are NaN for an event without a result.
_FITTED_FIELDS = (*LDF_FIELDS, *CORE_LAYOUT, "deviance")


def _saturated_counters(readings: Readings) -> NDArray[np.int64]:
    """Return the number of saturated counters in each event."""
    live = readings.live
    if not len(live):
        live = readings.segments.repeat(np.diff(readings.first_bin))
    full_bins = np.flatnonzero(readings.k == live)
    their_stations = np.searchsorted(readings.first_bin, full_bins, side="right") - 1
    has_full_bin = np.zeros_like(readings.triggered)
    has_full_bin[their_stations] = True
    is_saturated = has_full_bin & readings.triggered
    if len(readings.charge):
        hits = sum_runs(readings.k, readings.first_bin)
        is_saturated &= ~charge_takes_over(hits, readings.charge["muons"])
    return sum_runs(is_saturated, readings.first_station)


def screen(readings: Readings, settings: FitSettings) -> Records:
    """Return an empty result for each event, with its flags and any reason not to fit it.

    An event that is worth fitting counts as FAILED until a fit says otherwise. Of several
    reasons, the one that is tested last is kept.
    """
    fits = np.zeros(readings.events, FIT)
    for name in _FITTED_FIELDS:
        fits[name] = np.nan
    fits["triggered"] = sum_runs(readings.triggered, readings.first_station)
    status = fits["status"]
    status[:] = Status.FAILED

    if settings.likelihood != POISSON:
        saturated = _saturated_counters(readings)
        fits["saturated"] = saturated > 0
        # Between lower and upper limits there is a maximum, but it is no measurement.
        status[saturated == fits["triggered"]] = Status.ONLY_LIMITS
        status[saturated == np.diff(readings.first_station)] = Status.ALL_SATURATED

    slope = settings.slope
    slope_is_free = slope.low < slope.high and math.isinf(slope.prior_width)
    core_error_m = readings.core["error_m"] if len(readings.core) else 0.0
    ldf_unknowns = 2 if slope_is_free else 1
    core_unknowns = np.where(np.isinf(core_error_m), 2, 0)
    status[fits["triggered"] < ldf_unknowns + core_unknowns] = Status.TOO_FEW_STATIONS

    # The lateral distribution is infinite on the axis.
    on_axis = sum_runs(readings.distance_m == 0, readings.first_station) > 0
    status[on_axis & (core_error_m == 0)] = Status.STATION_ON_AXIS

    lacks_distance = sum_runs(np.isnan(readings.distance_m), readings.first_station) > 0
    status[lacks_distance] = Status.MISSING_INPUT
    if len(readings.beta):
        status[np.isnan(readings.beta)] = Status.MISSING_INPUT
    return fits


def _judge_slopes(fits: Records, slope: Slope) -> None:
    """Mark the fits whose beta is at a limit, and those whose interval reaches both limits."""
    # Minuit approaches a limit without reaching it.
    margin = 1e-4 * (slope.high - slope.low)
    low = slope.low + margin
    high = slope.high - margin
    fits["status"][(fits["beta"] <= low) | (fits["beta"] >= high)] = Status.SLOPE_AT_LIMIT
    if slope.high - slope.low > _UNINFORMATIVE_RANGE and math.isinf(slope.prior_width):
        undetermined = (fits["beta_low"] <= low) & (fits["beta_high"] >= high)
        fits["status"][undetermined] = Status.SLOPE_UNDETERMINED


def finish(fits: Records, readings: Readings, settings: FitSettings) -> None:
    """Judge the slopes, copy the cores that were fixed, and blank the events without a result."""
    if settings.slope.low < settings.slope.high:
        _judge_slopes(fits, settings.slope)
    if len(readings.core):
        is_fixed = readings.core["error_m"] == 0
        for axis in "xy":
            fits[f"core_{axis}_m"][is_fixed] = readings.core[f"{axis}_m"][is_fixed]
            fits[f"core_{axis}_error_m"][is_fixed] = 0
    for name in _FITTED_FIELDS:
        fits[name][~has_result(fits["status"])] = np.nan
