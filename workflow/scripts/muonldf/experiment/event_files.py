"""The one road through users' files of events, which the fit and the calibration share.

A *source* is the path of a file or of a Parquet dataset's folder, `FILE:TREE` or `FILE:SHEET` for a
part of a file, or `-` for standard input. Sources are read one at a time, and each is freed before
the next, so that memory depends on the largest and not on their number. A *chunk* is some whole
events of one source.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from muonldf.errors import InputError, located
from muonldf.experiment.duplicate_events import SeenEvents
from muonldf.experiment.fitted import identify_events, station_chunks
from muonldf.experiment.joins import Joins
from muonldf.experiment.masks.mask import Mask
from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.repeated_warnings import RepeatedWarnings
from muonldf.experiment.tables.stations import Stations
from muonldf.tabular.formats.typed_columns import frame_rows
from muonldf.tabular.rows import Rows
from muonldf.tabular.runs import EventIds
from muonldf.tabular.sources import file_and_part, read_rows, source_name

# It is called with the name of a step and the fraction of it that is done.
StepProgress = Callable[[str, float], None]
_Result = TypeVar("_Result")


def path_text(name: str, value: object) -> str:
    """Return a path as text, or raise an InputError with this name if the value is no path."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be a path, not a {type(value).__name__}")
    return os.fsdecode(value)


def source_list(files: Any) -> list[str]:
    """Return one path, or each of several, as text."""
    if isinstance(files, pd.DataFrame):
        raise InputError("files must be paths; for a DataFrame, use fit_events")
    if isinstance(files, str) or not isinstance(files, Iterable):
        return [path_text("files", files)]
    sources = [path_text("each of the files", file) for file in files]
    if not sources:
        raise InputError("give at least one file of events")
    return sources


def input_files(sources: Sequence[str | pd.DataFrame], options: CounterOptions) -> list[str]:
    """Return the paths of all files that are read, without the names of trees and sheets."""
    tables = [*sources, *options.input_sources]
    paths = [os.fspath(table) for table in tables if isinstance(table, str | os.PathLike)]
    return [file_and_part(path)[0] for path in paths if path]


@contextmanager
def reported_step(name: str, progress: StepProgress | None) -> Iterator[Callable[[float], None]]:
    """Report the start and the end of a step, and yield a function for the fractions between."""
    if progress is None:
        yield lambda _: None
        return
    progress(name, 0.0)
    yield partial(progress, name)
    progress(name, 1.0)


class EventReader:
    """Reads sources of events, with the tables that are joined to them all.

    With `charge`, the charge's columns are read even if the options do not ask for them. `mask` is
    the one that will be applied, which may be the only table with a renamed column.
    """

    def __init__(
        self, options: CounterOptions, *, charge: bool = False, mask: Mask | None = None
    ) -> None:
        self.joins = Joins(options, charge=charge, mask=mask)
        self._options = options
        self._columns = options.columns_with(charge=charge)

    def rows(self, source: str) -> Rows:
        return read_rows(source, self._columns)

    def identified(self, rows: Rows) -> EventIds:
        return identify_events(rows, self._options)

    def chunks(self, rows: Rows) -> Iterator[Stations]:
        return station_chunks(rows, self.joins)


def through_files(
    sources: Sequence[str | pd.DataFrame],
    options: CounterOptions,
    work: Callable[[Iterator[Stations]], _Result],
    *,
    step: str,
    progress: StepProgress | None = None,
    charge: bool = False,
    mask: Mask | None = None,
) -> Iterator[_Result]:
    """Yield for each source what `work` makes of its chunks. An event in two sources is refused.

    `progress` is told of two steps for each source: "reading", and then `step`. An error of `work`
    gets the source's name in front, and a warning that many chunks or sources give is shortened.
    With `charge`, the charge's columns are read even if the options do not ask for them.
    `mask` is the one that `work` applies, which may be the only table with a renamed column.
    """
    joins = Joins(options, charge=charge, mask=mask)
    columns = options.columns_with(charge=charge)
    seen = SeenEvents()
    repeated = RepeatedWarnings()

    def result_of(source: str | pd.DataFrame) -> _Result:
        """Return the work on one source, whose rows are freed on return."""
        name = source_name(source) if isinstance(source, str) else "the DataFrame"
        with repeated.of_source(name), reported_step("reading", progress) as report:
            if isinstance(source, str):
                with located(name):
                    rows = read_rows(source, columns, report)
            else:
                rows = frame_rows(source, columns, name)
        with repeated.of_source(name), located(name):
            seen.add(identify_events(rows, options), name)
            with reported_step(step, progress) as report:
                return work(station_chunks(rows, joins, report))

    for source in sources:
        yield result_of(source)
    repeated.summarise()
