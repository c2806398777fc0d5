"""`measure`: from the fits of many showers to their mean muon density, and to z for each model.

A notebook calls `measure` with a table of fits. The workflow's last step, in
`steps/write_measurement.py`, goes through the same `Analysis`.
"""

import glob
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import xarray as xr

from muonldf.errors import InputError, located
from muonldf.experiment.event_files import path_text
from muonldf.files.atomic import PathLike
from muonldf.files.provenance import checksums, provenance
from muonldf.locations import own_file
from muonldf.measurement.composition import TUNED_SOURCE, Model
from muonldf.measurement.estimates import Analysis, estimate
from muonldf.measurement.options import GivenErrors, MeasurementOptions
from muonldf.measurement.result import Check, Verdict, checks_of
from muonldf.measurement.table_of_fits import Fits, sample_of_fits
from muonldf.templates.grid import shipped_grid
from muonldf.templates.sources import NAMED_SOURCES, SHIPPED, SHIPPED_FILE
from muonldf.warning_records import WarningRecord, gathered_warnings, once_each, warn

ModelEntry = str | Mapping[str, Any]

_NEEDS_READINGS = "A table of fits holds no readings, so only the workflow makes this check."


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
    with gathered_warnings(give_too=True) as notes:
        sample = sample_of_fits(
            fits, reference_area_m2=reference_area_m2, efficiency_error=options.errors.efficiency
        )
        analysis = Analysis(sample, options)
        checks = [
            Check(name, Verdict.NOT_MADE, _NEEDS_READINGS) for name in ("stations", "azimuth")
        ]
        result = estimate(analysis, named_models, further_values={}, further_checks=checks)
    return finished_result(result, analysis, once_each([*sample.notes, *notes]), template_files)


def finished_result(
    result: xr.Dataset,
    analysis: Analysis,
    notes: Sequence[WarningRecord],
    inputs: Sequence[PathLike],
) -> xr.Dataset:
    """Return the result with its notes and its provenance, and warn of each check that failed."""
    for check in checks_of(result).values():
        if check.verdict == Verdict.FAILED:
            cause = f"the check of the {check.name} has failed. {check.text}"
            warn(f"failed check of the {check.name}", cause)
    sample = analysis.sample
    texts = xr.Variable("note", [note.text for note in notes], result["note_text"].attrs)
    settings = analysis.options.keywords
    settings["models"] = result["model"].values.tolist()
    settings["fit"] = sample.fit_settings
    attrs = provenance(settings, {**sample.checksums, **checksums(inputs)})
    return result.drop_dims("note").assign(note_text=texts.astype(str)).assign_attrs(attrs)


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
