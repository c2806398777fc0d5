"""What a study covers: all that is known of it before any job has run."""

from collections.abc import Mapping
from typing import Any

from muonldf.cell import Focus
from muonldf.detector import Counter
from muonldf.fitting.methods import METHODS
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.ldf import Ldf


class Scope:
    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.settings = settings
        self.methods: list[str] = settings["methods"]
        self.models: list[str] = [model["name"] for model in settings["models"]]
        self.counters = {own["name"]: Counter.from_settings(own) for own in settings["detectors"]}
        self.detectors = list(self.counters)

    @property
    def focus(self) -> Focus:
        """The paper's iron at 30 degrees and 1 EeV, or the nearest cell."""
        primaries = self.settings["primaries"]
        return Focus(
            model=self.models[0],
            detector=self.detectors[0],
            primary="iron" if "iron" in primaries else primaries[-1],
            zenith=min(self.settings["zeniths"], key=lambda zenith: abs(zenith - 30)),
            lg_energy=min(self.settings["lg_energies"], key=lambda energy: abs(energy - 18)),
        )

    @property
    def showers(self) -> str:
        return f"{self.focus.primary} showers at {self.focus.zenith:g}°"

    @property
    def cell(self) -> str:
        return f"{self.showers} and lg E = {self.focus.lg_energy:g}"

    @property
    def detector(self) -> Mapping[str, Any]:
        """The settings of the detector in focus."""
        return self.settings["detectors"][0]

    @property
    def counter(self) -> Counter:
        return self.counters[self.detectors[0]]

    def fit_settings_of(self, detector: str) -> FitSettings:
        own = self.settings["detectors"][self.detectors.index(detector)]
        ldf = Ldf(reference_m=own["reference_distance_m"], **self.settings["ldf"])
        return FitSettings(ldf, Slope(*self.settings["beta_range"]), self.settings["seed"])

    @property
    def fit_settings(self) -> FitSettings:
        return self.fit_settings_of(self.detectors[0])

    @property
    def shown_methods(self) -> list[str]:
        """Without one that only repeats another in the detector in focus."""
        repeats = "profile_live" in self.methods and not self.counter.core_error_m
        return [method for method in self.methods if not (repeats and method == "profile_core")]

    @property
    def main_method(self) -> str:
        """The method for exhibits that have room for only one."""
        preferred = ["profile_core"] * bool(self.counter.core_error_m)
        preferred += ["profile_live"] * any(not own.is_idealised for own in self.counters.values())
        preferred += ["profile", "integrated", "profile_prior", "single_window", *self.methods]
        return next(method for method in preferred if method in self.methods)

    @property
    def saturating_methods(self) -> list[str]:
        return [method for method in self.shown_methods if method != "ideal"]

    @property
    def reference_methods(self) -> list[str]:
        """Those of the cross-check: each slow method whose fast twin is in the study."""
        wanted = self.methods if self.settings["cross_check"]["events"] else []
        return [name for name, method in METHODS.items() if method.checks in wanted]
