"""The cascade of one nucleon, in three dimensions and time.

A hadron interacts or decays, whichever comes first. An interaction takes a stored collision of one
of the two nearest energies, scales its secondaries' energies and keeps their transverse momenta.
A secondary whose weight times energy is below the thinning level survives with that ratio as its
chance, so the mean shower is right and a single one is not.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.compiled import inner, kernel
from muonldf.templates.cascade.atmosphere import TOP_M, depth_at, height_at
from muonldf.templates.cascade.kinematics import Track, decay, flown, momentum_of, turned
from muonldf.templates.cascade.library import SECONDARY, Library
from muonldf.templates.cascade.muons import LEAST_COSINE, to_ground
from muonldf.templates.cascade.photons import LEAST_GEV, photoproduction
from muonldf.templates.cascade.species import (
    AS_ANTINUCLEON,
    AS_PION,
    C_TAU_M,
    CHARGED,
    COLLIDES,
    MASS_GEV,
    MUON,
    NEUTRINO,
    NO_COLLISIONS,
    NUCLEON,
    PHOTON,
    PI0,
    RESERVED_GEV,
)
from muonldf.templates.ground import LIGHT_M_PER_NS, MUON_MASS_GEV, SOIL_CUT_GEV, Particles

_IONISATION_GEV = 0.002  # of a charged hadron, per g/cm2
# About the share of an electromagnetic shower's energy that returns to hadrons. It only steers
# the thinning.
_RETURNING = 0.02
_WAITING = np.dtype(
    [
        (name, "f8")
        for name in ("energy", "weight", "x_m", "y_m", "height_m", "t_ns", "ux", "uy", "uz")
    ]
    + [("kind", "i8"), ("is_anti", "i8")]
)


class Settings(NamedTuple):
    zenith_rad: float
    ground_m: float
    thinning: float  # the level, as a share of the nucleon's energy
    photoproduction: bool = True


class _Particle(NamedTuple):
    kind: Any  # 64 bits wide everywhere, so that numba compiles one type
    is_anti: Any
    energy: float
    weight: float
    track: Track


@inner
def _push(stack: NDArray[Any], count: int, particle: _Particle) -> int:
    """Unless it can give no muon that passes the soil. A count past the stack means failure."""
    available, track = particle.energy - RESERVED_GEV[particle.kind], particle.track
    if particle.kind <= NEUTRINO or available < SOIL_CUT_GEV or track.direction[2] < LEAST_COSINE:
        return count
    own = stack[min(count, len(stack) - 1)]
    own.kind, own.is_anti, own.energy, own.weight = particle[:4]
    own.x_m, own.y_m, own.height_m, own.t_ns = track[:4]
    own.ux, own.uy, own.uz = track.direction
    return count + 1


@inner
def _popped(own: Any) -> _Particle:
    track = Track(own.x_m, own.y_m, own.height_m, own.t_ns, (own.ux, own.uy, own.uz))
    return _Particle(own.kind, own.is_anti, own.energy, own.weight, track)


@inner
def _nearest_set(rng: np.random.Generator, library: Library, projectile: int, energy: float) -> int:
    """Of the two nodes around the energy, each with a chance that is linear in ln E."""
    nodes, wanted, node = library.ln_energy, math.log(energy), 0
    while node < len(nodes) - 2 and nodes[node + 1] < wanted:
        node += 1
    above = rng.random() * (nodes[node + 1] - nodes[node]) < wanted - nodes[node]
    return 4 * (node + above) + projectile


@inner
def _collide(
    rng: np.random.Generator,
    library: Library,
    which: int,
    beam: _Particle,
    level: float,
    waiting: tuple[NDArray[Any], int],
) -> int:
    """One random number thins all secondaries, which keeps their summed energy steady."""
    (stack, count), available = waiting, beam.energy - RESERVED_GEV[beam.kind]
    first, stop = library.first_collision[which], library.first_collision[which + 1]
    collision, luck = first + int(rng.random() * (stop - first)), rng.random()
    first, stop = library.first_secondary[collision], library.first_secondary[collision + 1]
    scale = beam.weight * available / level
    for own in library.secondaries[first:stop]:
        worth = _RETURNING if own.kind == PHOTON or own.kind == PI0 else 1.0
        chance = min(scale * worth * own.share * own.weight, 1.0)
        luck += chance
        if luck >= 1:
            luck -= 1
            energy = own.share * available + RESERVED_GEV[own.kind]
            along = momentum_of(energy, math.hypot(MASS_GEV[own.kind], own.pt_gev))
            turn = 2 * math.pi * rng.random()
            first_way, second_way = own.pt_gev * math.cos(turn), own.pt_gev * math.sin(turn)
            track = turned(beam.track, first_way, second_way, along)
            kind, is_anti = np.int64(own.kind), np.int64(own.is_anti)
            weight = beam.weight * own.weight / chance
            count = _push(stack, count, _Particle(kind, is_anti, energy, weight, track))
    return count


@inner
def _decay(rng: np.random.Generator, parent: _Particle, stack: NDArray[Any], count: int) -> int:
    kinds, momenta = decay(rng, parent.kind, parent.energy)
    for index in range(3):
        if kinds[index] > NEUTRINO:
            energy, first, second, along = momenta[index]
            track = turned(parent.track, first, second, along)
            is_anti = parent.is_anti * (kinds[index] >= NUCLEON)
            count = _push(
                stack, count, _Particle(kinds[index], is_anti, energy, parent.weight, track)
            )
    return count


@inner
def path_through(track: Track, slant_depth: float, ground_m: float) -> float:
    """In metres; infinite if the ground comes first."""
    height = height_at(depth_at(track.height_m) + slant_depth * track.direction[2])
    return (track.height_m - height) / track.direction[2] if height > ground_m else math.inf


@inner
def _next_step(
    rng: np.random.Generator, library: Library, own: _Particle, ground_m: float
) -> tuple[_Particle, int]:
    """A hadron at the end of its flight, and the set of its collision; none if it decays.

    Its weight is 0 if it has reached the ground or stopped.
    """
    kind, track, mass = own.kind, own.track, MASS_GEV[own.kind]
    momentum, to_collision, which = momentum_of(own.energy, mass), math.inf, NO_COLLISIONS
    if COLLIDES[kind] != NO_COLLISIONS:
        projectile = AS_ANTINUCLEON if own.is_anti else COLLIDES[kind]
        which = _nearest_set(rng, library, projectile, own.energy - RESERVED_GEV[kind])
        free_depth = -library.interaction_depth[which] * math.log1p(-rng.random())
        to_collision = path_through(track, free_depth, ground_m)
    to_decay = -C_TAU_M[kind] * momentum / mass * math.log1p(-rng.random())
    path = min(to_collision, to_decay)
    if not path * track.direction[2] < track.height_m - ground_m:
        return _Particle(kind, own.is_anti, own.energy, 0.0, track), NO_COLLISIONS
    moved = flown(track, path, own.energy / momentum)
    crossed = (depth_at(moved.height_m) - depth_at(track.height_m)) / track.direction[2]
    energy = own.energy - CHARGED[kind] * _IONISATION_GEV * crossed
    decays = to_decay < to_collision
    goes_on = energy - RESERVED_GEV[kind] > (SOIL_CUT_GEV if decays else LEAST_GEV)
    ended = _Particle(kind, own.is_anti, energy, own.weight if goes_on else 0.0, moved)
    return ended, NO_COLLISIONS if decays else which


@inner
def _as_hadron(
    rng: np.random.Generator, library: Library, own: _Particle, ground_m: float
) -> tuple[_Particle, int]:
    """Like `_next_step`, for an electromagnetic shower. Its photon collides as a pion does."""
    energy, depth, weight = photoproduction(rng, own.energy)
    path = path_through(own.track, depth, ground_m)
    weight *= own.weight if path < math.inf else 0.0
    photon = _Particle(own.kind, own.is_anti, energy, weight, flown(own.track, path, 1.0))
    return photon, _nearest_set(rng, library, AS_PION, energy)


@inner
def _land(rng: np.random.Generator, muon: _Particle, ground_m: float, out: Floats) -> int:
    """Fills the columns of `Particles`, and returns 1, if it arrives."""
    track, energy, chance = to_ground(rng, muon.track, muon.energy, ground_m)
    out[0], out[1], out[2], out[6] = track.x_m, track.y_m, track.t_ns, muon.weight * chance
    for axis in range(3):
        out[3 + axis] = momentum_of(energy, MUON_MASS_GEV) * track.direction[axis]
    return int(chance > 0)


@kernel
def _shower(
    rng: np.random.Generator,
    library: Library,
    settings: Settings,
    energy: float,
    stack: NDArray[Any],
    out: Floats,
) -> int:
    """Returns the number of muons at the ground, or -1 if there is no room."""
    sin, cos, ground = (
        math.sin(settings.zenith_rad),
        math.cos(settings.zenith_rad),
        settings.ground_m,
    )
    way, level, landed = (TOP_M - ground) / cos, settings.thinning * energy, 0
    start = Track(-way * sin, 0.0, TOP_M, -way / LIGHT_M_PER_NS, (sin, 0.0, cos))
    count = _push(stack, 0, _Particle(np.int64(NUCLEON), np.int64(0), energy, 1.0, start))
    while count:
        if count > len(stack) or landed == len(out):
            return -1
        count -= 1
        own = _popped(stack[count])
        if own.kind == MUON:
            landed += _land(rng, own, ground, out[landed])
            continue
        if own.kind > MUON:
            own, which = _next_step(rng, library, own, ground)
        elif settings.photoproduction and own.energy > LEAST_GEV:
            own, which = _as_hadron(rng, library, own, ground)
        else:
            continue
        if own.weight and which == NO_COLLISIONS:
            count = _decay(rng, own, stack, count)
        elif own.weight:
            count = _collide(rng, library, which, own, level, (stack, count))
    return landed


def ground_muons(
    rng: np.random.Generator, library: Library, settings: Settings, energy_gev: float, showers: int
) -> Particles:
    """Of that many nucleons together, in a shower that travels along +x."""
    zenith, ground, level, _ = settings
    most = int(min(20 / settings.thinning, energy_gev)) + 10_000
    stack, out, found = np.empty(100_000, _WAITING), np.empty((most, len(Particles._fields))), []
    own = settings._replace(zenith_rad=float(zenith), ground_m=float(ground), thinning=float(level))
    for _ in range(showers):
        if (landed := _shower(rng, library, own, float(energy_gev), stack, out)) < 0:
            raise RuntimeError("a shower has more particles than its energy allows")
        found.append(out[:landed].copy())
    return Particles(*np.concatenate(found).T)


def cascade() -> None:
    """Run the kernel once, so that numba compiles and caches it."""
    empty = np.zeros(0, np.int64)
    library = Library(np.zeros(0), np.zeros(0), empty, empty, np.zeros(0, SECONDARY))
    ground_muons(np.random.default_rng(0), library, Settings(0, 0, 1), 1, 1)
