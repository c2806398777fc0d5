"""The workflow's last step: from its files of fitted showers to measurement.nc and showers.csv.

Unlike the table that `measure` takes, these files also hold the refits and the counters.
"""

import dataclasses
import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import xarray as xr

from muonldf.calibration.result import notes_of
from muonldf.density_law import Law
from muonldf.files.atomic import PathLike
from muonldf.files.netcdf import ENGINE
from muonldf.measurement.azimuth import azimuth_check
from muonldf.measurement.composition import Model
from muonldf.measurement.counters import counter_checks, warn_of_ldf_form
from muonldf.measurement.estimates import Analysis, estimate
from muonldf.measurement.options import MeasurementOptions
from muonldf.measurement.sample import sample_of_batches
from muonldf.measurement.shower_table import read_showers
from muonldf.measurement.slope import SlopeLaw
from muonldf.simulation.mock.settings import Observatory
from muonldf.simulation.mock.truth import true_law
from muonldf.tabular.writing import written
from muonldf.tasks.measure import finished_result
from muonldf.templates.grid import TemplateGrid
from muonldf.warning_records import (
    WarningRecord,
    from_json,
    gathered_warnings,
    once_for_all_files,
    warn,
)

Simulation = tuple[Observatory, Sequence[PathLike]]  # an observatory, and its template files

_FIRST_COLUMNS = ("period", "file", "run", "event", "cut")
# The table is written in blocks, since its text is far larger than its numbers.
_ROWS_AT_ONCE = 10_000


def earlier_warnings(
    of_reading: PathLike, calibrations: Mapping[str, PathLike]
) -> list[WarningRecord]:
    """Return the warnings in the file of `check_events`, and in each period's calibration.nc."""
    warnings = from_json(Path(of_reading).read_bytes())
    for period, path in calibrations.items():
        with xr.open_dataset(path, engine=ENGINE) as calibration:
            notes = notes_of(calibration)
        # A note about a file only repeats a warning of its reading.
        place = f"calibration of '{period}'"
        warnings += [note._replace(within=place) for note in notes if not note.file]
    return warnings


def write_measurement(
    shower_files: Sequence[PathLike],
    *,
    slope_file: PathLike | None,
    options: MeasurementOptions,
    models: Mapping[str, Sequence[PathLike]],
    tuned_models: Collection[str] = (),
    simulated: Mapping[str, Simulation] | None = None,
    earlier: Sequence[WarningRecord] = (),
    joined_tables: Sequence[PathLike] = (),
    output: PathLike,
    table: PathLike,
) -> xr.Dataset:
    """Measure the showers of the workflow's batches, and write the result and the table of showers.

    `models` has the template files of each model, and `simulated` each period that is simulated.
    The two files appear together or not at all. The result is returned too. Its notes are the
    `earlier` warnings, those of the batches, and those of this step. The `joined_tables` are
    recorded as they are now, since a batch may have read one before rows for others were added.
    """
    with gathered_warnings(give_too=True) as notes:
        batches = read_showers(shower_files)
        analysis = Analysis(sample_of_batches(batches), options)
        values, of_stations = counter_checks(shower_files, analysis.expected_density)
        warn_of_ldf_form(values)
        of_conventions, of_azimuth = azimuth_check(batches)
        values = {**values, **of_conventions, "is_simulated": bool(simulated)}
        if slope_file is not None:
            slope_law = SlopeLaw.read(slope_file)
            values |= {**slope_law.values, "slope_is_fitted": slope_law.is_used}
        loaded_models = [
            Model(name, None) if name in tuned_models else Model.load(name, files)
            for name, files in models.items()
        ]
        result = estimate(
            analysis,
            loaded_models,
            further_values=values,
            further_checks=[of_stations, of_azimuth],
            truth=_truth(analysis, simulated) if simulated else None,
        )
    files = analysis.sample.showers["file"].unique()
    notes = once_for_all_files([*earlier, *analysis.sample.notes, *notes], files)
    templates = [path for each in models.values() for path in each]
    result = finished_result(result, analysis, notes, [*joined_tables, *templates])

    showers = analysis.sample.showers.assign(
        cut=analysis.selection.removed_by, reference_m=analysis.sample.reference_m
    )
    columns = [*_FIRST_COLUMNS, *showers.columns.drop(list(_FIRST_COLUMNS))]
    first_rows = range(0, len(showers), _ROWS_AT_ONCE)
    blocks = (showers.iloc[first : first + _ROWS_AT_ONCE][columns] for first in first_rows)
    with written(result, os.fspath(output)), written(blocks, os.fspath(table)):
        return result


def _truth(analysis: Analysis, simulated: Mapping[str, Simulation]) -> Law | None:
    """Return the law of the simulated showers within the cuts, if all periods have the same."""
    options = analysis.options
    low, high = options.lg_energy_range
    laws = set()
    for observatory, files in simulated.values():
        templates = TemplateGrid.load(files)
        if templates.ldf.reference_m != analysis.sample.reference_m:
            warn(
                "no truth",
                "the simulation and the fits differ in reference_m, so no truth is shown",
            )
            return None
        max_zenith_deg = min(observatory.max_zenith_deg, options.max_zenith_deg)
        within_cuts = dataclasses.replace(observatory, max_zenith_deg=max_zenith_deg)
        lg_energies = (max(low, observatory.lg_energy_threshold), high)
        laws.add(true_law(within_cuts, templates, lg_energies))
    if len(laws) > 1:
        warn("no truth", "the periods are simulated with different showers, so no truth is shown")
        return None
    return laws.pop()
