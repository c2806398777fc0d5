"""What a method is: a way of counting, a likelihood, and the function that fits with them."""

from typing import Any, NamedTuple

from muonldf.fitting.readings import Observable, Readings
from muonldf.fitting.settings import FitSettings
from muonldf.imports import load_entry


class Method(NamedTuple):
    label: str
    observable: Observable
    likelihood: int
    entry: str = "muonldf.fitting.batch:fit_batch"  # (Readings, FitSettings) -> fits
    slope_prior: bool = False
    fits_core: bool = False
    checks: str | None = None  # a slow method names the fast one that it checks

    def settings(self, settings: FitSettings) -> FitSettings:
        return settings._replace(likelihood=self.likelihood)

    def fit(self, readings: Readings, settings: FitSettings) -> Any:
        """`readings` must be counted in this method's way."""
        return load_entry(self.entry)(readings, self.settings(settings))
