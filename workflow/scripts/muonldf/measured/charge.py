"""The charge in a user's table, and the muons that it counts in each station.

A station is one counter in one event. Each of its modules has a `charge`, the `charge_gain` that
one vertical muon gives on average, and the flag `charge_saturated`. They stand on the module's
rows, or on some of them. Where there are no modules they are the whole station's. Then

    muons = cos(zenith) sum(charge / gain).

A module without any row has had no hit, and is taken to have no charge. A masked module is left
out. A station with a saturated or missing charge is fitted by its hits alone.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.errors import InputError
from muonldf.measured.mask import Masked
from muonldf.measured.stations import COUNTS, Stations, form_of, module_codes
from muonldf.tabular.numbers import MISSING
from muonldf.tabular.table import InputTable

_FLAG_VALUES = dict.fromkeys(("true", "t", "yes", "y"), 1.0)
_FLAG_VALUES |= dict.fromkeys(("false", "f", "no", "n"), 0.0)
# A pedestal may scatter below zero, but not by this many muons.
_LEAST_MUONS = -3.0
# So many stations whose highest charges agree this closely have reached the end of their range.
_STATIONS_AT_A_CEILING = 3
_WIDTH_OF_A_CEILING = 0.002
# A module's charge has failed if it counts under this share of its hits, of which it has so many.
_FAILED_SHARE = 0.2
_HITS_TO_JUDGE = 10
# Its gain is wrong if it counts this many times the muons of the station's other modules, and
# so many more.
_EXCESS_FACTOR = 10
_EXCESS_MUONS = 30


class _Modules(NamedTuple):
    """The modules of a table's stations, each once. A station without modules counts as one."""

    of_row: NDArray[np.int32]  # the number of each row's module
    station: NDArray[np.int32]  # the number of each module's station
    has_name: NDArray[np.bool_]  # false for the rows of a station that name no module


def _modules_of(stations: Stations) -> _Modules:
    labels = module_codes(stations.table)
    codes_a_station = len(labels.names) + 1  # one more for the code -1, of a row that names none
    keys = stations.of_row.astype(np.int64) * codes_a_station + labels.codes + 1
    distinct, of_row = np.unique(keys, return_inverse=True)
    station, code = np.divmod(distinct, codes_a_station)
    return _Modules(of_row.astype(np.int32), station.astype(np.int32), has_name=code > 0)


def _flag_value(text: str) -> float:
    """Return 1 for true, 0 for false, NaN for an empty cell, and -1 for anything else.

    >>> [_flag_value(text) for text in ("TRUE", "0", "1.0e+00", "", "2")]
    [1.0, 0.0, 1.0, nan, -1.0]
    """
    word = text.lower()
    if word in MISSING:
        return np.nan
    if word in _FLAG_VALUES:
        return _FLAG_VALUES[word]
    try:
        number = float(word.replace(",", "."))
    except ValueError:
        return -1.0
    return number if number in (0, 1) else -1.0


def _flags(table: InputTable) -> Floats:
    """Return each row's flag of saturation as 1, 0 or NaN."""
    texts = table.texts("charge_saturated")
    flags = np.array([_flag_value(text) for text in texts.names])[texts.codes]
    table.refuse(
        flags < 0, lambda row: f"charge_saturated is {texts.at(row)!r}, and must be 0 or 1"
    )
    return np.asarray(flags)


class _ChargeReader:
    """Reads the three columns of one table, with a value for each module that is not masked."""

    def __init__(self, stations: Stations, in_masked_module: NDArray[np.bool_]) -> None:
        self._stations = stations
        self._table = stations.table
        self._in_masked_module = in_masked_module
        self.modules = _modules_of(stations)

    def _of_modules(self, name: str, of_rows: Floats) -> Floats:
        values = np.where(self._in_masked_module, np.nan, of_rows)
        return self._stations.one_value_each(name, values, module_of_row=self.modules.of_row)

    def _column(self, name: str) -> Floats:
        return self._of_modules(name, self._table.checked(name, -1e100, 1e100, may_be_empty=True))

    def refuse(self, wrong: NDArray[np.bool_], cause: str) -> None:
        """Raise an InputError at the first row of any module that is marked as wrong."""
        self._table.refuse(
            wrong[self.modules.of_row], lambda row: f"{self._stations.name(row)}: {cause}"
        )

    def warn(self, doubtful: NDArray[np.bool_], cause: str) -> None:
        """Warn at the first row of any module that is marked as doubtful."""
        if doubtful.any():
            row = int(np.argmax(doubtful[self.modules.of_row]))
            self._table.warn(f"{cause} [{self._table.place(row)}]")

    def vertical_muons(self) -> Floats:
        """Return each module's charge over its gain, or NaN if either is missing."""
        charge = self._column("charge")
        if "charge_gain" in self._table.numbers:
            gain = self._column("charge_gain")
            self.refuse(gain <= 0, "charge_gain must be positive")
            advice = "leave a missing one empty, and give a negative signal as positive"
        else:
            self._table.warn("there is no column charge_gain, so 1 is taken as a vertical muon's")
            gain = np.ones_like(charge)
            advice = "without the column charge_gain, 1 is taken as a vertical muon's"
        cause = f"charge is too far below zero for a pedestal; {advice}"
        self.refuse(charge / gain < _LEAST_MUONS, cause)
        return np.asarray(charge / gain)

    def is_saturated(self) -> NDArray[np.bool_]:
        """Return whether each module's charge is saturated."""
        charge = self._column("charge")
        is_flagged = np.zeros(len(charge), bool)
        if "charge_saturated" in self._table.labels:
            flags = self._of_modules("charge_saturated", _flags(self._table))
            is_empty = np.isnan(flags) & (charge > 0)
            self.warn(is_empty, "charge_saturated is empty for some modules, and is taken as 0")
            is_flagged = flags == 1
        if not is_flagged.any():
            self._doubt_ceiling(charge)
        return is_flagged

    def _doubt_ceiling(self, charge: Floats) -> None:
        """Warn if the highest charge recurs. A pedestal that was subtracted blurs it a little."""
        highest = np.nanmax(charge, initial=np.finfo(float).tiny)
        is_at_ceiling = charge >= (1 - _WIDTH_OF_A_CEILING) * highest
        if len(np.unique(self.modules.station[is_at_ceiling])) >= _STATIONS_AT_A_CEILING:
            cause = "the highest charge recurs, as if it were clipped; say so in charge_saturated"
            self.warn(is_at_ceiling, cause)

    def doubt_single_modules(self, muons: Floats, hits_of_rows: Floats) -> None:
        """Warn of a module whose charge is far below its own hits, or far above its neighbours.

        `muons` is what each module's charge counts, or NaN where it is not used. These faults would
        hide in a station's sum, above all where its hits are saturated.
        """
        hits = np.bincount(self.modules.of_row, hits_of_rows)
        has_failed = (hits >= _HITS_TO_JUDGE) & (muons < _FAILED_SHARE * hits)
        cause = "a module's charge is far too small for its hits; leave a failed one empty"
        self.warn(has_failed, cause)

        station = self.modules.station
        is_used = ~np.isnan(muons)
        other_muons = np.bincount(station, np.nan_to_num(muons))[station] - muons
        other_modules = np.bincount(station, is_used)[station] - 1
        usual_muons = other_muons / np.maximum(other_modules, 1)
        is_excessive = (other_modules > 0) & (muons > _EXCESS_FACTOR * usual_muons + _EXCESS_MUONS)
        cause = "a module's charge counts far more muons than its neighbours'; check their gains"
        self.warn(is_excessive, cause)


def _hits_of_rows(table: InputTable, masked: Masked) -> Floats:
    """Return the hits that each row of a table of counts or of hits stands for."""
    is_counts = form_of(table) == COUNTS
    hits = table.numbers["k"] if is_counts else ~np.isnan(table.numbers["time_ns"])
    return np.where(masked.rows, 0.0, hits)


def charge_muons(
    stations: Stations,
    *,
    masked: Masked,
    zenith_deg: Floats,
    triggered: NDArray[np.bool_],
) -> Floats:
    """Return the muons that each station's charge counts, or NaN where it cannot be used.

    `zenith_deg` has a value for each event, and `triggered` for each station.
    """
    table = stations.table
    for name in ("charge", "zenith_deg"):
        if name not in table.numbers:
            raise InputError(f"missing column {name}, which a fit of the charge needs")
    reader = _ChargeReader(stations, masked.module_rows)
    modules = reader.modules
    muons = reader.vertical_muons()
    is_saturated = reader.is_saturated()

    # A row without a module stands for its station only if that names no module at all.
    names_modules = np.bincount(modules.station, modules.has_name)[modules.station] > 0
    is_stray = names_modules & ~modules.has_name
    reader.refuse(is_stray & (np.abs(muons) > 0), "a charge lacks its module, but others have one")
    is_masked = np.bincount(modules.of_row, masked.module_rows) > 0
    counts = ~is_stray & ~is_masked

    is_needed = counts & triggered[modules.station]
    fallback = "so their stations are fitted by their hits alone"
    is_missing = np.isnan(muons) & ~is_saturated
    reader.warn(is_needed & is_missing, f"some modules lack their charge or its gain, {fallback}")
    # A level counter has no finite track in a horizontal shower.
    cos_zenith = np.where(zenith_deg < 90, np.cos(np.radians(zenith_deg)), np.nan)[stations.event]
    lacks_zenith = np.isnan(cos_zenith)[modules.station]
    reader.warn(is_needed & lacks_zenith, f"some events lack a zenith_deg below 90, {fallback}")

    usable = np.where(is_saturated, np.nan, muons) * cos_zenith[modules.station]
    reader.doubt_single_modules(np.where(counts, usable, np.nan), _hits_of_rows(table, masked))
    summed = np.bincount(modules.station, np.where(counts, usable, 0.0), stations.count)
    return np.asarray(summed, float)
