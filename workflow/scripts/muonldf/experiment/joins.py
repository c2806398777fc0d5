"""The tables that are joined to a user's events: those of `join`, and a calibration's modules.csv.

They are read once, for all files of events. A joined table has some of the *keys* run, event,
station and module, and adds columns to the events without adding rows.
"""

import os
from typing import Any

import pandas as pd

from muonldf.errors import InputError, located
from muonldf.experiment.masks.mask import Mask
from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.tables.columns import (
    CALIBRATED,
    CALIBRATION_ERRORS,
    KEYS,
    SIGNALS,
    module_codes,
)
from muonldf.experiment.tables.joined_table import JoinedTable
from muonldf.experiment.tables.silent_modules import modules_shown
from muonldf.tabular.formats.typed_columns import frame_rows
from muonldf.tabular.header import TRACE, TRACE_START, Columns
from muonldf.tabular.renaming import refuse_unmet_titles
from muonldf.tabular.rows import Rows
from muonldf.tabular.sources import read_rows

# What differs from pulse to pulse. A joined table is searched for it only to refuse it.
_OF_PULSES = (*SIGNALS, TRACE, TRACE_START)
_CALIBRATION_COLUMNS = Columns(
    required=(),
    any_of=("station",),
    optional=("station", "module", *CALIBRATED, *CALIBRATION_ERRORS),
    text=("station", "module"),
)


def joined_columns(of_events: Columns) -> Columns:
    """Return the columns that a joined table may have, given those that the events may have."""
    names = (*of_events.required, *of_events.optional, *_OF_PULSES)
    return Columns(
        required=(),
        any_of=KEYS,
        optional=tuple(dict.fromkeys(names)),
        text=(*of_events.text, *_OF_PULSES),
        ids=KEYS,
        alternatives=(_OF_PULSES,),
        by_title=of_events.by_title,
        may_lack_titles=True,
        renamed=of_events.renamed,
        passed_over=of_events.passed_over,
    )


def _frame_rows(frame: pd.DataFrame, columns: Columns, name: str) -> Rows:
    """Return the rows of a DataFrame. Every error names it, since there may be several."""
    try:
        return frame_rows(frame, columns, name)
    except InputError as error:
        raise InputError(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None


def read_calibration(path: str) -> JoinedTable:
    """Return a calibration's table of modules."""
    with located(path):
        table = read_rows(path, _CALIBRATION_COLUMNS).table()
        if not set(CALIBRATED).intersection(table.numbers):
            raise InputError(f"it has none of the columns {', '.join(CALIBRATED)}")
        if module_codes(table).names == [""]:
            # Its events had no modules, so its noise is that of whole stations.
            table.labels.pop("module", None)
            for name in ("module_noise_hits", "module_noise_hits_error"):
                if name in table.numbers:
                    table.numbers[name.removeprefix("module_")] = table.numbers.pop(name)
        return JoinedTable(table, "calibration")


def read_joined(source: Any, name: str, columns: Columns) -> tuple[JoinedTable, set[str]]:
    """Return the table in a file or a DataFrame, and those of its titles that were renamed."""
    if isinstance(source, str | os.PathLike):
        with located(name):
            rows = read_rows(name, columns)
    else:
        rows = _frame_rows(source, columns, name)
    with located(name):
        table = rows.table()
        if "run" in table.labels and table.labels["run"].names == [""]:
            del table.labels["run"]  # as in the events, an empty column means no runs
        if set(KEYS).isdisjoint(table.labels):
            raise InputError("its only key, run, is empty")
        of_pulses = [column for column in _OF_PULSES if column in table.labels]
        if of_pulses:
            raise InputError(
                f"the column {of_pulses[0]} belongs to single pulses or bins, which a joined "
                "table cannot add; it holds values of events, stations and modules"
            )
        return JoinedTable(table, "join", titles=columns.by_title), set(rows.renamed_titles)


class Joins:
    """The joined tables that the options name.

    `of_events` has the columns that the events may have. The `mask` may be the only table that has
    a renamed column.
    """

    def __init__(self, options: CounterOptions, of_events: Columns, mask: Mask) -> None:
        self._modules = options.modules
        self.columns = joined_columns(of_events)
        # The renamed titles that some table has had so far.
        self._met_titles = set(mask.renamed_titles)
        self.users_tables = []
        for name, source in options.joined.items():
            table, renamed_titles = read_joined(source, name, self.columns)
            self.users_tables.append(table)
            self._met_titles |= renamed_titles
        self._tables = list(self.users_tables)
        if options.calibration_modules is not None:
            calibration = read_calibration(options.calibration_modules)
            self._tables.append(calibration)
            mask.note_uncalibrated(calibration.ids["station"].names)

    def for_rows(self, rows: Rows) -> list[JoinedTable]:
        """Return the tables to join to one file's identified events.

        The last ones may hold what the file itself shows of modules that are silent in an event.
        """
        self._met_titles |= rows.renamed_titles
        refuse_unmet_titles(self.columns.renamed, self._met_titles)
        for name, title in self.columns.by_title.items():
            if not rows.has(name) and not any(joined.has(name) for joined in self._tables):
                raise InputError(f"missing column {title}; no joined table has it either")
        for joined in self._tables:
            joined.begin_file()
        return [*self._tables, *modules_shown(rows, self._tables, self._modules)]
