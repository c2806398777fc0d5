"""The rows of a table of events, gathered into stations and checked."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.detector import RESPONSE_LIMITS
from muonldf.errors import InputError
from muonldf.tabular.header import Columns
from muonldf.tabular.numbers import MISSING
from muonldf.tabular.table import Table, changes

COUNTS, HITS = ("bin", "k"), ("time_ns", "segment")
EVENT_COLUMNS = Columns(
    required=("event", "station", "distance_m"),
    optional=(
        *(*COUNTS, "live", *HITS, "width_ns", "module", "segments", "area_m2", *RESPONSE_LIMITS),
        *("x_m", "y_m", "z_m", "core_x_m", "core_y_m", "core_z_m", "core_error_m"),
        *("zenith_deg", "azimuth_deg"),
    ),
    text=("event", "station", "module"),
    ids=("event", "station"),
    exact=("time_ns",),
    unless={"distance_m": "x_m"},
)
# The keys of columns that the user names.
BETA, KEPT = "the slope", "kept "
MOST_STATIONS, MOST_BINS = 10_000, 10_000


def form_of(table: Table) -> tuple[str, str]:
    forms = [form for form in (COUNTS, HITS) if all(name in table.numbers for name in form)]
    if len(forms) == 2:
        raise InputError("it has the columns of both counts (bin, k) and hits (time_ns, segment)")
    if not forms:
        begun = [form for form in (COUNTS, HITS) if any(name in table.numbers for name in form)]
        missing = [
            " and ".join(n for n in form if n not in table.numbers)
            for form in begun or (COUNTS, HITS)
        ]
        raise InputError(
            f"missing column {', or '.join(missing)}; counts need bin and k, and hits need "
            "time_ns and segment"
        )
    return forms[0]


def hardware_name(text: str) -> str:
    """A whole number is one name however it is spelt.

    >>> [hardware_name(text) for text in ("07", "7.0", "７", "north")]
    ['7', '7', '7', 'north']
    """
    whole = re.fullmatch(r"(\d{1,30})(?:[.,]0*)?", text)
    return str(int(whole[1])) if whole else text


def module_codes(table: Table, needed: NDArray[np.bool_]) -> tuple[NDArray[np.int32], list[str]]:
    """Each row's place in a list of modules. Without the column, there is one with no name."""
    if "module" not in table.labels:
        return np.zeros(len(needed), np.int32), [""]
    labels = table.labels["module"]
    plain = ["" if name.lower() in MISSING else hardware_name(name) for name in labels.names]
    names = sorted(set(plain) - {""}) or [""]
    codes = np.array([names.index(name) if name in names else -1 for name in plain], np.int32)
    table.refuse(needed & (codes[labels.codes] < 0), lambda _: "module is missing")
    return codes[labels.codes], names


@dataclass
class Stations:
    """Stations are numbered by event and then by name, so the order of rows changes no sum."""

    table: Table
    of_row: NDArray[np.int32]
    event: NDArray[np.int32]
    label: NDArray[np.int32]  # the code of its id

    @classmethod
    def of(cls, table: Table) -> "Stations":
        event, station = table.filled("event"), table.filled("station")
        rank = np.argsort(np.argsort(np.array(station.names, object)))
        key = event.codes.astype(np.int64) * len(rank) + rank[station.codes]
        order = np.argsort(key, kind="stable")
        new = changes(key[order])
        of_row = np.empty(len(key), np.int32)
        of_row[order] = np.cumsum(new, dtype=np.int32) - 1
        stations = cls(table, of_row, event.codes[order[new]], station.codes[order[new]])
        crowded = np.bincount(stations.event) > MOST_STATIONS
        stations.refuse(
            crowded[stations.event], f"its event is above the limit of {MOST_STATIONS:,} stations"
        )
        return stations

    def name(self, row: int) -> str:
        event, station = (self.table.labels[key].at(row) for key in ("event", "station"))
        return f"station {station!r} of event {event!r}"

    def refuse(self, wrong: NDArray[np.bool_], cause: str) -> None:
        """`wrong` has an entry for each station."""
        if wrong.any():
            self.table.refuse(wrong[self.of_row], lambda row: f"{self.name(row)}: {cause}")

    def _first_given(self, is_given: NDArray[np.bool_], owner: NDArray[np.int32]) -> Any:
        """For each station or event the first such row, or -1."""
        given, source = np.flatnonzero(is_given)[::-1], np.full(owner.max() + 1, -1)
        source[owner[given]] = given
        return source

    def constant(self, name: str, values: Floats, *, per_event: bool = False) -> Floats:
        """The one value of each station, or event. It may be left empty in some of its rows."""
        owner = self.table.labels["event"].codes if per_event else self.of_row
        source = self._first_given(~np.isnan(values), owner)
        result = np.where(source < 0, np.nan, values[source])

        def cause(row: int) -> str:
            first = source[owner[row]]
            whose = "its event" if per_event else self.name(row)
            earlier = f"{values[first]:.10g} in {self.table.place(first)}"
            return f"{name} is {values[row]:.10g}, but {whose} has {earlier}"

        self.table.refuse(np.abs(values - result[owner]) > 0, cause)
        return result

    def of_stations(
        self, name: str, least: float, most: float, default: float = np.nan, *, whole: bool = False
    ) -> Floats:
        """The default stands in where the column is empty or absent."""
        if name not in self.table.numbers:
            return np.full(len(self.event), float(default))
        own = self.constant(
            name, self.table.checked(name, least, most, whole=whole, may_be_empty=True)
        )
        return np.where(np.isnan(own), default, own)

    def filled(self, name: str, least: float, most: float) -> Floats:
        values = self.of_stations(name, least, most)
        self.refuse(np.isnan(values), f"{name} is missing")
        return values

    def of_events(self, name: str, least: float, most: float, default: Any = np.nan) -> Floats:
        own = np.full(self.event[-1] + 1, np.nan)
        if name in self.table.numbers:
            given = self.table.checked(name, least, most, may_be_empty=True)
            own = self.constant(name, given, per_event=True)
        return np.where(np.isnan(own), default, own)

    def text_of_events(self, key: str, title: str) -> list[str]:
        labels, owner = self.table.labels[key], self.table.labels["event"].codes
        is_given = np.array([name != "" for name in labels.names])[labels.codes]
        source = self._first_given(is_given, owner)
        self.table.refuse(
            is_given & (labels.codes != labels.codes[source[owner]]),
            lambda row: (
                f"{title} is {labels.at(row)!r}, but its event has "
                f"{labels.at(source[owner[row]])!r} in {self.table.place(source[owner[row]])}"
            ),
        )
        return [labels.at(row) if row >= 0 else "" for row in source.tolist()]
