"""The options of a fit to measured events, checked."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from muonldf.detector import RESPONSE_LIMITS, Counter
from muonldf.errors import InputError, check_number
from muonldf.fitting.method import Method
from muonldf.fitting.methods import METHODS
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.ldf import Ldf
from muonldf.likelihoods.kinds import PROFILE
from muonldf.measured.mask import Mask
from muonldf.measured.stations import BETA, EVENT_COLUMNS, KEPT
from muonldf.tabular.header import Columns

CORES = ("fixed", "constrained", "free")
# Those of a counter's fields that the command and the library take.
COUNTER_OPTIONS = (
    *("segments", "window_ns", "trigger_muons", "modules", "dead_time_ns", "core_error_m"),
    *RESPONSE_LIMITS,
)


def _pair(name: str, values: Any) -> tuple[Any, Any]:
    try:
        first, second = values
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two numbers, not {values!r}") from None
    return first, second


def titles_in(keep: str | Sequence[str]) -> tuple[str, ...]:
    titles = map(str.strip, keep.split(",")) if isinstance(keep, str) else map(str, keep)
    return tuple(dict.fromkeys(filter(None, titles)))


@dataclass(frozen=True)
class Readout:
    """How the rows of a table become the counters of a fit."""

    method_name: str
    counter: Counter  # where the table says nothing else
    reference_area_m2: float | None = None
    mask: Mask | None = None
    core: str | None = None  # None leaves it to the method
    beta_column: str | None = None
    keep: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.method_name, str) or self.method_name not in METHODS:
            raise InputError(f"unknown method {self.method_name!r}; known: {', '.join(METHODS)}")
        if self.reference_area_m2 is not None:
            check_number("reference_area_m2", self.reference_area_m2, 1e-6, 1e6)
        if self.core not in (None, *CORES):
            raise InputError(f"unknown core {self.core!r}; known: {', '.join(CORES)}")
        if self.counter.dead_time_ns is not None:
            self.need_live("a dead time")
        if not self.counter.is_perfect:
            self.need_response()
        if self.counter.core_error_m and self.core_mode != "constrained":
            raise InputError("an error of the core is used only with --core constrained")

    @property
    def method(self) -> Method:
        return METHODS[self.method_name]

    @property
    def core_mode(self) -> str:
        return self.core or ("constrained" if self.method.fits_core else "fixed")

    def need_live(self, what: str) -> None:
        method = self.method
        if method.likelihood != PROFILE or method.observable == "window" or method.checks:
            raise InputError(f"the method {self.method_name} cannot use {what}; profile can")

    def need_response(self) -> None:
        self.need_live("an efficiency, corner clipping or noise")

    @property
    def columns(self) -> Columns:
        kept = {KEPT + title: title for title in self.keep}
        own = kept | ({} if self.beta_column is None else {BETA: self.beta_column})
        return EVENT_COLUMNS._replace(text=(*EVENT_COLUMNS.text, *kept), by_title=own)

    def described(self) -> dict[str, Any]:
        return {
            "method": self.method_name,
            **{name: asdict(self.counter)[name] for name in COUNTER_OPTIONS},
            "reference_area_m2": self.reference_area_m2,
            "mask": self.mask and self.mask.name,
            "core": self.core_mode,
            "beta_column": self.beta_column,
        }


def _check_ldf(ldf: Ldf) -> None:
    if not isinstance(ldf, Ldf):
        raise InputError("ldf must be an Ldf; for a function of your own, use EventCost")
    check_number("reference_m", ldf.reference_m, 1e-3, 1e6)
    check_number("r1_m", ldf.r1_m, 1e-3, 1e6)
    check_number("alpha", ldf.alpha, -20, 20)
    check_number("gamma", ldf.gamma, -20, 20)


def _slope(
    beta: float | None, prior: tuple[float, float] | None, limits: tuple[float, float]
) -> Slope:
    if beta is not None:
        if prior is not None:
            raise InputError("give either a fixed beta or a prior on it, not both")
        check_number("beta", beta, -20, 20)
        return Slope(beta, beta)
    low, high = _pair("beta_range", limits)
    check_number("the lower limit of beta", low, -20, 20)
    check_number("the upper limit of beta", high, low, 20)
    mean, width = (0.0, math.inf) if prior is None else _pair("beta_prior", prior)
    if prior is not None:
        check_number("the mean of the prior on beta", mean, low, high)
        check_number("the width of the prior on beta", width, 1e-6, 1e6)
    return Slope(low, high, mean, width)


def fit_settings(
    readout: Readout,
    ldf: Ldf,
    beta: float | None,
    beta_prior: tuple[float, float] | None,
    beta_range: tuple[float, float],
) -> FitSettings:
    _check_ldf(ldf)
    if readout.method.slope_prior and beta_prior is None:
        raise InputError(f"the method {readout.method_name} needs a prior on beta")
    if readout.beta_column is not None:
        if beta is not None or beta_prior is not None:
            raise InputError("give only one of a column of slopes, a fixed beta and a prior on it")
        beta = 0.0  # each event's own takes its place
    return readout.method.settings(FitSettings(ldf, _slope(beta, beta_prior, beta_range)))
