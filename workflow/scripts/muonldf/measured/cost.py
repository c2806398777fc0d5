"""One event's cost function, for iminuit."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from iminuit.util import describe

from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.fitting.minuit import CompiledCost, with_core_at
from muonldf.ldf import Ldf
from muonldf.measured.events import measured_events
from muonldf.measured.mask import Mask
from muonldf.measured.options import Readout
from muonldf.tabular.frame import frame_rows

_CORE = ("core_x_m", "core_y_m")


class EventCost:
    """-2 ln(lambda) of one event, as a function of the parameters of its LDF.

    `ldf(distance_m, ...)` gives the muons expected in a counter of the reference area. Its
    arguments after the first are the parameters that Minuit sees: mu0 and beta by default.
    Unless the core is fixed, core_x_m and core_y_m follow them.
    """

    errordef = 1.0

    def __init__(
        self,
        rows: pd.DataFrame,
        method: str = "profile",
        *,
        ldf: Callable[..., Any] | None = None,
        segments: int = Counter.segments,
        window_ns: float = Counter.window_ns,
        trigger_muons: int = Counter.trigger_muons,
        reference_area_m2: float | None = None,
        dead_time_ns: float | None = Counter.dead_time_ns,
        efficiency: float = Counter.efficiency,
        corner_clipping: float = Counter.corner_clipping,
        noise_hits: float = Counter.noise_hits,
        mask: Any = None,
        modules: int | None = Counter.modules,
        core: str | None = None,
        core_error_m: float = Counter.core_error_m,
    ) -> None:
        dead, counter = None if mask is None else Mask(mask), Counter.from_settings(locals())
        readout = Readout(method, counter, reference_area_m2, dead, core)
        if readout.method.slope_prior or readout.method.checks:
            raise InputError(f"{method} is a way of fitting; EventCost takes a likelihood")
        events = measured_events(frame_rows(rows, readout.columns).table(), readout)
        if len(events.ids) != 1:
            raise InputError(f"EventCost takes the rows of one event, not of {len(events.ids)}")
        self._event, self._ldf = events.readings, Ldf() if ldf is None else ldf
        self._moves = readout.core_mode != "fixed"
        if np.isnan(self._event.distance_m).any():
            raise InputError("the event lacks a value of its core or its direction")
        if not (self._moves or self._event.distance_m.all()) and isinstance(self._ldf, Ldf):
            raise InputError("a station lies on the axis, where the LDF is infinite")
        self._cost = CompiledCost(self._event, readout.method.likelihood)
        self._parameters = dict(list(describe(self._ldf, annotations=True).items())[1:])
        if isinstance(self._ldf, Ldf):
            self._parameters["mu0"] = (0.0, math.inf)
        if self._moves:
            self._parameters |= dict.fromkeys(_CORE)

    def __call__(self, *values: float, **named: float) -> float:
        distance, constraint = self._event.distance_m.copy(), 0.0
        if self._moves:
            named |= dict(zip(self._parameters, values, strict=False))
            distance, constraint = with_core_at(self._event, *(named.pop(name) for name in _CORE))
            values = values[: len(self._parameters) - len(_CORE)]
            named = {
                name: named[name] for name in list(self._parameters)[len(values) : -len(_CORE)]
            }
        mu = self._ldf(distance, *values, **named) * self._event.relative_area
        # A finite wall leads Minuit back from an LDF of zero or less; an infinite one would not.
        return float(self._cost(np.maximum(mu, 1e-80))) + constraint
