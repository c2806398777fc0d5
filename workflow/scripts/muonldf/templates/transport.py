"""The source `transport`: a weighted Monte Carlo of muon transport, after Cazon and co-workers.

Muons are produced on the shower's axis, with a depth, an energy and a transverse momentum drawn
from simple distributions. They fly straight through an isothermal atmosphere and lose energy at a
constant rate. Their chance not to decay is their weight. The result is the profile of a cell: the
densities and delays of the mean shower of one primary, zenith and energy.

It stands in for CORSIKA and is no hadronic model. docs/method.md gives the standing of each number;
only the normalisation is tuned. Depths are in g/cm2, energies in GeV and lengths in m.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.cell import Cell
from muonldf.ldf import Ldf
from muonldf.primaries import mass_number
from muonldf.templates.ground import (
    LIGHT_M_PER_NS,
    MUON_MASS_GEV,
    SOIL_CUT_GEV,
    GroundMuons,
    Tally,
    under_soil,
)
from muonldf.templates.profile import Profile
from muonldf.templates.template import fit_template

_GROUND_DEPTH = 875.0
_SCALE_HEIGHT_M = 7400.0
# X0 and lambda of the Gaisser-Hillas profile of production.
_START_DEPTH = -45.0
_DEPTH_SCALE = 70.0
# The spectrum at production is (E + softening)^-index, above the least energy.
_SOFTENING_GEV = 3.0
_SPECTRAL_INDEX = 2.6
_LEAST_ENERGY_GEV = 1.0
# The transverse momentum follows pt exp(-pt / scale).
_PT_SCALE_GEV = 0.17
_LOSS_GEV_PER_DEPTH = 0.002
_DECAY_LENGTH_M = 658.64  # c times the muon's mean life
# A nucleus of the mass number A makes muons in proportion to A (E / A)^index.
_MUON_NUMBER_INDEX = 0.91
_MUONS_AT_ONCE = 50_000

# The density at 450 m in this cell is tuned, so that a single window saturates in 40% of iron
# events at lg E = 18.75.
_TUNED_DENSITY_PER_M2 = 1.9
_TUNED_CELL = ("iron", 30.0, 18.0)


def _produce(cell: Cell, rng: np.random.Generator, count: int) -> tuple[Floats, Floats, Floats]:
    """Draw the vertical depth, the energy and the transverse momentum of muons at production."""
    peak_depth = 520 + 25 * (cell.lg_energy - 18 + math.log10(56 / mass_number(cell.primary)))
    # The Gaisser-Hillas profile is a shifted gamma distribution.
    shape = (peak_depth - _START_DEPTH) / _DEPTH_SCALE + 1
    slant_depth = _START_DEPTH + rng.gamma(shape, _DEPTH_SCALE, count)
    depth = slant_depth * math.cos(math.radians(cell.zenith))
    excess = rng.pareto(_SPECTRAL_INDEX - 1, count)
    energy = _LEAST_ENERGY_GEV + (_LEAST_ENERGY_GEV + _SOFTENING_GEV) * excess
    pt = rng.gamma(2, _PT_SCALE_GEV, count)
    return depth, energy, pt


def _draw_directions(
    rng: np.random.Generator, energy: Floats, pt: Floats, zenith_rad: float
) -> tuple[Floats, Floats, Floats]:
    """Return the muons' unit vectors (x, y, downward), at random azimuths around the axis."""
    sin_to_axis = pt / np.sqrt(energy**2 - MUON_MASS_GEV**2)
    cos_to_axis = np.sqrt(1 - sin_to_axis**2)
    azimuth = rng.uniform(0, 2 * np.pi, len(energy))
    across = sin_to_axis * np.cos(azimuth)  # in the vertical plane that holds the axis
    ux = cos_to_axis * math.sin(zenith_rad) + across * math.cos(zenith_rad)
    uy = sin_to_axis * np.sin(azimuth)
    uz = cos_to_axis * math.cos(zenith_rad) - across * math.sin(zenith_rad)
    return ux, uy, uz


def _selected(kept: NDArray[np.bool_], *columns: Floats) -> list[Floats]:
    """Return each column with only the muons that are kept."""
    return [column[kept] for column in columns]


def fly(cell: Cell, rng: np.random.Generator, count: int) -> GroundMuons:
    """Produce `count` muons in a shower that travels along +x, and return those that land."""
    zenith_rad = math.radians(cell.zenith)
    depth, energy, pt = _produce(cell, rng, count)
    vertical_loss = _LOSS_GEV_PER_DEPTH * (_GROUND_DEPTH - depth)
    may_land = (depth > 0) & (vertical_loss > 0) & (energy - vertical_loss > SOIL_CUT_GEV)
    may_land &= pt**2 < energy**2 - MUON_MASS_GEV**2
    depth, energy, pt, vertical_loss = _selected(may_land, depth, energy, pt, vertical_loss)

    ux, uy, uz = _draw_directions(rng, energy, pt, zenith_rad)
    lands = uz * (energy - MUON_MASS_GEV) > vertical_loss
    depth, energy, vertical_loss = _selected(lands, depth, energy, vertical_loss)
    ux, uy, uz = _selected(lands, ux, uy, uz)

    final_energy = energy - vertical_loss / uz
    momentum = np.sqrt(final_energy**2 - MUON_MASS_GEV**2)
    height = _SCALE_HEIGHT_M * np.log(_GROUND_DEPTH / depth)
    path = height / uz
    # The chance to survive is exp(-m / (c tau) times the integral of dl / E). In an isothermal
    # atmosphere that integral has a closed form, with the energy traced back to zero depth.
    energy_at_top = energy + _LOSS_GEV_PER_DEPTH * depth / uz
    path_over_energy = (path + _SCALE_HEIGHT_M / uz * np.log(energy / final_energy)) / energy_at_top
    slowness = 1 + MUON_MASS_GEV**2 / (2 * energy * final_energy)  # the mean of c / v
    return GroundMuons(
        x_m=path * ux - height * math.sin(zenith_rad) / math.cos(zenith_rad),
        y_m=path * uy,
        t_ns=(path * slowness - height / math.cos(zenith_rad)) / LIGHT_M_PER_NS,
        px_gev=momentum * ux,
        py_gev=momentum * uy,
        pz_gev=momentum * uz,
        weight=np.exp(-MUON_MASS_GEV * path_over_energy / _DECAY_LENGTH_M),
    )


def _relative_profile(cell: Cell, seed: int, muons: int) -> Profile:
    """Return a cell's profile from that many muons, up to a factor that all cells share."""
    rng = cell.stream(seed, "transport")
    mass = mass_number(cell.primary)
    produced = mass * (10 ** (cell.lg_energy - 18) / mass) ** _MUON_NUMBER_INDEX
    tally = Tally()
    for done in range(0, muons, _MUONS_AT_ONCE):
        at_ground = fly(cell, rng, min(_MUONS_AT_ONCE, muons - done))
        buried = under_soil(at_ground, math.radians(cell.zenith), azimuth_rad=0)
        tally.fill(buried._replace(weight=buried.weight * produced / muons))
    return tally.profile()


@cache
def _normalisation(model: str, seed: int, muons: int) -> float:
    """Return the factor on all densities that gives the tuned cell its tuned density."""
    cell = Cell(model, *_TUNED_CELL)
    profile = _relative_profile(cell, seed, muons)
    template = fit_template(cell, profile, Ldf(), range_m=(100, 2000))
    return _TUNED_DENSITY_PER_M2 / template.density0


def load_profile(cell: Cell, model: Mapping[str, Any], _: Sequence[str]) -> Profile:
    """Simulate a cell's profile with the model's `seed` and number of `muons`. No file is read."""
    scale = _normalisation(cell.model, model["seed"], model["muons"])
    relative = _relative_profile(cell, model["seed"], model["muons"])
    return replace(
        relative, density=scale * relative.density, density_error=scale * relative.density_error
    )
