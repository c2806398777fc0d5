"""The mean muon density of a mock observatory's showers, which a measurement should find.

Densities are in muons per m2 of the shower plane, at the templates' reference distance, which is
450 m by default. The *law* of density_law.py describes their mean.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from muonldf.array_types import Floats
from muonldf.density_law import LG_EEV, Law
from muonldf.errors import InputError
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates.grid import TemplateGrid

# The law is fitted at the middles of this many equal steps of lg E, and of cos^2(zenith).
_STEPS = 60


def true_density(
    observatory: Observatory, templates: TemplateGrid, energy_eev: ArrayLike, zenith_deg: ArrayLike
) -> Floats:
    """Return the mean density of the mix of primaries, at true energies and at zeniths."""
    lg_energy = LG_EEV + np.log10(energy_eev)
    by_primary = [
        share * templates[primary].density(lg_energy, zenith_deg)
        for primary, share in observatory.primary_shares.items()
    ]
    return np.asarray(np.sum(by_primary, axis=0))


def _middles(low: float, high: float) -> Floats:
    return low + (high - low) * (np.arange(_STEPS) + 0.5) / _STEPS


def true_law(
    observatory: Observatory, templates: TemplateGrid, lg_energy_range: Sequence[float]
) -> Law:
    """Return the law that best describes the true mean density between two values of lg(E / eV).

    Templates do not follow the law exactly: they scatter, and their index grows with the zenith,
    which leaves the shipped ones 5% above it at 10 EeV and 45 degrees. So the relative differences
    are fitted by least squares, and each energy and zenith weighs as much as it has showers.
    """
    low, high = lg_energy_range
    if not low < high:
        raise InputError(f"lg_energy_range must rise, and is from {low:g} to {high:g}")
    if observatory.max_zenith_deg == 0:
        raise InputError("vertical showers alone do not fix the density at 35 degrees")
    energy_eev = 10 ** (_middles(low, high)[:, None] - LG_EEV)
    cos_squared = _middles(math.cos(math.radians(observatory.max_zenith_deg)) ** 2, 1)
    zenith_deg = np.degrees(np.arccos(np.sqrt(cos_squared)))
    density = true_density(observatory, templates, energy_eev, zenith_deg)
    # Showers are uniform in cos^2(zenith), and fall as E^(1 - gamma) in lg E.
    relative_showers = (energy_eev / energy_eev.min()) ** (1 - observatory.spectral_index)

    def residuals(parameters: Floats) -> Floats:
        law = Law(*parameters).density(energy_eev, zenith_deg)
        return np.ravel(np.sqrt(relative_showers) * (law / density - 1))

    return Law(*least_squares(residuals, x0=[1, 1, 0, 0]).x.tolist())
