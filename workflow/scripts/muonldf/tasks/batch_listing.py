"""The first reading of a batch's files, which checks them before any costly work.

A *batch* is the files of events that one job of the workflow reads. Its *listing* is a JSON file
with what later jobs must know of each, so that they need not read it again.
"""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from muonldf.errors import held_warnings, located, noted_warnings, warn
from muonldf.files.atomic import PathLike, write_text
from muonldf.files.provenance import checksums
from muonldf.measured.joins import Joins
from muonldf.measured.mask import Mask
from muonldf.measured.options import FitOptions
from muonldf.measured.stations import Stations
from muonldf.measurement.shower_options import ShowerCalibrationOptions, check_shower_columns
from muonldf.tabular.runs import EventIds
from muonldf.tasks.event_files import input_files, through_files
from muonldf.tasks.seen_events import SeenEvents


class ListedFile(NamedTuple):
    """What a listing says of one file of events."""

    source: str  # its path, with the name of a tree or sheet
    ids: list[str]  # of its events
    runs: list[str]  # of each event; empty where it has none
    stations: list[str]  # the ids of all that it has
    warnings: list[str]  # those that reading it gave
    checksums: dict[str, str]  # of the file and the tables that were read with it


@contextmanager
def _warnings_for_later() -> Iterator[list[str]]:
    """Hold a block's warnings, but give them if it fails, since they may explain the error."""
    held: list[str] = []
    try:
        with held_warnings() as held:
            yield held
    except Exception:
        for warning in held:
            warn(warning)
        raise


def listed_file(
    source: str,
    options: ShowerCalibrationOptions,
    mask: Mask,
    work: Callable[[Iterator[Stations]], object] | None = None,
) -> ListedFile:
    """Read a file of events, refuse it if it lacks what a measurement needs, and list it.

    `work` is given the file's chunks of whole events on the way, with the columns of the charge.
    """
    station_ids: set[str] = set()
    events = EventIds(ids=[], runs=[])

    def noted(chunks: Iterator[Stations]) -> Iterator[Stations]:
        for stations in chunks:
            check_shower_columns(stations)
            station_ids.update(stations.table.labels["station"].names)
            events.ids.extend(stations.table.labels["event"].names)
            events.runs.extend(stations.table.event_runs())
            yield stations

    def note_and_work(chunks: Iterator[Stations]) -> None:
        noted_chunks = noted(chunks)
        if work is not None:
            work(noted_chunks)
        for _ in noted_chunks:  # whatever the work has left
            pass

    with _warnings_for_later() as warnings:
        done = through_files([source], options, note_and_work, step="", charge=True, mask=mask)
        list(done)
    of_files = checksums(input_files([source], options))
    return ListedFile(source, events.ids, events.runs, sorted(station_ids), warnings, of_files)


def write_listing(path: PathLike, files: Sequence[ListedFile]) -> None:
    """Write the listing of a batch."""
    write_text(path, json.dumps([file._asdict() for file in files]))


def read_listing(path: PathLike) -> list[ListedFile]:
    """Return the entries of a batch's listing, in the order of its files."""
    return [ListedFile(**entry) for entry in json.loads(Path(path).read_bytes())]


def _mask_of_calibration(folder: str) -> Mask:
    """Return a calibration's mask, which knows the stations that its table of modules lacks."""
    options = FitOptions(calibration=folder)
    mask = options.read_mask()
    Joins(options, mask=mask)  # reads that table, and tells the mask
    return mask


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
            of_reading += file.warnings
    with noted_warnings() as of_masks:
        for each in (mask, *mask_in.values()):
            each.warn_of_unused()
    write_text(warnings_file, json.dumps(of_reading + of_masks))
    write_text(output, pd.DataFrame(rows).to_csv(index=False, lineterminator="\n"))
