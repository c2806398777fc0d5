"""What a fit is told besides the events.

A fit finds the size mu0 and the slope beta of the lateral distribution function (LDF).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from muonldf.ldf import Ldf
from muonldf.likelihoods.kinds import PROFILE

# The slope near which searches start.
TYPICAL_BETA = 2.8


class Slope(NamedTuple):
    """What is known of beta beforehand: its limits, and perhaps a Gaussian prior."""

    low: float = 0.0  # equal limits fix beta
    high: float = 8.0
    prior_mean: float = 0.0
    prior_width: float = math.inf  # one sigma; infinite if there is no prior

    def spanning(self, betas: Sequence[float], min_width: float) -> "Slope":
        """Return the same limits, with a prior that has all these slopes within one sigma."""
        width = max((max(betas) - min(betas)) / 2, min_width)
        return self._replace(prior_mean=(max(betas) + min(betas)) / 2, prior_width=width)


# The default limits of beta.
BETA_RANGE = Slope().low, Slope().high


class FitSettings(NamedTuple):
    """The settings that all events of a fit share."""

    ldf: Ldf = Ldf()  # the LDF's fixed constants
    slope: Slope = Slope()
    seed: int = 0  # for a method that draws random numbers
    likelihood: int = PROFILE  # of a triggered counter: POISSON, PROFILE or INTEGRATED
