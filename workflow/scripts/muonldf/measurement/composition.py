"""The place of a measured density between a hadronic model's protons and iron.

    z = ln(density / protons' density) / ln(iron's density / protons' density)

All three are means at 35 degrees and one energy, so z is 0 for protons and 1 for iron.

A measured value is a weighted mean over showers of many energies and zeniths, and templates follow
the law only to about 1%, which is 0.025 in z. So a model's value is that same mean, of the
densities that its templates give for those showers. At an energy beyond them, z is NaN.

A model's density is that of its templates' fitted LDFs. Their *misfit* is the share by which the
templates' own profiles lie above those at the reference distance. It counts as an error of z.
"""

import json
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from muonldf.array_types import Floats
from muonldf.density_law import LG_EEV, REFERENCE_ZENITH_DEG
from muonldf.errors import InputError, located
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.measurement.bins import energy_bins
from muonldf.measurement.mean_density import LawFit, Migration
from muonldf.measurement.result import PRIMARIES
from muonldf.templates.grid import PrimaryGrid, TemplateGrid

TUNED_SOURCE = "transport"
# In lg E. It keeps an energy that is at the last template within the grid, whatever the rounding.
_LG_MARGIN = 1e-9
# Iron has some 40% more muons than protons. With less than this, a model cannot tell them apart.
_LEAST_SEPARATION = 0.02
_NOTED_MISFIT = 0.01
_MOST_WARNINGS = 3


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
    misfit: Floats  # of each density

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

    def z_shift_by_misfit(self, density: ArrayLike) -> Floats:
        """Return how z would change if the templates' own profiles took their LDFs' place."""
        own = self._replace(density=self.density * (1 + self.misfit))
        return np.asarray(own.z(density) - self.z(density))

    def z_error_of_templates(self, density: ArrayLike) -> Floats:
        """Return the error of z from the templates' statistical errors and their misfit."""
        z = self.z(density)
        of_proton, of_iron = self.relative_error
        statistical = np.hypot((1 - z) * of_proton, z * of_iron) / self.ln_width
        return np.asarray(np.hypot(statistical, self.z_shift_by_misfit(density)))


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


def _is_covered(model: Model, energy_eev: ArrayLike) -> NDArray[np.bool_]:
    """Return for each energy whether the model has densities at 35 degrees there."""
    lg_energy = LG_EEV + np.log10(energy_eev)
    if _unusable(model):
        return np.zeros(lg_energy.shape, bool)
    low, high = _lg_energy_span(model)
    return np.asarray((lg_energy >= low - _LG_MARGIN) & (lg_energy <= high + _LG_MARGIN))


def _has_trends(model: Model) -> bool:
    """Return whether the templates say how the density changes with energy and with zenith."""
    return all(min(len(grid.lg_energies), len(grid.zeniths_deg)) > 1 for grid in _grids(model))


def band(model: Model, energy_eev: Floats, reference_m: float) -> Band:
    """Return a model's own densities at 35 degrees, at this distance from the axis."""
    density = np.full((len(PRIMARIES), len(energy_eev)), np.nan)
    relative_error = density.copy()
    misfit = density.copy()
    inside = _is_covered(model, energy_eev)
    if inside.any():
        lg_energy = LG_EEV + np.log10(energy_eev[inside])
        place = (lg_energy, np.full(len(lg_energy), REFERENCE_ZENITH_DEG), reference_m)
        for row, grid in enumerate(_grids(model)):
            density[row, inside] = grid.density(*place)
            relative_error[row, inside] = grid.error_of_sums(np.eye(len(lg_energy)), *place)
            misfit[row, inside] = grid.misfit_of_sums(np.eye(len(lg_energy)), *place)
    return Band(density, relative_error, misfit)


def template_notes(model: Model, of_model: Band, rho35: float, reference_m: float) -> list[str]:
    """Return remarks on a model's misfit at 1 EeV, the band's first energy, and on its warnings."""
    if model.templates is None:
        return []
    notes = []
    misfit = of_model.misfit[:, 0]
    shift = of_model.z_shift_by_misfit(rho35)[0]
    if np.isfinite(shift) and np.abs(misfit).max() > _NOTED_MISFIT:
        notes.append(
            f"model '{model.name}' has profiles that differ from their fitted LDFs at "
            f"{reference_m:g} m by {misfit[0]:+.1%} for protons and {misfit[1]:+.1%} for iron. "
            f"They would move z by {shift:+.2f}, which counts in the templates' error. A "
            "narrower fit_range_m for the model lessens this"
        )
    templates = model.templates.templates
    causes = Counter(
        cause for each in templates for cause in {warning.cause for warning in each.warnings}
    )
    if causes:
        commonest = sorted(causes, key=lambda cause: (-causes[cause], cause))[:_MOST_WARNINGS]
        listed = [f'"{cause}" ({causes[cause]} of {len(templates)})' for cause in commonest]
        notes.append(f"model '{model.name}' has templates that warn: {', '.join(listed)}")
    return notes


class Averaging(NamedTuple):
    """How a measurement's values at 35 degrees follow from the densities of its showers."""

    fit: LawFit
    energy_eev: Floats  # of the values: 1 EeV, and then each bin's
    shares: Floats  # for each value and shower, the derivative of ln value by ln density

    @classmethod
    def of(cls, fit: LawFit, lg_energy_range: Sequence[float]) -> "Averaging":
        """Return the averaging of this fit, for densities that are known at true energies."""
        exact = fit._replace(points=fit.points._replace(migration=Migration(0, 0)))
        bins = energy_bins(exact, *lg_energy_range)
        in_rho35 = exact.influence[:, 0] / fit.law.rho35
        return cls(exact, np.append(1.0, bins.middle), np.vstack([in_rho35, bins.shares]))

    @property
    def lg_energies(self) -> Floats:
        """Return each shower's lg(E / eV)."""
        return np.asarray(LG_EEV + np.log10(self.fit.points.energy_eev))

    def band(self, model: Model, reference_m: float) -> Band:
        """Return the values that the measurement would find in a model's protons and iron."""
        if _unusable(model) or not _has_trends(model):
            return band(model, self.energy_eev, reference_m)
        law = self.fit.law
        place = (self.lg_energies, self.fit.points.zenith_deg, reference_m)
        densities = []
        errors = []
        misfits = []
        for grid in _grids(model):
            ln_ratios = np.log(grid.density(*place) / self.fit.points.expected(law))
            densities.append(law.density(self.energy_eev) * np.exp(self.shares @ ln_ratios))
            errors.append(grid.error_of_sums(self.shares, *place))
            misfits.append(grid.misfit_of_sums(self.shares, *place))
        inside = _is_covered(model, self.energy_eev)
        return Band(*(np.where(inside, each, np.nan) for each in (densities, errors, misfits)))

    def note(self, model: Model, reference_m: float) -> str:
        """Return what a reader must know of a model's z, or nothing."""
        subject = f"model '{model.name}'"
        if _unusable(model):
            return f"{subject} gets no z: {_unusable(model)}"
        remarks = []
        inside = _is_covered(model, self.energy_eev)
        if not inside.all():
            low, high = _lg_energy_span(model)
            remarks.append(f"gets no z outside lg(E / eV) {low:g} to {high:g}, its templates' span")
        if np.isnan(band(model, self.energy_eev[inside], reference_m).ln_width).any():
            remarks.append("gets no z where its iron has hardly more muons than protons, or fewer")
        showers = (self.lg_energies.round(6), self.fit.points.zenith_deg)
        if _has_trends(model) and any(grid.extrapolations(*showers) for grid in _grids(model)):
            remarks.append("is extrapolated for the showers beyond its energies or zenith angles")
        own_reference_m = _grids(model)[0].ldf.reference_m
        if own_reference_m != reference_m:
            remarks.append(
                f"has templates that refer to {own_reference_m:g} m, so their fitted LDFs are read "
                f"at the measurement's {reference_m:g} m"
            )
        return f"{subject} {', and '.join(remarks)}" if remarks else ""
