"""The one road from a user's files or DataFrame to chunks of events.

The fit, the cost of one event, the calibration and the measurement all take it. A *source* is a
DataFrame, the path of a file or of a Parquet dataset's folder, `FILE:TREE` or `FILE:SHEET` for a
part of a file, or `-` for standard input. A *chunk* is some whole events of one source, few enough
to be checked and fitted in little memory. Each source is freed before the next is read, so that
memory depends on the largest and not on their number.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from muonldf.errors import InputError, located
from muonldf.experiment.duplicate_events import SeenEvents
from muonldf.experiment.joins import Joins
from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.tables.stations import Stations, hardware_name
from muonldf.tabular.formats.typed_columns import DATAFRAME, frame_rows
from muonldf.tabular.ids import unite_spellings
from muonldf.tabular.rows import Rows
from muonldf.tabular.runs import EventIds, pair_events_with_runs
from muonldf.tabular.sources import file_and_part, read_rows, source_name
from muonldf.warning_records import WarningsOfFiles, gathered_warnings, give, warn

EventSource: TypeAlias = str | pd.DataFrame
# It is called with the name of a step and the fraction of it that is done.
StepProgress = Callable[[str, float], None]
# The rows of a chunk. This bounds the memory of the arrays that the checks make.
_ROWS_AT_ONCE = 1_000_000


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


def frame_source(rows: Any) -> pd.DataFrame:
    """Return the rows, or raise an InputError if they are no DataFrame."""
    if not isinstance(rows, pd.DataFrame):
        raise InputError(f"the rows must be a pandas DataFrame, not a {type(rows).__name__}")
    return rows


def input_files(sources: Sequence[EventSource], options: CounterOptions) -> list[str]:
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


def _name_of(source: EventSource) -> str:
    return source_name(source) if isinstance(source, str) else DATAFRAME


def _warn_of_ids_alike_to_mask(rows: Rows, column: str) -> None:
    """Warn of two ids such as 7 and 007, which differ for the fit but not for a mask."""
    first_id: dict[str, str] = {}
    for text in rows.names.get(column, ()):
        first = first_id.setdefault(hardware_name(text), text)
        if first != text:
            cause = f"the mask cannot tell the {column} {first!r} from {text!r}"
            warn(f"{column} ids alike to the mask", cause, file=rows.name)
            return


class OpenSource(NamedTuple):
    """The events of one source."""

    name: str  # what messages call it
    events: EventIds
    chunks: Iterator[Stations]


class EventReader:
    """Reads sources of events, with the mask and the joined tables that they share.

    With `charge`, the charge's columns are read even if the options do not ask for them. With
    `energy`, so is each shower's energy. `progress` is told of two steps for each source:
    "reading", and then `step`.
    """

    def __init__(
        self,
        options: CounterOptions,
        *,
        charge: bool = False,
        energy: bool = False,
        step: str = "",
        progress: StepProgress | None = None,
    ) -> None:
        self._options = options
        self._columns = options.columns(charge=charge, energy=energy)
        self._step = step
        self._progress = progress
        self.mask = options.read_mask()
        self.joins = Joins(options, self._columns, self.mask)

    @contextmanager
    def opened(self, source: EventSource) -> Iterator[OpenSource]:
        """Yield the events of one source.

        An error in the block gets the name of the file in front, and a warning that several chunks
        give is given once.
        """
        name = _name_of(source)
        place = name if isinstance(source, str) else ""
        with gathered_warnings(give_too=True), located(place):
            with reported_step("reading", self._progress) as report:
                if isinstance(source, str):
                    rows = read_rows(source, self._columns, report)
                else:
                    rows = frame_rows(source, self._columns)
            events = self._identified(rows)
            with reported_step(self._step, self._progress) as report:
                yield OpenSource(name, events, self._chunks(rows, report))

    def each_of(
        self, sources: Sequence[EventSource]
    ) -> Iterator[AbstractContextManager[OpenSource]]:
        """Yield each source, to be opened by a `with`, and check the sources against each other.

        An event in two of them is refused. A warning that many give is shown for the first few. At
        the end come the number of the others, and a warning of what only the mask has.
        """
        seen = SeenEvents()
        of_files = WarningsOfFiles([_name_of(source) for source in sources])

        @contextmanager
        def among_the_others(source: EventSource) -> Iterator[OpenSource]:
            with gathered_warnings() as warnings, self.opened(source) as opened:
                if len(sources) > 1:
                    seen.add(opened.events, opened.name)
                yield opened
            give(of_files.to_show(warnings))

        yield from map(among_the_others, sources)
        give(of_files.counted())
        self.mask.warn_of_unused()

    def _identified(self, rows: Rows) -> EventIds:
        """Settle which rows are one event and one station, and return the events.

        Spellings such as 30 and 3.0e+01 become one id. Equal ids in two runs become two events.
        """
        has_mask = self._options.mask is not None or self._options.calibration_mask is not None
        for column in ("run", "event", "station"):
            unite_spellings(rows, column)
            if has_mask:
                _warn_of_ids_alike_to_mask(rows, column)
        return pair_events_with_runs(rows)

    def _chunks(self, rows: Rows, report: Callable[[float], None]) -> Iterator[Stations]:
        """Yield the stations of each chunk, and report the fraction of the events that is done."""
        joined = self.joins.for_rows(rows)
        events_done = 0
        event_count = len(rows.texts("event"))
        for table in rows.tables("event", _ROWS_AT_ONCE):
            yield Stations.from_table(table, joined)
            events_done += len(table.labels["event"].names)
            report(events_done / event_count)
