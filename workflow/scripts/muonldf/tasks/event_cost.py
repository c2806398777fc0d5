"""`EventCost`: the function that a fit of one event minimises, for users of iminuit."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from iminuit.util import describe

from muonldf.errors import InputError
from muonldf.experiment.charge_against_hits import warn_of_unequal_channels
from muonldf.experiment.event_files import EventReader, frame_source
from muonldf.experiment.masks.mask import MaskSource
from muonldf.experiment.options.counters import TableSource
from muonldf.experiment.options.fit import FitOptions, method_named, with_options_described
from muonldf.experiment.readings import measured_events
from muonldf.fitting.minuit import CompiledCost, with_core_at
from muonldf.ldf import Ldf

_CORE_PARAMETERS = ("core_x_m", "core_y_m")
# A finite wall leads Minuit back from an LDF of zero or less; an infinite one would not.
_FEWEST_MUONS = 1e-80


@with_options_described
class EventCost:
    """The cost of one event, as a function of the parameters of its lateral distribution (LDF).

    ::

        cost(p) = sum over counters i of -2 ln lambda_i(a_i ldf(r_i, *p))

    Here r_i is a counter's distance from the axis, a_i is its working area over the reference
    area, and lambda_i is the method's likelihood ratio for what it counted. A constrained core
    adds the square of its shift from the given core, in units of its error.

    Parameters
    ----------
    rows : pandas.DataFrame
        The counts or hits of one event, with the columns that `fit_events` takes.
    method : str, default 'profile'
        The likelihood: ideal, single_window, profile, integrated, profile_live or profile_core.
    ldf : callable, default Ldf()
        A function `ldf(distance_m, ...)` that gives the muons expected in a counter of the
        reference area, at an array of distances in m. Its other arguments are the parameters.
    {options}

    Returns
    -------
    EventCost
        A function for `iminuit.Minuit`. It takes the LDF's parameters, which are mu0 and beta by
        default, and then core_x_m and core_y_m in m unless the core is fixed.

    Raises
    ------
    InputError
        If an option or a row is wrong, or if the rows are not those of exactly one event.

    Examples
    --------
    >>> import pandas as pd
    >>> from iminuit import Minuit
    >>> from muonldf import EventCost
    >>> rows = pd.DataFrame({"event": "A", "station": [1, 2, 3], "bin": 0})
    >>> rows["distance_m"] = [300, 500, 800]
    >>> rows["k"] = [80, 30, 9]
    >>> fit = Minuit(EventCost(rows), mu0=40, beta=2.5).migrad()
    >>> round(fit.values["mu0"]), round(fit.values["beta"], 1)
    (42, 2.6)
    """

    # Tells Minuit that the cost rises by 1 at one standard deviation.
    errordef = 1.0

    def __init__(
        self,
        rows: pd.DataFrame,
        method: str = FitOptions.method,
        *,
        ldf: Callable[..., Any] | None = None,
        segments: int = FitOptions.segments,
        window_ns: float = FitOptions.window_ns,
        trigger_muons: int = FitOptions.trigger_muons,
        reference_area_m2: float | None = FitOptions.reference_area_m2,
        dead_time_ns: float | None = FitOptions.dead_time_ns,
        efficiency: float = FitOptions.efficiency,
        corner_clipping: float = FitOptions.corner_clipping,
        noise_hits: float = FitOptions.noise_hits,
        mask: MaskSource | None = FitOptions.mask,
        modules: int | None = FitOptions.modules,
        core: str | None = FitOptions.core,
        core_error_m: float = FitOptions.core_error_m,
        charge_spread: float | None = FitOptions.charge_spread,
        min_width_ns: float | None = FitOptions.min_width_ns,
        join: TableSource | Sequence[TableSource] | None = FitOptions.join,
        rename: Mapping[str, str] | str | None = None,
        calibration: str | os.PathLike[str] | None = FitOptions.calibration,
    ) -> None:
        fit_method = method_named(method)
        if fit_method.slope_prior or fit_method.is_reference:
            raise InputError(f"{method} is a way of fitting; EventCost takes a likelihood")
        options = FitOptions(
            method=method,
            segments=segments,
            window_ns=window_ns,
            trigger_muons=trigger_muons,
            reference_area_m2=reference_area_m2,
            dead_time_ns=dead_time_ns,
            efficiency=efficiency,
            corner_clipping=corner_clipping,
            noise_hits=noise_hits,
            mask=mask,
            modules=modules,
            core=core,
            core_error_m=core_error_m,
            charge_spread=charge_spread,
            min_width_ns=min_width_ns,
            join=join,
            rename=rename,
            calibration=calibration,
        )
        frame = frame_source(rows)
        reader = EventReader(options)
        with reader.opened(frame) as opened:
            events = measured_events(next(opened.chunks), options, reader.mask)
            count = len(opened.events.ids)
            if count != 1:
                raise InputError(f"EventCost takes the rows of one event, not of {count}")
            warn_of_unequal_channels([events], opened.name)
        self._event = events.readings
        self._ldf = Ldf() if ldf is None else ldf
        self._core_is_fitted = options.core_mode != "fixed"

        if np.isnan(self._event.distance_m).any():
            raise InputError("the event lacks a value of its core or its direction")
        is_on_axis = (self._event.distance_m == 0).any()
        if is_on_axis and not self._core_is_fitted and isinstance(self._ldf, Ldf):
            raise InputError("a station lies on the axis, where the LDF is infinite")
        self._cost_of_counters = CompiledCost(self._event, fit_method.likelihood)

        # iminuit reads the parameters' names and limits from the attribute `_parameters`.
        ldf_arguments = list(describe(self._ldf, annotations=True).items())
        self._parameters = dict(ldf_arguments[1:])  # the first is the distance
        if isinstance(self._ldf, Ldf):
            self._parameters["mu0"] = (0.0, math.inf)
        if self._core_is_fitted:
            self._parameters |= dict.fromkeys(_CORE_PARAMETERS)

    def __call__(self, *values: float, **named: float) -> float:
        """Return the cost at these values of the parameters, given in order or by name."""
        if not self._core_is_fitted:
            # A user's LDF may change its argument in place.
            return self._cost_at(self._event.distance_m.copy(), values, named)

        given = named | dict(zip(self._parameters, values, strict=False))
        distance_m, core_penalty = with_core_at(self._event, given["core_x_m"], given["core_y_m"])
        ldf_names = list(self._parameters)[: -len(_CORE_PARAMETERS)]
        ldf_values = values[: len(ldf_names)]
        ldf_named = {name: given[name] for name in ldf_names[len(ldf_values) :]}
        return self._cost_at(distance_m, ldf_values, ldf_named) + core_penalty

    def _cost_at(
        self, distance_m: Any, values: tuple[float, ...], named: dict[str, float]
    ) -> float:
        """Return the counters' cost at these distances, for these parameters of the LDF."""
        mu = self._ldf(distance_m, *values, **named) * self._event.relative_area
        return float(self._cost_of_counters(np.maximum(mu, _FEWEST_MUONS)))
