"""A muon's way from where the cascade makes it to the ground.

The way is cut into steps of equal height. In each, the muon loses energy, and scatters once at the
middle. It is never made to decay: its chance to survive becomes a factor of its weight.

Energies are total ones in GeV, and depths are in g/cm2. A track holds a place, a time and a
direction, whose third component is the cosine of the zenith angle.
"""

import math

import numpy as np

from muonldf.compiled import inner
from muonldf.templates.cascade.atmosphere import depth_at
from muonldf.templates.cascade.kinematics import Track, flown, momentum_of, turned
from muonldf.templates.cascade.species import C_TAU_M, MUON
from muonldf.templates.ground import MUON_MASS_GEV, SOIL_CUT_GEV

RADIATION_LENGTH = 36.62  # g/cm2 of air
# Tracks with a smaller cosine of their zenith angle never reach the array.
LEAST_COSINE = 0.05
_STEPS = 8
_SCATTERING_GEV = 0.015  # Rossi's constant, for one plane
_BETHE_FACTOR = 0.307075e-3 * 0.49919  # K Z / A of dry air, in GeV per g/cm2
_ELECTRON_MASS_GEV = 0.511e-3
_EXCITATION_GEV = 85.7e-9  # the mean excitation energy I of air
_RADIATIVE_LOSS = 3e-6  # b, the share of the energy that is radiated per g/cm2


@inner
def stopping_power(energy: float) -> float:
    """Return a muon's loss of energy in air, in GeV per g/cm2.

    It is Bethe's formula without the density effect, plus the radiative loss:

        K Z/A (ln(2 m_e beta^2 gamma^2 W / I^2) / (2 beta^2) - 1) + b E,

    where W is the most energy that one electron can take.
    """
    gamma = energy / MUON_MASS_GEV
    beta_squared = 1 - 1 / (gamma * gamma)
    transfer_scale = 2 * _ELECTRON_MASS_GEV * (gamma * gamma - 1)  # 2 m_e beta^2 gamma^2
    largest_transfer = transfer_scale / (1 + 2 * gamma * _ELECTRON_MASS_GEV / MUON_MASS_GEV)
    logarithm = math.log(transfer_scale * largest_transfer / _EXCITATION_GEV**2) / 2
    return _BETHE_FACTOR * (logarithm / beta_squared - 1) + _RADIATIVE_LOSS * energy


@inner
def _scattered(rng: np.random.Generator, track: Track, momentum: float, depth: float) -> Track:
    """Return the track after one Gaussian kick, which stands for all scattering in this depth.

    In each plane the angle has Rossi's width, 15 MeV / p times sqrt(depth / radiation length).
    """
    spread = 2 * depth / RADIATION_LENGTH * -math.log1p(-rng.random())
    angle = _SCATTERING_GEV / momentum * math.sqrt(spread)
    azimuth = 2 * math.pi * rng.random()
    return turned(track, angle * math.cos(azimuth), angle * math.sin(azimuth), 1.0)


@inner
def to_ground(
    rng: np.random.Generator, track: Track, energy: float, ground_m: float
) -> tuple[Track, float, float]:
    """Return a muon's track and energy at the ground, and its chance not to decay on the way.

    The chance is 0 if the muon becomes too slow to pass the soil, or too flat to reach the array.
    """
    drop_m = (track.height_m - ground_m) / _STEPS
    depth = depth_at(track.height_m)
    lifetimes = 0.0
    for _ in range(_STEPS):
        depth_below = depth_at(track.height_m - drop_m)
        crossed_depth = (depth_below - depth) / track.direction[2]
        depth = depth_below
        loss = crossed_depth * stopping_power(energy)
        if energy - loss < SOIL_CUT_GEV:
            return track, energy, 0.0
        mean_energy = energy - loss / 2
        energy -= loss
        momentum = momentum_of(mean_energy, MUON_MASS_GEV)
        slowness = mean_energy / momentum

        first_half_m = drop_m / 2 / track.direction[2]
        track = flown(track, first_half_m, slowness)
        track = _scattered(rng, track, momentum, crossed_depth)
        if track.direction[2] < LEAST_COSINE:
            return track, energy, 0.0
        second_half_m = drop_m / 2 / track.direction[2]
        track = flown(track, second_half_m, slowness)
        lifetimes += (first_half_m + second_half_m) * MUON_MASS_GEV / (momentum * C_TAU_M[MUON])
    return track, energy, math.exp(-lifetimes)
