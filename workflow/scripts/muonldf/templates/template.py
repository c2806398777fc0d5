"""A template: a profile, and the LDF fitted to it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from muonldf.arrays import Floats
from muonldf.cell import Cell
from muonldf.errors import InputError, located
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.netcdf import Field
from muonldf.imports import load_entry
from muonldf.ldf import Ldf
from muonldf.templates.profile import PROFILE_LAYOUT, Profile

# The form is only good to some per cent. Without this floor on the errors, the few rings
# with the most muons would decide the fit.
_FORM_ERROR = 0.05
_LARGEST_USABLE_ERROR = 0.5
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
    cell: Cell
    profile: Profile
    ldf: Ldf
    fitted: Any
    density0: float
    density0_error: float
    beta: float
    beta_error: float

    def density(self, distance_m: ArrayLike) -> Floats:
        return self.ldf(distance_m, self.density0, self.beta)

    @property
    def residuals(self) -> Floats:
        """Each point over the fit, minus one."""
        return self.profile.density / self.density(self.profile.distance) - 1

    @property
    def warnings(self) -> list[str]:
        found = list(self.profile.doubts)
        distance = self.profile.distance
        excess = np.abs(self.residuals) - 3 * self.profile.density_error / self.density(distance)
        worst = int(np.argmax(np.where(self.fitted, excess, -np.inf)))
        if excess[worst] > _BAD_RESIDUAL:
            off = f"{self.residuals[worst]:+.0%} at {distance[worst]:.0f} m"
            found.append(f"the LDF form fits badly [the density is off by {off}]")
        if (error := self.density0_error / self.density0) > _POOR_ERROR:
            found.append(f"too few muons or showers [the density is only known to {error:.1%}]")
        if (count := len(self.profile.delay_distance)) < _FEW_DELAY_DISTANCES:
            found.append(f"too few muons or rows [delays are known at only {count} distance(s)]")
        first, last = self.profile.delay_distance[[0, -1]]
        if not first <= self.ldf.reference_m <= last:
            span = f"from {first:.3g} to {last:.4g} m"
            found.append(f"delays are known only {span}, and are held constant outside that range")
        return found

    def save(self, path: PathLike, attrs: Mapping[str, Any]) -> None:
        own = {"ldf": json.dumps(asdict(self.ldf)), "warnings": json.dumps(self.warnings)}
        own["cell"] = json.dumps(self.cell._asdict())
        own["doubts"] = json.dumps(self.profile.doubts)
        values = vars(self.profile) | vars(self)
        netcdf.write(path, PROFILE_LAYOUT | _FIT_LAYOUT, values, {**attrs, **own})

    @classmethod
    def load(cls, path: PathLike) -> "Template":
        values, attrs = netcdf.read(path)
        values["fitted"] = values["fitted"].astype(bool)
        doubts = tuple(json.loads(attrs.get("doubts", "[]")))
        return cls(
            Cell(**json.loads(attrs["cell"])),
            Profile(**{name: values[name] for name in PROFILE_LAYOUT}, doubts=doubts),
            Ldf(**json.loads(attrs["ldf"])),
            **{name: values[name] for name in _FIT_LAYOUT},
        )


def fit_template(cell: Cell, profile: Profile, ldf: Ldf, range_m: Sequence[float]) -> Template:
    """Weighted least squares in ln density, where the LDF is linear."""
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
    distance, density = profile.distance[fitted], profile.density[fitted]
    error = profile.density_error[fitted] / density
    design = np.column_stack([np.ones_like(distance), ldf.lever(distance)])
    weighted = design.T / (error**2 + _FORM_ERROR**2)
    estimator = np.linalg.solve(weighted @ design, weighted)
    log_density0, beta = estimator @ (np.log(density) - ldf.offset(distance))
    relative_error, beta_error = np.sqrt(estimator**2 @ error**2)
    if profile.samples is not None:
        each = estimator @ (profile.samples[:, fitted] / density).T
        relative_error, beta_error = each.std(axis=1, ddof=1) / np.sqrt(len(profile.samples))
    density0 = float(np.exp(log_density0))
    return Template(
        cell, profile, ldf, fitted, density0, density0 * relative_error, beta, beta_error
    )


def make_template(cell: Cell, settings: Mapping[str, Any], parts: Sequence[str]) -> Template:
    """From the source that the settings name, and the files of its parts."""
    model = settings["model"]
    with located(f"model '{cell.model}', cell ({cell})"):
        profile = load_entry(settings["entry"])(cell, model, parts)
        return fit_template(cell, profile, Ldf(**settings["ldf"]), model["fit_range_m"])
