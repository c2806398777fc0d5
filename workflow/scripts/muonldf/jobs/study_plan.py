"""The plan of a study: the tables in which the rules look up what a job's wildcards stand for.

A cell is one combination of model, primary, zenith and energy. A span is a run of one cell's
events that share a file, and a batch is the spans of one job. Which job reads what, and where
the results lie, stands in workflow/rules.
"""

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

from muonldf.cell import Cell
from muonldf.config.study import checked_settings
from muonldf.errors import located
from muonldf.fitting.methods import METHODS
from muonldf.imports import load_entry
from muonldf.jobs.study_batches import Span, batches
from muonldf.study.scope import Scope
from muonldf.templates.sources import SOURCES, LibraryPart, existing

# The settings that describe the fits of a study as a whole, and that fits.nc records.
_GRID = """seed events primaries zeniths lg_energies methods models detectors ldf beta_range
    slope_prior""".split()


class PlannedModel(NamedTuple):
    """What the rules need to make the templates of one model."""

    settings: Mapping[str, Any]  # its entry of the config's `models`
    cells: list[Cell]  # those that get a template
    ldf: Mapping[str, float]  # the fixed shape of their LDF
    library_parts: dict[str, LibraryPart]  # of the user's library; one job reads each


def planned_model(
    model: Mapping[str, Any], cells: list[Cell], ldf: Mapping[str, float]
) -> PlannedModel:
    """Find a model's library, and refuse a cell that its source is known to lack."""
    source = SOURCES[model["source"]]
    place = f"config of model '{model['name']}'"
    if source.cell_check is not None:
        check_cell = load_entry(source.cell_check)
        for cell in cells:
            with located(f"{place}, cell ({cell})"):
                check_cell(cell)
    with located(place):
        return PlannedModel(model, cells, ldf, source.library_parts(model))


class Study(Scope):
    """A checked config, and the jobs' shares of its work.

    Attributes
    ----------
    model_settings, detector_settings
        The config's entries, by their names.
    planned_models
        For each model, what the rules need to make its templates.
    library_parts
        For each model, the parts of the user's library that one job reads each, by their names.
    layout_files
        For each detector, the user's table of positions, or nothing if it has a grid.
    event_batches
        The spans that each job samples, by model and batch.
    fit_batches
        The spans that each job fits, by model, method and batch.
    """

    def __init__(self, config: Mapping[str, Any]) -> None:
        super().__init__(checked_settings(config))
        self.grid = {key: self.settings[key] for key in _GRID}
        self.model_settings = {model["name"]: model for model in self.settings["models"]}
        self.detector_settings = {entry["name"]: entry for entry in self.settings["detectors"]}
        self.planned_models = {name: self._planned_model(name) for name in self.models}
        self.library_parts = {
            name: plan.library_parts for name, plan in self.planned_models.items()
        }
        self.layout_files = {name: self._layout_files(name) for name in self.detectors}

        self.event_batches: dict[tuple[str, str], list[Span]] = {}
        self.fit_batches: dict[tuple[str, str, str], list[Span]] = {}
        self._event_batch_of: dict[Span, str] = {}
        self._fitted: dict[tuple[Cell, str], list[tuple[str, Span]]] = {}
        for model in self.models:
            self._plan_batches(model)
        self.cross_check_batches = self._plan_cross_check()

    def cells(self, *models: str) -> list[Cell]:
        """Return the cells of these models, or of all, in the order of the datasets' dimensions."""
        axes = [self.settings[key] for key in ("primaries", "zeniths", "lg_energies")]
        return [Cell(*values) for values in product(models or self.models, *axes)]

    def prior_primaries(self, model: str) -> list[str]:
        """Return the primaries whose slopes a prior spans. They are the same for every event."""
        if SOURCES[self.model_settings[model]["source"]].has_every_mass:
            return ["iron", "proton"]
        return sorted(self.settings["primaries"])

    def template_cells(self, model: str, lg_energy: float) -> list[Cell]:
        """Return the cells for which one job makes templates.

        Those of a slope prior are always among them, so that adding it remakes no template.
        """
        primaries = dict.fromkeys([*self.settings["primaries"], *self.prior_primaries(model)])
        pairs = product(primaries, self.settings["zeniths"])
        return [Cell(model, primary, zenith, lg_energy) for primary, zenith in pairs]

    def event_batch_of(self, span: Span) -> str:
        """Return the name of the batch in which these events are sampled."""
        return self._event_batch_of[span]

    def fitted_spans(self, cell: Cell, method: str) -> list[tuple[str, Span]]:
        """Return the spans of a cell in order, each after the batch in which a method fits it."""
        return self._fitted[cell, method]

    def _planned_model(self, name: str) -> PlannedModel:
        energies = self.settings["lg_energies"]
        cells = [cell for energy in energies for cell in self.template_cells(name, energy)]
        return planned_model(self.model_settings[name], cells, self.settings["ldf"])

    def _layout_files(self, name: str) -> list[str]:
        layout = self.detector_settings[name]["layout"]
        if "positions" not in layout:
            return []
        with located(f"config of detector '{name}'"):
            return [existing("positions", layout["positions"])]

    def _packed(self, cells: list[Cell], events: int) -> list[list[Span]]:
        return batches(cells, events=events, events_per_job=self.settings["events_per_job"])

    def _add_event_batch(self, model: str, batch: str, spans: list[Span]) -> None:
        self.event_batches[model, batch] = spans
        for span in spans:
            self._event_batch_of.setdefault(span, batch)

    def _plan_batches(self, model: str) -> None:
        for number, spans in enumerate(self._packed(self.cells(model), self.settings["events"])):
            self._add_event_batch(model, str(number), spans)
            for method in self.methods:
                shares = {str(number): spans}
                if METHODS[method].is_reference:
                    # A slow reference method fills a job with one span.
                    shares = {f"{number}-{index}": [span] for index, span in enumerate(spans)}
                for batch, share in shares.items():
                    self.fit_batches[model, method, batch] = share
                    for span in share:
                        self._fitted.setdefault((span.cell, method), []).append((batch, span))

    def _plan_cross_check(self) -> dict[str, list[Span]]:
        """Plan the reference methods' fits of the first events of the cell in focus."""
        if not self.reference_methods:
            return {}
        model = self.focus.model
        events = min(self.settings["cross_check"]["events"], self.settings["events"])
        planned = {}
        for number, spans in enumerate(self._packed([self.focus.cell], events)):
            batch = f"check-{number}"
            planned[batch] = spans
            if spans[0] not in self._event_batch_of:
                self._add_event_batch(model, batch, spans)
            for method in self.reference_methods:
                self.fit_batches[model, method, batch] = spans
        return planned
