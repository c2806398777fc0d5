"""Whether a fit counts hits as its calibration did, and gets all the values that one should give.

A calibration's noise, clipping and gains hold for the options that it was made with. Its folder
has these in options.csv, with the columns option and value. The file only leads to warnings, and a
folder may lack it.
"""

import math
import os
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from muonldf.errors import InputError, located
from muonldf.experiment.tables.columns import HITS, form_of
from muonldf.experiment.tables.stations import Stations
from muonldf.tabular.header import Columns
from muonldf.tabular.numbers import MISSING
from muonldf.tabular.sources import read_rows
from muonldf.warning_records import warn

# The value of an option for which the calibration's tables had a column.
FROM_COLUMN = "column"
# Traces that differ in length by less than this share have the same noise.
TRACE_TOLERANCE = 0.02
# Options that differ by less than this share were only typed with other digits.
_TOLERANCE = 2e-3
_COLUMNS = Columns(required=("option", "value"), optional=(), text=("option", "value"))
# For each value of a calibration: the columns that can give it, what stands in without any, and
# the options that this names.
_STAND_INS: dict[tuple[str, ...], tuple[str, list[str]]] = {
    ("module_noise_hits", "noise_hits"): ("the noise is that of $noise_hits", ["noise_hits"]),
    ("corner_clipping",): ("the clipping is that of $corner_clipping", ["corner_clipping"]),
    ("corner_clipping_slope",): ("the slope is taken to be 0", []),
}

Value: TypeAlias = float | str | None  # a number, FROM_COLUMN, or None for an option not set


def _parsed(text: str) -> Value:
    """Return the value in an entry of options.csv, which a spreadsheet may have saved."""
    if text.lower() in MISSING:
        return None
    return FROM_COLUMN if text == FROM_COLUMN else float(text.replace(",", "."))


def read_calibration_options(path: str) -> dict[str, Value]:
    """Return the values in a calibration's options.csv by name, or none without that file."""
    if not os.path.exists(path):
        return {}
    values = {}
    with located(path):
        table = read_rows(path, _COLUMNS).table()
        names = table.filled("option")
        texts = table.texts("value")
        for row in range(len(names.codes)):
            try:
                values[names.at(row)] = _parsed(texts.at(row))
            except ValueError:
                cause = f"{names.at(row)} {texts.at(row)!r} is not a number"
                raise InputError(f"{table.place(row)}: {cause}") from None
    return values


def _is_same(one: Value, other: Value) -> bool:
    if isinstance(one, str | None) or isinstance(other, str | None):
        return one == other
    return math.isclose(one, other, rel_tol=_TOLERANCE)


def _in_words(value: Value) -> str:
    if isinstance(value, str | None):
        return "not given" if value is None else "given by a column"
    return f"{value:g}"


def _matters(name: str, then: Value, now: Value, *, has_hits: bool, uses_charge: bool) -> bool:
    """Return whether it matters that an option differs between the calibration and the fit."""
    if name == "modules":
        return None not in (then, now)  # the events show them otherwise
    if name == "efficiency":
        # Only the gains rest on it. But a fit that has lost the calibration's is surely wrong.
        return now == 1 if then == FROM_COLUMN else uses_charge or then != 1
    if name == "segments":
        return True
    if name == "min_width_ns" and not then and not now:
        return False
    return has_hits  # counts were made before the fit


def _value_in_use(stations: Stations, name: str, option: Value) -> Value:
    """Return an option, or the one value that a column gives in its place, or else FROM_COLUMN."""
    if name not in ("segments", "efficiency") or not stations.has(name):
        return option
    values = np.unique(stations.of_stations(name, -np.inf, np.inf))
    return float(values[0]) if len(values) == 1 and np.isfinite(values[0]) else FROM_COLUMN


def warn_of_other_options(
    stations: Stations, path: str, then: Mapping[str, Value], now: Mapping[str, Value]
) -> None:
    """Warn of each option of the fit, `now`, that differs from the calibration's in `path`."""
    has_hits = form_of(stations.table) == HITS
    uses_charge = now["charge_spread"] is not None
    for name in ("segments", "modules", "window_ns", "dead_time_ns", "min_width_ns", "efficiency"):
        if name not in then or (then[name] == FROM_COLUMN and stations.has(name)):
            continue
        value = _value_in_use(stations, name, now[name])
        matters = _matters(name, then[name], value, has_hits=has_hits, uses_charge=uses_charge)
        if matters and not _is_same(then[name], value):
            warn(
                f"{name} against the calibration",
                f"${name} was {_in_words(then[name])} in the calibration, but is "
                f"{_in_words(value)} in this fit; give both the same",
                file=path,
                options=[name],
            )


def warn_of_other_trace_length(stations: Stations, calibrated_ns: Value) -> None:
    """Warn if the table's traces are not as long as those that the noise was found for."""
    traces = stations.table.traces
    if traces is None or not traces.longest_ns or isinstance(calibrated_ns, str | None):
        return
    is_longer = traces.longest_ns > (1 + TRACE_TOLERANCE) * calibrated_ns
    is_shorter = traces.longest_ns < (1 - TRACE_TOLERANCE) * calibrated_ns
    # Traces of many lengths may only have lost their last zeros.
    if is_longer or (is_shorter and traces.shortest_ns == traces.longest_ns):
        stations.table.warn(
            "other trace length",
            f"its traces last {traces.longest_ns:g} ns, but the calibration's noise is that of "
            f"{calibrated_ns:g} ns; calibrate with traces like these",
        )


def warn_of_missing_columns(stations: Stations, path: str) -> None:
    """Warn of each value that neither the calibration's modules.csv nor any other table has."""
    for names, (stand_in, options) in _STAND_INS.items():
        if not any(map(stations.has, names)):
            cause = f"it has no column {names[0]}, so {stand_in}"
            warn(f"uncalibrated {names[0]}", cause, file=path, options=options)
