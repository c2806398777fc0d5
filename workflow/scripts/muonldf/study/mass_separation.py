"""How well the fitted number of muons, mu0, tells a light primary from a heavy one.

The measure is the *merit factor*,

    f = |mean_heavy - mean_light| / sqrt(variance_heavy + variance_light),

of the two distributions of mu0. Their variance comes from the resolution of the fit, and from
the *fluctuation*: the relative spread of the number of muons from shower to shower.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from muonldf.primaries import mass_number

if TYPE_CHECKING:
    import xarray as xr


def compared_primaries(primaries: Sequence[str]) -> tuple[str, str]:
    """Return proton and iron if the study has both, or else its lightest and heaviest."""
    if {"proton", "iron"} <= set(primaries):
        return "proton", "iron"
    return min(primaries, key=mass_number), max(primaries, key=mass_number)


def assumed_fluctuation(primary: str, assumed: Mapping[str, float]) -> float:
    """Return a primary's fluctuation, linear in ln A between those assumed for proton and iron."""
    log_mass = math.log(mass_number(primary))
    return float(np.interp(log_mass, (0, math.log(56)), (assumed["proton"], assumed["iron"])))


def _sum_of_both(values: xr.DataArray) -> xr.DataArray:
    return values.sum("primary", skipna=False)


def merit_factor(summary: xr.Dataset, *, with_showers: bool) -> tuple[xr.DataArray, xr.DataArray]:
    """Return the merit factor and its statistical error, from a study's bias and resolution.

    The fluctuation is included only `with_showers`. For the summed variance V, the error is
    given by error(f)^2 = sum(error(mean)^2) / V + (f / 2V)^2 sum(error(variance)^2).
    """
    primaries = compared_primaries(summary["primary"].values.tolist())
    pair = summary.sel(primary=list(primaries))
    mean = (1 + pair["bias"]) * pair["mu0_true"]
    mean_error = pair["bias_error"] * pair["mu0_true"]
    variance = (pair["resolution"] * pair["mu0_true"]) ** 2
    variance_error = 2 * variance * pair["resolution_error"] / pair["resolution"]
    if with_showers:
        shower_variance = (pair["fluctuation"] * mean) ** 2
        variance = variance + shower_variance
        # Few showers give their spread only roughly; an assumed one has no error.
        degrees_of_freedom = (pair["showers"] - 1).where(pair["showers"] > 1, np.inf)
        variance_error = (variance_error**2 + 2 * shower_variance**2 / degrees_of_freedom) ** 0.5

    summed_variance = _sum_of_both(variance)
    difference = mean.isel(primary=1, drop=True) - mean.isel(primary=0, drop=True)
    merit = abs(difference) / summed_variance**0.5
    from_means = _sum_of_both(mean_error**2) / summed_variance
    from_variances = (merit / (2 * summed_variance)) ** 2 * _sum_of_both(variance_error**2)
    return merit, (from_means + from_variances) ** 0.5
