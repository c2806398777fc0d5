"""The straight flight of the cascade's particles, and their decays.

Energies, momenta and masses are in GeV, with c = 1. A kind is a species' index in the tables of
masses and decay channels. A four-momentum is given relative to the parent's direction: the energy,
two components across that direction, and the one along it.
"""

import math
from typing import NamedTuple

import numpy as np

from muonldf.compiled import inner
from muonldf.templates.cascade.species import DAUGHTERS, MASS_GEV, NO_DAUGHTER, SUMMED_BRANCHING
from muonldf.templates.ground import LIGHT_M_PER_NS

Triple = tuple[float, float, float]
FourMomentum = tuple[float, float, float, float]


class Track(NamedTuple):
    """A track says where a particle is, when, and where it goes."""

    x_m: float  # horizontal, from where the shower's axis meets the ground
    y_m: float
    height_m: float  # above sea level
    t_ns: float  # 0 when the shower's front reaches the ground on the axis
    direction: Triple  # a unit vector along x, along y and downward


@inner
def momentum_of(energy: float, mass: float) -> float:
    """Return sqrt(E^2 - m^2), or 0 if the energy is below the mass."""
    return math.sqrt(max((energy - mass) * (energy + mass), 0.0))


@inner
def flown(track: Track, path_m: float, slowness: float) -> Track:
    """Return the track after a straight flight. The slowness is c / v, which is E / p."""
    ux, uy, uz = track.direction
    x_m = track.x_m + path_m * ux
    y_m = track.y_m + path_m * uy
    height_m = track.height_m - path_m * uz
    t_ns = track.t_ns + path_m * slowness / LIGHT_M_PER_NS
    return Track(x_m, y_m, height_m, t_ns, track.direction)


@inner
def turned(track: Track, across_1: float, across_2: float, along: float) -> Track:
    """Return the track turned towards a vector that is given across and along its direction."""
    ux, uy, uz = track.direction
    # The two axes across the track stay regular for any direction but straight up.
    tilt = 1 / (1 + uz)
    x = across_1 * (1 - ux * ux * tilt) - across_2 * ux * uy * tilt + along * ux
    y = across_2 * (1 - uy * uy * tilt) - across_1 * ux * uy * tilt + along * uy
    z = along * uz - across_1 * ux - across_2 * uy
    scale = 1 / math.sqrt(x * x + y * y + z * z)
    direction = (scale * x, scale * y, scale * z)
    return Track(track.x_m, track.y_m, track.height_m, track.t_ns, direction)


@inner
def _break_up_momentum(mass: float, mass_1: float, mass_2: float) -> float:
    """Return either daughter's momentum in a decay at rest of the mass M into m1 and m2.

    It is sqrt((M^2 - (m1 + m2)^2) (M^2 - (m1 - m2)^2)) / 2M.
    """
    return momentum_of(mass, mass_1 + mass_2) * momentum_of(mass, abs(mass_1 - mass_2)) / (2 * mass)


@inner
def _boosted(at_rest: FourMomentum, parent: FourMomentum, mass: float) -> FourMomentum:
    """Boost a four-momentum out of the rest frame of a parent with this four-momentum and mass."""
    e, px, py, pz = at_rest
    parent_e, parent_px, parent_py, parent_pz = parent
    energy = (e * parent_e + px * parent_px + py * parent_py + pz * parent_pz) / mass
    gain = (e + energy) / (parent_e + mass)
    return (energy, px + gain * parent_px, py + gain * parent_py, pz + gain * parent_pz)


@inner
def _two_body_decay(
    rng: np.random.Generator, parent: FourMomentum, mass: float, mass_1: float, mass_2: float
) -> tuple[FourMomentum, FourMomentum]:
    """Draw the four-momenta of two daughters, isotropically in the parent's rest frame."""
    momentum = _break_up_momentum(mass, mass_1, mass_2)
    cos_polar = 2 * rng.random() - 1
    azimuth = 2 * math.pi * rng.random()
    pt = momentum * math.sqrt(1 - cos_polar * cos_polar)
    px = pt * math.cos(azimuth)
    py = pt * math.sin(azimuth)
    pz = momentum * cos_polar
    first = _boosted((math.hypot(momentum, mass_1), px, py, pz), parent, mass)
    second = _boosted((math.hypot(momentum, mass_2), -px, -py, -pz), parent, mass)
    return first, second


@inner
def _draw_pair_mass(rng: np.random.Generator, mass: float, daughter_masses: Triple) -> float:
    """Draw the invariant mass of the last two of three daughters, by rejection.

    By phase space, its density is the product of two break-up momenta: that of the parent into
    the first daughter and the pair, and that of the pair into its members.
    """
    mass_1, mass_2, mass_3 = daughter_masses
    least = mass_2 + mass_3
    most = mass - mass_1
    ceiling = _break_up_momentum(mass, mass_1, least) * _break_up_momentum(most, mass_2, mass_3)
    while True:
        pair = least + (most - least) * (1 - rng.random())
        density = _break_up_momentum(mass, mass_1, pair) * _break_up_momentum(pair, mass_2, mass_3)
        if rng.random() * ceiling <= density:
            return pair


@inner
def decay(
    rng: np.random.Generator, kind: int, energy: float
) -> tuple[tuple[int, int, int], tuple[FourMomentum, FourMomentum, FourMomentum]]:
    """Draw a decay in flight, and return the kinds and four-momenta of three daughters.

    In a decay into two, the third kind is NO_DAUGHTER and its four-momentum is zero.
    """
    drawn = rng.random()
    channel = 0
    while SUMMED_BRANCHING[kind, channel] < drawn:
        channel += 1
    kinds = DAUGHTERS[kind, channel, 0], DAUGHTERS[kind, channel, 1], DAUGHTERS[kind, channel, 2]
    masses = MASS_GEV[kinds[0]], MASS_GEV[kinds[1]], MASS_GEV[kinds[2]]
    mass = MASS_GEV[kind]
    parent = (energy, 0.0, 0.0, momentum_of(energy, mass))
    if kinds[2] == NO_DAUGHTER:
        first, second = _two_body_decay(rng, parent, mass, masses[0], masses[1])
        return kinds, (first, second, (0.0, 0.0, 0.0, 0.0))
    pair_mass = _draw_pair_mass(rng, mass, masses)
    first, pair = _two_body_decay(rng, parent, mass, masses[0], pair_mass)
    second, third = _two_body_decay(rng, pair, pair_mass, masses[1], masses[2])
    return kinds, (first, second, third)
