"""Simulated events of one kind of shower on one array, and the netCDF file that holds them.

A *station* is one counter of the array. Its segments, or strips, are read in *time bins*, and a
real counter's also in finer *samples*. Only the occupied bins and samples are stored. Their
number differs from station to station, so they lie in flat arrays, by event, station and time,
and `bins` and `samples` say how many belong to each station.

A *hit* is a pulse on a strip that was *live*, and not dead from an earlier pulse. The *told* core
and direction are those that the fit is given, which include errors of reconstruction.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.netcdf import Field
from muonldf.simulation.layout import POSITION, axis_distances

_BY_STATION = ("event", "station")
_BY_MODULE = (*_BY_STATION, "module")
# The dimensions, units and meaning of each field of `Events`.
_LAYOUT = {
    "event": Field(("event",), "1", "number of the event within its cell"),
    "position": POSITION,
    "core": Field(("event", "xy"), "m", "position of the core"),
    "azimuth": Field(("event",), "rad", "azimuth of travel"),
    "muons": Field(_BY_STATION, "1", "muons that hit the counter"),
    "window_k": Field(_BY_STATION, "1", "segments on at any time; 0 if untriggered"),
    "bins": Field(_BY_STATION, "1", "occupied time bins; 0 if untriggered"),
    "k": Field(("bin",), "1", "segments on in each occupied bin, by event, station and time"),
    "zenith": Field((), "degree", "zenith angle"),
    "segments": Field((), "1", "segments of a counter"),
    "trigger_muons": Field((), "1", "fewest muons that trigger a counter"),
    "samples": Field(_BY_STATION, "1", "samples in which a hit begins; 0 if untriggered"),
    "edges": Field(("sample",), "1", "hits that begin in each of these samples"),
    "live": Field(("sample",), "1", "strips that were live in it"),
    "response": Field(("effect",), "1", "efficiency, corner clipping and noise hits"),
    "charge": Field(_BY_MODULE, "1", "charge, in units of a vertical muon's mean"),
    "charge_saturated": Field(_BY_MODULE, "1", "whether the charge is clipped at the range"),
    "charge_spread": Field((), "1", "standard deviation of one muon's charge, over its mean"),
    "told_core": Field(("event", "xy"), "m", "the core that the fit is told"),
    "told_zenith": Field(("event",), "rad", "the zenith angle that the fit is told"),
    "told_azimuth": Field(("event",), "rad", "the azimuth of travel that the fit is told"),
    "core_error_m": Field((), "m", "error of the told core along x and along y"),
}
# For each flat dimension, the field that says how many of its entries each station has.
_LENGTH_FIELD = {"bin": "bins", "sample": "samples"}


@dataclass(frozen=True)
class Events:
    """Some events. `_LAYOUT` above gives the dimensions, units and meaning of each field."""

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
    # These are None for idealised counters.
    samples: Any = None
    edges: Any = None
    live: Any = None
    response: Any = None
    # These are None without a charge channel.
    charge: Any = None
    charge_saturated: Any = None
    charge_spread: Any = None
    # These are None if the fit is told the truth.
    told_core: Any = None
    told_zenith: Any = None
    told_azimuth: Any = None
    core_error_m: float = 0.0

    @property
    def distance_m(self) -> Floats:
        """Each station's true distance in m from the shower axis, with a row for each event."""
        return axis_distances(self.position, self.core, self.azimuth, self.zenith)

    def _present_fields(self) -> dict[str, Any]:
        """Return the fields that are not None, by their names."""
        values = {name: getattr(self, name) for name in _LAYOUT}
        return {name: value for name, value in values.items() if value is not None}

    def _fields_along(self, dim: str) -> dict[str, Any]:
        """Return the fields that have this dimension, by their names."""
        present = self._present_fields()
        return {name: value for name, value in present.items() if dim in _LAYOUT[name].dims}

    def events_between(self, start: int, stop: int) -> "Events":
        """Return the events from the index `start` up to `stop`."""
        kept = {name: values[start:stop] for name, values in self._fields_along("event").items()}
        for dim, length_field in _LENGTH_FIELD.items():
            lengths = getattr(self, length_field)
            for name, values in self._fields_along(dim).items():
                kept[name] = values[lengths[:start].sum() : lengths[:stop].sum()]
        return replace(self, **kept)

    def first(self, count: int) -> "Events":
        """Return the first `count` events."""
        return self.events_between(0, count)

    @staticmethod
    def joined(parts: Sequence["Events"]) -> "Events":
        """Return the events of all the parts in order. They must be of one simulation."""
        arrays: dict[str, Any] = {}
        for dim in ("event", *_LENGTH_FIELD):
            for name in parts[0]._fields_along(dim):
                arrays[name] = np.concatenate([getattr(part, name) for part in parts])
        return replace(parts[0], **arrays)

    def save(self, path: PathLike, attrs: Mapping[str, Any]) -> None:
        """Write the events to a netCDF file with these attributes."""
        values = self._present_fields()
        layout = {name: _LAYOUT[name] for name in values}
        netcdf.write(path, layout, values, attrs)

    @classmethod
    def load(cls, path: PathLike) -> "Events":
        """Return the events in a file that `save` wrote."""
        values, _ = netcdf.read(path)
        return cls(**values)
