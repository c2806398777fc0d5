"""The options of a fit to users' events, with their defaults, limits and descriptions.

`fit_events`, `EventCost` and `fit_files` each make one `FitOptions`, and the flags of
`muonldf fit` and the docstrings are made from its fields. So a new option is a field here or in
`CounterOptions`, and a keyword that `fit_events` hands on. `EventCost` hands it on too unless it
concerns only the slope or the output.

The LDF is the lateral distribution of muons. Its fitted parameters are mu0, the muons in a counter
at the reference distance, and the slope beta. The core is where the shower's axis meets the ground.
"""

import inspect
import math
import os
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Annotated, Any, TypeVar, get_args

from muonldf.detector import Counter
from muonldf.errors import InputError, check_number
from muonldf.experiment.options.calibrated_with import Value, read_calibration_options
from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.tables.columns import BETA, KEPT
from muonldf.fitting.method import Method
from muonldf.fitting.methods import METHODS
from muonldf.fitting.settings import BETA_RANGE, FitSettings, Slope
from muonldf.ldf import SLOPE_LIMITS, Ldf
from muonldf.likelihoods.kinds import PROFILE
from muonldf.option_fields import About, Limits, about_fields, limits_of
from muonldf.tabular.header import Columns
from muonldf.wording import option_name

_CORES = ("fixed", "constrained", "free")
_PRIOR_WIDTH_LIMITS = Limits(1e-6, 1e6)


@dataclass(frozen=True, kw_only=True)
class FitOptions(CounterOptions):
    """All options of a fit. Wrong values, or ones that do not go together, raise an InputError.

    Plain values, as YAML gives them, will do: a list for a pair, and a mapping for the LDF.
    """

    calibration: Annotated[
        str | os.PathLike[str] | None,
        About(
            "A folder that `calibrate` wrote, whose mask.csv and modules.csv are applied.", "DIR"
        ),
    ] = None
    method: Annotated[str, About("The way of fitting.", "NAME", choices=tuple(METHODS))] = "profile"
    core: Annotated[
        str | None,
        About(
            "Whether the core stays, is fitted within its error, or is found from the counters "
            "alone. By default it stays, except with the method profile_core.",
            "MODE",
            choices=_CORES,
        ),
    ] = None
    core_error_m: Annotated[float, about_fields(Counter)["core_error_m"]] = Counter.core_error_m
    ldf: Annotated[
        Ldf | Mapping[str, float] | None,
        About("The fixed shape of the LDF, or the keywords of one. It is Ldf() by default."),
    ] = None
    beta: Annotated[
        float | None,
        About("A value to fix the slope to. It is free by default.", "B", SLOPE_LIMITS),
    ] = None
    beta_column: Annotated[
        str | None, About("A column that fixes the slope of each event.", "NAME")
    ] = None
    beta_prior: Annotated[
        Sequence[float] | None,
        About("The mean and the width of a Gaussian prior on the slope.", ("MEAN", "WIDTH")),
    ] = None
    beta_range: Annotated[
        Sequence[float], About("The limits of a slope that is not fixed.", ("LOW", "HIGH"))
    ] = BETA_RANGE
    keep: Annotated[
        str | Sequence[str],
        About("Columns with one value an event, which are carried into the result.", "A,B"),
    ] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        method_named(self.method)
        if self.calibration is not None:
            _check_calibration(self.calibration)
        if self.core not in (None, *_CORES):
            raise InputError(f"unknown core {self.core!r}; known: {', '.join(_CORES)}")
        if self.dead_time_ns is not None:
            self.require_live_strips("a dead time")
        if not self.counter.is_perfect:
            self.require_response()
        if self.charge_spread is not None:
            self.require_live_strips("the charge")
        elif self.fit_method.observable == "charge":
            raise InputError(f"the method {self.method} needs {option_name('charge_spread')}")
        if self.core_error_m and self.core_mode != "constrained":
            core = option_name("core")
            raise InputError(f"an error of the core is used only if {core} is constrained")
        _ = self.fit_settings  # refuses a wrong LDF or slope

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "FitOptions":
        """Return the options that a user has named. An unknown name is an InputError."""
        for name, value in keywords.items():
            if name in about_fields(Ldf):
                raise InputError(f"{name} belongs in ldf; give ldf={{{name!r}: {value!r}}}")
        _refuse_unknown_names(keywords, cls, "option")
        return cls(**keywords)

    @property
    def fit_method(self) -> Method:
        """Return the method that the option `method` names."""
        return METHODS[self.method]

    @property
    def core_mode(self) -> str:
        """Return "fixed", "constrained" or "free": the user's choice, or else the method's."""
        return self.core or ("constrained" if self.fit_method.fits_core else "fixed")

    @cached_property
    def kept_titles(self) -> tuple[str, ...]:
        """Return the titles of the columns to keep, once each. Commas part those in a text."""
        if isinstance(self.keep, str):
            titles = [title.strip() for title in self.keep.split(",")]
        else:
            titles = [str(title) for title in self.keep]
        return tuple(dict.fromkeys(title for title in titles if title))

    @property
    def calibration_mask(self) -> str | None:
        """Return the path of the calibration's mask, if one is applied."""
        return None if self.calibration is None else os.path.join(self.calibration, "mask.csv")

    @property
    def calibration_modules(self) -> str | None:
        """Return the path of the calibration's table of modules, if one is applied."""
        return None if self.calibration is None else os.path.join(self.calibration, "modules.csv")

    @property
    def calibration_options(self) -> str | None:
        """Return the path of the calibration's options, if one is applied. It need not exist."""
        return None if self.calibration is None else os.path.join(self.calibration, "options.csv")

    @cached_property
    def calibrated_with(self) -> dict[str, Value]:
        """Return the options that the calibration was made with, as far as they are known."""
        path = self.calibration_options
        return {} if path is None else read_calibration_options(path)

    def columns(self, *, charge: bool = False, energy: bool = False) -> Columns:
        """Return the columns to read: the usual ones, and those that the options name."""
        kept = {KEPT + title: title for title in self.kept_titles}
        named = dict(kept)
        if self.beta_column is not None:
            named[BETA] = self.beta_column
        usual = super().columns(charge=charge, energy=energy)
        return usual._replace(text=(*usual.text, *kept), by_title=named)

    @cached_property
    def fit_settings(self) -> FitSettings:
        """Return what the minimiser is told: the LDF, what is known of beta, and the likelihood."""
        settings = FitSettings(ldf=_checked_ldf(self.ldf), slope=self._slope())
        return self.fit_method.settings(settings)

    @property
    def slope_is_given(self) -> bool:
        """Return whether the user has fixed the slope or given it a prior."""
        slope = self.fit_settings.slope
        return slope.low == slope.high or self.beta_prior is not None

    def _slope(self) -> Slope:
        """Return the limits of beta and its prior. Equal limits fix it."""
        if self.fit_method.slope_prior and self.beta_prior is None:
            raise InputError(f"the method {self.method} needs a prior on beta")
        if self.beta_column is not None:
            if self.beta is not None or self.beta_prior is not None:
                raise InputError(
                    "give only one of a column of slopes, a fixed beta and a prior on it"
                )
            return Slope(0.0, 0.0)  # fixed; each event's own value takes the place of the zero
        if self.beta is not None:
            if self.beta_prior is not None:
                raise InputError("give either a fixed beta or a prior on it, not both")
            return Slope(self.beta, self.beta)

        low, high = _pair("beta_range", self.beta_range)
        SLOPE_LIMITS.check("the lower limit of beta", low)
        check_number("the upper limit of beta", high, low, SLOPE_LIMITS.most)
        if self.beta_prior is None:
            return Slope(low, high)
        mean, width = _pair("beta_prior", self.beta_prior)
        check_number("the mean of the prior on beta", mean, low, high)
        _PRIOR_WIDTH_LIMITS.check("the width of the prior on beta", width)
        return Slope(low, high, prior_mean=mean, prior_width=width)

    def require_live_strips(self, feature: str) -> None:
        """Refuse a feature unless the method can tell live strips from dead ones in a time bin."""
        method = self.fit_method
        if method.likelihood != PROFILE or method.observable == "window" or method.is_reference:
            raise InputError(f"the method {self.method} cannot use {feature}; profile can")

    def require_response(self) -> None:
        """Refuse a counter that misses muons or adds hits, unless the method can allow for it."""
        self.require_live_strips("an efficiency, corner clipping or noise")

    def recorded(self) -> dict[str, Any]:
        """Return the options as the plain values that a result stores in its attributes."""
        record = super().recorded()
        record["calibration"] = None if self.calibration is None else os.fspath(self.calibration)
        record["core"] = self.core_mode
        record["ldf"] = asdict(self.fit_settings.ldf)
        # The entry "beta" holds the limits and the prior, and kept columns show by themselves.
        del record["beta_range"], record["beta_prior"], record["keep"]
        record["beta"] = {}
        if self.beta_column is None:
            slope = self.fit_settings.slope._asdict()
            record["beta"] = {name: value for name, value in slope.items() if math.isfinite(value)}
        return record


def method_named(name: object) -> Method:
    """Return the method of this name, or raise an InputError that lists the known ones."""
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"unknown method {name!r}; known: {', '.join(METHODS)}")
    return METHODS[name]


def _refuse_unknown_names(keywords: Mapping[str, Any], record: type, kind: str) -> None:
    known = about_fields(record)
    for name in keywords:
        if name not in known:
            raise InputError(f"unknown {kind} {name!r}; known: {', '.join(known)}")


def _check_calibration(folder: object) -> None:
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"calibration must be a path, not a {type(folder).__name__}")
    if not os.path.isdir(folder):
        cause = "the calibration must be a folder with mask.csv and modules.csv"
        raise InputError(f"{os.fsdecode(folder)}: {cause}")


def _pair(name: str, values: Any) -> tuple[Any, Any]:
    try:
        first, second = values
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two numbers, not {values!r}") from None
    return first, second


def _checked_ldf(ldf: object) -> Ldf:
    if ldf is None:
        return Ldf()
    if isinstance(ldf, Mapping):
        _refuse_unknown_names(ldf, Ldf, "key of ldf")
        ldf = Ldf(**ldf)
    if not isinstance(ldf, Ldf):
        raise InputError("ldf must be an Ldf; for a function of your own, use EventCost")
    for name in about_fields(Ldf):
        limits_of(Ldf, name).check(name, getattr(ldf, name))
    return ldf


_Public = TypeVar("_Public", bound=Callable[..., Any])


def with_options_described(public: _Public) -> _Public:
    """Replace the line `{options}` in a docstring by an entry for each option that is taken.

    An option that the docstring describes by itself is left out.
    """
    docstring = inspect.getdoc(public) or ""
    parameters = inspect.signature(public).parameters
    entries = []
    for field in fields(FitOptions):
        is_taken = field.name in parameters or "options" in parameters
        if not is_taken or f"\n{field.name} : " in docstring:
            continue
        kind, about = get_args(field.type)
        meaning = about.meaning
        if about.choices:
            meaning += f" It is one of {', '.join(about.choices)}."
        if about.limits:
            meaning += f" It may be from {about.limits.least:g} to {about.limits.most:g}."
        entries.append(f"{field.name} : {_type_name(kind)}, default {field.default!r}")
        entries.append(textwrap.indent(textwrap.fill(meaning, 88), "    "))
    public.__doc__ = docstring.replace("{options}", "\n".join(entries))
    return public


def _type_name(kind: Any) -> str:
    """Return a type as it is written in code, without the names of modules."""
    return re.sub(r"\w+\.", "", inspect.formatannotation(kind))
