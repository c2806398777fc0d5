"""The tables of a calibration, which a user may edit and `muonldf fit --calibration` reads.

The mask has a row for each strip that is left out, and the table of modules a row for each module
of each station. A third has the options that the fit should share. All are made from a
calibration's result, whose layout is in `result.py`.
"""

import json
import re

import numpy as np
import pandas as pd
import xarray as xr

from muonldf.calibration.result import StripState
from muonldf.experiment.options.calibrated_with import FROM_COLUMN
from muonldf.tabular.numbers import MISSING

# The word in the column `fault`, by the state of a strip.
FAULTS = {StripState.DEAD: "dead", StripState.HOT: "hot", StripState.MASKED: "masked"}
_ESTIMATES = ("module_noise_hits", "corner_clipping", "corner_clipping_slope", "charge_gain")
# The place before an id that a spreadsheet would run as a formula, or that would make its row a
# comment. A signed whole number does neither.
_NEEDS_APOSTROPHE = re.compile(r"^(?![+-]\d+$)(?=[=+\-@#%])")


def mask_table(result: xr.Dataset) -> pd.DataFrame:
    """Return the station, module, segment and fault of each strip that a fit must leave out.

    A dead module whose strips' numbers are not known has one row, with no segment.
    """
    state = result["strip_state"].values
    unit, place = np.nonzero(np.isin(state, list(FAULTS)))
    strips = pd.DataFrame({"unit": unit, "segment": result["segment"].values[place]})
    strips["fault"] = [FAULTS[code] for code in state[unit, place].tolist()]

    has_dead_strip = (state == StripState.DEAD).any(axis=1)
    has_name = result["module"].values != ""
    dead_units = np.flatnonzero(result["module_is_dead"].values & has_name & ~has_dead_strip)
    modules = pd.DataFrame({"unit": dead_units, "fault": FAULTS[StripState.DEAD]})

    rows = pd.concat([strips, modules]).sort_values("unit", kind="stable", ignore_index=True)
    rows["station"] = result["station"].values[rows["unit"]]
    rows["module"] = result["module"].values[rows["unit"]]
    rows["segment"] = rows["segment"].astype("Int64")
    return rows[["station", "module", "segment", "fault"]]


def modules_table(result: xr.Dataset) -> pd.DataFrame:
    """Return each module's ids, and its estimates beside their errors. What is unknown is NaN."""
    columns = ["station", "module"]
    for name in _ESTIMATES:
        columns += [name, f"{name}_error"]
    return pd.DataFrame({name: result[name].values for name in columns})


def options_table(result: xr.Dataset) -> pd.DataFrame:
    """Return the counter's options and the trace's length, as text. One not set is empty."""
    settings = json.loads(result.attrs["settings"])

    def text(value: float | None, if_unknown: str = "") -> str:
        return if_unknown if value is None or np.isnan(value) else f"{value:.10g}"

    values = {"segments": text(result["station_segments"].item(), FROM_COLUMN)}
    for name in ("modules", "window_ns", "dead_time_ns", "min_width_ns"):
        values[name] = text(settings[name])
    values["efficiency"] = text(result["efficiency"].item(), FROM_COLUMN)
    values["trace_ns"] = text(result["trace_ns"].item())
    return pd.DataFrame(values.items(), columns=["option", "value"])


def _protected(name: str) -> str:
    """Return an id with an apostrophe in front if it would be misread, as NA for an empty entry."""
    if name and name.lower() in MISSING:
        return f"'{name}"
    return _NEEDS_APOSTROPHE.sub("'", name)


def as_csv(table: pd.DataFrame) -> str:
    """Return one of the tables as text. The reader drops the apostrophe that an id may get.

    >>> table = pd.DataFrame({"station": ["=A1", "-7"], "module": "a,b", "gain": [1 / 3, None]})
    >>> print(as_csv(table), end="")
    station,module,gain
    '=A1,"a,b",0.333333
    -7,"a,b",
    """
    table = table.copy()
    for column in table.columns.intersection(["station", "module"]):
        table[column] = [_protected(name) for name in table[column]]
    return str(table.to_csv(index=False, float_format="%.6g", lineterminator="\n"))
