"""The place of a measured density between a hadronic model's protons and iron.

    z = ln(density / protons' density) / ln(iron's density / protons' density)

All three are means at 35 degrees and one energy, so z is 0 for protons and 1 for iron. The model's
densities are interpolated between its templates, and never extrapolated: beyond them z is NaN.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from muonldf.arrays import Floats
from muonldf.errors import InputError, located
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.measurement.mean_density import LG_EEV, REFERENCE_ZENITH_DEG
from muonldf.measurement.result import PRIMARIES
from muonldf.templates.grid import PrimaryGrid, TemplateGrid

TUNED_SOURCE = "transport"
# In lg E. It keeps an energy that is at the last template within the grid, whatever the rounding.
_LG_MARGIN = 1e-9
# Iron has some 40% more muons than protons. With less than this, a model cannot tell them apart.
_LEAST_SEPARATION = 0.02


class Model(NamedTuple):
    """A hadronic model, with which a measurement is compared."""

    name: str
    templates: TemplateGrid | None  # None for the stand-in, which is tuned and predicts nothing

    @classmethod
    def load(cls, name: str, files: Sequence[PathLike]) -> "Model":
        """Read the workflow's template files of one model."""
        for path in files:
            with located(path), netcdf.opened(path) as file:
                if "density0" not in file.variables:
                    raise InputError("it is no template")
                settings = json.loads(getattr(file, "settings", "{}"))
            if settings.get("model", {}).get("source") == TUNED_SOURCE:
                return cls(name, None)
        return cls(name, TemplateGrid.load(files))


class Band(NamedTuple):
    """A model's protons and iron at 35 degrees and some energies. They are NaN where unknown."""

    density: Floats  # with a row for protons and one for iron
    relative_error: Floats  # of each density, from the finite number of simulated showers

    @property
    def ln_width(self) -> Floats:
        """Return ln(iron's density / protons' density), which is NaN unless iron has more."""
        proton, iron = self.density
        ln_width = np.log(iron / proton)
        return np.where(ln_width >= _LEAST_SEPARATION, ln_width, np.nan)

    def z(self, density: ArrayLike) -> Floats:
        """Return the z of a density at each energy."""
        positive = np.where(np.greater(density, 0), density, np.nan)
        return np.asarray(np.log(positive / self.density[0]) / self.ln_width)

    def z_error_of_templates(self, density: ArrayLike) -> Floats:
        """Return the error of z that comes from the templates' own statistical errors."""
        z = self.z(density)
        of_proton, of_iron = self.relative_error
        return np.asarray(np.hypot((1 - z) * of_proton, z * of_iron) / self.ln_width)


def _grids(model: Model) -> list[PrimaryGrid]:
    assert model.templates is not None
    return [model.templates[primary] for primary in PRIMARIES]


def _unusable(model: Model) -> str:
    """Return why a model gives no density at 35 degrees, or nothing if it does."""
    if model.templates is None:
        return "its number of muons is tuned, and is no prediction"
    lacking = [primary for primary in PRIMARIES if primary not in model.templates.primaries]
    if lacking:
        return f"it has no templates of {' or '.join(lacking)}"
    for grid in _grids(model):
        if not grid.zeniths_deg.min() <= REFERENCE_ZENITH_DEG <= grid.zeniths_deg.max():
            zeniths = ", ".join(f"{zenith:g}" for zenith in sorted(grid.zeniths_deg))
            return f"its zenith angles ({zeniths}) do not lie on both sides of 35 degrees"
    return ""


def _lg_energy_span(model: Model) -> tuple[float, float]:
    """Return the lowest and the highest lg(E / eV) that both primaries' templates reach."""
    energies = [grid.lg_energies for grid in _grids(model)]
    return max(each.min() for each in energies), min(each.max() for each in energies)


def band(model: Model, energy_eev: ArrayLike, reference_m: float) -> Band:
    """Return a model's densities at a list of energies, at this distance from the axis."""
    lg_energy = LG_EEV + np.log10(energy_eev)
    density = np.full((len(PRIMARIES), len(lg_energy)), np.nan)
    relative_error = density.copy()
    if not _unusable(model):
        low, high = _lg_energy_span(model)
        inside = (lg_energy >= low - _LG_MARGIN) & (lg_energy <= high + _LG_MARGIN)
        for row, grid in enumerate(_grids(model)):
            place = (lg_energy[inside], REFERENCE_ZENITH_DEG, reference_m)
            density[row, inside] = grid.density(*place)
            relative_error[row, inside] = grid.relative_error(*place)
    return Band(density, relative_error)


def model_note(model: Model, energy_eev: ArrayLike, reference_m: float) -> str:
    """Return what a reader must know of a model's z at these energies, or nothing."""
    subject = f"model '{model.name}'"
    if _unusable(model):
        return f"{subject} gets no z: {_unusable(model)}"
    sentences = []
    at_energies = band(model, energy_eev, reference_m)
    is_covered = np.isfinite(at_energies.density[0])
    if not is_covered.all():
        low, high = _lg_energy_span(model)
        sentences.append(
            f"gets no z outside lg(E / eV) {low:g} to {high:g}, where its templates are"
        )
    if np.isnan(at_energies.ln_width[is_covered]).any():
        sentences.append(
            "gets no z where its iron has hardly more muons than its protons, or fewer"
        )
    own_reference_m = _grids(model)[0].ldf.reference_m
    if own_reference_m != reference_m:
        sentences.append(
            f"has templates that refer to {own_reference_m:g} m, so their fitted LDFs are read at "
            f"the measurement's {reference_m:g} m"
        )
    return f"{subject} {', and '.join(sentences)}" if sentences else ""
