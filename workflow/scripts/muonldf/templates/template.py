"""A template is the mean shower of one cell, from which that cell's events are drawn.

A cell is one model, primary, zenith and energy. Its source of muons gives a profile: densities and
delays against the distance r from the axis. The template adds the lateral distribution function
(LDF) that fits those densities,

    ln density(r) = ln density0 + beta lever(r) + offset(r).

The lever and the offset are fixed by the LDF's shape, and vanish at its reference distance.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from muonldf.array_types import Floats
from muonldf.cell import Cell
from muonldf.errors import InputError, located
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.netcdf import Field
from muonldf.imports import load_entry
from muonldf.ldf import Ldf
from muonldf.templates.profile import PROFILE_LAYOUT, Profile
from muonldf.warning_records import WarningRecord, from_json, to_json

# The form is only good to some per cent. Without this floor on the errors, the few rings
# with the most muons would decide the fit.
_FORM_ERROR = 0.05
# Points with a larger relative error are left out of the fit.
_LARGEST_USABLE_ERROR = 0.5
# Beyond these limits a template carries a warning.
_BAD_RESIDUAL = 0.15
_POOR_ERROR = 0.03
_FEW_DELAY_DISTANCES = 3

_FIT_LAYOUT = {
    "fitted": Field(("distance",), "1", "whether the point entered the fit"),
    "density0": Field((), "m-2", "fitted density at the reference distance"),
    "density0_error": Field((), "m-2", "its statistical error"),
    "beta": Field((), "1", "fitted slope"),
    "beta_error": Field((), "1", "its statistical error"),
}


@dataclass(frozen=True)
class Template:
    """A template holds a cell's profile, and the LDF that was fitted to its densities."""

    cell: Cell
    profile: Profile
    ldf: Ldf  # the fixed shape, with the reference distance
    fitted: NDArray[np.bool_]  # whether each of the profile's densities entered the fit
    density0: float  # in muons per m2, at the reference distance
    density0_error: float  # statistical
    beta: float  # the slope
    beta_error: float  # statistical

    def density(self, distance_m: ArrayLike) -> Floats:
        """Return the fitted density, in muons per m2, at these distances from the axis."""
        return self.ldf(distance_m, self.density0, self.beta)

    @property
    def residuals(self) -> Floats:
        """Return each of the profile's densities over the fitted one, minus 1."""
        return self.profile.density / self.density(self.profile.distance) - 1

    @property
    def warnings(self) -> list[WarningRecord]:
        """Return what a user should know before trusting the template."""
        return [*self.profile.warnings, *self._density_warnings(), *self._delay_warnings()]

    def _density_warnings(self) -> Iterator[WarningRecord]:
        """Yield a warning if a point is far off the fit, and one if the fit's error is large."""
        distance = self.profile.distance
        excess = np.abs(self.residuals) - 3 * self.profile.density_error / self.density(distance)
        worst = int(np.argmax(np.where(self.fitted, excess, -np.inf)))
        if excess[worst] > _BAD_RESIDUAL:
            misfit = f"{self.residuals[worst]:+.0%} at {distance[worst]:.0f} m"
            place = f"the density is off by {misfit}"
            yield WarningRecord("misfit of the LDF", "the LDF form fits badly", place=place)
        relative_error = self.density0_error / self.density0
        if relative_error > _POOR_ERROR:
            place = f"the density is only known to {relative_error:.1%}"
            yield WarningRecord("poor density", "too few muons or showers", place=place)

    def _delay_warnings(self) -> Iterator[WarningRecord]:
        """Yield warnings if delays are known at few distances, or not around the reference one."""
        count = len(self.profile.delay_distance)
        if count < _FEW_DELAY_DISTANCES:
            place = f"delays are known at only {count} distance(s)"
            yield WarningRecord("few delays", "too few muons or rows", place=place)
        first, last = self.profile.delay_distance[[0, -1]]
        if not first <= self.ldf.reference_m <= last:
            span = f"from {first:.3g} to {last:.4g} m"
            cause = f"delays are known only {span}, and are held constant outside that range"
            yield WarningRecord("range of the delays", cause)

    def save(self, path: PathLike, attrs: Mapping[str, Any]) -> None:
        """Write the template as a netCDF file, with these attributes beside its own."""
        variables = {name: getattr(self.profile, name) for name in PROFILE_LAYOUT}
        variables |= {name: getattr(self, name) for name in _FIT_LAYOUT}
        all_attrs = {
            **attrs,
            "ldf": json.dumps(asdict(self.ldf)),
            "warnings": json.dumps([warning.text for warning in self.warnings]),
            "cell": json.dumps(self.cell._asdict()),
            "doubts": to_json(self.profile.warnings),
        }
        netcdf.write(path, PROFILE_LAYOUT | _FIT_LAYOUT, variables, all_attrs)

    @classmethod
    def load(cls, path: PathLike) -> "Template":
        """Read a template that `save` wrote."""
        variables, attrs = netcdf.read(path)
        variables["fitted"] = variables["fitted"].astype(bool)
        of_profile = {name: variables[name] for name in PROFILE_LAYOUT}
        warnings = tuple(from_json(attrs.get("doubts", "[]")))
        return cls(
            cell=Cell(**json.loads(attrs["cell"])),
            profile=Profile(**of_profile, warnings=warnings),
            ldf=Ldf(**json.loads(attrs["ldf"])),
            **{name: variables[name] for name in _FIT_LAYOUT},
        )


def fit_template(cell: Cell, profile: Profile, ldf: Ldf, range_m: Sequence[float]) -> Template:
    """Fit the LDF to a profile's densities between the two distances of `range_m`.

    The fit is weighted least squares in ln density. With the design matrix X and the weights W,
    the estimator (X' W X)^-1 X' W turns the points into ln density0 and beta. The same matrix
    carries the points' statistical errors, or the spread of the profile's samples if it has any.
    """
    fitted = (profile.distance >= range_m[0]) & (profile.distance <= range_m[1])
    fitted &= profile.density_error < _LARGEST_USABLE_ERROR * profile.density
    if fitted.sum() < 3:
        raise InputError(
            f"{fitted.sum()} usable density point(s) from {range_m[0]:g} to {range_m[1]:g} m, "
            "and the fit needs 3: too few muons reach those distances, or a table's are not in "
            "metres. Add muons, showers or points, or widen fit_range_m"
        )
    if not len(profile.delay_distance):
        raise InputError("too few muons for a distribution of delays at any distance")
    distance = profile.distance[fitted]
    density = profile.density[fitted]
    relative_error = profile.density_error[fitted] / density

    design = np.column_stack([np.ones_like(distance), ldf.lever(distance)])
    weighted = design.T / (relative_error**2 + _FORM_ERROR**2)
    estimator = np.linalg.solve(weighted @ design, weighted)
    ln_density0, beta = estimator @ (np.log(density) - ldf.offset(distance))
    if profile.samples is None:
        errors = np.sqrt(estimator**2 @ relative_error**2)
    else:
        by_sample = estimator @ (profile.samples[:, fitted] / density).T
        errors = by_sample.std(axis=1, ddof=1) / np.sqrt(len(profile.samples))
    ln_density0_error, beta_error = errors
    density0 = float(np.exp(ln_density0))
    return Template(
        cell=cell,
        profile=profile,
        ldf=ldf,
        fitted=fitted,
        density0=density0,
        density0_error=density0 * ln_density0_error,
        beta=beta,
        beta_error=beta_error,
    )


def make_template(
    cell: Cell,
    files: Sequence[str],
    *,
    loader: str,
    model: Mapping[str, Any],
    ldf: Mapping[str, float],
) -> Template:
    """Load a cell's profile from its source of muons, and fit the LDF to it.

    `loader` is the source's `load_profile`, written "module:function", and it reads the `files`.
    `model` and `ldf` are those of the config.
    """
    with located(f"model '{cell.model}', cell ({cell})"):
        load_profile = load_entry(loader)
        profile = load_profile(cell, model, files)
        return fit_template(cell, profile, Ldf(**ldf), model["fit_range_m"])
