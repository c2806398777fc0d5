"""The cuts that choose the showers of a measurement, and the refusal of those that fix no law.

A cut looks only at what the surface array has measured. One that looked at the muons would bias
their mean. So does the loss of showers whose fit has failed, which is the last cut.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.density_law import LG_EEV, REFERENCE_ZENITH_DEG, Law
from muonldf.errors import InputError, printable
from muonldf.measurement.mean_density import LawFit
from muonldf.measurement.options import MeasurementOptions
from muonldf.measurement.sample import divisions
from muonldf.warning_records import warn

CUTS = ("all", "known", "energy", "zenith", "fitted")
_FEWEST_SHOWERS = 20
# With fewer showers the errors are themselves uncertain by more than a tenth.
_FEW_SHOWERS = 100
# The shares of showers that may be lost without a warning: for want of an energy or a zenith, by
# a failed fit, and by failed fits within half a decade of energy.
_TOLERATED_UNKNOWN = 0.01
_TOLERATED_FAILURES = 0.003
_TOLERATED_FAILURES_AT_ONE_ENERGY = 0.05
# This keeps a shower on the edge of the range, whatever the rounding of its logarithm.
_LG_MARGIN = 1e-9
# Energies and zenith angles count as distinct if they differ by about these steps.
_LG_ENERGY_STEP = 0.01
_ZENITH_STEP_DEG = 0.5
# One real shower in some hundreds is within pi / 2 degrees of the vertical, and never so many.
_FEWEST_IN_RADIANS = 5
# The lever of a parameter is its error over that of a plain mean of the same showers. The default
# cuts give 2. A long one magnifies any misfit of the law too, which more showers do not cure.
_LONGEST_LEVER = 10
# With a larger error of ln rho35 or of the index, the fit is far from linear and its errors fail.
_LARGEST_ERROR = 0.3


class Selection(NamedTuple):
    """The outcome of the cuts."""

    meanings: dict[str, str]  # by each cut's name, in the order of use, what a shower needs
    passed: NDArray[np.bool_]  # for each cut and shower, whether it has passed all cuts so far

    @property
    def is_kept(self) -> NDArray[np.bool_]:
        """Return for each shower whether it passes all cuts."""
        return np.asarray(self.passed[-1])

    @property
    def removed_by(self) -> NDArray[Any]:
        """Return the name of the cut that has removed each shower, which is empty if none has."""
        names = np.array([*self.meanings, ""], object)
        return np.asarray(names[self.passed.sum(axis=0)])

    def in_words(self) -> str:
        """Return the count after each cut, for a message."""
        counts = zip(self.meanings.values(), self.passed.sum(axis=1), strict=True)
        return "; ".join(f"{meaning}: {count}" for meaning, count in counts)


def select(showers: pd.DataFrame, options: MeasurementOptions) -> Selection:
    """Apply the cuts, and raise an InputError unless the showers that are left can fix the law."""
    low, high = options.lg_energy_range
    energy_eev = showers["energy_eev"].to_numpy()
    zenith_deg = showers["zenith_deg"].to_numpy()
    least_eev = 10 ** (low - LG_EEV - _LG_MARGIN)
    most_eev = 10 ** (high - LG_EEV + _LG_MARGIN)
    cuts = [
        ("all showers", np.ones(len(showers), bool)),
        # An energy such as 0 or -999 stands for a missing one.
        ("energy and zenith are given", (energy_eev > 0) & np.isfinite(zenith_deg)),
        (
            f"lg(E / eV) from {low:g} to {high:g}",
            (energy_eev >= least_eev) & (energy_eev <= most_eev),
        ),
        (f"zenith up to {options.max_zenith_deg:g} degrees", zenith_deg <= options.max_zenith_deg),
        ("the fit gives a density", np.isfinite(showers["density_per_m2"].to_numpy())),
    ]
    selection = Selection(
        meanings={name: meaning for name, (meaning, _) in zip(CUTS, cuts, strict=True)},
        passed=np.logical_and.accumulate([passes for _, passes in cuts]),
    )
    _refuse_radians(showers)
    _check_count(selection)
    kept = showers.loc[selection.is_kept, ["energy_eev", "zenith_deg", "density_per_m2"]]
    _refuse_unfit_for_law(kept)
    _refuse_long_levers(kept)
    _warn_of_losses(showers, selection)
    _warn_of_lost_periods(showers, selection)
    _warn_of_extrapolation(kept)
    return selection


def _refuse_radians(showers: pd.DataFrame) -> None:
    """Refuse zenith angles in radians, in all showers or in one period, file or run."""
    zenith_deg = showers["zenith_deg"].to_numpy()
    for parts in [{"all showers": np.arange(len(showers))}, *divisions(showers)]:
        for name, rows in parts.items():
            inclined = zenith_deg[rows][zenith_deg[rows] > 0]
            if len(inclined) >= _FEWEST_IN_RADIANS and inclined.max() <= np.pi / 2:
                raise InputError(
                    f"zenith_deg is at most {inclined.max():.3g} in {name}, so it is not in "
                    "degrees; convert it from radians"
                )


def _check_count(selection: Selection) -> None:
    count = selection.is_kept.sum()
    if count < _FEWEST_SHOWERS:
        raise InputError(
            f"{count} showers pass the cuts, and a measurement needs at least {_FEWEST_SHOWERS} "
            f"({selection.in_words()})"
        )
    if count < _FEW_SHOWERS:
        warn(
            "few showers",
            f"only {count} showers pass the cuts, so the statistical errors are rough",
        )


def _refuse_unfit_for_law(kept: pd.DataFrame) -> None:
    """Refuse showers of one energy, of fewer than three zenith angles, or with hardly a muon."""
    subject = f"the {len(kept)} showers that pass the cuts"
    if np.ptp(np.log10(kept["energy_eev"])) < _LG_ENERGY_STEP:
        energy = f"{kept['energy_eev'].median():.3g} EeV"
        raise InputError(f"{subject} all have the energy {energy}, so they fix no energy_index")
    zeniths = np.unique(np.round(kept["zenith_deg"] / _ZENITH_STEP_DEG)) * _ZENITH_STEP_DEG
    if len(zeniths) < 3:
        listed = " or ".join(f"{zenith:g}" for zenith in zeniths)
        raise InputError(
            f"{subject} all have the zenith {listed} degrees, and the attenuation needs at least "
            "three different ones"
        )
    with_muons = np.count_nonzero(kept["density_per_m2"])
    if with_muons < _FEWEST_SHOWERS:
        raise InputError(
            f"of {subject}, {with_muons or 'none'} have a density above 0, and a measurement needs "
            f"{_FEWEST_SHOWERS}. See that the hits are read, and that no mask or min_width_ns "
            "removes them all"
        )


def _levers(terms: Floats) -> Floats:
    """Return the lever of each coefficient in a linear fit of these terms, with a row a shower."""
    return np.asarray(np.sqrt(len(terms)) * np.linalg.norm(np.linalg.pinv(terms), axis=1))


def _refuse_long_levers(kept: pd.DataFrame) -> None:
    """Refuse showers that lie too far from 35 degrees or 1 EeV for their spread."""
    energy_eev = kept["energy_eev"].to_numpy()
    zenith_deg = kept["zenith_deg"].to_numpy()
    terms = Law(1, 1, 0, 0).ln_gradient(energy_eev, zenith_deg)
    subject = f"the {len(kept)} showers that pass the cuts reach from"
    by_zenith, _, _ = _levers(terms[:, [0, 2, 3]])
    if by_zenith > _LONGEST_LEVER:
        raise InputError(
            f"{subject} {zenith_deg.min():.3g} to {zenith_deg.max():.3g} degrees, and cannot fix "
            f"the density at {REFERENCE_ZENITH_DEG:g} degrees, to which rho35 and z refer. Take "
            "showers on both sides of that angle, as with max_zenith_deg: 45"
        )
    if _levers(terms[:, :2]).max() > _LONGEST_LEVER:
        raise InputError(
            f"{subject} {energy_eev.min():.3g} to {energy_eev.max():.3g} EeV, and cannot fix "
            "energy_index and the density at 1 EeV, to which rho35 and z refer. Take a wider "
            "lg_energy_range, if possible on both sides of 18"
        )


def refuse_loose_law(fit: LawFit) -> None:
    """Raise an InputError if the fit has left rho35 or the index all but unknown."""
    errors = fit.errors
    relative_error = errors.rho35 / fit.law.rho35
    if not (relative_error <= _LARGEST_ERROR and errors.energy_index <= _LARGEST_ERROR):
        raise InputError(
            f"the {len(fit.ratio)} showers that pass the cuts fix rho35 only to "
            f"{relative_error:.0%} and energy_index to {errors.energy_index:.2g}, which is no "
            "measurement. Add showers, or widen lg_energy_range around 18 and max_zenith_deg "
            f"beyond {REFERENCE_ZENITH_DEG:g}"
        )


def _warn_of_lost_periods(showers: pd.DataFrame, selection: Selection) -> None:
    """Warn of a period that has no shower left, as when its energies are in another unit."""
    for period, rows in showers.groupby("period", sort=False).indices.items():
        own = selection._replace(passed=selection.passed[:, rows])
        if not own.is_kept.any():
            name = printable(str(period))
            warn("lost period", f"no shower of period '{name}' passes the cuts ({own.in_words()})")


def _warn_of_losses(showers: pd.DataFrame, selection: Selection) -> None:
    """Warn if many showers lack an energy or a zenith, and if many fits have failed."""
    removed_by = selection.removed_by
    unknown = np.count_nonzero(removed_by == "known")
    if unknown > _TOLERATED_UNKNOWN * len(showers):
        warn(
            "showers without energy or zenith",
            f"{unknown} of {len(showers)} showers lack energy_eev or zenith_deg, and are left out",
        )

    tried = showers[selection.is_kept | (removed_by == "fitted")]
    has_failed = tried["density_per_m2"].isna()
    if has_failed.mean() > _TOLERATED_FAILURES:
        _warn_of_failures(tried, "within the cuts")
        return
    # The brightest showers are few, and may all be lost unnoticed among the rest.
    lower_edge = np.floor(2 * (LG_EEV + np.log10(tried["energy_eev"]))) / 2
    for low, failed in has_failed.groupby(lower_edge):
        if failed.mean() > _TOLERATED_FAILURES_AT_ONE_ENERGY:
            _warn_of_failures(tried.loc[failed.index], f"from lg(E / eV) {low:g} to {low + 0.5:g}")


def _warn_of_failures(tried: pd.DataFrame, which: str) -> None:
    counts = tried.loc[tried["density_per_m2"].isna(), "status"].value_counts()
    statuses = ", ".join(f"{status or 'no status'}: {count}" for status, count in counts.items())
    warn(
        "failed fits",
        f"{counts.sum()} of the {len(tried)} showers {which} have no density ({statuses}). They "
        "are left out, which makes the mean too high if they are faint, and too low if they are "
        "saturated",
    )


def _warn_of_extrapolation(kept: pd.DataFrame) -> None:
    """Warn if no shower is near the energy or the zenith to which rho35 refers."""
    references = (("energy_eev", 1.0, "EeV"), ("zenith_deg", REFERENCE_ZENITH_DEG, "degrees"))
    for column, reference, unit in references:
        least = kept[column].min()
        most = kept[column].max()
        if not 0.97 * least <= reference <= 1.03 * most:
            warn(
                f"extrapolated {column}",
                f"the showers reach from {least:.3g} to {most:.3g} {unit}, so rho35 and z, which "
                f"refer to {reference:g} {unit}, are extrapolated",
            )
