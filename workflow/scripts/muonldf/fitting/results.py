"""What a fit gives for each event, in memory and in a netCDF file.

mu0 and beta are the size and the slope of the lateral distribution function (LDF). FIT is the
record in memory, and a *layout* gives the dimensions, units and meaning of a file's variables.
"""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any

import numpy as np

from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.netcdf import Field


class Status(IntEnum):
    """The outcome of an event's fit."""

    OK = 0
    SLOPE_AT_LIMIT = 1  # the best beta is at an end of its allowed range
    # From here on an event has no result.
    TOO_FEW_STATIONS = 2  # fewer counters triggered than there are free parameters
    ALL_SATURATED = 3  # every counter is saturated
    FAILED = 4  # no minimiser found the minimum and its intervals
    ONLY_LIMITS = 5  # every counter is saturated or untriggered
    SLOPE_UNDETERMINED = 6  # the interval of beta spans its whole range
    STATION_ON_AXIS = 7  # the LDF is infinite at a counter
    MISSING_INPUT = 8  # a distance or the event's fixed slope is not known


LDF_FIELDS = ("mu0", "mu0_low", "mu0_high", "beta", "beta_low", "beta_high")
CORE_LAYOUT = {
    "core_x_m": Field(("event",), "m", "x of the fitted core"),
    "core_y_m": Field(("event",), "m", "y of the fitted core"),
    "core_x_error_m": Field(("event",), "m", "1-sigma error of core_x_m"),
    "core_y_error_m": Field(("event",), "m", "1-sigma error of core_y_m"),
}
FIT = np.dtype(
    [(name, "f8") for name in (*LDF_FIELDS, *CORE_LAYOUT, "deviance")]
    + [("triggered", "i4"), ("status", "i1"), ("saturated", "?"), ("by_minuit", "?")],
    align=True,
)

STATUS_WORDS = {status.value: status.name.lower() for status in Status}
_FLAGS = {
    "flag_values": np.array(list(Status), dtype="i1"),
    "flag_meanings": " ".join(STATUS_WORDS.values()),
}
FIT_LAYOUT = {
    "mu0": Field(("event",), "1", "muons in a counter at the reference distance"),
    "mu0_low": Field(("event",), "1", "lower end of the profiled 1-sigma interval of mu0"),
    "mu0_high": Field(("event",), "1", "upper end of the profiled 1-sigma interval of mu0"),
    "beta": Field(("event",), "1", "slope of the LDF"),
    "beta_low": Field(("event",), "1", "lower end of the profiled 1-sigma interval of beta"),
    "beta_high": Field(("event",), "1", "upper end of the profiled 1-sigma interval of beta"),
    "saturated": Field(("event",), "1", "whether a counter is saturated for this method"),
    "status": Field(("event",), "1", "outcome of the fit", _FLAGS),
    "triggered": Field(("event",), "1", "number of triggered counters"),
    "deviance": Field(("event",), "1", "-2 ln(lambda) at the minimum"),
    "by_minuit": Field(("event",), "1", "whether iminuit made the fit"),
}
EVENT_NUMBER = Field(("event",), "1", "number of the event within its cell")


def has_result(status: Any) -> Any:
    """Return whether a status, or each of an array of them, comes with fitted values."""
    return status <= Status.SLOPE_AT_LIMIT


def save_fits(path: PathLike, fits: Any, numbers: Any, attrs: Mapping[str, Any]) -> None:
    """Write the fits of the events with these numbers to a file, with their cores if any."""
    layout = FIT_LAYOUT
    if np.isfinite(fits["core_x_m"]).any():
        layout = FIT_LAYOUT | CORE_LAYOUT
    values = {name: fits[name] for name in layout} | {"event": numbers}
    netcdf.write(path, {"event": EVENT_NUMBER, **layout}, values, attrs)
