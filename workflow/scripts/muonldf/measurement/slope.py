"""The law of the LDF's slope against the zenith angle, from fits in which the slope was free.

    beta = b0 + b1 / cos(zenith)

Only *well-measured* showers serve, since a faint one's slope is skewed. A shower's own error and
fitted size move with its fitted slope, so choosing or weighing by them would bias the law. Both go
by the *expected* error instead, which follows from the energy and the geometry alone:

    1 / error^2 = (mu0 of a typical shower of that energy) * information,

where the information is that of Poisson counters, for mu0 = 1.

The well-measured showers are the energetic ones, and their law is used for all. To tell what that
may cost, the law is also fitted with a third term, b2 lg(E / EeV), for a systematic error.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.errors import InputError, located
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.netcdf import Field
from muonldf.files.provenance import FORMAT_VERSION
from muonldf.measurement.shower_table import SHOWER_LAYOUT

# The file of one batch's free fits.
FREE_FITS_LAYOUT = {
    "energy_eev": SHOWER_LAYOUT["energy_eev"],
    "zenith_deg": SHOWER_LAYOUT["zenith_deg"],
    "nearest_m": SHOWER_LAYOUT["nearest_m"],
    "beta": Field(("event",), "1", "free slope, less its bias; NaN if there is no fit"),
    "rough_mu0": Field(("event",), "1", "mu0 with a typical slope, and without pile-up"),
    "information": Field(("event",), "1", "1 / error^2 of the slope, if mu0 were 1"),
}

# A shower is well measured if its expected error is below the first of these. Where that leaves
# fewer than are wanted, the next best are added, up to the second.
_GOOD_ERROR = 0.3
_WORST_ERROR = 0.6
_WANTED_SHOWERS = 100
_FEWEST_SHOWERS = 20
# Beyond this the LDF is no longer round, and 1 / cos(zenith) would give single showers much pull.
_MOST_ZENITH_DEG = 60.0
# These set only the choice and the weights, so rough values do. The first is the power of the
# energy in mu0, and the second the scatter of the slope that even bright showers have. The
# third, over the nearest station's distance, is the scatter that comes from the core's error.
_TYPICAL_INDEX = 0.9
_OWN_SCATTER = 0.15
_CORE_SCATTER_M = 40.0
# If 1 / cos(zenith) spreads less than this, the showers have one zenith angle, and b1 is 0.
# So too for lg E and b2.
_LEAST_SPREAD = 1e-3
_MOST_BINS = 8

_TERM = ("slope_term",)
_BIN = ("slope_bin",)
_LAW_LAYOUT = {
    "coefficients": Field(_TERM, "1", "b0 and b1; NaN if the user has given the slope"),
    "covariance": Field((*_TERM, "other_slope_term"), "1", "covariance of b0 and b1"),
    "with_energy": Field(("energy_term",), "1", "b0, b1 and b2 of the law with a term in lg E"),
    "bin_secant": Field(_BIN, "1", "mean 1 / cos(zenith) in the bin"),
    "bin_showers": Field(_BIN, "1", "well-measured showers in the bin"),
    "bin_beta": Field(_BIN, "1", "mean free slope in the bin"),
    "bin_beta_error": Field(_BIN, "1", "statistical error of the mean slope"),
}


@dataclass(frozen=True, eq=False)
class SlopeLaw:
    """The coefficients b0 and b1, and the free slopes in bins of the zenith angle."""

    coefficients: Floats
    covariance: Floats
    with_energy: Floats
    bin_secant: Floats
    bin_showers: NDArray[np.int64]
    bin_beta: Floats
    bin_beta_error: Floats

    @classmethod
    def unused(cls) -> "SlopeLaw":
        """Return the law that stands in where the user has given the slope."""
        empty = np.zeros(0)
        return cls(
            coefficients=np.full(2, np.nan),
            covariance=np.full((2, 2), np.nan),
            with_energy=np.full(3, np.nan),
            bin_secant=empty,
            bin_showers=np.zeros(0, np.int64),
            bin_beta=empty,
            bin_beta_error=empty,
        )

    @property
    def is_used(self) -> bool:
        """Return whether the showers get their slopes from this law."""
        return bool(np.isfinite(self.coefficients).all())

    @property
    def showers(self) -> int:
        """Return the number of showers that the law was fitted to."""
        return int(self.bin_showers.sum())

    @property
    def values(self) -> dict[str, Any]:
        """Return the law under the names that a measurement's result has."""
        bins = {f"slope_{name}": getattr(self, name) for name in _LAW_LAYOUT if "bin_" in name}
        errors = np.sqrt(np.diag(self.covariance))
        return {"slope_law": self.coefficients, "slope_law_error": errors, **bins}

    def write(self, path: PathLike) -> None:
        """Write the law to a netCDF file, whole or not at all."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        netcdf.write(path, _LAW_LAYOUT, values, {"format_version": FORMAT_VERSION})

    @classmethod
    def read(cls, path: PathLike) -> "SlopeLaw":
        """Return the law that `write` has stored."""
        with located(path):
            values, _ = netcdf.read(path)
        return cls(**values)


def secants(zenith_deg: Floats) -> Floats:
    """Return 1 / cos(zenith), or NaN for a horizontal shower."""
    return 1 / np.cos(np.radians(np.where(zenith_deg < 90, zenith_deg, np.nan)))


def _expected_errors(free: Mapping[str, Floats]) -> Floats:
    """Return the error that each shower's slope should have, or infinity if it cannot serve."""
    energy_eev = free["energy_eev"]
    can_serve = (energy_eev > 0) & (free["zenith_deg"] <= _MOST_ZENITH_DEG)
    can_serve &= np.isfinite(free["rough_mu0"]) & (free["information"] > 0)
    errors = np.full(len(energy_eev), np.inf)
    if not can_serve.any():
        return errors
    growth = energy_eev[can_serve] ** _TYPICAL_INDEX / secants(free["zenith_deg"][can_serve])
    typical_mu0 = growth * np.median(free["rough_mu0"][can_serve] / growth)
    with np.errstate(divide="ignore"):
        errors[can_serve] = (typical_mu0 * free["information"][can_serve]) ** -0.5
    return errors


def _weighted_fit(design: Floats, beta: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Return the coefficients of a linear fit, and their covariance from the residuals' scatter."""
    count, terms = design.shape
    weighted = design * weight[:, None]
    pull_of_showers = np.linalg.solve(design.T @ weighted, weighted.T)
    coefficients = pull_of_showers @ beta
    influence = pull_of_showers * (beta - design @ coefficients)
    return coefficients, influence @ influence.T * count / (count - terms)


def _law_with_energy(secant: Floats, lg_energy: Floats, beta: Floats, weight: Floats) -> Floats:
    """Return b0, b1 and b2. A term whose variable is the same for all showers is 0."""
    design = np.column_stack([np.ones(len(beta)), secant, lg_energy])
    is_fitted = design.std(axis=0) > _LEAST_SPREAD
    is_fitted[0] = True
    coefficients = np.zeros(3)
    coefficients[is_fitted], _ = _weighted_fit(design[:, is_fitted], beta, weight)
    return coefficients


def slope_law(free: Mapping[str, Floats]) -> SlopeLaw:
    """Return the law of showers that have the columns of FREE_FITS_LAYOUT."""
    errors = _expected_errors(free)
    errors[np.isnan(free["beta"])] = np.inf
    error_of_last_wanted = np.sort(errors)[:_WANTED_SHOWERS].max(initial=0)
    is_chosen = errors <= np.clip(error_of_last_wanted, _GOOD_ERROR, _WORST_ERROR)
    count = int(is_chosen.sum())
    if count < _FEWEST_SHOWERS:
        raise InputError(
            f"only {count} of {len(errors):,} showers have an energy, a zenith angle and enough "
            f"muons to measure the LDF's slope, and its law needs {_FEWEST_SHOWERS}; add data, or "
            "give beta, beta_column or beta_prior among the options of the fit"
        )
    secant = secants(free["zenith_deg"][is_chosen])
    beta = free["beta"][is_chosen]
    core_scatter = _CORE_SCATTER_M / np.maximum(free["nearest_m"][is_chosen], 1.0)
    weight = 1 / (errors[is_chosen] ** 2 + _OWN_SCATTER**2 + core_scatter**2)

    design = np.column_stack([np.ones(count), secant])
    terms = 2 if secant.std() > _LEAST_SPREAD else 1
    coefficients = np.zeros(2)
    covariance = np.zeros((2, 2))
    fitted = _weighted_fit(design[:, :terms], beta, weight)
    coefficients[:terms], covariance[:terms, :terms] = fitted

    bin_count = min(count // _FEWEST_SHOWERS, _MOST_BINS) if terms == 2 else 1
    bins = np.array_split(np.argsort(secant, kind="stable"), bin_count)
    means = [_weighted_fit(design[rows, :1], beta[rows], weight[rows]) for rows in bins]
    return SlopeLaw(
        coefficients=coefficients,
        covariance=covariance,
        with_energy=_law_with_energy(secant, np.log10(free["energy_eev"][is_chosen]), beta, weight),
        bin_secant=np.array([np.average(secant[rows], weights=weight[rows]) for rows in bins]),
        bin_showers=np.array([len(rows) for rows in bins]),
        bin_beta=np.array([mean.item() for mean, _ in means]),
        bin_beta_error=np.sqrt([variance.item() for _, variance in means]),
    )
