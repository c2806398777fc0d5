"""The steps of `calibrate` as the workflow's jobs: the sums of a batch, and a period's calibration.

A *period* is some files of events that one calibration serves, and a *batch* is the files of one
job.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.summed_files import SummedFiles
from muonldf.calibration.summing import sum_chunks
from muonldf.calibration.sums import Sums
from muonldf.errors import located
from muonldf.experiment.event_files import input_files
from muonldf.files.atomic import PathLike, atomic
from muonldf.files.identity import PartRead
from muonldf.files.netcdf import ENGINE
from muonldf.files.provenance import checksums, provenance
from muonldf.tasks.steps.batch_reading import BatchReading
from muonldf.tasks.steps.list_events import checked_chunks, listed_file, read_listing, write_listing
from muonldf.warning_records import WarningsOfFiles, from_json, gathered_warnings, give


def sum_batch(
    sources: Sequence[str], options: CalibrationOptions, *, sums: PathLike, listing: PathLike
) -> list[PartRead]:
    """Write the sums of a batch and the listing of its events, and return the joined rows used."""
    batch: BatchReading[tuple[set[str], Sums]]
    batch = BatchReading(sources, options, output=sums, charge=True)
    for source in batch.sources_to_read():
        with batch.going_on_after_errors(), batch.opened(source) as opened:
            station_ids: set[str] = set()
            chunks = checked_chunks(opened.chunks, station_ids)
            batch.add(source, (station_ids, sum_chunks(chunks, options, batch.mask)))
    listed = []

    def summed_files() -> Iterator[SummedFiles]:
        for result in batch.results():
            station_ids, of_file = result.value
            listed.append(listed_file(batch, result, station_ids))
            yield SummedFiles.of_file(result.source, of_file)

    SummedFiles.of_all(summed_files()).write(sums)
    write_listing(listing, listed)
    return batch.parts_read()


def calibrate_period(
    name: str,
    options: CalibrationOptions,
    *,
    sums: Sequence[str],
    listings: Sequence[str],
    output: Path,
) -> None:
    """Calibrate a period from the sums and the listing of each batch, and write its result."""
    # This imports xarray, which would slow each of the many jobs that only sum.
    from muonldf.tasks.calibrate import calibration_result

    files = [file for listing in listings for file in read_listing(listing)]

    def summed_batches() -> Iterator[SummedFiles]:
        of_files = WarningsOfFiles([file.source for file in files])
        for file in files:
            give(of_files.to_show(from_json(file.warnings)))
        give(of_files.counted())
        yield from map(SummedFiles.read, sums)

    place = f"calibration of '{name}'"
    with gathered_warnings() as warnings, located(place):
        result = calibration_result(summed_batches(), options)
    give(warning._replace(within=place) for warning in warnings)

    of_inputs = {path: checksum for file in files for path, checksum in file.checksums.items()}
    # A batch may have read a joined table before rows for other batches were added to it.
    of_inputs |= checksums(input_files([], options))
    result = result.assign_attrs(provenance(options.recorded(), of_inputs))
    with atomic(output) as scratch:
        result.to_netcdf(scratch, engine=ENGINE)
