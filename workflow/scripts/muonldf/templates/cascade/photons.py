"""The hadrons that come from electromagnetic showers, which the cascade does not follow further.

In Rossi's approximation A, the photons of the energy k in a shower of the energy E have the track
length 0.572 X0 E dk / k^2, around the depth X0 (ln(E / k) + 1). X0 is the radiation length of air.
Along that track, a few of them hit a nucleus and make hadrons.
"""

import math

import numpy as np

from muonldf.compiled import allocating, inner
from muonldf.templates.cascade.collision_library import TARGET_MASS
from muonldf.templates.cascade.generators import LOW_NODES
from muonldf.templates.cascade.muons import RADIATION_LENGTH

# The library has no collisions below this energy.
LEAST_COLLISION_GEV = float(LOW_NODES[0])
_TRACK_LENGTH = 0.572 * RADIATION_LENGTH
_VARIANCE_OVER_MEAN = 1.6  # of the depth, in radiation lengths
# The nucleons of nitrogen shadow each other, so a photon sees fewer than 14.
_EFFECTIVE_NUCLEONS = 14**0.91


@allocating
def _draw_gamma(rng: np.random.Generator, shape: float) -> float:
    """Draw from a gamma distribution. It stands apart because numba allocates memory for it."""
    return rng.standard_gamma(shape)


@inner
def _cross_section_mb(photon_gev: float) -> float:
    """Return a photon's cross section on nitrogen, from Donnachie and Landshoff's proton fit."""
    s = 0.88 + 1.88 * photon_gev  # m_p^2 + 2 m_p k, in GeV^2
    return float(_EFFECTIVE_NUCLEONS * (0.0677 * s**0.0808 + 0.129 * s**-0.4525))


@inner
def photoproduction(rng: np.random.Generator, shower_gev: float) -> tuple[float, float, float]:
    """Draw one photon that stands for all those of a shower that hit a nucleus.

    Return its energy in GeV, its slant depth from the shower's start in g/cm2, and its weight.
    The energy is uniform in ln k, and the depth follows a gamma distribution. The weight is the
    track length over the mean free path, divided by the density with which k was drawn.
    """
    ln_range = math.log(shower_gev / LEAST_COLLISION_GEV)
    ln_ratio = ln_range * rng.random()  # ln(E / k)
    photon_gev = shower_gev * math.exp(-ln_ratio)
    shape = (ln_ratio + 1) / _VARIANCE_OVER_MEAN
    radiation_lengths = _VARIANCE_OVER_MEAN * _draw_gamma(rng, shape)
    hit_chance = _TRACK_LENGTH * _cross_section_mb(photon_gev) / TARGET_MASS
    weight = hit_chance * ln_range * shower_gev / photon_gev
    return photon_gev, RADIATION_LENGTH * radiation_lengths, weight
