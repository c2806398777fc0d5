"""What a method is: an observable of the counters, a likelihood, and a function that fits.

The methods themselves are listed in `methods.py`. A fit job imports only this file, so that
adding a method reruns no other method's fits.
"""

from typing import Any, NamedTuple

from muonldf.fitting.readings import Observable, Readings
from muonldf.fitting.settings import FitSettings
from muonldf.imports import load_entry


class Method(NamedTuple):
    """One way to fit the lateral distribution of an event."""

    label: str  # its name in figures and tables
    observable: Observable  # what it takes from each counter
    likelihood: int  # of a triggered counter: POISSON, PROFILE or INTEGRATED
    # The function from Readings and FitSettings to fits, as text, so that it is imported on use.
    entry: str = "muonldf.fitting.batch:fit_batch"
    slope_prior: bool = False  # whether a study gives it a prior on the slope
    fits_core: bool = False  # whether a study lets it move the core
    checks: str | None = None  # for a slow method, the name of the fast one that it checks

    @property
    def is_reference(self) -> bool:
        """Whether this is a slow method that only serves to check a fast one."""
        return self.checks is not None

    def settings(self, settings: FitSettings) -> FitSettings:
        """Return the settings with this method's likelihood."""
        return settings._replace(likelihood=self.likelihood)

    def fit(self, readings: Readings, settings: FitSettings) -> Any:
        """Return a result for each event. The readings must hold this method's observable."""
        return load_entry(self.entry)(readings, self.settings(settings))
