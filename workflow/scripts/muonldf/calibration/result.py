"""The layout of a calibration's result, an xarray Dataset from which its tables and PDF are made.

The dimension `unit` runs over the modules of all stations, and `segment` over the numbers of
strips. A value that the data do not fix is NaN, and a note says why. The slant of a shower at a
module is tan(zenith) |sin(azimuth - strip_azimuth)|. Errors are one standard deviation.
"""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any

import numpy as np
import xarray as xr

from muonldf.files.netcdf import Field
from muonldf.warning_records import WarningRecord, from_json, to_json


class StripState(IntEnum):
    """What the calibration has found of a strip."""

    ABSENT = 0  # its module has no strip of this number, or is not known to have one
    WORKING = 1  # no fault was found
    DEAD = 2
    HOT = 3
    MASKED = 4  # by the user


_STATES = {"flag_meanings": " ".join(state.name.lower() for state in StripState)}
_UNIT = ("unit",)
_STRIP = ("unit", "segment")
_BY_FILE = ("file", "unit")

COORDINATES = {
    "station": Field(_UNIT, "1", "id of the station"),
    "module": Field(_UNIT, "1", "id of the module; empty if the events name none"),
    "segment": Field(("segment",), "1", "number of the strip in its module"),
    "file": Field(("file",), "1", "name of the file of events"),
    "time_ns": Field(("time_ns",), "ns", "middle of a bin of time, from the trace's start"),
}
VARIABLES = {
    # What the tables hold.
    "strip_state": Field(_STRIP, "1", "state of the strip", _STATES),
    "module_is_dead": Field(_UNIT, "1", "whether the whole module is dead"),
    "has_too_few_events": Field(_UNIT, "1", "whether dead strips could not be looked for"),
    "module_noise_hits": Field(_UNIT, "1", "noise hits in a whole trace of all strips"),
    "module_noise_hits_error": Field(_UNIT, "1", "error of the noise"),
    "corner_clipping": Field(_UNIT, "1", "clipping at no slant, or its mean if there is no slope"),
    "corner_clipping_error": Field(_UNIT, "1", "error of the clipping, common to all modules"),
    "corner_clipping_slope": Field(_UNIT, "1", "growth of the clipping with the slant"),
    "corner_clipping_slope_error": Field(_UNIT, "1", "error of the slope, common to all modules"),
    "charge_gain": Field(_UNIT, "charge", "mean charge of a vertical muon"),
    "charge_gain_error": Field(_UNIT, "charge", "error of the gain, with its common part"),
    # The whole array.
    "events": Field((), "1", "number of events"),
    "station_segments": Field((), "1", "strips of a station; NaN if the stations differ"),
    "efficiency": Field((), "1", "efficiency that was given; NaN if a column has given it"),
    "trace_ns": Field((), "ns", "mean length of a trace"),
    "quiet_from_ns": Field((), "ns", "start of the quiet window, in whole samples"),
    "quiet_to_ns": Field((), "ns", "end of the quiet window, in whole samples"),
    "mean_clipping": Field((), "1", "clipping, averaged over the muons"),
    "mean_clipping_error": Field((), "1", "error of the mean clipping"),
    "clipping_intercept": Field((), "1", "clipping at no slant"),
    "clipping_intercept_error": Field((), "1", "error of the clipping at no slant"),
    "clipping_slope": Field((), "1", "growth of the clipping with the slant"),
    "clipping_slope_error": Field((), "1", "error of the slope"),
    "clipping_covariance": Field((), "1", "covariance of the intercept and the slope"),
    "clipping_from_m": Field((), "m", "least distance of the traces that give the clipping"),
    "gain_from_m": Field((), "m", "least distance of the traces that give the gains"),
    "gain_common_error": Field((), "1", "relative error that all gains share"),
    # The data under the estimates.
    "readouts": Field(_UNIT, "1", "events in which the module's station was read"),
    "pulses": Field(_STRIP, "1", "pulses of any width on the strip"),
    "quiet_hits": Field(_STRIP, "1", "hits of the strip in the quiet window"),
    "hit_rate": Field(("time_ns",), "1/ns", "hits of a module in one event, per ns"),
    "slant": Field(("slant_bin",), "1", "mean slant of the muons in a bin"),
    "binned_clipping": Field(("slant_bin",), "1", "clipping in a bin of slant"),
    "binned_clipping_error": Field(("slant_bin",), "1", "error of the clipping in a bin"),
    "ring_from_m": Field(("ring",), "m", "inner edge of a ring of distance from the axis"),
    "ring_muons": Field(("ring", "unit"), "1", "mean muons in a trace, from the hits"),
    "ring_charge": Field(("ring", "unit"), "charge", "mean charge times cos(zenith) in a trace"),
    "file_noise_hits": Field(_BY_FILE, "1", "module_noise_hits in one file"),
    "file_noise_hits_error": Field(_BY_FILE, "1", "error of the noise in one file"),
    "file_gain": Field(_BY_FILE, "charge", "charge_gain in one file"),
    "file_gain_error": Field(_BY_FILE, "charge", "error of the gain in one file"),
}
# The notes are the calibration's warnings.
_NOTES = {
    "note_kind": Field(("note",), "1", "missing or warning"),
    "note_about": Field(("note",), "1", "what is missing, or the kind of the warning"),
    "note_text": Field(("note",), "1", "the note's message"),
}


def result_dataset(values: Mapping[str, Any]) -> xr.Dataset:
    """Return the Dataset that has `values[name]` for each coordinate and each of VARIABLES."""

    def described(layout: Mapping[str, Field]) -> dict[str, Any]:
        return {name: (field.dims, values[name], field.attrs) for name, field in layout.items()}

    return xr.Dataset(described(VARIABLES), coords=described(COORDINATES))


def with_notes(result: xr.Dataset, notes: Sequence[WarningRecord]) -> xr.Dataset:
    """Return a calibration's result with these notes, in the place of any that it has."""
    values = {
        "note_kind": ["missing" if note.missing else "warning" for note in notes],
        "note_about": [note.missing or note.kind for note in notes],
        "note_text": [note.text for note in notes],
    }
    variables = {
        name: (field.dims, np.array(values[name], str), field.attrs)
        for name, field in _NOTES.items()
    }
    result = result.drop_dims("note", errors="ignore").assign(variables)
    result["note_text"].attrs["records"] = to_json(notes)
    return result


def notes_of(result: xr.Dataset) -> list[WarningRecord]:
    """Return the notes of a calibration's result."""
    return from_json(result["note_text"].attrs["records"])
