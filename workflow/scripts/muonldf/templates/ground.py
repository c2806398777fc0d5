"""From muons at the ground to their densities and delays, wherever the muons came from.

The soil above the counters is a cut on energy. The muons that pass it are summed in rings of
distance from the shower's axis, and in bins of delay behind its plane front. A muon's weight is the
number of muons that it stands for. The sums are a tally, and the mean shower's densities and delays
that follow from them are a profile.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.templates.profile import Profile

LIGHT_M_PER_NS = 0.299792458
MUON_MASS_GEV = 0.1056583755
SOIL_CUT_GEV = 1.0  # the total energy that a vertical muon needs to pass the soil

_RINGS_PER_DECADE = 20
RINGS = 52  # from 10 m to 4 km
RING_EDGES_M = 10 * 10 ** (np.arange(RINGS + 1) / _RINGS_PER_DECADE)
RING_AREAS_M2 = np.pi * np.diff(RING_EDGES_M**2)
# Bins of delay are 1 ns wide up to 50 ns, and then 2% of the delay, up to 20 microseconds.
_LINEAR_BINS = 50
_GROWTH = 1.02
DELAY_EDGES_NS = np.append(np.arange(float(_LINEAR_BINS)), _LINEAR_BINS * _GROWTH ** np.arange(304))
_DELAY_BINS = len(DELAY_EDGES_NS) - 1
# Delays need more muons than densities, so their rings are taken in pairs.
DELAY_SHAPE = (RINGS // 2, _DELAY_BINS)
# A histogram of delays needs this effective number of muons, (sum of w)^2 / (sum of w^2).
_FEWEST_FOR_DELAYS = 20


class GroundMuons(NamedTuple):
    """These are muons on level ground, with an entry for each in every array."""

    x_m: Floats  # the shower's axis meets the ground at x = y = 0
    y_m: Floats
    t_ns: Floats  # the front gets to that point at t = 0
    px_gev: Floats
    py_gev: Floats
    pz_gev: Floats  # downward
    weight: Floats


class BuriedMuons(NamedTuple):
    """These are the muons that pass the soil to the counters, in the frame of the shower."""

    distance_m: Floats  # from the axis
    delay_ns: Floats  # behind the plane front
    weight: Floats


def under_soil(muons: GroundMuons, zenith_rad: float, azimuth_rad: float) -> BuriedMuons:
    """Return the muons with E > 1 GeV / cos(their own zenith), in the frame of the shower.

    The angles are those of the shower's axis, and its azimuth is the direction of travel.
    """
    momentum_squared = muons.px_gev**2 + muons.py_gev**2 + muons.pz_gev**2
    energy = np.sqrt(momentum_squared + MUON_MASS_GEV**2)
    passes = energy * muons.pz_gev > SOIL_CUT_GEV * np.sqrt(momentum_squared)
    x = muons.x_m[passes]
    y = muons.y_m[passes]
    along_axis = math.sin(zenith_rad) * (x * math.cos(azimuth_rad) + y * math.sin(azimuth_rad))
    return BuriedMuons(
        distance_m=np.sqrt(np.maximum(x * x + y * y - along_axis * along_axis, 0)),
        delay_ns=muons.t_ns[passes] - along_axis / LIGHT_M_PER_NS,
        weight=muons.weight[passes],
    )


def _ring_of(distance_m: Floats) -> NDArray[np.int64]:
    """Return the index of the ring that holds each distance."""
    ring = _RINGS_PER_DECADE * np.log10(distance_m / RING_EDGES_M[0])
    return np.minimum(ring.astype(int), RINGS - 1)


def _delay_bin_of(delay_ns: Floats) -> NDArray[np.int64]:
    """Return the index of each delay's bin. The first and last bins take all beyond them."""
    linear_bins = np.clip(delay_ns, 0, _LINEAR_BINS)
    growing_bins = np.log(np.maximum(delay_ns / _LINEAR_BINS, 1)) / math.log(_GROWTH)
    return np.minimum(linear_bins + growing_bins, _DELAY_BINS - 1).astype(int)


@dataclass
class Tally:
    """A tally sums the muons' weights in bins. Tallies add up over showers and files."""

    # The sums of the weights and of their squares in each ring.
    weight: Floats = field(default_factory=lambda: np.zeros(RINGS))
    weight_squared: Floats = field(default_factory=lambda: np.zeros(RINGS))
    # The sum of the weights in each pair of rings and bin of delay.
    delay_weight: Floats = field(default_factory=lambda: np.zeros(DELAY_SHAPE))

    def fill(self, muons: BuriedMuons) -> None:
        """Add those of the muons that lie within the rings."""
        inside = (muons.distance_m >= RING_EDGES_M[0]) & (muons.distance_m < RING_EDGES_M[-1])
        weight = muons.weight[inside]
        ring = _ring_of(muons.distance_m[inside])
        self.weight += np.bincount(ring, weight, minlength=RINGS)
        self.weight_squared += np.bincount(ring, weight * weight, minlength=RINGS)
        flat_bin = ring // 2 * _DELAY_BINS + _delay_bin_of(muons.delay_ns[inside])
        flat_sums = np.bincount(flat_bin, weight, minlength=self.delay_weight.size)
        self.delay_weight += flat_sums.reshape(DELAY_SHAPE)

    def add(self, other: "Tally", scale: float) -> None:
        """Add another tally, with each of its muons' weights multiplied by `scale`."""
        self.weight += scale * other.weight
        self.weight_squared += scale**2 * other.weight_squared
        self.delay_weight += scale * other.delay_weight

    def profile(self, showers: int = 1, outside_m: float = 0.0) -> Profile:
        """Return the densities and delays of the mean of the `showers` that the tally holds.

        Densities are given only for rings that hold muons and lie wholly outside `outside_m`.
        """
        inner_m = RING_EDGES_M[:-1]
        outer_m = RING_EDGES_M[1:]
        exposure_m2 = RING_AREAS_M2 * showers
        has_density = (self.weight > 0) & (inner_m >= outside_m)
        pair_weight = self.delay_weight.sum(axis=1)
        pair_squares = self.weight_squared.reshape(-1, 2).sum(axis=1)
        has_delays = (pair_weight > 0) & (pair_weight**2 >= _FEWEST_FOR_DELAYS * pair_squares)
        return Profile(
            distance=np.sqrt(inner_m * outer_m)[has_density],
            density=(self.weight / exposure_m2)[has_density],
            density_error=(np.sqrt(self.weight_squared) / exposure_m2)[has_density],
            delay_distance=RING_EDGES_M[1::2][has_delays],
            delay_edge=DELAY_EDGES_NS,
            delay_fraction=self.delay_weight[has_delays] / pair_weight[has_delays, None],
        )
