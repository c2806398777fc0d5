"""The three steps from a measurement's calibrated files to the densities of its showers.

`fit_free_slopes` fits a batch of files with a free slope, `fit_slope_law` makes one law of the
slopes of all batches, and `fit_showers` fits a batch again with that law. Each writes one file. If
the options of the fit set the slope themselves, the first two have nothing to do.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from muonldf.arrays import Floats
from muonldf.errors import located, noted_warnings, warn
from muonldf.experiment.charge_against_hits import doubt_channels
from muonldf.experiment.readings import measured_events
from muonldf.experiment.repeated_warnings import RepeatedWarnings
from muonldf.experiment.tables.stations import Stations
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.identity import PartRead
from muonldf.files.provenance import FORMAT_VERSION, checksums, provenance
from muonldf.measurement.shower_fits import Columns, Showers, final_columns, free_columns
from muonldf.measurement.shower_options import (
    ShowerOptions,
    check_shower_columns,
    doubt_unknown_efficiency,
    refuse_unknown_area,
)
from muonldf.measurement.shower_table import CONVENTIONS, LAYOUT
from muonldf.measurement.slope import FREE_FITS_LAYOUT, SlopeLaw, slope_law
from muonldf.measurement.variations import planned_shifts
from muonldf.tasks.steps.batch_reading import BatchReading


def _columns_of_chunks(
    batch: BatchReading, options: ShowerOptions, work: Callable[[Showers], Columns]
) -> tuple[list[Columns], list[str]]:
    """Return what `work` makes of each chunk of showers, and the warnings of every file."""

    def of_source(chunks: Iterator[Stations]) -> list[Columns]:
        results = []
        with_charge = []
        name = ""
        for stations in chunks:
            name = stations.table.name
            energy_eev = check_shower_columns(stations)
            refuse_unknown_area(stations, options)
            doubt_unknown_efficiency(stations, options)
            events = measured_events(stations, options, batch.mask)._replace(energy_eev=energy_eev)
            azimuth_deg = stations.of_events("azimuth_deg", -720, 720)
            results.append(work(Showers(name, events, azimuth_deg)))
            if options.charge_spread is not None:
                with_charge.append(events)
        doubt_channels(with_charge, name)
        return results

    # A batch cannot tell which of the mask's rows are unused, since they may be another batch's.
    columns = []
    repeated = RepeatedWarnings()
    for warning in batch.warnings_of_tables:
        warn(warning)
    for result in batch.results(of_source):
        columns += result.value
        with repeated.of_source(result.source):
            for warning in result.warnings:
                warn(warning)
    repeated.summarise()
    return columns, repeated.held_back


def _joined(chunks: Sequence[Columns]) -> dict[str, Any]:
    """Return the columns of some chunks, one after the other."""
    return {name: np.concatenate([chunk[name] for chunk in chunks], axis=-1) for name in chunks[0]}


def fit_free_slopes(
    sources: Sequence[str], options: ShowerOptions, output: PathLike
) -> list[PartRead]:
    """Fit a batch with a free slope, and write what the slope law needs of it.

    It returns the rows of the joined tables that were used.
    """
    values: dict[str, Floats] = dict.fromkeys(FREE_FITS_LAYOUT, np.zeros(0))
    parts_read = []
    if not options.slope_is_given:
        batch = BatchReading(sources, options, output=output)
        columns, _ = _columns_of_chunks(batch, options, partial(free_columns, options=options))
        values = _joined(columns)
        parts_read = batch.parts_read()
    attrs = {"format_version": FORMAT_VERSION, "slope_is_given": int(options.slope_is_given)}
    netcdf.write(output, FREE_FITS_LAYOUT, values, attrs)
    return parts_read


def fit_slope_law(free_files: Sequence[PathLike], output: PathLike) -> SlopeLaw:
    """Write and return the slope law of the free fits of all batches."""
    batches = []
    for path in free_files:
        with located(path):
            values, attrs = netcdf.read(path)
        if not attrs["slope_is_given"]:
            batches.append(values)
    law = slope_law(_joined(batches)) if batches else SlopeLaw.unused()
    law.write(output)
    return law


def fit_showers(
    sources: Sequence[str],
    options: ShowerOptions,
    output: PathLike,
    *,
    period: str,
    slope_file: PathLike,
    efficiency_error: float | None = None,
    calibration_file: PathLike | None = None,
) -> list[PartRead]:
    """Fit a batch of files with the slope law and with each variation, and write its showers.

    `calibration_file` holds the whole result of the options' calibration, if there is such a file.
    The warnings of every file are stored too, so that the report can show them. It returns the
    rows of the joined tables that were used.
    """
    law = SlopeLaw.read(slope_file)
    earlier_steps = checksums(filter(None, [slope_file, calibration_file]))
    settings = {"efficiency_error": efficiency_error, **earlier_steps}
    with noted_warnings() as warnings:
        if options.trigger_muons > 1:
            warn(
                f"trigger_muons is {options.trigger_muons}, so counters with fewer hits give "
                "only limits; if the files have all hits, 1 gives a better mean density"
            )
        shifts = planned_shifts(
            options, law, efficiency_error=efficiency_error, calibration_file=calibration_file
        )
        work = partial(final_columns, options=options, law=law, shifts=shifts)
        batch = BatchReading(sources, options, output=output, settings=settings)
        columns, unshown_warnings = _columns_of_chunks(batch, options, work)

    values = _joined(columns)
    stations, station_of_counter = np.unique(values["counter_station"], return_inverse=True)
    values |= {
        "period": np.full(len(values["event"]), period, object),
        "variation": np.array(list(shifts), object),
        "variation_meaning": np.array([shift.meaning for shift in shifts.values()], object),
        "convention": np.array(CONVENTIONS, object),
        "reference_m": float(options.fit_settings.ldf.reference_m),
        "reference_area_m2": float(values["reference_area_m2"][0]),
        "note_text": np.array(list(dict.fromkeys(warnings + unshown_warnings)), object),
        "station": stations,
        "counter_station": station_of_counter.astype(np.int32),
    }
    attrs = provenance(options.recorded(), batch.checksums)
    netcdf.write(output, LAYOUT, values, attrs | {"period": period})
    return batch.parts_read()
