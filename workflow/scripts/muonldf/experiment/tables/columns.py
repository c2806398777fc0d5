"""The columns of a user's tables of events, and the spelling of the ids in them.

The *signals* are counts (k segments were on in a time bin), hits (a segment fired at a time) or
traces, and stand in the table of events itself. The *keys* say which run, event, station and module
a row belongs to. Every other column holds a *value* of an event, a station or a module, and may
stand in a joined table instead.
"""

import re

import numpy as np
from numpy.typing import NDArray

from muonldf.detector import RESPONSE_LIMITS
from muonldf.errors import InputError
from muonldf.tabular.header import Columns
from muonldf.tabular.ids import integer_spelling
from muonldf.tabular.numbers import MISSING
from muonldf.tabular.table import InputTable, Labels

KEYS = ("run", "event", "station", "module")
# The two forms of a table, each with the columns that mark it.
COUNTS = ("bin", "k")
HITS = ("time_ns", "segment")
SIGNALS = (*COUNTS, "live", *HITS, "width_ns")
POSITION = ("x_m", "y_m", "z_m")
# Columns that only a table with values of single modules has.
MODULE_VALUES = ("module_noise_hits", "corner_clipping_slope", "strip_azimuth_deg")
CHARGE_VALUES = ("charge", "charge_gain", "charge_saturated")
VALUES = (
    *("segments", "area_m2", *RESPONSE_LIMITS, *POSITION, *MODULE_VALUES),
    *("core_x_m", "core_y_m", "core_z_m", "core_error_m", "zenith_deg", "azimuth_deg"),
)
# What a calibration finds for each module. The column of a value's error is NAME_error.
CALIBRATED = ("module_noise_hits", "corner_clipping", "corner_clipping_slope", "charge_gain")
CALIBRATION_ERRORS = tuple(f"{name}_error" for name in CALIBRATED)

EVENT_COLUMNS = Columns(
    required=("event", "station", "distance_m"),
    optional=(*SIGNALS, "run", "module", *VALUES),
    text=KEYS,
    ids=("run", "event", "station"),
    exact=("time_ns",),
    unless={"distance_m": "x_m"},
    alternatives=((*COUNTS, "live"), (*HITS, "width_ns")),
    passed_over=("energy_eev", *CHARGE_VALUES, *CALIBRATION_ERRORS),
)
# A fit of the charge reads these too. The flag is read as text, since programs spell truth in
# many ways.
COLUMNS_WITH_CHARGE = EVENT_COLUMNS._replace(
    optional=(*EVENT_COLUMNS.optional, *CHARGE_VALUES),
    text=(*EVENT_COLUMNS.text, "charge_saturated"),
)
# Columns that the user names are held under keys that none of the above can have.
BETA = "the slope"  # the key of the column of slopes
KEPT = "kept "  # stands before the title of a column that is carried into the result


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
            "time_ns (or trace) and segment"
        )
    return complete[0]


def hardware_name(text: str) -> str:
    """Return an id in one spelling, so that a whole number matches however it was typed.

    The apostrophe that keeps a spreadsheet from running an id as a formula is dropped, and so
    is one that keeps an id such as NA from being read as an empty entry.

    >>> [hardware_name(text) for text in ("07", "7.0", "7.0e+00", "７", "7e0", "north", "'=A")]
    ['7', '7', '7', '7', '7e0', 'north', '=A']
    """
    if text.isascii() and text.isdecimal() and text[0] != "0":
        return text  # the quick way for nearly all ids
    if text.startswith("'") and text[1:] and text[1:].lower() in MISSING:
        return text[1:]
    text = re.sub(r"^'(?=[=+\-@#%])", "", text)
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
