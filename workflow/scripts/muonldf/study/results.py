"""The results of a study that a topic of the article may use, each opened when first asked for.

A cell is one model, primary, zenith angle and energy, and its template gives the density and the
delays of its muons. The focus is the cell and detector that the article shows in detail. A topic
names the results that it opens in its `needs`, by the names of the properties here.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import xarray as xr

from muonldf.array_types import Floats
from muonldf.cell import EXHIBITED_EVENTS, Cell
from muonldf.simulation.events import Events
from muonldf.simulation.layout import load_positions
from muonldf.study.datasets import open_dataset
from muonldf.study.scope import Scope, needed_files
from muonldf.templates.template import Template


class Results(Scope):
    """A study's scope with its results. `files` gives the paths for each of a topic's needs."""

    def __init__(self, settings: Mapping[str, Any], files: Mapping[str, Sequence[str]]) -> None:
        super().__init__(settings)
        self._files = files

    def files(self, need: str) -> Sequence[str]:
        """Return the paths of one need, and raise InputError if the topic did not list it."""
        return needed_files(self._files, need)

    @cached_property
    def summary(self) -> xr.Dataset:
        """Return the performance of each method, by detector, cell and selection of events."""
        with open_dataset(self.files("summary")[0]) as summary:
            return summary.load()

    @cached_property
    def fits(self) -> xr.Dataset:
        """Return the fit of every event. It is large, so only what is selected from it is read."""
        return open_dataset(self.files("fits")[0])

    @cached_property
    def template(self) -> Template:
        """Return the template of the cell in focus."""
        return Template.load(self.files("template")[0])

    @cached_property
    def templates(self) -> list[Template]:
        """Return the templates of all cells."""
        return [Template.load(path) for path in self.files("templates")]

    def template_of(self, cell: Cell) -> Template:
        """Return the template of any cell of the study. The topic must need "templates"."""
        return next(template for template in self.templates if template.cell == cell)

    @cached_property
    def events(self) -> Events:
        """Return the first events of the cell in focus, however the jobs split them."""
        batches = [Events.load(path).first(EXHIBITED_EVENTS) for path in self.files("events")]
        return Events.joined(batches).first(EXHIBITED_EVENTS)

    @cached_property
    def layouts(self) -> dict[str, Floats]:
        """Return the x and y of each detector's counters, in metres."""
        positions = [load_positions(path) for path in self.files("layouts")]
        return dict(zip(self.detectors, positions, strict=True))

    @cached_property
    def references(self) -> dict[str, xr.Dataset]:
        """Return the fits of the cross-check, for each slow reference method."""
        batches: dict[str, list[xr.Dataset]] = {}
        for path in self.files("references"):
            with open_dataset(path) as batch:
                batches.setdefault(batch.attrs["method"], []).append(batch.load())
        return {method: xr.concat(batches[method], "event") for method in batches}

    def along(self, *dims: str, **choices: Any) -> xr.Dataset:
        """Return the summary at the focus for the shown methods, with `dims` left whole.

        A keyword chooses along a dimension, as in `along("lg_energy", selection="all")`.
        """
        place = self.focus.without(*dims) | {"method": self.shown_methods} | choices
        return self.summary.sel(place)

    def side_by_side(
        self, dim: str, cases: Mapping[str, Mapping[str, str]], *, whole: Sequence[str]
    ) -> xr.Dataset:
        """Return the summary at the focus for some named cases, along the new dimension `dim`.

        Each case chooses a method and a selection, and may choose a detector. The dimensions in
        `whole` are left whole.
        """
        focus = self.focus.without(*whole)
        chosen = [self.summary.sel({**focus, **case}, drop=True) for case in cases.values()]
        return xr.concat(chosen, dim, data_vars="all").assign_coords({dim: list(cases)})
