"""The charge in a user's table, and the muons that it counts in each station.

A station is one counter in one event. Each of its modules has a `charge`, the `charge_gain` that
one vertical muon gives on average, and the flag `charge_saturated`. They stand on the module's
rows, on some of them, or in a joined table. Where there are no modules they are the whole
station's. Then

    muons = cos(zenith) sum(charge / gain).

A module without any row has had no hit, and is taken to have no charge. A masked module is left
out. A station with a saturated or missing charge is fitted by its hits alone.
"""

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.errors import InputError
from muonldf.experiment.masks.mask import Masked
from muonldf.experiment.tables.columns import COUNTS, form_of
from muonldf.experiment.tables.module_values import station_means
from muonldf.experiment.tables.stations import Stations
from muonldf.tabular.numbers import MISSING
from muonldf.tabular.table import InputTable

_FLAG_VALUES = dict.fromkeys(("true", "t", "yes", "y"), 1.0)
_FLAG_VALUES |= dict.fromkeys(("false", "f", "no", "n"), 0.0)
# A pedestal may scatter below zero, but not by this many muons.
LEAST_MUONS = -3.0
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


def _flag_value(text: str) -> float:
    """Return 1 for true, 0 for false, NaN for an empty entry, and -1 for anything else.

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

    def __init__(self, stations: Stations, is_masked: NDArray[np.bool_]) -> None:
        self._stations = stations
        self._table = stations.table
        self._is_masked = is_masked
        self.modules = stations.modules
        self.charge = self._column("charge")
        if any(joined.level != "module" for joined in stations.joined_with("charge")):
            self.charge[~self.modules.has_rows] = np.nan  # it is the whole station's

    def _column(self, name: str) -> Floats:
        def read(table: InputTable) -> Floats:
            return table.checked(name, -1e100, 1e100, may_be_empty=True)

        return self._stations.one_value_each(name, "module", read, ignored=self._is_masked)

    def refuse(self, wrong: NDArray[np.bool_], cause: str, column: str = "charge") -> None:
        """Raise an InputError at a column's entry for the first module that is marked as wrong."""
        if wrong.any():
            module = np.argmax(wrong)
            place = self._stations.place_of(column, "module", np.arange(len(wrong)) == module)
            station = self._stations.name(self._stations.first_row[self.modules.station[module]])
            raise InputError(f"{place}: {station}: {cause}")

    def warn(
        self, marked: NDArray[np.bool_], kind: str, cause: str, column: str = "charge"
    ) -> None:
        """Warn at a column's first entry of any module that is marked."""
        if marked.any():
            self._table.warn(kind, cause, place=self._stations.place_of(column, "module", marked))

    def _gains(self) -> Floats:
        """Return each module's gain. A whole station's charge needs one for all its modules."""
        modules = self.modules
        gain = self._column("charge_gain")
        self.refuse(gain <= 0, "charge_gain must be positive", "charge_gain")
        common = station_means(self._stations, gain, modules.is_part)[modules.station]
        takes_common = ~modules.is_part & np.isnan(gain) & self.is_whole_station()[modules.station]
        is_unequal = np.bincount(modules.station, np.abs(gain - common) > 0)[modules.station] > 0
        cause = "its modules differ in charge_gain, so its charge must be given for each module"
        # A silent station's row need name no module, and has no charge to share out.
        self.refuse(takes_common & is_unequal & (np.abs(self.charge) > 0), cause)
        return np.where(takes_common, common, gain)

    def is_whole_station(self) -> NDArray[np.bool_]:
        """Return for each station whether its rows name no module, and no module has a charge."""
        modules = self.modules
        is_in_use = (modules.code >= 0) & (modules.has_rows | ~np.isnan(self.charge))
        return np.bincount(modules.station, is_in_use) == 0

    def vertical_muons(self) -> Floats:
        """Return each module's charge over its gain, or NaN if either is missing."""
        charge = self.charge
        if self._stations.has("charge_gain"):
            gain = self._gains()
            advice = "leave a missing one empty, and give a negative signal as positive"
        else:
            self._table.warn(
                "no charge gain",
                "there is no column charge_gain, so 1 is taken as a vertical muon's",
            )
            gain = np.ones_like(charge)
            advice = "without the column charge_gain, 1 is taken as a vertical muon's"
        cause = f"charge is too far below zero for a pedestal; {advice}"
        self.refuse(charge / gain < LEAST_MUONS, cause)
        return np.asarray(charge / gain)

    def is_saturated(self) -> NDArray[np.bool_]:
        """Return whether each module's charge is saturated."""
        charge = self.charge
        is_flagged = np.zeros(len(charge), bool)
        if self._stations.has("charge_saturated"):
            flags = self._stations.one_value_each(
                "charge_saturated", "module", _flags, ignored=self._is_masked
            )
            is_empty = np.isnan(flags) & (charge > 0)
            cause = "charge_saturated is empty for some modules, and is taken as 0"
            self.warn(is_empty, "empty charge_saturated", cause)
            is_flagged = flags == 1
        if not is_flagged.any():
            self._warn_of_ceiling(charge)
        return is_flagged

    def _warn_of_ceiling(self, charge: Floats) -> None:
        """Warn if the highest charge recurs. A pedestal that was subtracted blurs it a little."""
        highest = np.nanmax(charge, initial=np.finfo(float).tiny)
        is_at_ceiling = charge >= (1 - _WIDTH_OF_A_CEILING) * highest
        if len(np.unique(self.modules.station[is_at_ceiling])) >= _STATIONS_AT_A_CEILING:
            cause = "the highest charge recurs, as if it were clipped; say so in charge_saturated"
            self.warn(is_at_ceiling, "clipped charge", cause)

    def warn_of_single_modules(self, muons: Floats, hits_of_rows: Floats) -> None:
        """Warn of a module whose charge is far below its own hits, or far above its neighbours.

        `muons` is what each module's charge counts, or NaN where it is not used. These faults would
        hide in a station's sum, above all where its hits are saturated.
        """
        hits = np.bincount(self.modules.of_row, hits_of_rows, len(muons))
        has_failed = (hits >= _HITS_TO_JUDGE) & (muons < _FAILED_SHARE * hits)
        cause = "a module's charge is far too small for its hits; leave a failed one empty"
        self.warn(has_failed, "failed charge", cause)

        station = self.modules.station
        is_used = ~np.isnan(muons)
        other_muons = np.bincount(station, np.nan_to_num(muons))[station] - muons
        other_modules = np.bincount(station, is_used)[station] - 1
        usual_muons = other_muons / np.maximum(other_modules, 1)
        is_excessive = (other_modules > 0) & (muons > _EXCESS_FACTOR * usual_muons + _EXCESS_MUONS)
        cause = "a module's charge counts far more muons than its neighbours'; check their gains"
        self.warn(is_excessive, "excessive charge", cause)


def _hits_of_rows(table: InputTable, masked: Masked, short_rows: NDArray[np.intp]) -> Floats:
    """Return the hits that each row of a table of counts or of hits stands for."""
    is_counts = form_of(table) == COUNTS
    hits = table.numbers["k"] if is_counts else ~np.isnan(table.numbers["time_ns"])
    hits = np.where(masked.rows, 0.0, hits)
    hits[short_rows] = 0
    return hits


def _refuse_shared_charge(stations: Stations) -> None:
    """Refuse a joined charge that several events, stations or modules would each count in full."""
    has_modules = (stations.modules.code[stations.modules.has_rows] >= 0).any()
    keys = ["event", "station", "module"] if has_modules else ["event", "station"]
    for joined in stations.joined_with("charge"):
        lacking = [key for key in keys if key not in joined.ids]
        if lacking:
            raise InputError(f"{joined.name} has the charge, and so needs the column {lacking[0]}")


def module_charges(stations: Stations, masked: Masked) -> tuple[Floats, NDArray[np.bool_]]:
    """Return each module's own charge, or NaN if it has none, and whether that is saturated."""
    count = len(stations.modules.station)
    if not stations.has("charge"):
        return np.full(count, np.nan), np.zeros(count, bool)
    _refuse_shared_charge(stations)
    reader = _ChargeReader(stations, masked.dead_modules)
    return reader.charge, reader.is_saturated()


def charge_muons(
    stations: Stations,
    *,
    masked: Masked,
    zenith_deg: Floats,
    triggered: NDArray[np.bool_],
    short_rows: NDArray[np.intp],
) -> Floats:
    """Return the muons that each station's charge counts, or NaN where it cannot be used.

    `zenith_deg` has a value for each event, and `triggered` for each station. `short_rows` are the
    table's pulses that are too short to be hits.
    """
    table = stations.table
    for name in ("charge", "zenith_deg"):
        if not stations.has(name):
            raise InputError(f"missing column {name}, which a fit of the charge needs")
    _refuse_shared_charge(stations)
    reader = _ChargeReader(stations, masked.dead_modules)
    modules = reader.modules
    muons = reader.vertical_muons()
    is_saturated = reader.is_saturated()

    # A row without a module stands for its station only if that names no module at all.
    is_stray = (modules.code < 0) & ~reader.is_whole_station()[modules.station]
    reader.refuse(is_stray & (np.abs(muons) > 0), "a charge lacks its module, but others have one")
    is_shown = modules.has_rows | ~np.isnan(reader.charge)
    counts = is_shown & ~is_stray & ~masked.dead_modules

    is_needed = counts & triggered[modules.station]
    fallback = "so their stations are fitted by their hits alone"
    is_missing = np.isnan(muons) & ~is_saturated
    empty_column = (
        "charge" if (is_needed & is_missing & np.isnan(reader.charge)).any() else "charge_gain"
    )
    cause = f"some modules lack their charge or its gain, {fallback}"
    reader.warn(is_needed & is_missing, "missing charge", cause, empty_column)
    # A level counter has no finite track in a horizontal shower.
    cos_zenith = np.where(zenith_deg < 90, np.cos(np.radians(zenith_deg)), np.nan)[stations.event]
    lacks_zenith = np.isnan(cos_zenith)[modules.station]
    cause = f"some events lack a zenith_deg below 90, {fallback}"
    reader.warn(is_needed & lacks_zenith, "charge without a zenith", cause)

    usable = np.where(is_saturated, np.nan, muons) * cos_zenith[modules.station]
    hits_of_rows = _hits_of_rows(table, masked, short_rows)
    reader.warn_of_single_modules(np.where(counts, usable, np.nan), hits_of_rows)
    summed = np.bincount(modules.station, np.where(counts, usable, 0.0), stations.count)
    return np.asarray(summed, float)
