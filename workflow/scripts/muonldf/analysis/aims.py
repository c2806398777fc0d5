"""What the slope prior set out to achieve, and where it did."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from muonldf.analysis.statistics import GAUSSIAN_COVERAGE

BIAS_AIM, COVERAGE_AIM = 0.01, 0.025


def saturating_methods(methods: Sequence[str]) -> list[str]:
    return [method for method in methods if method != "ideal"]


def prior_against_free(summary: xr.Dataset) -> xr.Dataset:
    """The prior with all events, the paper's way as `free_*`, and a flag for each missed aim."""
    kept = ["bias", "resolution", "coverage"]
    kept += [f"{name}_error" for name in kept] + ["failed_fraction"]
    prior = summary.sel({"method": "profile_prior", "selection": "all"}, drop=True)
    free = summary[kept].reindex({"method": ["profile"]}, fill_value=np.nan)
    free = free.sel({"method": "profile", "selection": "unsaturated"}, drop=True)
    return prior[[*kept, "prior_mean", "prior_width", "beta_true"]].assign(
        free_bias=free["bias"],
        free_resolution=free["resolution"],
        free_coverage=free["coverage"],
        misses_events=prior["failed_fraction"] > 0,
        misses_bias=~(abs(prior["bias"]) <= BIAS_AIM),
        misses_coverage=~(abs(prior["coverage"] - GAUSSIAN_COVERAGE) <= COVERAGE_AIM),
        misses_resolution=prior["resolution"] > free["resolution"],
    )
