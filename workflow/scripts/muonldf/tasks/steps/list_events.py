"""The first reading of a batch's files, which checks them before any costly work.

A *batch* is the files of events that one job of the workflow reads. Its *listing* is a JSON file
with what later jobs must know of each, so that they need not read it again.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from muonldf.calibration.options import CalibrationOptions
from muonldf.errors import located
from muonldf.experiment.duplicate_events import SeenEvents
from muonldf.experiment.event_files import EventReader
from muonldf.experiment.masks.mask import Mask
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.tables.stations import Stations
from muonldf.files.atomic import PathLike, write_text
from muonldf.files.identity import PartRead
from muonldf.measurement.shower_options import check_shower_columns
from muonldf.tabular.runs import EventIds
from muonldf.tasks.steps.batch_reading import BatchReading, FileResult
from muonldf.warning_records import from_json, gathered_warnings, once_each, to_json


class ListedFile(NamedTuple):
    """What a listing says of one file of events."""

    source: str  # its path, with the name of a tree or sheet
    ids: list[str]  # of its events
    runs: list[str]  # of each event; empty where it has none
    stations: list[str]  # the ids of all that it has
    warnings: str  # those that reading it gave, as JSON
    checksums: dict[str, str]  # of the file and the tables that were read with it


def checked_chunks(chunks: Iterable[Stations], station_ids: set[str]) -> Iterator[Stations]:
    """Yield chunks that have what a measurement needs, and add their stations' ids to a set."""
    for stations in chunks:
        check_shower_columns(stations)
        station_ids.update(stations.table.labels["station"].names)
        yield stations


def listed_file(
    batch: BatchReading[Any], result: FileResult[Any], station_ids: set[str]
) -> ListedFile:
    """Return the entry of one of a batch's files."""
    return ListedFile(
        source=result.source,
        ids=result.events.ids,
        runs=result.events.runs,
        stations=sorted(station_ids),
        warnings=to_json(batch.warnings_of_tables + result.warnings),
        checksums=batch.checksums_of(result.source),
    )


def list_batch(
    sources: Sequence[str], options: CalibrationOptions, listing: PathLike
) -> list[PartRead]:
    """Check the files of a batch, write their listing, and return the joined rows used."""
    batch: BatchReading[set[str]] = BatchReading(sources, options, output=listing, charge=True)
    for source in batch.sources_to_read():
        with batch.going_on_after_errors(), batch.opened(source) as opened:
            station_ids: set[str] = set()
            for _ in checked_chunks(opened.chunks, station_ids):
                pass
            batch.add(source, station_ids)
    listed = [listed_file(batch, result, result.value) for result in batch.results()]
    write_listing(listing, listed)
    return batch.parts_read()


def write_listing(path: PathLike, files: Sequence[ListedFile]) -> None:
    """Write the listing of a batch."""
    write_text(path, json.dumps([file._asdict() for file in files]))


def read_listing(path: PathLike) -> list[ListedFile]:
    """Return the entries of a batch's listing, in the order of its files."""
    return [ListedFile(**entry) for entry in json.loads(Path(path).read_bytes())]


def _mask_of_calibration(folder: str) -> Mask:
    """Return a calibration's mask, which knows the stations that its table of modules lacks."""
    options = FitOptions(calibration=folder)
    return EventReader(options).mask


def check_events(
    listings: Mapping[str, Sequence[str]],
    output: PathLike,
    *,
    mask: Mask,
    calibrations: Mapping[str, str],
    warnings_file: PathLike,
) -> None:
    """Refuse an event that is in two files, and write a table with each file's number of events.

    `listings` has those of each period, by its name, and `calibrations` the folder that a period
    names. No batch can tell whether their masks, or the user's own `mask`, have a station, run or
    event that no file has. So that is checked here too. These warnings and all those of the
    listings go to `warnings_file`, as a JSON list.
    """
    mask_in = {folder: _mask_of_calibration(folder) for folder in calibrations.values()}
    seen = SeenEvents()
    rows = []
    of_reading = []
    for period, paths in listings.items():
        masks = [mask, mask_in[calibrations[period]]] if period in calibrations else [mask]
        for file in (file for path in paths for file in read_listing(path)):
            with located(file.source):
                seen.add(EventIds(file.ids, file.runs), file.source)
                for each in masks:
                    each.note_used(file.stations, file.ids, file.runs)
            rows.append({"period": period, "file": file.source, "events": len(file.ids)})
            of_reading += from_json(file.warnings)
    with gathered_warnings(give_too=True) as of_masks:
        for each in (mask, *mask_in.values()):
            each.warn_of_unused()
    write_text(warnings_file, to_json(once_each(of_reading + of_masks)))
    write_text(output, pd.DataFrame(rows).to_csv(index=False, lineterminator="\n"))
