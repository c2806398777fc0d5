"""The results that a topic may use, each opened when first asked for."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import xarray as xr

from muonldf.analysis.datasets import open_dataset
from muonldf.analysis.scope import Scope
from muonldf.arrays import Floats
from muonldf.cell import EXHIBITED_EVENTS
from muonldf.errors import InputError
from muonldf.simulation.array import load_positions
from muonldf.simulation.events import Events
from muonldf.templates.template import Template


class Results(Scope):
    """`files` has an entry for each of the topic's needs."""

    def __init__(self, settings: Mapping[str, Any], files: Mapping[str, Sequence[str]]) -> None:
        super().__init__(settings)
        self._files = files

    def files(self, need: str) -> Sequence[str]:
        if need not in self._files:
            raise InputError(f"the topic uses {need!r}, so add that to its `needs`")
        return self._files[need]

    @cached_property
    def summary(self) -> xr.Dataset:
        return open_dataset(self.files("summary")[0]).load()

    @cached_property
    def fits(self) -> xr.Dataset:
        return open_dataset(self.files("fits")[0])

    @cached_property
    def template(self) -> Template:
        """That of the cell in focus."""
        return Template.load(self.files("template")[0])

    @cached_property
    def templates(self) -> list[Template]:
        return [Template.load(path) for path in self.files("templates")]

    @cached_property
    def events(self) -> Events:
        """The first events of the cell in focus, however the jobs split them."""
        parts = [Events.load(path).first(EXHIBITED_EVENTS) for path in self.files("events")]
        return Events.joined(parts).first(EXHIBITED_EVENTS)

    @cached_property
    def layouts(self) -> dict[str, Floats]:
        return dict(zip(self.detectors, map(load_positions, self.files("layouts")), strict=True))

    @cached_property
    def references(self) -> dict[str, xr.Dataset]:
        """The fits of the cross-check, by reference method."""
        parts: dict[str, list[xr.Dataset]] = {}
        for part in map(open_dataset, self.files("references")):
            parts.setdefault(part.attrs["method"], []).append(part)
        return {method: xr.concat(found, "event") for method, found in parts.items()}

    def along(self, *dims: str, **others: Any) -> xr.Dataset:
        """The summary at the focus, with these of its dimensions left whole."""
        return self.summary.sel(self.focus.without(*dims) | {"method": self.shown_methods} | others)
