"""Collecting the fits of all jobs into one dataset, fits.nc.

A *cell* of the study is one model, detector, primary, zenith angle and energy. The dataset has
each fitted quantity by cell, method and event. Beside them is each cell's truth, from the
*template* that its events were drawn from: mu0, the muons expected in a counter at the reference
distance, and beta, the slope of their lateral distribution.

The jobs' files are copied one at a time, so that memory does not grow with the study.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from muonldf.cell import Cell
from muonldf.detector import Counter
from muonldf.files import netcdf
from muonldf.files.netcdf import Field
from muonldf.files.provenance import checksums, provenance
from muonldf.fitting.results import CORE_LAYOUT, EVENT_NUMBER, FIT, FIT_LAYOUT
from muonldf.templates.template import Template

CELL_DIMS = ("model", "detector", "primary", "zenith", "lg_energy")
_EVENT_DIMS = (*CELL_DIMS, "method", "event")
_COORDINATES = {
    "model": Field(("model",), "1", "source of the templates"),
    "detector": Field(("detector",), "1", "array of counters"),
    "primary": Field(("primary",), "1", "primary nucleus"),
    "zenith": Field(("zenith",), "degree", "zenith angle"),
    "lg_energy": Field(("lg_energy",), "1", "log10(E / eV)"),
    "method": Field(("method",), "1", "way of fitting"),
    "event": EVENT_NUMBER,
}
_TRUTH = {
    "mu0_true": Field(CELL_DIMS, "1", "mu0 of the template"),
    "beta_true": Field(CELL_DIMS, "1", "slope of the template"),
    "showers": Field(CELL_DIMS, "1", "showers behind the template; 0 if not known"),
    "shower_fluctuation": Field(CELL_DIMS, "1", "relative spread of their muon numbers"),
}
_PRIOR = {
    "prior_mean": Field((*CELL_DIMS, "method"), "1", "mean of the Gaussian prior on beta"),
    "prior_width": Field((*CELL_DIMS, "method"), "1", "its width; infinite without a prior"),
}


def _axes(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the labels along each dimension of the dataset."""
    return {
        "model": [model["name"] for model in settings["models"]],
        "detector": [detector["name"] for detector in settings["detectors"]],
        "primary": settings["primaries"],
        "zenith": settings["zeniths"],
        "lg_energy": settings["lg_energies"],
        "method": settings["methods"],
        "event": np.arange(settings["events"]),
    }


def _truth(template: Template, detector: Mapping[str, Any]) -> dict[str, float]:
    """Return the truth of one cell, by the names of its variables."""
    projected_area_m2 = Counter.from_settings(detector).projected_area_m2(template.cell.zenith)
    muons = template.profile.shower_muons
    return {
        "mu0_true": projected_area_m2 * float(template.density(detector["reference_distance_m"])),
        "beta_true": template.beta,
        "showers": len(muons),
        "shower_fluctuation": muons.std(ddof=1) / muons.mean() if len(muons) > 1 else math.nan,
    }


def _put_truth(file: Any, template_files: Sequence[str], settings: Mapping[str, Any]) -> None:
    """Write the truth of every cell into the open dataset."""
    templates = {template.cell: template for template in map(Template.load, template_files)}
    detectors = {detector["name"]: detector for detector in settings["detectors"]}
    axes = _axes(settings)
    cell_axes = [axes[dim] for dim in CELL_DIMS]
    truths = []
    for model, detector, primary, zenith, lg_energy in product(*cell_axes):
        template = templates[Cell(model, primary, zenith, lg_energy)]
        truths.append(_truth(template, detectors[detector]))
    shape = [len(axis) for axis in cell_axes]
    for name, field in _TRUTH.items():
        values = np.array([truth[name] for truth in truths], float)
        netcdf.put(file, name, field, values.reshape(shape))


def _declare_fits(file: Any) -> None:
    """Add the empty variables that the fits of every method fill."""
    for name, field in FIT_LAYOUT.items():
        # Single precision is far finer than any fit's error, and halves the file.
        dtype = "f4" if FIT[name].kind == "f" else FIT[name]
        netcdf.declare(file, name, field._replace(dims=_EVENT_DIMS), dtype, fill_value=False)
    for name, field in _PRIOR.items():
        netcdf.declare(file, name, field, float)


def _copy_fits(file: Any, path: str, cell_and_method: tuple[Any, ...]) -> None:
    """Copy one job's fits into the open dataset, at these indices of its cell and method."""
    values, attrs = netcdf.read(path)
    events = slice(values["event"][0], values["event"][-1] + 1)
    destination = (*cell_and_method, events)
    for name in FIT_LAYOUT:
        file[name][destination] = values[name]
    # Only some methods fit the core, so its variables are added when they first turn up.
    for name, field in CORE_LAYOUT.items():
        if name not in values:
            continue
        if name not in file.variables:
            netcdf.declare(file, name, field._replace(dims=_EVENT_DIMS), "f4", fill_value=np.nan)
        file[name][destination] = values[name]
    for name in _PRIOR:
        file[name][cell_and_method] = attrs[name]


def collect_fits(
    fit_files: Sequence[str],
    template_files: Sequence[str],
    settings: Mapping[str, Any],
    output: str,
) -> None:
    """Write the dataset of a study with these settings to the path `output`.

    The files of fits must be sorted by cell and then by method, in the order of the dimensions,
    and each pair of a cell and a method must have equally many.
    """
    axes = _axes(settings)
    shape = [len(axes[dim]) for dim in (*CELL_DIMS, "method")]
    files_per_pair = len(fit_files) // math.prod(shape)
    with netcdf.creating(output) as file:
        for name, field in _COORDINATES.items():
            netcdf.put(file, name, field, axes[name])
        _put_truth(file, template_files, settings)
        _declare_fits(file)
        for index, path in enumerate(fit_files):
            _copy_fits(file, path, np.unravel_index(index // files_per_pair, shape))
        inputs = checksums([*fit_files, *template_files])
        file.setncatts(provenance(settings, inputs, settings["seed"]))
