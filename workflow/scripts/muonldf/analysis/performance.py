"""The performance of one method in one cell."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from muonldf.analysis.statistics import Estimate, excess_spread, fraction, half_width, mean, spread
from muonldf.fitting.results import Status, has_result

Fits = Mapping[Any, Any]

NEEDED = ("mu0", "mu0_low", "mu0_high", "beta", "saturated", "status")
SELECTIONS = ("unsaturated", "all")


def selected(fits: Fits, selection: str) -> Any:
    return has_result(fits["status"]) & (~fits["saturated"] | (selection == "all"))


def outcomes(fits: Fits) -> dict[str, Estimate]:
    return {
        "saturated_fraction": fraction(fits["saturated"]),
        "failed_fraction": fraction(~has_result(fits["status"])),
        "unconverged_fraction": fraction(fits["status"] == Status.FAILED),
        "slope_at_limit_fraction": fraction(fits["status"] == Status.SLOPE_AT_LIMIT),
    }


def accuracy(
    fits: Fits, selection: str, mu0_true: float, ideal: Fits | None
) -> dict[str, Estimate | float]:
    used = selected(fits, selection)
    mu0 = fits["mu0"].astype(float)
    deviation = mu0[used] / mu0_true - 1
    covered = (fits["mu0_low"] <= mu0_true) & (mu0_true <= fits["mu0_high"])
    pile_up_loss = selection_loss = Estimate()
    if ideal is not None:
        baseline, fitted = ideal["mu0"].astype(float), selected(ideal, "all")
        pile_up_loss = excess_spread(mu0, used & fitted, baseline, used & fitted)
        selection_loss = excess_spread(baseline, used & fitted, baseline, fitted)
    return {
        "events": float(np.count_nonzero(used)),
        "bias": mean(deviation),
        "resolution": spread(deviation),
        "half_width": half_width(deviation),
        "coverage": fraction(covered[used]),
        "pile_up_loss": pile_up_loss,
        "selection_loss": selection_loss,
    }
