"""The performance of one method of fitting on the simulated events of one kind of shower.

Each fit gives mu0, the muons expected in a counter at the reference distance, with a 1-sigma
interval from mu0_low to mu0_high, and the slope beta. An event is *saturated* if one of its
counters had all its segments on. A *selection* names the events that are used: "all" that have
a result, or only the "unsaturated" among them. The *ideal* fits are those of the same events
with counters that count every muon, and so have no pile-up.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from muonldf.fitting.results import Status, has_result
from muonldf.study.statistics import Estimate, excess_spread, fraction, half_width, mean, spread

# The fitted quantities by their names, each an array over the events.
Fits = Mapping[Any, Any]

# The quantities that a summary of the performance reads.
SUMMARISED_QUANTITIES = ("mu0", "mu0_low", "mu0_high", "beta", "saturated", "status")
SELECTIONS = ("unsaturated", "all")


def selected(fits: Fits, selection: str) -> Any:
    """Return for each event whether it belongs to the selection."""
    return has_result(fits["status"]) & (~fits["saturated"] | (selection == "all"))


def outcomes(fits: Fits) -> dict[str, Estimate]:
    """Return the fractions of all events that were saturated, or whose fit had trouble."""
    return {
        "saturated_fraction": fraction(fits["saturated"]),
        "failed_fraction": fraction(~has_result(fits["status"])),
        "unconverged_fraction": fraction(fits["status"] == Status.FAILED),
        "slope_at_limit_fraction": fraction(fits["status"] == Status.SLOPE_AT_LIMIT),
    }


def accuracy(
    fits: Fits, selection: str, mu0_true: float, ideal: Fits | None
) -> dict[str, Estimate | float]:
    """Return how well the selected events give mu0, as the following quantities.

    events          the number of selected events
    bias            the mean of mu0 / mu0_true - 1
    resolution      its standard deviation
    half_width      half its central 68.3% range
    coverage        the fraction of intervals that hold mu0_true
    pile_up_loss    the resolution over that of the ideal fits of the same events, minus 1
    selection_loss  the ideal fits' resolution on these events over that on all, minus 1

    The two losses are NaN if there are no ideal fits.
    """
    used = selected(fits, selection)
    mu0 = fits["mu0"].astype(float)
    deviation = mu0[used] / mu0_true - 1
    covered = (fits["mu0_low"] <= mu0_true) & (mu0_true <= fits["mu0_high"])
    pile_up_loss = Estimate()
    selection_loss = Estimate()
    if ideal is not None:
        ideal_mu0 = ideal["mu0"].astype(float)
        in_ideal = selected(ideal, "all")
        in_both = used & in_ideal
        pile_up_loss = excess_spread(mu0, in_both, baseline=ideal_mu0, baseline_used=in_both)
        selection_loss = excess_spread(
            ideal_mu0, in_both, baseline=ideal_mu0, baseline_used=in_ideal
        )
    return {
        "events": float(np.count_nonzero(used)),
        "bias": mean(deviation),
        "resolution": spread(deviation),
        "half_width": half_width(deviation),
        "coverage": fraction(covered[used]),
        "pile_up_loss": pile_up_loss,
        "selection_loss": selection_loss,
    }
