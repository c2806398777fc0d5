"""Reading a mask: the table in which a user or a calibration lists dead strips and modules.

It has the columns station, module and segment. Each row names a dead *part*: one strip (segment),
or a whole module if the segment is empty. The columns run and event give the row its *scope*: all
events if both are empty, a whole run, one event of a run, or the event of that id in whichever run.
"""

from typing import NamedTuple

import numpy as np

from muonldf.detector import MOST_SEGMENTS
from muonldf.errors import InputError
from muonldf.experiment.tables.stations import hardware_name, module_codes
from muonldf.tabular.header import Columns
from muonldf.tabular.numbers import MISSING
from muonldf.tabular.table import InputTable

MASK_COLUMNS = Columns(
    required=("station",),
    # A calibration says in `fault` why a strip is masked, which makes no difference to a fit.
    optional=("module", "segment", "run", "event", "fault"),
    text=("station", "module", "run", "event", "fault"),
    aliases={"strip": "segment"},
)
WHOLE_MODULE = -1


class DeadPart(NamedTuple):
    """One strip or one module of a station."""

    module: str  # empty where the counters have no modules
    segment: int  # the strip's number, or WHOLE_MODULE


class Scope(NamedTuple):
    """The events for which a row of a mask holds."""

    run: str  # empty for any run
    event: str  # the id, or empty for all


ALL_EVENTS = Scope(run="", event="")


class MaskRow(NamedTuple):
    """One row of a mask, with its ids in the one spelling of `hardware_name`."""

    scope: Scope
    station: str
    part: DeadPart
    place: str  # such as "mask.csv, line 3"


def _ids(table: InputTable, column: str) -> list[str]:
    """Return each row's id in a column of the mask, or an empty one if there is no such column."""
    if column not in table.labels:
        return [""] * len(table.labels["station"].codes)
    labels = table.labels[column]
    gaps = labels.gaps()
    spelt = ["" if name in gaps else hardware_name(name) for name in labels.names]
    return [spelt[code] for code in labels.codes]


def mask_rows(table: InputTable, name: str) -> list[MaskRow]:
    """Return the checked rows of a mask's table. Their places begin with its name."""
    if "module" not in table.labels and "segment" not in table.numbers:
        raise InputError("missing column module or segment")
    row_count = len(table.filled("station").codes)
    table.numbers.setdefault("segment", np.full(row_count, np.nan))
    segment = table.checked("segment", 0, MOST_SEGMENTS, whole=True, may_be_empty=True)
    modules = module_codes(table)
    module = [modules.names[code] if code >= 0 else "" for code in modules.codes]
    table.refuse(
        np.isnan(segment) & (np.array(module) == ""),
        lambda _: "it names neither a module nor a segment",
    )
    run = ["" if text.lower() in MISSING else text for text in _ids(table, "run")]
    event = _ids(table, "event")
    station = _ids(table, "station")
    rows = []
    for row in range(row_count):
        number = WHOLE_MODULE if np.isnan(segment[row]) else int(segment[row])
        scope = Scope(run[row], event[row])
        part = DeadPart(module[row], number)
        rows.append(MaskRow(scope, station[row], part, place=f"{name}, {table.place(row)}"))
    return rows
