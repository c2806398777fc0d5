"""The lateral distribution function (LDF) of muons, in the form that KASCADE-Grande used.

The LDF gives mu(r), the muons that a counter expects at a distance r from the shower's axis. A
fit finds its size mu0, which is mu at the reference distance r0, and its slope beta.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from muonldf.array_types import Floats
from muonldf.option_fields import About, Limits

# The limits of beta, and of the two fixed slopes.
SLOPE_LIMITS = Limits(-20, 20)
# A length may be so large that its factor drops out of the LDF, but its square must be finite.
_LENGTH_LIMITS = Limits(1e-3, 1e100)


@dataclass(frozen=True, kw_only=True)
class Ldf:
    """The fixed shape of the lateral distribution of muons. Calling it gives mu(r).

    ::

        mu(r) = mu0 g(r) / g(r0)
        g(r)  = (r / r1)^-alpha (1 + r / r1)^-beta (1 + (r / (10 r1))^2)^-gamma

    Its logarithm, ln mu = ln mu0 + offset(r) + beta lever(r), is linear in ln mu0 and beta.

    Parameters
    ----------
    reference_m : float
        The distance r0 from the axis at which mu is mu0, in m.
    alpha : float
        The slope near the axis.
    r1_m : float
        The scale radius r1, in m.
    gamma : float
        The slope far from the axis.

    Returns
    -------
    Ldf
        A function `ldf(distance_m, mu0, beta)` that gives the muons expected in a counter.

    Examples
    --------
    >>> from muonldf import Ldf
    >>> Ldf()([450, 1000], mu0=50.0, beta=2.8).round(2).tolist()
    [50.0, 4.89]
    """

    reference_m: Annotated[
        float, About("The distance from the axis that mu0 refers to, in m.", "M", _LENGTH_LIMITS)
    ] = 450.0
    alpha: Annotated[float, About("The LDF's slope near the axis.", "A", SLOPE_LIMITS)] = 0.75
    r1_m: Annotated[float, About("The LDF's scale radius, in m.", "M", _LENGTH_LIMITS)] = 320.0
    gamma: Annotated[float, About("The LDF's slope far from the axis.", "G", SLOPE_LIMITS)] = 2.95

    def offset(self, distance_m: ArrayLike) -> Floats:
        """Return the part of ln(mu / mu0) that does not depend on beta, at distances in m."""
        r = np.asarray(distance_m, dtype=float)
        r0 = self.reference_m
        outer_radius = 10 * self.r1_m
        outer_factor = (outer_radius**2 + r**2) / (outer_radius**2 + r0**2)
        return -self.alpha * np.log(r / r0) - self.gamma * np.log(outer_factor)

    def lever(self, distance_m: ArrayLike) -> Floats:
        """Return the derivative of ln mu with respect to beta, at distances in m."""
        r = np.asarray(distance_m, dtype=float)
        return -np.log((self.r1_m + r) / (self.r1_m + self.reference_m))

    def __call__(self, distance_m: ArrayLike, mu0: ArrayLike, beta: ArrayLike) -> Floats:
        """Return the muons expected at distances in m, for a size mu0 and a slope beta."""
        log_shape = self.offset(distance_m) + np.asarray(beta) * self.lever(distance_m)
        return np.asarray(mu0) * np.exp(log_shape)
