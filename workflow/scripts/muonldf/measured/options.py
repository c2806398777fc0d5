"""The options of a fit to measured events, checked."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from muonldf.errors import InputError
from muonldf.fitting.readings import Slope
from muonldf.ldf import Ldf
from muonldf.measured.stations import MOST_SEGMENTS

FIT_METHODS = ("profile", "integrated", "single_window", "ideal")


def _check(name: str, value: object, least: float, most: float) -> None:
    if not (isinstance(value, Real) and least <= float(value) <= most):
        raise InputError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}")


def _pair(name: str, values: Any) -> tuple[Any, Any]:
    try:
        first, second = values
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two numbers, not {values!r}") from None
    return first, second


@dataclass(frozen=True)
class Readout:
    """How the rows of a table become the counters of a fit."""

    method: str
    segments: int
    window_ns: float
    trigger_muons: int
    reference_area_m2: float | None

    def __post_init__(self) -> None:
        if self.method not in FIT_METHODS:
            raise InputError(f"unknown method {self.method!r}; known: {', '.join(FIT_METHODS)}")
        for name, most in (("segments", MOST_SEGMENTS), ("trigger_muons", 100)):
            _check(name, value := getattr(self, name), 1, most)
            if value % 1:
                raise InputError(f"{name} must be a whole number, not {value}")
        _check("window_ns", self.window_ns, 1e-3, 1e15)
        if self.reference_area_m2 is not None:
            _check("reference_area_m2", self.reference_area_m2, 1e-6, 1e6)


def check_ldf(ldf: Ldf) -> None:
    if not isinstance(ldf, Ldf):
        raise InputError("ldf must be an Ldf; for a function of your own, use EventCost")
    _check("reference_m", ldf.reference_m, 1e-3, 1e6)
    _check("r1_m", ldf.r1_m, 1e-3, 1e6)
    _check("alpha", ldf.alpha, -20, 20)
    _check("gamma", ldf.gamma, -20, 20)


def slope_of(
    beta: float | None, prior: tuple[float, float] | None, limits: tuple[float, float]
) -> Slope:
    if beta is not None:
        if prior is not None:
            raise InputError("give either a fixed beta or a prior on it, not both")
        _check("beta", beta, -20, 20)
        return Slope(beta, beta)
    low, high = _pair("beta_range", limits)
    _check("the lower limit of beta", low, -20, 20)
    _check("the upper limit of beta", high, low, 20)
    mean, width = (0.0, math.inf) if prior is None else _pair("beta_prior", prior)
    if prior is not None:
        _check("the mean of the prior on beta", mean, low, high)
        _check("the width of the prior on beta", width, 1e-6, 1e6)
    return Slope(low, high, mean, width)
