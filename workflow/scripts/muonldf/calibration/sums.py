"""The sums over events from which an array is calibrated. Those of several files add up.

A *unit* is one module of one station, and a *trace* is what it records in one event. Faulty strips
are not known while the sums are made, so the sums are kept by strip, or by pair of neighbours.
Traces are classed by geometry alone: by their *ring* of distance from the shower's axis, and by
the *slant* tan(zenith) |sin(azimuth - strip_azimuth)| of the shower across the strips.

A *net* sum has the noise taken out. With a quiet window of length Q in a trace of length T, a hit
outside the window counts 1 and a hit inside it -(T - Q) / Q, so that noise cancels on average.
Where Q or T is not known, every hit counts 1.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.files.folders import natural_rank
from muonldf.files.netcdf import Field

# The inner edges of the rings. The first ring also has the traces whose distance is not known.
RING_FROM_M = np.array([0.0, 100, 250, 400, 600, 1000])
# The lower edges of the bins of slant. One more bin, the last, has the traces without a slant.
SLANT_FROM = np.array([0.0, 0.1, 0.25, 0.4, 0.6, 0.9])
NO_SLANT = len(SLANT_FROM)
# The quiet window is cut into so many parts, or into its samples if it has fewer.
QUIET_PARTS = 16


def quiet_part_ends(samples: int) -> NDArray[np.intp]:
    """Return where each part of a quiet window of so many samples ends, in samples."""
    parts = min(QUIET_PARTS, samples)
    return np.arange(1, parts + 1) * samples // max(parts, 1)


class Unit(NamedTuple):
    """One module of one station."""

    station: str
    module: str  # empty if the events name none

    def __str__(self) -> str:
        return f"station {self.station}" + (f", module {self.module}" if self.module else "")


_STATION = ("station",)
_STRIP = ("unit", "segment")
_RING_UNIT = ("ring", "unit")
_GROUP_UNIT = ("ring", "slant", "unit")
_GROUP_STRIP = ("ring", "slant", "unit", "segment")

LAYOUT = {
    "events": Field((), "1", "events"),
    "readouts": Field(("ring", "station"), "1", "events in which the station was read"),
    "left_out_readouts": Field(_STATION, "1", "readouts that are not used, because of the mask"),
    "placed_readouts": Field((), "1", "readouts with a known distance"),
    "sparse_readouts": Field(("pulse_count",), "1", "readouts with no, one and two pulses"),
    "timed_readouts": Field((), "1", "readouts with a known length of the trace"),
    "readout_ns": Field(_STATION, "ns", "sum of the known lengths of the station's traces"),
    "least_segments": Field(_STATION, "1", "fewest strips that the station has had"),
    "most_segments": Field(_STATION, "1", "most strips that the station has had"),
    "has_efficiency": Field((), "1", "1 if a column has given the efficiency"),
    "masked_modules": Field(("unit",), "1", "1 if the user has masked the whole module"),
    "masked_strips": Field(_STRIP, "1", "1 if the user has masked the strip"),
    "run_masked_strips": Field(_STRIP, "1", "1 if the user has masked the strip in some run"),
    # For the faults and the noise.
    "fired_traces": Field(_RING_UNIT, "1", "traces with a pulse"),
    "pulses": Field(_STRIP, "1", "pulses of any width"),
    "hits": Field(_STRIP, "1", "hits"),
    "quiet_hits": Field(("ring", *_STRIP), "1", "hits in the quiet window"),
    "quiet_hits_by_part": Field(("part", *_STRIP), "1", "hits in each part of the quiet window"),
    "stuck_pulses": Field(_STRIP, "1", "pulses that are very long, or begin with the trace"),
    "blocking_pulses": Field(_STRIP, "1", "very long pulses that have kept their strip dead"),
    "hits_by_sample": Field(("sample",), "1", "hits in each sample from the trace's start"),
    "stray_hits": Field((), "1", "hits before the trace's start, or after its known end"),
    "earliest_ns": Field((), "ns", "time of the earliest pulse"),
    "latest_ns": Field((), "ns", "time of the latest pulse"),
    # For the clipping. A pair is two hits of one module that are close in time.
    "traces": Field(_GROUP_UNIT, "1", "traces that have a row in the table"),
    "net_hits": Field(_GROUP_UNIT, "1", "net hits, each weighted for the pile-up"),
    "net_slant": Field(_GROUP_UNIT, "1", "net_hits, each times its slant"),
    "clear_hits": Field(_GROUP_STRIP, "1", "net_hits, each times the chance to see it clip"),
    "near_pairs": Field(_GROUP_STRIP, "1", "net pairs on this strip and the next one up"),
    "far_pairs": Field(_GROUP_STRIP, "1", "net pairs on this strip and one that is no neighbour"),
    # For the gain, of the traces with a charge that is not saturated. In one trace, q is the
    # charge times the efficiency and cos(zenith), and h is the net_hits of all strips.
    "charged_hits": Field(("ring", *_STRIP), "1", "h, by strip"),
    "sum_h": Field(_RING_UNIT, "1", "sum of h"),
    "sum_q": Field(_RING_UNIT, "charge", "sum of q"),
    "sum_positive_q": Field(_RING_UNIT, "charge", "sum of q where it is above zero"),
    "sum_hh": Field(_RING_UNIT, "1", "sum of h^2"),
    "sum_qh": Field(_RING_UNIT, "charge", "sum of q h"),
    "sum_qq": Field(_RING_UNIT, "charge^2", "sum of q^2"),
    "sum_charge": Field(_RING_UNIT, "charge", "sum of the charge times cos(zenith)"),
    "pile_up": Field(_RING_UNIT, "1", "sum over the hits of their weight less 1"),
    "pile_up_squares": Field(_RING_UNIT, "1", "sum over the hits of (their weight less 1)^2"),
    "charged_traces": Field(_RING_UNIT, "1", "traces with a row and a usable charge"),
    "saturated_traces": Field(_RING_UNIT, "1", "traces whose charge is saturated"),
    "least_charge": Field(("unit",), "charge", "lowest charge of any trace"),
    "bright_traces": Field(("unit",), "1", "traces with a charge and many more hits than noise"),
    "failed_traces": Field(("unit",), "1", "bright traces with next to no charge"),
}
# These do not add. Each has the function that joins two values, and the value of no events.
_EXTREMES = {
    "least_segments": (np.minimum, np.inf),
    "most_segments": (np.maximum, 0.0),
    "has_efficiency": (np.maximum, 0.0),
    "masked_modules": (np.maximum, 0.0),
    "masked_strips": (np.maximum, 0.0),
    "run_masked_strips": (np.maximum, 0.0),
    "least_charge": (np.minimum, np.inf),
    "earliest_ns": (np.minimum, np.inf),
    "latest_ns": (np.maximum, -np.inf),
}
_ADDING = (np.add, 0.0)


def sorted_stations(stations: Iterable[str]) -> list[str]:
    """Return the distinct ids of stations in the order that all sums have."""
    return sorted(set(stations), key=natural_rank)


def sorted_units(units: Iterable[Unit]) -> list[Unit]:
    """Return the distinct units in the order that all sums have."""
    return sorted(
        set(units), key=lambda unit: (natural_rank(unit.station), natural_rank(unit.module))
    )


def _places(old: Sequence[Any], new: Sequence[Any]) -> NDArray[np.intp]:
    """Return the place of each of the new labels among the old ones, or len(old) if it has none."""
    place_of = {label: place for place, label in enumerate(old)}
    return np.array([place_of.get(label, len(old)) for label in new], np.intp)


@dataclass(frozen=True, eq=False)
class Sums:
    """The sums of some events. `sums[name]` is the array that LAYOUT describes under that name."""

    stations: list[str]
    units: list[Unit]
    arrays: dict[str, NDArray[Any]]

    def __getitem__(self, name: str) -> Any:
        return self.arrays[name]

    @property
    def strip_numbers(self) -> int:
        """Return the length of the dimension `segment`, whose index is the strip's number."""
        return int(self["pulses"].shape[1])

    @property
    def station_of_unit(self) -> NDArray[np.intp]:
        """Return the index of each unit's station."""
        return _places(self.stations, [unit.station for unit in self.units])

    @property
    def unit_readouts(self) -> Any:
        """Return the readouts by ring and unit. A silent module is read with its station."""
        return self["readouts"][:, self.station_of_unit]

    def arranged(
        self, stations: list[str], units: list[Unit], strip_numbers: int, samples: int | None = None
    ) -> "Sums":
        """Return the sums of just these stations, units, strips and samples. New ones are empty."""
        lengths = {"segment": strip_numbers, "sample": samples}
        places = {}
        if stations != self.stations:
            places["station"] = _places(self.stations, stations)
        if units != self.units:
            places["unit"] = _places(self.units, units)

        arrays = {}
        for name, array in self.arrays.items():
            _, empty = _EXTREMES.get(name, _ADDING)
            for axis, dim in enumerate(LAYOUT[name].dims):
                length = array.shape[axis]
                new_length = lengths.get(dim)
                if dim in places:
                    taken = places[dim]
                elif new_length is not None and new_length != length:
                    taken = np.minimum(np.arange(new_length), length)
                else:
                    continue
                padding = [(0, int(other == axis)) for other in range(array.ndim)]
                array = np.pad(array, padding, constant_values=empty).take(taken, axis)
            arrays[name] = array
        return Sums(stations, units, arrays)

    def __add__(self, other: "Sums") -> "Sums":
        stations = sorted_stations([*self.stations, *other.stations])
        units = sorted_units([*self.units, *other.units])
        strip_numbers = max(self.strip_numbers, other.strip_numbers)
        samples = max(len(self["hits_by_sample"]), len(other["hits_by_sample"]))
        first = self.arranged(stations, units, strip_numbers, samples)
        second = other.arranged(stations, units, strip_numbers, samples)
        arrays = {}
        for name in LAYOUT:
            join, _ = _EXTREMES.get(name, _ADDING)
            arrays[name] = np.asarray(join(first[name], second[name]))
        return Sums(stations, units, arrays)
