"""Muon densities and lateral distributions from segmented counters with time resolution."""

from importlib import import_module
from typing import Any

__version__ = "0.3.0"

# The public names, each with its module. A module is loaded on first use, because every job
# imports this package and few need numba or pandas.
_PUBLIC = {
    "EventCost": "muonldf.tasks.event_cost",
    "InputError": "muonldf.errors",
    "InputWarning": "muonldf.errors",
    "IntegratedLikelihood": "muonldf.likelihoods.classes",
    "Ldf": "muonldf.ldf",
    "PoissonLikelihood": "muonldf.likelihoods.classes",
    "ProfileLikelihood": "muonldf.likelihoods.classes",
    "SingleWindowLikelihood": "muonldf.likelihoods.classes",
    "calibrate": "muonldf.tasks.calibrate",
    "fit_events": "muonldf.tasks.fit_events",
    "fit_files": "muonldf.tasks.fit_files",
    "measure": "muonldf.tasks.measure",
    "simulate_events": "muonldf.tasks.simulate_events",
}
__all__ = sorted(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'muonldf' has no attribute {name!r}")
    return getattr(import_module(_PUBLIC[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
