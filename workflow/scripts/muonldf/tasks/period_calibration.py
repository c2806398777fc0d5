"""The steps of `calibrate` as the workflow's jobs: the sums of a batch, and a period's calibration.

A *period* is some files of events that one calibration serves, and a *batch* is the files of one
job. The sums of a batch are a folder with a file for each of its own, numbered as in its listing.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.summing import sum_chunks
from muonldf.calibration.sums import Sums
from muonldf.errors import held_warnings, located, warn
from muonldf.files.atomic import PathLike, atomic
from muonldf.files.netcdf import ENGINE
from muonldf.files.provenance import provenance
from muonldf.measured.stations import Stations
from muonldf.measurement.shower_options import ShowerCalibrationOptions
from muonldf.tasks.batch_listing import listed_file, read_listing, write_listing
from muonldf.tasks.repeated_warnings import RepeatedWarnings


def sum_batch(
    sources: Sequence[str], options: ShowerCalibrationOptions, *, folder: Path, listing: PathLike
) -> None:
    """Write the sums of each source into a folder, and the listing of their events."""
    mask = options.read_mask()

    def write_sums(number: int, chunks: Iterator[Stations]) -> None:
        sum_chunks(chunks, options, mask).write(folder / f"{number}.nc")

    files = [
        listed_file(source, options, mask, partial(write_sums, number))
        for number, source in enumerate(sources)
    ]
    write_listing(listing, files)


def calibrate_period(
    name: str,
    options: CalibrationOptions,
    *,
    sums: Sequence[str],
    listings: Sequence[str],
    output: Path,
) -> None:
    """Calibrate a period from the folder of sums and the listing of each of its batches.

    The whole result goes to the netCDF file `output`, and the tables and the PDF go beside it.
    """
    # These import xarray, which would slow each of the many jobs that only sum.
    from muonldf.tasks.calibrate import calibration_result
    from muonldf.tasks.calibration_folder import write_calibration

    checksums: dict[str, str] = {}

    def named_sums() -> Iterator[tuple[str, Sums]]:
        repeated = RepeatedWarnings()
        for folder, listing in zip(sums, listings, strict=True):
            for number, file in enumerate(read_listing(listing)):
                with repeated.of_source(file.source):
                    for warning in file.warnings:
                        warn(warning)
                checksums.update(file.checksums)
                yield file.source, Sums.read(Path(folder, f"{number}.nc"))
        repeated.summarise()

    place = f"calibration of '{name}'"
    warnings: list[str] = []
    try:
        with held_warnings() as warnings, located(place):
            result = calibration_result(named_sums(), options)
    finally:
        for warning in warnings:
            warn(f"{place}: {warning}")
    result = result.assign_attrs(provenance(options.recorded(), checksums))
    write_calibration(result, output.parent)
    with atomic(output) as scratch:
        result.to_netcdf(scratch, engine=ENGINE)
