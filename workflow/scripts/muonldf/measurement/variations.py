"""The variations of a measurement: the same readings, with one value moved by its error.

All modules move together in a variation. But the errors of their noise and gain are independent,
and so average down: n modules with the relative error s move the mean as a common shift by
s / sqrt(n) does. The clipping and the slope law are each a straight line with two correlated
coefficients. Its *level* and its *tilt*, about the point where it is best known, are independent.

A calibration counts the muons for its gains by their hits. So whatever changes the hits that a
muon makes, the efficiency or the clipping's level, moves the charge's muons along.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from muonldf.array_types import Floats
from muonldf.errors import InputError, located
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.readings import Measured
from muonldf.experiment.tables.columns import CALIBRATED, CALIBRATION_ERRORS
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.fitting.readings import Readings
from muonldf.measurement.slope import SlopeLaw, secants
from muonldf.tabular.header import Columns
from muonldf.tabular.sources import read_rows

_MODULES_COLUMNS = Columns(
    required=(),
    any_of=("station",),
    optional=("station", "module", *CALIBRATED, *CALIBRATION_ERRORS),
    text=("station", "module"),
)


class Shift(NamedTuple):
    """What one variation does."""

    meaning: str  # what is moved how far, or why nothing is
    # The varied readings of some events; None if the size of the error is not known.
    apply: Callable[[Measured], Readings] | None = None


def unchanged(events: Measured) -> Readings:
    """Return the readings as they are, for a variation that has nothing to move."""
    return events.readings


def with_slope_law(events: Measured, options: FitOptions, coefficients: Floats) -> Readings:
    """Return the readings with each event's slope fixed to b0 + b1 / cos(zenith)."""
    assert events.zenith_deg is not None
    b0, b1 = coefficients
    return _with_slopes(events, options, b0 + b1 * secants(events.zenith_deg))


def _with_slope_by_energy(events: Measured, options: FitOptions, law: SlopeLaw) -> Readings:
    """Return the readings with the slopes b0 + b1 / cos(zenith) + b2 lg(E / EeV)."""
    assert events.zenith_deg is not None
    assert events.energy_eev is not None
    b0, b1, b2 = law.with_energy
    lg_energy = np.log10(np.where(events.energy_eev > 0, events.energy_eev, 1.0))
    return _with_slopes(events, options, b0 + b1 * secants(events.zenith_deg) + b2 * lg_energy)


def _with_slopes(events: Measured, options: FitOptions, beta: Floats) -> Readings:
    slope = options.fit_settings.slope
    return events.readings._replace(beta=np.clip(beta, slope.low, slope.high))


def _with_charge_scaled(readings: Readings, factor: Floats | float) -> Readings:
    charge = readings.charge.copy()
    if len(charge):
        charge["muons"] *= factor
    return readings._replace(charge=charge)


def _with_more_noise(events: Measured, share: float) -> Readings:
    response = events.readings.response.copy()
    response["noise_hits"] *= 1 + share
    return events.readings._replace(response=response)


def _with_clipping_moved(events: Measured, step: Floats, *, moves_gain: bool) -> Readings:
    """Return the readings with `step` added to the clipping's intercept and slope."""
    values = events.response_values
    if values is None:
        return events.readings
    moved = values._replace(
        corner_clipping=values.corner_clipping + step[0],
        slanted_clipping=values.slanted_clipping + step[1] * values.slant,
    )
    readings = events.readings._replace(response=moved.response())
    if not moves_gain:
        return readings
    before = 1 + events.readings.response["corner_clipping"]
    return _with_charge_scaled(readings, before / (1 + readings.response["corner_clipping"]))


def _with_more_gain(events: Measured, share: float) -> Readings:
    return _with_charge_scaled(events.readings, 1 / (1 + share))


def _with_less_efficiency(events: Measured, step: float) -> Readings:
    """Return the readings of less efficient counters, which are as if they were smaller."""
    readings = events.readings
    efficiency = readings.response["efficiency"] if len(readings.response) else 1.0
    if np.any(efficiency <= step):
        raise InputError(f"the efficiency's error of {step:g} is not below the efficiency itself")
    return readings._replace(relative_area=readings.relative_area * (1 - step / efficiency))


def level_and_tilt(covariance: Floats) -> tuple[Floats, Floats]:
    """Return two independent steps of a line's intercept and slope, which make up its errors.

    >>> [step.tolist() for step in level_and_tilt(np.array([[25.0, -6.0], [-6.0, 4.0]]))]
    [[4.0, 0.0], [-3.0, 2.0]]
    """
    slope_error = np.sqrt(covariance[1, 1])
    tilt = covariance[1] / slope_error if slope_error else np.zeros(2)
    level = np.array([np.sqrt(max(covariance[0, 0] - tilt[0] ** 2, 0.0)), 0.0])
    return level, tilt


class _Estimates(NamedTuple):
    """One column of a calibration's table, for the modules that have a value in it."""

    values: Floats
    errors: Floats  # NaN where there is none

    @property
    def has_errors(self) -> bool:
        """Return whether there are values, and each has its error."""
        return len(self.values) > 0 and not np.isnan(self.errors).any()

    @property
    def common_share(self) -> float:
        """Return the relative shift of all modules that is worth their independent errors."""
        is_positive = self.values > 0
        if not (self.has_errors and is_positive.any()):
            return np.nan
        typical_share = np.median(self.errors[is_positive] / self.values[is_positive])
        return float(typical_share / np.sqrt(is_positive.sum()))


def _read_estimates(path: str | None) -> dict[str, _Estimates]:
    """Return each column of a calibration's modules.csv. Without a calibration all are empty."""
    estimates = dict.fromkeys(CALIBRATED, _Estimates(np.zeros(0), np.zeros(0)))
    if path is None:
        return estimates
    with located(path):
        table = read_rows(path, _MODULES_COLUMNS).table()
        for name in set(CALIBRATED).intersection(table.numbers):
            values = table.numbers[name]
            errors = np.full(len(values), np.nan)
            if f"{name}_error" in table.numbers:
                errors = table.checked(f"{name}_error", 0, 1e100, may_be_empty=True)
            has_value = ~np.isnan(values)
            estimates[name] = _Estimates(values[has_value], errors[has_value])
    return estimates


def _clipping_correlation(calibration_file: PathLike | None) -> float:
    """Return the correlation of the clipping's intercept and slope, or 0 if it is not known."""
    if calibration_file is None:
        return 0.0
    names = ("clipping_covariance", "clipping_intercept_error", "clipping_slope_error")
    with located(calibration_file), netcdf.opened(calibration_file) as file:
        covariance, *errors = (float(file[name][...]) for name in names)
    product = errors[0] * errors[1]
    return covariance / product if product > 0 and np.isfinite(covariance) else 0.0


def _of_all_modules(
    estimates: _Estimates, name: str, apply: Callable[[Measured, float], Readings]
) -> Shift:
    """Return the variation of a value of which each module has an estimate of its own."""
    share = estimates.common_share
    if np.isnan(share):
        return Shift(f"no calibration gives the error of the {name}")
    meaning = f"the {name} of all modules raised by {100 * share:.2g}%, the error of their mean"
    return Shift(meaning, lambda events: apply(events, share))


def _of_clipping(
    estimates: dict[str, _Estimates], calibration_file: PathLike | None
) -> dict[str, Shift]:
    """Return the variations of the clipping's level and tilt."""
    intercepts = estimates["corner_clipping"]
    slopes = estimates["corner_clipping_slope"]
    has_slope = len(slopes.values) > 0
    if not intercepts.has_errors or (has_slope and not slopes.has_errors):
        unknown = Shift("no calibration gives the error of the clipping")
        return {"clipping": unknown, "clipping_slope": unknown}

    errors = np.array([intercepts.errors.mean(), slopes.errors.mean() if has_slope else 0.0])
    correlation = _clipping_correlation(calibration_file)
    covariance = np.outer(errors, errors) * np.array([[1, correlation], [correlation, 1]])
    level, tilt = level_and_tilt(covariance)
    has_gains = len(estimates["charge_gain"].values) > 0
    of_level = Shift(
        f"the clipping raised by {level[0]:.2g}",
        partial(_with_clipping_moved, step=level, moves_gain=has_gains),
    )
    of_tilt = Shift(
        f"the clipping's slope raised by {tilt[1]:.2g}",
        partial(_with_clipping_moved, step=tilt, moves_gain=False),
    )
    without_slope = Shift("the calibration has no slope of the clipping", unchanged)
    return {"clipping": of_level, "clipping_slope": of_tilt if has_slope else without_slope}


def _of_slope_law(law: SlopeLaw, options: FitOptions) -> dict[str, Shift]:
    """Return the variations of the slope law's level and tilt, and of its form."""
    if options.slope_is_given:
        unknown = Shift("the options of the fit set the slope, so its error is not known")
        return dict.fromkeys(("slope", "slope_tilt", "slope_by_energy"), unknown)
    level, tilt = level_and_tilt(law.covariance)

    def moved_by(step: Floats) -> Callable[[Measured], Readings]:
        return partial(with_slope_law, options=options, coefficients=law.coefficients + step)

    return {
        "slope": Shift(f"the slope raised by {level[0]:.2g}", moved_by(level)),
        "slope_tilt": Shift(
            f"its growth with 1/cos(zenith) raised by {tilt[1]:.2g}", moved_by(tilt)
        ),
        "slope_by_energy": Shift(
            f"a fitted change of {law.with_energy[2]:.2g} a decade of energy",
            partial(_with_slope_by_energy, options=options, law=law),
        ),
    }


def planned_shifts(
    options: FitOptions,
    law: SlopeLaw,
    *,
    efficiency_error: float | None = None,
    calibration_file: PathLike | None = None,
) -> dict[str, Shift]:
    """Return each variation by its name. That of the gain is there only with the charge.

    `calibration_file` holds the whole result of the options' calibration. Without it the errors of
    the clipping's intercept and slope count as independent, which overstates their effect.
    """
    estimates = _read_estimates(options.calibration_modules)
    shifts = {"noise": _of_all_modules(estimates["module_noise_hits"], "noise", _with_more_noise)}
    shifts |= _of_clipping(estimates, calibration_file)
    if options.charge_spread is not None:
        shifts["gain"] = _of_all_modules(estimates["charge_gain"], "gain", _with_more_gain)
    if efficiency_error is None:
        shifts["efficiency"] = Shift("the efficiency's error was not given")
    else:
        shifts["efficiency"] = Shift(
            f"the efficiency lowered by {efficiency_error:g}",
            partial(_with_less_efficiency, step=efficiency_error),
        )
    return shifts | _of_slope_law(law, options)
