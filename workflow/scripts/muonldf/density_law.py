"""The law of the mean muon density against energy and zenith.

At a true energy E, and with x = cos^2(zenith) - cos^2(35 degrees),

    density = rho35 (E / 1 EeV)^energy_index (1 + a1 x + a2 x^2).

The last factor is the *attenuation*. A measurement fits this law to its showers, and the mock
observatory to its templates.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from muonldf.array_types import Floats

REFERENCE_ZENITH_DEG = 35.0
LG_EEV = 18.0  # lg(1 EeV / eV)


def _zenith_variable(zenith_deg: ArrayLike) -> Floats:
    """Return x = cos^2(zenith) - cos^2(35 degrees)."""
    reference = math.cos(math.radians(REFERENCE_ZENITH_DEG)) ** 2
    return np.asarray(np.cos(np.radians(zenith_deg)) ** 2 - reference)


class Law(NamedTuple):
    """The four parameters of the mean density."""

    rho35: float  # in muons per m2
    energy_index: float
    a1: float
    a2: float

    def attenuation(self, zenith_deg: ArrayLike) -> Floats:
        """Return the density at some zenith angles over that at 35 degrees."""
        x = _zenith_variable(zenith_deg)
        return 1 + self.a1 * x + self.a2 * x**2

    def density(
        self, energy_eev: ArrayLike, zenith_deg: ArrayLike = REFERENCE_ZENITH_DEG
    ) -> Floats:
        """Return the mean density at true energies and zenith angles."""
        growth = np.power(energy_eev, self.energy_index)
        return np.asarray(self.rho35 * growth * self.attenuation(zenith_deg))

    def ln_gradient(
        self, energy_eev: ArrayLike, zenith_deg: ArrayLike = REFERENCE_ZENITH_DEG
    ) -> Floats:
        """Return the derivatives of ln density by the four parameters, along a last axis."""
        x = _zenith_variable(zenith_deg)
        attenuation = self.attenuation(zenith_deg)
        columns = (1 / self.rho35, np.log(energy_eev), x / attenuation, x**2 / attenuation)
        return np.stack(np.broadcast_arrays(*columns), axis=-1)
