"""The files and settings of each job. A job gets only those that affect its result."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from muonldf.cell import EXHIBITED_EVENTS, Cell, Focus
from muonldf.errors import InputError
from muonldf.fitting.methods import METHODS
from muonldf.study.config import checked_settings
from muonldf.templates.sources import SOURCES, Source, existing

CELL = "{primary}_z{zenith}_e{lg_energy}"
TEMPLATE = "templates/{model}/" + CELL
EVENTS = "events/{model}/{detector}/" + CELL + "/{first}-{stop}"
FITS = "fits/{model}/{detector}/" + CELL + "/{method}_{first}-{stop}"


def _path(pattern: str, cell: Cell, **others: Any) -> str:
    numbers = {"zenith": f"{cell.zenith:.10g}", "lg_energy": f"{cell.lg_energy:.10g}"}
    return f"results/{pattern.format(**(cell._asdict() | numbers), **others)}.nc"


def _pick(mapping: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: mapping[key] for key in keys}


class Study:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.settings = settings = checked_settings(config)
        self.models = {model["name"]: model for model in settings["models"]}
        self.detectors = {detector["name"]: detector for detector in settings["detectors"]}
        self.methods: list[str] = settings["methods"]
        try:
            self.parts = {}
            for name, model in self.models.items():
                place = f"model '{name}'"
                self.parts[name] = self.source(name).parts(model)
            for name in self.detectors:
                place = f"detector '{name}'"
                self.layout_files(name)
        except InputError as error:
            raise InputError(f"config of {place}, {error}") from None

    def source(self, model: str) -> Source:
        return SOURCES[self.models[model]["source"]]

    def cells(self, *models: str) -> list[Cell]:
        grid = (self.settings[key] for key in ("primaries", "zeniths", "lg_energies"))
        return [Cell(*values) for values in product(models or self.models, *grid)]

    @property
    def focus(self) -> Focus:
        """The paper's iron at 30 degrees and 1 EeV, or the nearest cell."""
        primaries = self.settings["primaries"]
        return Focus(
            model=next(iter(self.models)),
            detector=next(iter(self.detectors)),
            primary="iron" if "iron" in primaries else primaries[-1],
            zenith=min(self.settings["zeniths"], key=lambda zenith: abs(zenith - 30)),
            lg_energy=min(self.settings["lg_energies"], key=lambda energy: abs(energy - 18)),
        )

    def source_files(self, model: str) -> list[str]:
        return [f"results/sources/{model}/{part}.nc" for part in self.parts[model]]

    def template_files(self, *models: str) -> list[str]:
        return [_path(TEMPLATE, cell) for cell in self.cells(*models)]

    def template_settings(self, name: str) -> dict[str, Any]:
        seeded = {} if self.parts[name] else _pick(self.settings, "seed")
        return {"model": self.models[name] | seeded, "ldf": self.settings["ldf"]}

    def layout_files(self, detector: str) -> list[str]:
        layout = self.detectors[detector]["layout"]
        return [existing("positions", layout["positions"])] if "positions" in layout else []

    def sample_settings(self, detector: str) -> dict[str, Any]:
        keys = ("area_m2", "segments", "window_ns", "trigger_muons")
        return {"seed": self.settings["seed"], "detector": _pick(self.detectors[detector], *keys)}

    def prior_files(self, cell: Cell, method: str) -> list[str]:
        """The templates that a slope prior spans: the same for every primary."""
        if not METHODS[method].slope_prior:
            return []
        primaries = self.settings["primaries"] if self.parts[cell.model] else ["proton", "iron"]
        return [_path(TEMPLATE, cell._replace(primary=primary)) for primary in sorted(primaries)]

    def fit_settings(self, detector: str, method: str) -> dict[str, Any]:
        reference = {"reference_m": self.detectors[detector]["reference_distance_m"]}
        prior = ["slope_prior"] if METHODS[method].slope_prior else []
        return {
            "entry": METHODS[method].entry,
            "ldf": self.settings["ldf"] | reference,
            **_pick(self.settings, "seed", "beta_range", *prior),
        }

    def _spans(self, events: int) -> list[dict[str, int]]:
        step = self.settings["events_per_job"]
        return [{"first": at, "stop": min(at + step, events)} for at in range(0, events, step)]

    def _fit_files(self, cell: Cell, detector: str, method: str, events: int) -> list[str]:
        spans = self._spans(events)
        return [_path(FITS, cell, detector=detector, method=method, **span) for span in spans]

    def fit_files(self) -> list[str]:
        """In the order of the dimensions of fits.nc."""
        return [
            path
            for model, detector in product(self.models, self.detectors)
            for cell, method in product(self.cells(model), self.methods)
            for path in self._fit_files(cell, detector, method, self.settings["events"])
        ]

    def grid_settings(self) -> dict[str, Any]:
        keys = "seed events primaries zeniths lg_energies methods models detectors ldf beta_range"
        return _pick(self.settings, *keys.split(), "slope_prior")

    def focus_template(self) -> str:
        return _path(TEMPLATE, self.focus.cell)

    def focus_events(self) -> list[str]:
        spans = (s for s in self._spans(self.settings["events"]) if s["first"] < EXHIBITED_EVENTS)
        return [_path(EVENTS, self.focus.cell, detector=self.focus.detector, **s) for s in spans]

    def cross_check_files(self) -> list[str]:
        """Fits by each reference method whose fast twin is in the study."""
        events = min(self.settings["cross_check"]["events"], self.settings["events"])
        return [
            path
            for name, method in METHODS.items()
            if method.checks in self.methods
            for path in self._fit_files(self.focus.cell, self.focus.detector, name, events)
        ]
