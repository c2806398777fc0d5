"""The results that a figure or table may use, each opened when first asked for."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from muonldf.analysis.datasets import open_dataset, settings_of
from muonldf.cell import EXHIBITED_EVENTS, Focus
from muonldf.fitting.readings import FitSettings, Slope
from muonldf.ldf import Ldf
from muonldf.simulation.events import Events
from muonldf.templates.template import Template


class Results:
    """`files` has an attribute for each need that study/exhibits.py lists for the exhibit."""

    def __init__(self, files: Any, focus: Mapping[str, Any] | None) -> None:
        self.files, self._focus = files, focus or {}

    @property
    def focus(self) -> Focus:
        return Focus(**self._focus)

    @cached_property
    def summary(self) -> xr.Dataset:
        return open_dataset(self.files.summary).load()

    @cached_property
    def fits(self) -> xr.Dataset:
        return open_dataset(self.files.fits)

    @cached_property
    def template(self) -> Template:
        return Template.load(self.files.template)

    @cached_property
    def templates(self) -> list[Template]:
        return [Template.load(path) for path in self.files.templates]

    @property
    def template_settings(self) -> dict[str, Any]:
        return settings_of(open_dataset(self.files.templates[0]))

    @cached_property
    def events(self) -> Events:
        """The first events of the cell in focus, however the jobs split them."""
        parts = [Events.load(path) for path in self.files.events]
        return Events.joined(parts).first(EXHIBITED_EVENTS)

    @cached_property
    def references(self) -> dict[str, xr.Dataset]:
        """The fits of the cross-check, by reference method."""
        parts: dict[str, list[xr.Dataset]] = {}
        for part in map(open_dataset, self.files.references):
            parts.setdefault(part.attrs["method"], []).append(part)
        return {method: xr.concat(found, "event") for method, found in parts.items()}

    @cached_property
    def settings(self) -> dict[str, Any]:
        return settings_of(self.summary)

    @property
    def detector(self) -> dict[str, Any]:
        """The settings of the detector in focus."""
        return next(d for d in self.settings["detectors"] if d["name"] == self.focus.detector)

    @property
    def fit_settings(self) -> FitSettings:
        ldf = Ldf(reference_m=self.detector["reference_distance_m"], **self.settings["ldf"])
        return FitSettings(ldf, Slope(*self.settings["beta_range"]))

    @property
    def methods(self) -> list[str]:
        return [str(method) for method in self.summary["method"].values]

    @property
    def main_method(self) -> str:
        """The method for exhibits that have room for only one."""
        preferred = ("profile", "integrated", "profile_prior", "single_window", *self.methods)
        return next(method for method in preferred if method in self.methods)

    def along(self, *dims: str, **others: Any) -> xr.Dataset:
        """The summary at the focus, with these of its dimensions left whole."""
        return self.summary.sel(self.focus.without(*dims) | others)


def largest(values: Any) -> float:
    """NaN if no value is known."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    return float(known.max()) if known.size else np.nan


def smallest(values: Any) -> float:
    return -largest(-np.asarray(values, dtype=float))
