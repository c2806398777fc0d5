"""Simulated events of one cell, and their file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.netcdf import Field
from muonldf.simulation.array import POSITION, axis_distances

_EACH = ("event", "station")
_LAYOUT = {
    "event": Field(("event",), "1", "number of the event within its cell"),
    "position": POSITION,
    "core": Field(("event", "xy"), "m", "position of the core"),
    "azimuth": Field(("event",), "rad", "azimuth of travel"),
    "muons": Field(_EACH, "1", "muons that hit the counter"),
    "window_k": Field(_EACH, "1", "segments on at any time; 0 if untriggered"),
    "bins": Field(_EACH, "1", "occupied time bins; 0 if untriggered"),
    "k": Field(("bin",), "1", "segments on in each occupied bin, by event, station and time"),
    "zenith": Field((), "degree", "zenith angle"),
    "segments": Field((), "1", "segments of a counter"),
    "trigger_muons": Field((), "1", "fewest muons that trigger a counter"),
    "samples": Field(_EACH, "1", "samples in which a hit begins; 0 if untriggered"),
    "edges": Field(("sample",), "1", "hits that begin in each of these samples"),
    "live": Field(("sample",), "1", "strips that were live in it"),
    "response": Field(("effect",), "1", "efficiency, corner clipping and noise hits"),
    "told_core": Field(("event", "xy"), "m", "the core that the fit is told"),
    "told_zenith": Field(("event",), "rad", "the zenith angle that the fit is told"),
    "told_azimuth": Field(("event",), "rad", "the azimuth of travel that the fit is told"),
    "core_error_m": Field((), "m", "error of the told core along x and along y"),
}
# The variable that says how many entries each event has along a ragged dimension.
_SIZES = {"bin": "bins", "sample": "samples"}


@dataclass(frozen=True)
class Events:
    event: NDArray[np.int64]
    position: Floats
    core: Floats
    azimuth: Floats
    muons: NDArray[np.int32]
    window_k: NDArray[np.int32]
    bins: NDArray[np.int32]
    k: NDArray[np.int32]
    zenith: float
    segments: int
    trigger_muons: int
    # None for the idealised counter.
    samples: Any = None
    edges: Any = None
    live: Any = None
    response: Any = None
    # None if the fit is told the truth.
    told_core: Any = None
    told_zenith: Any = None
    told_azimuth: Any = None
    core_error_m: float = 0.0

    @property
    def distance_m(self) -> Floats:
        """The true ones."""
        return axis_distances(self.position, self.core, self.azimuth, self.zenith)

    def _along(self, *dims: str) -> dict[str, Any]:
        own = {name: value for name, value in vars(self).items() if value is not None}
        return {name: own[name] for name in own if set(_LAYOUT[name].dims) & set(dims)}

    def part(self, start: int, stop: int) -> "Events":
        kept = {name: value[start:stop] for name, value in self._along("event").items()}
        for dim, sizes in _SIZES.items():
            for name, value in self._along(dim).items():
                kept[name] = value[vars(self)[sizes][:start].sum() : vars(self)[sizes][:stop].sum()]
        return replace(self, **kept)

    def first(self, count: int) -> "Events":
        return self.part(0, count)

    @staticmethod
    def joined(parts: Sequence["Events"]) -> "Events":
        names = parts[0]._along("event", *_SIZES)
        whole: Any = {name: np.concatenate([getattr(p, name) for p in parts]) for name in names}
        return replace(parts[0], **whole)

    def save(self, path: PathLike, attrs: Mapping[str, Any]) -> None:
        layout = {name: field for name, field in _LAYOUT.items() if vars(self)[name] is not None}
        netcdf.write(path, layout, vars(self), attrs)

    @classmethod
    def load(cls, path: PathLike) -> "Events":
        return cls(**netcdf.read(path)[0])
