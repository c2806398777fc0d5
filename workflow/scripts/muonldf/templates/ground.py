"""From muons at the ground to a profile, wherever the muons came from."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from muonldf.arrays import Floats
from muonldf.templates.profile import Profile

LIGHT_M_PER_NS = 0.299792458
MUON_MASS_GEV = 0.1056583755
SOIL_CUT_GEV = 1.0

RING_EDGES_M = 10 * 10 ** (np.arange(53) / 20)
RINGS = len(RING_EDGES_M) - 1
RING_AREAS_M2 = np.pi * np.diff(RING_EDGES_M**2)
# 1 ns wide up to 50 ns, then 2% of the delay, up to 20 microseconds.
_LINEAR_BINS, _GROWTH = 50, 1.02
DELAY_EDGES_NS = np.append(np.arange(float(_LINEAR_BINS)), _LINEAR_BINS * _GROWTH ** np.arange(304))
# Delays need more muons than densities, so their rings are taken in pairs.
DELAY_SHAPE = (RINGS // 2, len(DELAY_EDGES_NS) - 1)
_FEWEST_FOR_DELAYS = 20


class Particles(NamedTuple):
    """Muons on level ground. The axis meets it at x = y = 0, and the front gets there at t = 0."""

    x_m: Floats
    y_m: Floats
    t_ns: Floats
    px_gev: Floats
    py_gev: Floats
    pz_gev: Floats  # downward
    weight: Floats


class Muons(NamedTuple):
    """Muons that reach the counters, in the frame of the shower."""

    distance_m: Floats
    delay_ns: Floats
    weight: Floats


def under_soil(particles: Particles, zenith_rad: float, azimuth_rad: float) -> Muons:
    """Keep muons with E > 1 GeV / cos(their zenith). The azimuth is that of travel."""
    p2 = particles.px_gev**2 + particles.py_gev**2 + particles.pz_gev**2
    kept = np.sqrt(p2 + MUON_MASS_GEV**2) * particles.pz_gev > SOIL_CUT_GEV * np.sqrt(p2)
    x, y = particles.x_m[kept], particles.y_m[kept]
    along = math.sin(zenith_rad) * (x * math.cos(azimuth_rad) + y * math.sin(azimuth_rad))
    distance = np.sqrt(np.maximum(x * x + y * y - along * along, 0))
    return Muons(distance, particles.t_ns[kept] - along / LIGHT_M_PER_NS, particles.weight[kept])


@dataclass
class Tally:
    """Sums of weights in rings and delay bins; they add up over showers and files."""

    weight: Floats = field(default_factory=lambda: np.zeros(RINGS))
    weight_squared: Floats = field(default_factory=lambda: np.zeros(RINGS))
    delay_weight: Floats = field(default_factory=lambda: np.zeros(DELAY_SHAPE))

    def fill(self, muons: Muons) -> None:
        inside = (muons.distance_m >= RING_EDGES_M[0]) & (muons.distance_m < RING_EDGES_M[-1])
        distance, delay, weight = (column[inside] for column in muons)
        ring = np.minimum((20 * np.log10(distance / RING_EDGES_M[0])).astype(int), RINGS - 1)
        late = np.log(np.maximum(delay / _LINEAR_BINS, 1)) / math.log(_GROWTH)
        place = np.minimum(np.clip(delay, 0, _LINEAR_BINS) + late, DELAY_SHAPE[1] - 1).astype(int)
        self.weight += np.bincount(ring, weight, RINGS)
        self.weight_squared += np.bincount(ring, weight * weight, RINGS)
        flat = np.bincount(ring // 2 * DELAY_SHAPE[1] + place, weight, self.delay_weight.size)
        self.delay_weight += flat.reshape(DELAY_SHAPE)

    def add(self, other: "Tally", scale: float) -> None:
        self.weight += scale * other.weight
        self.weight_squared += scale**2 * other.weight_squared
        self.delay_weight += scale * other.delay_weight

    def profile(self, showers: int = 1, outside_m: float = 0.0) -> Profile:
        """The mean shower. Densities are given only for rings wholly outside `outside_m`."""
        inner, outer = RING_EDGES_M[:-1], RING_EDGES_M[1:]
        exposure = RING_AREAS_M2 * showers
        used = (self.weight > 0) & (inner >= outside_m)
        total = self.delay_weight.sum(axis=1)
        squares = self.weight_squared.reshape(-1, 2).sum(axis=1)
        timed = (total > 0) & (total**2 >= _FEWEST_FOR_DELAYS * squares)
        return Profile(
            distance=np.sqrt(inner * outer)[used],
            density=(self.weight / exposure)[used],
            density_error=(np.sqrt(self.weight_squared) / exposure)[used],
            delay_distance=RING_EDGES_M[1::2][timed],
            delay_edge=DELAY_EDGES_NS,
            delay_fraction=self.delay_weight[timed] / total[timed, None],
        )
