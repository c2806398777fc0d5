"""What a study covers: all that is known of it from its config, before any job has run.

A cell is one model, primary, zenith angle and energy. The focus is the one cell and detector that
the article shows in detail. A method is a way of fitting events, as fitting/methods.py lists them.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from muonldf.cell import Focus
from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.fitting.methods import METHODS
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.ldf import Ldf


def needed_files(files: Mapping[str, Sequence[str]], need: str) -> Sequence[str]:
    """Return the paths of one of a topic's needs, and raise InputError if it did not list that."""
    if need not in files:
        raise InputError(f"the topic uses {need!r}, so add that to its `needs`")
    return files[need]


class Scope:
    """The methods, models and detectors of a study, and the article's choices among them."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.settings = settings
        self.methods: list[str] = settings["methods"]
        self.models: list[str] = [model["name"] for model in settings["models"]]
        self.counters = {
            detector["name"]: Counter.from_settings(detector) for detector in settings["detectors"]
        }
        self.detectors = list(self.counters)

    @property
    def focus(self) -> Focus:
        """Return the first model and detector, with the cell nearest to iron at 30° and 1 EeV."""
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
        """Return the showers in focus in a caption's words, such as "iron showers at 30°"."""
        return f"{self.focus.primary} showers at {self.focus.zenith:g}°"

    @property
    def cell(self) -> str:
        """Return the showers in focus and their energy, in a caption's words."""
        return f"{self.showers} and lg E = {self.focus.lg_energy:g}"

    @property
    def detector(self) -> Mapping[str, Any]:
        """Return the config's entry for the detector in focus."""
        return self.settings["detectors"][0]

    @property
    def counter(self) -> Counter:
        """Return the counter of the detector in focus."""
        return self.counters[self.detectors[0]]

    def fit_settings_of(self, detector: str) -> FitSettings:
        """Return the settings with which the events of the named detector are fitted."""
        entry = self.settings["detectors"][self.detectors.index(detector)]
        ldf = Ldf(reference_m=entry["reference_distance_m"], **self.settings["ldf"])
        slope = Slope(*self.settings["beta_range"])
        return FitSettings(ldf, slope, self.settings["seed"])

    @property
    def fit_settings(self) -> FitSettings:
        """Return the settings with which the events of the detector in focus are fitted."""
        return self.fit_settings_of(self.detectors[0])

    @property
    def shown_methods(self) -> list[str]:
        """Return the methods that get a curve or a row in the article.

        Where the core is known exactly, profile_core only repeats profile_live, and is left out.
        """
        if "profile_live" in self.methods and not self.counter.core_error_m:
            return [method for method in self.methods if method != "profile_core"]
        return list(self.methods)

    @property
    def main_method(self) -> str:
        """Return the method for figures and tables that have room for only one."""
        preferred = []
        if self.counter.core_error_m:
            preferred.append("profile_core")
        if not all(counter.is_idealised for counter in self.counters.values()):
            # Without a charge the first repeats the second, and only it can tell ranges apart.
            preferred += ["profile_charge", "profile_live"]
        preferred += ["profile", "integrated", "profile_prior", "single_window", *self.methods]
        return next(method for method in preferred if method in self.methods)

    @property
    def saturating_methods(self) -> list[str]:
        """Return the shown methods whose counters can saturate, which are all but the ideal one."""
        return [method for method in self.shown_methods if method != "ideal"]

    @property
    def reference_methods(self) -> list[str]:
        """Return the slow methods of the cross-check: those whose fast twin is in the study."""
        if not self.settings["cross_check"]["events"]:
            return []
        return [name for name, method in METHODS.items() if method.checks in self.methods]
