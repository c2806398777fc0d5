"""The Kascade-Grande-like lateral distribution function (LDF) of muons.

    mu(r) = mu0 g(r) / g(r0)
    g(r)  = (r/r1)^-alpha (1 + r/r1)^-beta (1 + (r / 10 r1)^2)^-gamma

Its logarithm, ln mu = ln mu0 + offset(r) + beta lever(r), is linear in (ln mu0, beta).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from muonldf.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Ldf:
    """The fixed part of the LDF; calling it gives mu(r).

    >>> float(Ldf()(450.0, mu0=50.0, beta=2.8))
    50.0
    """

    reference_m: float = 450.0
    alpha: float = 0.75
    r1_m: float = 320.0
    gamma: float = 2.95

    def offset(self, distance_m: ArrayLike) -> Floats:
        r, r0, r2 = np.asarray(distance_m, dtype=float), self.reference_m, 10 * self.r1_m
        outer = (r2**2 + r**2) / (r2**2 + r0**2)
        return -self.alpha * np.log(r / r0) - self.gamma * np.log(outer)

    def lever(self, distance_m: ArrayLike) -> Floats:
        r = np.asarray(distance_m, dtype=float)
        return -np.log((self.r1_m + r) / (self.r1_m + self.reference_m))

    def __call__(self, distance_m: ArrayLike, mu0: ArrayLike, beta: ArrayLike) -> Floats:
        shape = self.offset(distance_m) + np.asarray(beta) * self.lever(distance_m)
        return np.asarray(mu0) * np.exp(shape)
