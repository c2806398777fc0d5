"""The columns of a user's table of events, and its rows gathered into stations.

A station is one counter in one event. Its rows are counts (k segments were on in a time bin) or
hits (a segment fired at a time). A value of a whole station or event, such as an area or a zenith
angle, is repeated on its rows or left empty on some, and must not differ between them. A
station or an event that has no value on any row may take a default, with a warning.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.detector import RESPONSE_LIMITS
from muonldf.errors import InputError
from muonldf.tabular.header import Columns
from muonldf.tabular.ids import integer_spelling
from muonldf.tabular.numbers import MISSING
from muonldf.tabular.table import InputTable, Labels, changes

# The two forms of a table, each with the columns that mark it.
COUNTS = ("bin", "k")
HITS = ("time_ns", "segment")
EVENT_COLUMNS = Columns(
    required=("event", "station", "distance_m"),
    optional=(
        *(*COUNTS, "live"),
        *(*HITS, "width_ns"),
        *("module", "segments", "area_m2", *RESPONSE_LIMITS),
        *("x_m", "y_m", "z_m"),
        *("core_x_m", "core_y_m", "core_z_m", "core_error_m", "zenith_deg", "azimuth_deg"),
    ),
    text=("event", "station", "module"),
    ids=("event", "station"),
    exact=("time_ns",),
    unless={"distance_m": "x_m"},
    alternatives=((*COUNTS, "live"), (*HITS, "width_ns")),
)
# A fit of the charge reads these too. The flag is read as text, since programs spell truth in
# many ways.
COLUMNS_WITH_CHARGE = EVENT_COLUMNS._replace(
    optional=(*EVENT_COLUMNS.optional, "charge", "charge_gain", "charge_saturated"),
    text=(*EVENT_COLUMNS.text, "charge_saturated"),
)
# Columns that the user names are held under keys that none of the above can have.
BETA = "the slope"  # the key of the column of slopes
KEPT = "kept "  # stands before the title of a column that is carried into the result

_MOST_STATIONS = 10_000


def form_of(table: InputTable) -> tuple[str, str]:
    """Return COUNTS or HITS, whichever the table has both columns of."""
    absent = {form: [name for name in form if name not in table.numbers] for form in (COUNTS, HITS)}
    complete = [form for form in absent if not absent[form]]
    if len(complete) == 2:
        raise InputError("it has the columns of both counts (bin, k) and hits (time_ns, segment)")
    if not complete:
        begun = [form for form in absent if len(absent[form]) < len(form)]
        missing = [" and ".join(absent[form]) for form in begun or absent]
        raise InputError(
            f"missing column {', or '.join(missing)}; counts need bin and k, and hits need "
            "time_ns and segment"
        )
    return complete[0]


def hardware_name(text: str) -> str:
    """Return an id in one spelling, so that a whole number matches however it was typed.

    >>> [hardware_name(text) for text in ("07", "7.0", "7.0e+00", "７", "7e0", "north")]
    ['7', '7', '7', '7', '7e0', 'north']
    """
    whole = re.fullmatch(r"(\d{1,30})(?:[.,]0*)?", text)
    return str(int(whole[1])) if whole else integer_spelling(text)


def module_codes(table: InputTable, needed: NDArray[np.bool_] | None = None) -> Labels:
    """Return the names of the modules, and each row's index among them or -1 if it names none.

    Without the column, all rows are in one module whose name is empty. A row that `needed` marks
    must name its module.
    """
    if "module" not in table.labels:
        return Labels(np.zeros(len(table.labels["station"].codes), np.int32), [""])
    typed = table.texts("module")
    spelt = ["" if name.lower() in MISSING else hardware_name(name) for name in typed.names]
    names = sorted(set(spelt) - {""}) or [""]
    code_of_typed = np.array([names.index(name) if name in names else -1 for name in spelt])
    codes = code_of_typed.astype(np.int32)[typed.codes]
    if needed is not None:
        table.refuse(needed & (codes < 0), lambda _: "module is missing")
    return Labels(codes, names)


def _first_given_rows(is_given: NDArray[np.bool_], owner: NDArray[np.int32]) -> Any:
    """Return the first marked row of each owner (a station or an event), or -1 if it has none."""
    first_row = np.full(owner.max() + 1, -1)
    # Of several rows of one owner, the one that is assigned last stays.
    last_to_first = np.flatnonzero(is_given)[::-1]
    first_row[owner[last_to_first]] = last_to_first
    return first_row


@dataclass
class Stations:
    """The stations of a table, numbered by event and then by id, whatever the order of its rows."""

    table: InputTable
    of_row: NDArray[np.int32]  # the number of each row's station
    event: NDArray[np.int32]  # the number of each station's event
    id_code: NDArray[np.int32]  # the index of each station's id among the table's ids of stations

    @classmethod
    def from_table(cls, table: InputTable) -> "Stations":
        """Return the stations of a table, in which every row must name its event and station."""
        event = table.filled("event")
        station = table.filled("station")
        rank_of_id = np.argsort(np.argsort(np.array(station.names, object)))
        sort_key = event.codes.astype(np.int64) * len(rank_of_id) + rank_of_id[station.codes]
        order = np.argsort(sort_key, kind="stable")
        begins_station = changes(sort_key[order])
        of_row = np.empty(len(sort_key), np.int32)
        of_row[order] = np.cumsum(begins_station, dtype=np.int32) - 1
        first_rows = order[begins_station]
        stations = cls(
            table, of_row=of_row, event=event.codes[first_rows], id_code=station.codes[first_rows]
        )
        is_crowded = np.bincount(stations.event) > _MOST_STATIONS
        cause = f"its event is above the limit of {_MOST_STATIONS:,} stations"
        stations.refuse(is_crowded[stations.event], cause)
        return stations

    @property
    def count(self) -> int:
        """Return the number of stations in all events together."""
        return len(self.event)

    @property
    def event_count(self) -> int:
        """Return the number of events."""
        return int(self.event[-1]) + 1

    def name(self, row: int) -> str:
        """Return the words with which a message names the station of a row."""
        event = self.table.labels["event"].at(row)
        station = self.table.labels["station"].at(row)
        return f"station {station!r} of event {event!r}"

    def refuse(self, wrong: NDArray[np.bool_], cause: str) -> None:
        """Raise an InputError at the first row of any station that is marked as wrong."""
        if wrong.any():
            self.table.refuse(wrong[self.of_row], lambda row: f"{self.name(row)}: {cause}")

    def one_value_each(
        self,
        name: str,
        values: Floats,
        *,
        per_event: bool = False,
        module_of_row: NDArray[np.int32] | None = None,
    ) -> Floats:
        """Return the one value that the rows of each station have, or NaN if none has one.

        With `per_event` it is that of each event, and with `module_of_row` that of each module.
        """
        owner = self.table.labels["event"].codes if per_event else self.of_row
        if module_of_row is not None:
            owner = module_of_row
        first_row = _first_given_rows(~np.isnan(values), owner)
        of_owner = np.where(first_row < 0, np.nan, values[first_row])

        def cause(row: int) -> str:
            first = first_row[owner[row]]
            whose = "its event" if per_event else self.name(row)
            if module_of_row is not None and "module" in self.table.labels:
                whose = f"its module in {whose}"
            earlier = f"{values[first]:.10g} in {self.table.place(first)}"
            return f"{name} is {values[row]:.10g}, but {whose} has {earlier}"

        # Unlike !=, this lets an empty cell pass.
        self.table.refuse(np.abs(values - of_owner[owner]) > 0, cause)
        return of_owner

    def of_stations(
        self, name: str, least: float, most: float, default: float = np.nan, *, whole: bool = False
    ) -> Floats:
        """Return each station's checked value in a column, or the default where it has none."""
        if name not in self.table.numbers:
            return np.full(self.count, float(default))
        of_rows = self.table.checked(name, least, most, whole=whole, may_be_empty=True)
        values = self.one_value_each(name, of_rows)
        if not np.isnan(default):
            self.table.warn_of_default(name, np.isnan(values)[self.of_row], f"{default:g}")
        return np.where(np.isnan(values), default, values)

    def required(self, name: str, least: float, most: float) -> Floats:
        """Return each station's checked value in a column, which every station must have."""
        values = self.of_stations(name, least, most)
        self.refuse(np.isnan(values), f"{name} is missing")
        return values

    def of_events(self, name: str, least: float, most: float) -> Floats:
        """Return each event's checked value in a column, or NaN where it has none."""
        if name not in self.table.numbers:
            return np.full(self.event_count, np.nan)
        of_rows = self.table.checked(name, least, most, may_be_empty=True)
        return self.one_value_each(name, of_rows, per_event=True)

    def with_default(self, name: str, of_events: Floats, default: Any, in_words: str) -> Floats:
        """Return the events' values in a column, with a default and a warning where one is NaN."""
        is_empty = np.isnan(of_events)
        self.table.warn_of_default(name, is_empty[self.table.labels["event"].codes], in_words)
        return np.where(is_empty, default, of_events)

    def text_of_events(self, key: str, title: str) -> list[str]:
        """Return each event's one text in the column `key`, which messages call by its title."""
        texts = self.table.labels[key]
        event_of_row = self.table.labels["event"].codes
        is_given = texts.where(bool)
        first_row = _first_given_rows(is_given, event_of_row)

        def cause(row: int) -> str:
            first = first_row[event_of_row[row]]
            earlier = f"{texts.at(first)!r} in {self.table.place(first)}"
            return f"{title} is {texts.at(row)!r}, but its event has {earlier}"

        differs = texts.codes != texts.codes[first_row[event_of_row]]
        self.table.refuse(is_given & differs, cause)
        return [texts.at(row) if row >= 0 else "" for row in first_row.tolist()]
