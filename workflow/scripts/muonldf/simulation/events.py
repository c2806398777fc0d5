"""Simulated events of one cell, and their file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.netcdf import Field
from muonldf.ldf import Floats
from muonldf.simulation.array import POSITION, axis_distances

_EACH_EVENT = ("event", "core", "azimuth", "muons", "window_k", "bins")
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
}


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

    @property
    def distance_m(self) -> Floats:
        return axis_distances(self.position, self.core, self.azimuth, self.zenith)

    def first(self, count: int) -> "Events":
        kept = {name: getattr(self, name)[:count] for name in _EACH_EVENT}
        return replace(self, **kept, k=self.k[: self.bins[:count].sum()])

    @staticmethod
    def joined(parts: Sequence["Events"]) -> "Events":
        names = (*_EACH_EVENT, "k")
        whole: Any = {name: np.concatenate([getattr(p, name) for p in parts]) for name in names}
        return replace(parts[0], **whole)

    def save(self, path: PathLike, attrs: Mapping[str, Any]) -> None:
        netcdf.write(path, _LAYOUT, vars(self), attrs)

    @classmethod
    def load(cls, path: PathLike) -> "Events":
        return cls(**netcdf.read(path)[0])
