"""The cascade of one nucleon in the atmosphere, in three dimensions and time.

Particles wait on a stack, and are followed one at a time. A hadron collides or decays, whichever
comes first, and its products go on the stack. An electromagnetic shower gives one weighted photon,
which collides as a pion does. A muon flies to the ground.

Collisions come from a library, which has a set of them for each projectile at each of some fixed
energies, the nodes. A collision is drawn from one of the two nearest nodes. Its secondaries'
energies are scaled, and their transverse momenta are kept.

A particle's weight is the number of particles that it stands for. A secondary whose weight times
energy is below the thinning level survives with that ratio as its chance, and gains weight to make
up for it. So the mean shower is right, and a single one is not.

Energies are in GeV and depths in g/cm2. The available energy is a meson's total energy, or a
baryon's kinetic one. A kind is a species' index; the kinds run from the neutrino through the photon
and the neutral pion to the muon, then to the other mesons, and from the nucleon on to the baryons.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.compiled import inner, kernel
from muonldf.templates.cascade.atmosphere import TOP_M, depth_at, height_at
from muonldf.templates.cascade.collision_library import SECONDARY, Library
from muonldf.templates.cascade.kinematics import Track, decay, flown, momentum_of, turned
from muonldf.templates.cascade.muons import LEAST_COSINE, to_ground
from muonldf.templates.cascade.photons import LEAST_COLLISION_GEV, photoproduction
from muonldf.templates.cascade.species import (
    AS_ANTINUCLEON,
    AS_PION,
    C_TAU_M,
    CHARGED_SHARE,
    COLLIDES_AS,
    MASS_GEV,
    MUON,
    NEUTRINO,
    NO_COLLISIONS,
    NUCLEON,
    PHOTON,
    PI0,
    PROJECTILES,
    RESERVED_GEV,
)
from muonldf.templates.ground import LIGHT_M_PER_NS, MUON_MASS_GEV, SOIL_CUT_GEV, GroundMuons

_HADRON_LOSS_GEV_PER_DEPTH = 0.002  # by ionisation, if it is charged
# About the share of an electromagnetic shower's energy that returns to hadrons. It only steers
# the thinning.
_RETURNING_SHARE = 0.02
_SETS_PER_NODE = len(PROJECTILES)
_STACK_SIZE = 100_000
_NO_ROOM = -1
# A place on the stack holds the fields of a _Particle and of its track.
_STACK_SLOT = np.dtype(
    [
        (name, "f8")
        for name in ("energy", "weight", "x_m", "y_m", "height_m", "t_ns", "ux", "uy", "uz")
    ]
    + [("kind", "i8"), ("is_anti", "i8")]
)


class CascadeSettings(NamedTuple):
    """These settings are the same for all showers of a cascade."""

    zenith_rad: float
    ground_m: float  # above sea level
    thinning: float  # the thinning level, as a share of the nucleon's energy
    photoproduction: bool = True  # whether electromagnetic showers give hadrons


class _Particle(NamedTuple):
    """A particle in flight. Its integers are always 64 bits wide, so numba compiles one type."""

    kind: Any
    is_anti: Any  # 1 for an antibaryon, and otherwise 0
    energy: float  # total, in GeV
    weight: float
    track: Track


@inner
def _push(stack: NDArray[Any], waiting: int, particle: _Particle) -> int:
    """Put a particle on the stack, unless it can give no muon that passes the soil.

    Return the new number of waiting particles. If that exceeds the stack's size, some were lost.
    """
    track = particle.track
    available = particle.energy - RESERVED_GEV[particle.kind]
    if particle.kind <= NEUTRINO or available < SOIL_CUT_GEV or track.direction[2] < LEAST_COSINE:
        return waiting
    slot = stack[min(waiting, len(stack) - 1)]
    slot.kind = particle.kind
    slot.is_anti = particle.is_anti
    slot.energy = particle.energy
    slot.weight = particle.weight
    slot.x_m = track.x_m
    slot.y_m = track.y_m
    slot.height_m = track.height_m
    slot.t_ns = track.t_ns
    slot.ux, slot.uy, slot.uz = track.direction
    return waiting + 1


@inner
def _particle_in(slot: Any) -> _Particle:
    """Return the particle that a place on the stack holds."""
    track = Track(slot.x_m, slot.y_m, slot.height_m, slot.t_ns, (slot.ux, slot.uy, slot.uz))
    return _Particle(slot.kind, slot.is_anti, slot.energy, slot.weight, track)


@inner
def _draw_set(rng: np.random.Generator, library: Library, projectile: int, available: float) -> int:
    """Draw the projectile's set at one of the two nodes around an energy, linearly in ln E."""
    nodes = library.ln_energy
    ln_energy = math.log(available)
    below = 0
    while below < len(nodes) - 2 and nodes[below + 1] < ln_energy:
        below += 1
    takes_upper = rng.random() * (nodes[below + 1] - nodes[below]) < ln_energy - nodes[below]
    node = below + 1 if takes_upper else below
    return _SETS_PER_NODE * node + projectile


@inner
def _draw_collision(
    rng: np.random.Generator, library: Library, collision_set: int
) -> tuple[int, int]:
    """Draw one of a set's collisions, and return where its secondaries start and stop."""
    first = library.first_collision[collision_set]
    count = library.first_collision[collision_set + 1] - first
    collision = first + int(rng.random() * count)
    start = library.first_secondary[collision]
    stop = library.first_secondary[collision + 1]
    return start, stop


@inner
def _scaled_secondary(
    rng: np.random.Generator, beam: _Particle, stored: Any, chance: float
) -> _Particle:
    """Return a stored secondary at the beam's energy and a random azimuth around the beam.

    It has survived the thinning with this chance.
    """
    available = beam.energy - RESERVED_GEV[beam.kind]
    energy = stored.share * available + RESERVED_GEV[stored.kind]
    transverse_mass = math.hypot(MASS_GEV[stored.kind], stored.pt_gev)
    along = momentum_of(energy, transverse_mass)
    azimuth = 2 * math.pi * rng.random()
    across_1 = stored.pt_gev * math.cos(azimuth)
    across_2 = stored.pt_gev * math.sin(azimuth)
    track = turned(beam.track, across_1, across_2, along)
    weight = beam.weight * stored.weight / chance
    return _Particle(np.int64(stored.kind), np.int64(stored.is_anti), energy, weight, track)


@inner
def _push_secondaries(
    rng: np.random.Generator,
    beam: _Particle,
    secondaries: NDArray[Any],
    thinning_gev: float,
    stack: NDArray[Any],
    waiting: int,
) -> int:
    """Thin a collision's secondaries, stack the survivors, and return the number now waiting.

    The sampling is systematic: the chances are added to one random number, and a secondary
    survives when the sum passes 1. This keeps the survivors' summed energy steady.
    """
    available = beam.energy - RESERVED_GEV[beam.kind]
    beam_over_level = beam.weight * available / thinning_gev
    summed_chance = rng.random()
    for stored in secondaries:
        worth = _RETURNING_SHARE if stored.kind == PHOTON or stored.kind == PI0 else 1.0
        chance = min(beam_over_level * worth * stored.share * stored.weight, 1.0)
        summed_chance += chance
        if summed_chance >= 1:
            summed_chance -= 1
            waiting = _push(stack, waiting, _scaled_secondary(rng, beam, stored, chance))
    return waiting


@inner
def _push_daughters(
    rng: np.random.Generator, parent: _Particle, stack: NDArray[Any], waiting: int
) -> int:
    """Let a hadron decay, stack its daughters, and return the number now waiting."""
    kinds, momenta = decay(rng, parent.kind, parent.energy)
    for index in range(3):
        kind = kinds[index]
        if kind > NEUTRINO:
            energy, across_1, across_2, along = momenta[index]
            track = turned(parent.track, across_1, across_2, along)
            is_anti = parent.is_anti if kind >= NUCLEON else 0
            waiting = _push(stack, waiting, _Particle(kind, is_anti, energy, parent.weight, track))
    return waiting


@inner
def _path_through(track: Track, slant_depth: float, ground_m: float) -> float:
    """Return the path in m that crosses this depth, or infinity if the ground comes first."""
    cos_zenith = track.direction[2]
    height_m = height_at(depth_at(track.height_m) + slant_depth * cos_zenith)
    if height_m > ground_m:
        return (track.height_m - height_m) / cos_zenith
    return math.inf


@inner
def _fly_hadron(
    rng: np.random.Generator, library: Library, hadron: _Particle, ground_m: float
) -> tuple[_Particle, int]:
    """Return a hadron at the end of its flight, and the set from which its collision is drawn.

    The set is NO_COLLISIONS if it decays. Its weight is 0 if it has reached the ground or stopped.
    The depth to a collision and the path to a decay are both exponential.
    """
    kind = hadron.kind
    track = hadron.track
    cos_zenith = track.direction[2]
    momentum = momentum_of(hadron.energy, MASS_GEV[kind])

    collision_set = NO_COLLISIONS
    to_collision_m = math.inf
    if COLLIDES_AS[kind] != NO_COLLISIONS:
        projectile = AS_ANTINUCLEON if hadron.is_anti else COLLIDES_AS[kind]
        collision_set = _draw_set(rng, library, projectile, hadron.energy - RESERVED_GEV[kind])
        free_depth = -library.interaction_depth[collision_set] * math.log1p(-rng.random())
        to_collision_m = _path_through(track, free_depth, ground_m)
    decay_length_m = C_TAU_M[kind] * momentum / MASS_GEV[kind]
    to_decay_m = -decay_length_m * math.log1p(-rng.random())
    path_m = min(to_collision_m, to_decay_m)
    ends_in_air = path_m * cos_zenith < track.height_m - ground_m
    if not ends_in_air:
        return _Particle(kind, hadron.is_anti, hadron.energy, 0.0, track), NO_COLLISIONS

    end = flown(track, path_m, hadron.energy / momentum)
    crossed_depth = (depth_at(end.height_m) - depth_at(track.height_m)) / cos_zenith
    energy = hadron.energy - CHARGED_SHARE[kind] * _HADRON_LOSS_GEV_PER_DEPTH * crossed_depth
    least_gev = LEAST_COLLISION_GEV
    if to_decay_m < to_collision_m:
        collision_set = NO_COLLISIONS
        least_gev = SOIL_CUT_GEV
    weight = hadron.weight if energy - RESERVED_GEV[kind] > least_gev else 0.0
    return _Particle(kind, hadron.is_anti, energy, weight, end), collision_set


@inner
def _fly_photon(
    rng: np.random.Generator, library: Library, start: _Particle, ground_m: float
) -> tuple[_Particle, int]:
    """Return the photon that stands for an electromagnetic shower, where it hits a nucleus.

    Also return the set from which its collision is drawn. Its weight is 0 if the ground is first.
    """
    energy, slant_depth, weight = photoproduction(rng, start.energy)
    path_m = _path_through(start.track, slant_depth, ground_m)
    weight *= start.weight if path_m < math.inf else 0.0
    end = flown(start.track, path_m, 1.0)
    photon = _Particle(start.kind, start.is_anti, energy, weight, end)
    return photon, _draw_set(rng, library, AS_PION, energy)


@inner
def _land_muon(rng: np.random.Generator, muon: _Particle, ground_m: float, row: Floats) -> bool:
    """Fly a muon to the ground, and return whether it arrives.

    The row gets its x, y, time, three components of momentum, and weight.
    """
    track, energy, survival = to_ground(rng, muon.track, muon.energy, ground_m)
    momentum = momentum_of(energy, MUON_MASS_GEV)
    row[0] = track.x_m
    row[1] = track.y_m
    row[2] = track.t_ns
    for axis in range(3):
        row[3 + axis] = momentum * track.direction[axis]
    row[6] = muon.weight * survival
    return survival > 0


@inner
def _primary_nucleon(settings: CascadeSettings, energy: float) -> _Particle:
    """Return the nucleon at the top of the atmosphere, on its way to x = y = 0 at t = 0."""
    sin_zenith = math.sin(settings.zenith_rad)
    cos_zenith = math.cos(settings.zenith_rad)
    path_m = (TOP_M - settings.ground_m) / cos_zenith
    track = Track(
        x_m=-path_m * sin_zenith,
        y_m=0.0,
        height_m=TOP_M,
        t_ns=-path_m / LIGHT_M_PER_NS,
        direction=(sin_zenith, 0.0, cos_zenith),
    )
    return _Particle(np.int64(NUCLEON), np.int64(0), energy, 1.0, track)


@kernel
def _follow_shower(
    rng: np.random.Generator,
    library: Library,
    settings: CascadeSettings,
    energy: float,
    stack: NDArray[Any],
    rows: Floats,
) -> int:
    """Follow one shower, fill a row for each muon at the ground, and return their number.

    Return _NO_ROOM if the stack or the rows are too few.
    """
    ground_m = settings.ground_m
    thinning_gev = settings.thinning * energy
    landed = 0
    waiting = _push(stack, 0, _primary_nucleon(settings, energy))
    while waiting:
        if waiting > len(stack) or landed == len(rows):
            return _NO_ROOM
        waiting -= 1
        particle = _particle_in(stack[waiting])
        if particle.kind == MUON:
            if _land_muon(rng, particle, ground_m, rows[landed]):
                landed += 1
            continue

        if particle.kind > MUON:
            particle, collision_set = _fly_hadron(rng, library, particle, ground_m)
        elif settings.photoproduction and particle.energy > LEAST_COLLISION_GEV:
            particle, collision_set = _fly_photon(rng, library, particle, ground_m)
        else:
            continue
        if particle.weight == 0:
            continue

        if collision_set == NO_COLLISIONS:
            waiting = _push_daughters(rng, particle, stack, waiting)
        else:
            start, stop = _draw_collision(rng, library, collision_set)
            secondaries = library.secondaries[start:stop]
            waiting = _push_secondaries(rng, particle, secondaries, thinning_gev, stack, waiting)
    return landed


def ground_muons(
    rng: np.random.Generator,
    library: Library,
    settings: CascadeSettings,
    energy_gev: float,
    showers: int,
) -> GroundMuons:
    """Return the muons of that many nucleons' showers together. The showers travel along +x."""
    # With an integer among the settings, numba would compile the kernel again.
    settings = settings._replace(
        zenith_rad=float(settings.zenith_rad),
        ground_m=float(settings.ground_m),
        thinning=float(settings.thinning),
    )
    most_muons = int(min(20 / settings.thinning, energy_gev)) + 10_000
    stack = np.empty(_STACK_SIZE, _STACK_SLOT)
    rows = np.empty((most_muons, len(GroundMuons._fields)))
    rows_by_shower = []
    for _ in range(showers):
        landed = _follow_shower(rng, library, settings, float(energy_gev), stack=stack, rows=rows)
        if landed == _NO_ROOM:
            raise RuntimeError("a shower has more particles than its energy allows")
        rows_by_shower.append(rows[:landed].copy())
    return GroundMuons(*np.concatenate(rows_by_shower).T)


def cascade() -> None:
    """Run the kernel once, on a nucleon too slow to collide, so that numba compiles it."""
    empty_library = Library(
        ln_energy=np.zeros(0),
        interaction_depth=np.zeros(0),
        first_collision=np.zeros(0, np.int64),
        first_secondary=np.zeros(0, np.int64),
        secondaries=np.zeros(0, SECONDARY),
    )
    settings = CascadeSettings(zenith_rad=0, ground_m=0, thinning=1)
    ground_muons(np.random.default_rng(0), empty_library, settings, energy_gev=1, showers=1)
