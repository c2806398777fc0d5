"""`measure`: from the fits of many showers to their mean muon density, and to z for each model.

A notebook calls `measure` with a table of fits. The workflow calls `write_measurement` with its
files of showers, which also hold the refits and the counters. Both go through the same `Analysis`.
"""

import dataclasses
import glob
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import xarray as xr

from muonldf.errors import InputError, located, noted_warnings, once_each, warn
from muonldf.experiment.event_files import path_text
from muonldf.files.atomic import PathLike
from muonldf.files.provenance import checksums, provenance
from muonldf.locations import own_file
from muonldf.measurement.azimuth import azimuth_check
from muonldf.measurement.composition import TUNED_SOURCE, Model
from muonldf.measurement.counters import counter_checks, warn_of_ldf_form
from muonldf.measurement.estimates import Analysis, estimate
from muonldf.measurement.fits_table import Fits, sample_of_fits
from muonldf.measurement.mean_density import Law
from muonldf.measurement.options import GivenErrors, MeasurementOptions
from muonldf.measurement.result import Check, Verdict, checks_of
from muonldf.measurement.sample import sample_of_batches
from muonldf.measurement.shower_table import read_showers
from muonldf.measurement.slope import SlopeLaw
from muonldf.simulation.mock.settings import Observatory
from muonldf.simulation.mock.truth import true_law
from muonldf.tabular.writing import written
from muonldf.tasks.steps.measurement_summary import EarlierWarnings
from muonldf.templates.grid import TemplateGrid, shipped_grid
from muonldf.templates.sources import NAMED_SOURCES, SHIPPED, SHIPPED_FILE

ModelEntry = str | Mapping[str, Any]
Simulation = tuple[Observatory, Sequence[PathLike]]  # an observatory, and its template files

_NEEDS_READINGS = "A table of fits holds no readings, so only the workflow makes this check."
_FIRST_COLUMNS = ("period", "file", "run", "event", "cut")
# The table is written in blocks, since its text is far larger than its numbers.
_ROWS_AT_ONCE = 10_000


def measure(
    fits: Fits,
    *,
    energy_resolution: float | None = MeasurementOptions.energy_resolution,
    spectral_index: float | None = MeasurementOptions.spectral_index,
    lg_energy_range: Sequence[float] = MeasurementOptions.lg_energy_range,
    max_zenith_deg: float = MeasurementOptions.max_zenith_deg,
    models: ModelEntry | Sequence[ModelEntry] | None = None,
    errors: Mapping[str, float | None] | None = None,
    reference_area_m2: float | None = None,
) -> xr.Dataset:
    """Measure the mean muon density of fitted showers, and its place between protons and iron.

    The mean density at a measured energy E is fitted as ::

        rho35 (E / 1 EeV)^energy_index (1 + a1 x + a2 x^2) M
        x = cos^2(zenith) - cos^2(35 degrees)
        M = exp(energy_index energy_resolution^2 (1.5 - spectral_index + energy_index / 2))

    Here M undoes the migration of energies on a falling spectrum. For each hadronic model, ::

        z = ln(rho35 / protons' rho35) / ln(iron's rho35 / protons' rho35)

    Fit the showers with `trigger_muons=1` and a fixed slope, so that the faintest have a fit too.
    A shower with no hit counts as a density of 0. A failed check gives an InputWarning.

    Parameters
    ----------
    fits : xarray.Dataset, pandas.DataFrame or path
        What `fit_files` or `fit_events` give with `keep=["energy_eev", "zenith_deg"]`, the
        workflow's showers.csv, or any table with these two columns and `density_per_m2` or `mu0`.
        A column `run` allows the check of stability. The column `cut` selects nothing: the cuts
        are made anew, so drop the rows that must not count.
    energy_resolution : float
        The standard deviation of ln(measured E / true E): 0.15 for 15%, or 0 for exact energies.
        The mean measured E must be the true one. If ln(measured E / true E) is centred on 0
        instead, first multiply the energies by exp(-energy_resolution^2 / 2).
    spectral_index : float
        The gamma of the spectrum, dN/dE ~ E^-gamma. It is needed unless the energies are exact.
    lg_energy_range : pair of floats, default (17.5, 19)
        The lowest and the highest measured lg(E / eV) that count. The surface array must trigger
        on every shower in this range.
    max_zenith_deg : float, default 45
        The largest zenith angle that counts, in degrees.
    models : list, default ["sibyll-2.3d"]
        The hadronic models. An entry is the shipped model, as its name or as in a config, or
        `{"name": NAME, "templates": FILES}`, with a glob or a list of the template files that the
        workflow has made of protons and iron.
    errors : mapping, default None
        The standard deviations of `efficiency` and `energy_resolution`, and the relative one of
        `energy_scale`. One that is left out is listed as unknown.
    reference_area_m2 : float, default None
        The area that `mu0` refers to, in m2, if the table does not say it.

    Returns
    -------
    xarray.Dataset
        As the workflow's measurement.nc: `rho35` in muons per m2 of the shower plane,
        `energy_index`, `attenuation` (a1, a2) and `z` by `model`, each with a statistical `_error`
        and the known part of its `_systematic` error; `covariance`; the bins `energy_bin_*`;
        `systematic_error` by `source`, which is NaN if unknown; `check_verdict`; `note_text`; and
        `model_note`.

    Raises
    ------
    InputError
        If an option or a row is wrong, or the showers that pass the cuts cannot fix the law.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from muonldf import measure
    >>> rng = np.random.default_rng(1)
    >>> fits = pd.DataFrame({"energy_eev": 10 ** rng.uniform(-0.5, 1, 2000)})
    >>> fits["zenith_deg"] = rng.uniform(0, 45, 2000)
    >>> fits["density_per_m2"] = 1.5 * fits["energy_eev"] ** 0.9 * rng.normal(1, 0.2, 2000)
    >>> result = measure(fits, energy_resolution=0)
    >>> round(result["rho35"].item(), 1), round(result["energy_index"].item(), 1)
    (1.5, 0.9)
    """
    options = MeasurementOptions(
        energy_resolution=energy_resolution,
        spectral_index=spectral_index,
        lg_energy_range=lg_energy_range,
        max_zenith_deg=max_zenith_deg,
        errors=GivenErrors.from_mapping(errors),
    )
    named_models, template_files = _named_models(models)
    with noted_warnings() as notes:
        sample = sample_of_fits(
            fits, reference_area_m2=reference_area_m2, efficiency_error=options.errors.efficiency
        )
        analysis = Analysis(sample, options)
        checks = [
            Check(name, Verdict.NOT_MADE, _NEEDS_READINGS) for name in ("stations", "azimuth")
        ]
        result = estimate(analysis, named_models, further_values={}, further_checks=checks)
    return _finished(result, analysis, once_each([*sample.notes, *notes]), template_files)


def write_measurement(
    shower_files: Sequence[PathLike],
    *,
    slope_file: PathLike | None,
    options: MeasurementOptions,
    models: Mapping[str, Sequence[PathLike]],
    tuned_models: Collection[str] = (),
    simulated: Mapping[str, Simulation] | None = None,
    earlier: EarlierWarnings | None = None,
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
    with noted_warnings() as notes:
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
    files = set(analysis.sample.showers["file"].unique())
    notes = (earlier or EarlierWarnings()).merged_with([*analysis.sample.notes, *notes], files)
    templates = [path for each in models.values() for path in each]
    result = _finished(result, analysis, notes, [*joined_tables, *templates])

    showers = analysis.sample.showers.assign(
        cut=analysis.selection.removed_by, reference_m=analysis.sample.reference_m
    )
    columns = [*_FIRST_COLUMNS, *showers.columns.drop(list(_FIRST_COLUMNS))]
    first_rows = range(0, len(showers), _ROWS_AT_ONCE)
    blocks = (showers.iloc[first : first + _ROWS_AT_ONCE][columns] for first in first_rows)
    with written(result, os.fspath(output)), written(blocks, os.fspath(table)):
        return result


def _finished(
    result: xr.Dataset, analysis: Analysis, notes: Sequence[str], inputs: Sequence[PathLike]
) -> xr.Dataset:
    """Return the result with its notes and its provenance, and warn of each check that failed."""
    for check in checks_of(result).values():
        if check.verdict == Verdict.FAILED:
            warn(f"the check of the {check.name} has failed. {check.text}")
    sample = analysis.sample
    texts = xr.Variable("note", list(notes), result["note_text"].attrs)
    settings = analysis.options.keywords
    settings["models"] = result["model"].values.tolist()
    settings["fit"] = sample.fit_settings
    attrs = provenance(settings, {**sample.checksums, **checksums(inputs)})
    return result.drop_dims("note").assign(note_text=texts.astype(str)).assign_attrs(attrs)


def _truth(analysis: Analysis, simulated: Mapping[str, Simulation]) -> Law | None:
    """Return the law of the simulated showers within the cuts, if all periods have the same."""
    options = analysis.options
    low, high = options.lg_energy_range
    laws = set()
    for observatory, files in simulated.values():
        templates = TemplateGrid.load(files)
        if templates.ldf.reference_m != analysis.sample.reference_m:
            warn("the simulation and the fits differ in reference_m, so no truth is shown")
            return None
        max_zenith_deg = min(observatory.max_zenith_deg, options.max_zenith_deg)
        within_cuts = dataclasses.replace(observatory, max_zenith_deg=max_zenith_deg)
        lg_energies = (max(low, observatory.lg_energy_threshold), high)
        law = true_law(within_cuts, templates, lg_energies)
        laws.add(Law(law.rho35, law.energy_index, *law.attenuation))
    if len(laws) > 1:
        warn("the periods are simulated with different showers, so no truth is shown")
        return None
    return laws.pop()


def _named_models(
    entries: ModelEntry | Sequence[ModelEntry] | None,
) -> tuple[list[Model], list[str]]:
    """Return the models that a user has named, and the files of their templates."""
    if entries is None:
        entries = SHIPPED
    if isinstance(entries, str | Mapping) or not isinstance(entries, Sequence):
        entries = [entries]
    models: list[Model] = []
    all_files = []
    with located("models"):
        for entry in entries:
            model, files = _named_model({"name": entry} if isinstance(entry, str) else entry)
            if model.name in [each.name for each in models]:
                raise InputError(f"two have the name '{model.name}'")
            models.append(model)
            all_files += files
    return models, all_files


def _named_model(entry: Mapping[str, Any]) -> tuple[Model, list[str]]:
    if not isinstance(entry, Mapping) or not isinstance(entry.get("name"), str):
        raise InputError(f"an entry must be a name, or a mapping with a name, not {entry!r}")
    name = entry["name"]
    source = entry.get("source", NAMED_SOURCES.get(name))
    if set(entry) == {"name", "templates"}:
        files = _template_files(entry["templates"])
        return Model.load(name, files), files
    if source == TUNED_SOURCE:
        return Model(name, None), []
    if source == "shipped" and set(entry) <= {"name", "source"}:
        path = os.path.abspath(own_file(SHIPPED_FILE))
        return Model(name, shipped_grid(path)), [path]
    raise InputError(
        f"'{name}' is not the shipped {SHIPPED} as it stands. Let the workflow make its templates "
        f"of protons and iron, and give {{'name': '{name}', 'templates': their files or a glob}}"
    )


def _template_files(templates: PathLike | Iterable[PathLike]) -> list[str]:
    """Return the files that a list or a glob names."""
    if isinstance(templates, Iterable) and not isinstance(templates, str):
        return [path_text("templates", path) for path in templates]
    pattern = path_text("templates", templates)
    files = sorted(glob.glob(os.path.expanduser(pattern), recursive=True))
    if not files:
        raise InputError(f"templates: '{pattern}' matches no file in {os.getcwd()}")
    return files
