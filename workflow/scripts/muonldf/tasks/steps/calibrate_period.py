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
from muonldf.errors import held_warnings, located, warn
from muonldf.experiment.event_files import input_files
from muonldf.experiment.repeated_warnings import RepeatedWarnings
from muonldf.experiment.tables.stations import Stations
from muonldf.files.atomic import PathLike, atomic
from muonldf.files.identity import PartRead
from muonldf.files.netcdf import ENGINE
from muonldf.files.provenance import checksums, provenance
from muonldf.measurement.shower_options import ShowerCalibrationOptions
from muonldf.tasks.steps.batch_reading import BatchReading
from muonldf.tasks.steps.list_events import checked_chunks, listed_file, read_listing, write_listing


def sum_batch(
    sources: Sequence[str], options: ShowerCalibrationOptions, *, sums: PathLike, listing: PathLike
) -> list[PartRead]:
    """Write the sums of a batch and the listing of its events, and return the joined rows used."""
    batch = BatchReading(sources, options, output=sums, charge=True)
    listed = []

    def sum_file(chunks: Iterator[Stations]) -> tuple[set[str], Sums]:
        station_ids: set[str] = set()
        of_file = sum_chunks(checked_chunks(chunks, station_ids), options, batch.mask)
        return station_ids, of_file

    def summed_files() -> Iterator[SummedFiles]:
        for result in batch.results(sum_file):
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

    of_inputs: dict[str, str] = {}

    def summed_batches() -> Iterator[SummedFiles]:
        repeated = RepeatedWarnings()
        for sums_file, listing in zip(sums, listings, strict=True):
            for file in read_listing(listing):
                with repeated.of_source(file.source):
                    for warning in file.warnings:
                        warn(warning)
                of_inputs.update(file.checksums)
            yield SummedFiles.read(sums_file)
        repeated.summarise()

    place = f"calibration of '{name}'"
    warnings: list[str] = []
    try:
        with held_warnings() as warnings, located(place):
            result = calibration_result(summed_batches(), options)
    finally:
        for warning in warnings:
            warn(f"{place}: {warning}")
    # A batch may have read a joined table before rows for other batches were added to it.
    of_inputs |= checksums(input_files([], options))
    result = result.assign_attrs(provenance(options.recorded(), of_inputs))
    with atomic(output) as scratch:
        result.to_netcdf(scratch, engine=ENGINE)
