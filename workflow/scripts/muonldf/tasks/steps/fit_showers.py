"""The three steps from a measurement's calibrated files to the densities of its showers.

`fit_free_slopes` fits a batch of files with a free slope, `fit_slope_law` makes one law of the
slopes of all batches, and `fit_showers` fits a batch again with that law. Each writes one file. If
the options of the fit set the slope themselves, the first two have nothing to do.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from muonldf.array_types import Floats
from muonldf.errors import located
from muonldf.experiment.charge_against_hits import warn_of_unequal_channels
from muonldf.experiment.event_files import OpenSource
from muonldf.experiment.masks.mask import Mask
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.readings import measured_events
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.identity import PartRead
from muonldf.files.provenance import FORMAT_VERSION, checksums, provenance
from muonldf.measurement.shower_fits import Columns, Showers, final_columns, free_columns
from muonldf.measurement.shower_options import (
    check_shower_columns,
    refuse_unknown_area,
    warn_of_unknown_efficiency,
)
from muonldf.measurement.shower_table import CONVENTIONS, LAYOUT
from muonldf.measurement.slope import FREE_FITS_LAYOUT, SlopeLaw, slope_law
from muonldf.measurement.variations import planned_shifts
from muonldf.tasks.steps.batch_reading import BatchReading
from muonldf.warning_records import (
    WarningRecord,
    WarningsOfFiles,
    gathered_warnings,
    give,
    once_each,
    to_json,
    warn,
)


def _showers(opened: OpenSource, options: FitOptions, mask: Mask) -> Iterator[Showers]:
    """Yield each chunk of a file's showers, once it is checked."""
    with_charge = []
    for stations in opened.chunks:
        energy_eev = check_shower_columns(stations)
        refuse_unknown_area(stations, options)
        warn_of_unknown_efficiency(stations, options)
        events = measured_events(stations, options, mask)._replace(energy_eev=energy_eev)
        azimuth_deg = stations.of_events("azimuth_deg", -720, 720)
        yield Showers(opened.name, events, azimuth_deg)
        if options.charge_spread is not None:
            with_charge.append(events)
    warn_of_unequal_channels(with_charge, opened.name)


def _collected(batch: BatchReading[list[Columns]]) -> tuple[dict[str, Any], list[WarningRecord]]:
    """Return the columns of all a batch's files, and their warnings, of which a few are given.

    A batch cannot tell which of the mask's rows are unused, since they may be another batch's.
    """
    results = list(batch.results())
    warnings = batch.warnings_of_tables + [each for file in results for each in file.warnings]
    of_files = WarningsOfFiles([file.source for file in results])
    give(of_files.to_show(warnings))
    give(of_files.counted())
    return _joined([chunk for file in results for chunk in file.value]), warnings


def _joined(chunks: Sequence[Columns]) -> dict[str, Any]:
    """Return the columns of some chunks, one after the other."""
    return {name: np.concatenate([chunk[name] for chunk in chunks], axis=-1) for name in chunks[0]}


def fit_free_slopes(
    sources: Sequence[str], options: FitOptions, output: PathLike
) -> list[PartRead]:
    """Fit a batch with a free slope, and write what the slope law needs of it.

    It returns the rows of the joined tables that were used.
    """
    values: dict[str, Floats] = dict.fromkeys(FREE_FITS_LAYOUT, np.zeros(0))
    parts_read = []
    if not options.slope_is_given:
        batch: BatchReading[list[Columns]] = BatchReading(sources, options, output=output)
        for source in batch.sources_to_read():
            with batch.going_on_after_errors(), batch.opened(source) as opened:
                chunks = _showers(opened, options, batch.mask)
                batch.add(source, [free_columns(chunk, options) for chunk in chunks])
        values, _ = _collected(batch)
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
    options: FitOptions,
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
    with gathered_warnings(give_too=True) as of_options:
        if options.trigger_muons > 1:
            warn(
                "trigger above 1",
                f"trigger_muons is {options.trigger_muons}, so counters with fewer hits give "
                "only limits; if the files have all hits, 1 gives a better mean density",
            )
        shifts = planned_shifts(
            options, law, efficiency_error=efficiency_error, calibration_file=calibration_file
        )

    batch: BatchReading[list[Columns]]
    batch = BatchReading(sources, options, output=output, settings=settings)
    for source in batch.sources_to_read():
        with batch.going_on_after_errors(), batch.opened(source) as opened:
            chunks = _showers(opened, options, batch.mask)
            batch.add(source, [final_columns(chunk, options, law, shifts) for chunk in chunks])
    values, of_files = _collected(batch)

    stations, station_of_counter = np.unique(values["counter_station"], return_inverse=True)
    values |= {
        "period": np.full(len(values["event"]), period, object),
        "variation": np.array(list(shifts), object),
        "variation_meaning": np.array([shift.meaning for shift in shifts.values()], object),
        "convention": np.array(CONVENTIONS, object),
        "reference_m": float(options.fit_settings.ldf.reference_m),
        "reference_area_m2": float(values["reference_area_m2"][0]),
        "station": stations,
        "counter_station": station_of_counter.astype(np.int32),
    }
    attrs = provenance(options.recorded(), batch.checksums)
    attrs |= {"period": period, "warnings": to_json(once_each(of_options + of_files))}
    netcdf.write(output, LAYOUT, values, attrs)
    return batch.parts_read()
