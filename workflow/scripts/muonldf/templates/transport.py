"""The default source: a weighted Monte Carlo of muon transport, after Cazon and co-workers.

It stands in for CORSIKA and is no hadronic model. docs/method.md gives the standing of
each number; only the normalisation is tuned.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from muonldf.arrays import Floats
from muonldf.cell import Cell
from muonldf.ldf import Ldf
from muonldf.primaries import mass_number
from muonldf.templates.ground import (
    LIGHT_M_PER_NS,
    MUON_MASS_GEV,
    SOIL_CUT_GEV,
    Particles,
    Tally,
    under_soil,
)
from muonldf.templates.profile import Profile
from muonldf.templates.template import fit_template

_GROUND_DEPTH = 875.0  # g/cm2, like all depths
_SCALE_HEIGHT_M = 7400.0
_START_DEPTH, _DEPTH_SCALE = -45.0, 70.0
_SOFTENING_GEV, _SPECTRAL_INDEX, _LEAST_ENERGY_GEV = 3.0, 2.6, 1.0
_PT_SCALE_GEV = 0.17
_LOSS_GEV_PER_DEPTH = 0.002
_DECAY_LENGTH_M = 658.64
_BATCH = 50_000

# Tuned so that a single window saturates in 40% of iron events at lg E = 18.75.
_TUNED_DENSITY_PER_M2 = 1.9
_TUNED_CELL = ("iron", 30.0, 18.0)


def _produce(cell: Cell, rng: np.random.Generator, count: int) -> tuple[Floats, Floats, Floats]:
    """Vertical depth, energy and transverse momentum at production."""
    peak = 520 + 25 * (cell.lg_energy - 18 + math.log10(56 / mass_number(cell.primary)))
    # The Gaisser-Hillas profile is a shifted gamma distribution.
    slant = _START_DEPTH + rng.gamma((peak - _START_DEPTH) / _DEPTH_SCALE + 1, _DEPTH_SCALE, count)
    excess = rng.pareto(_SPECTRAL_INDEX - 1, count)
    energy = _LEAST_ENERGY_GEV + (_LEAST_ENERGY_GEV + _SOFTENING_GEV) * excess
    return slant * math.cos(math.radians(cell.zenith)), energy, rng.gamma(2, _PT_SCALE_GEV, count)


def fly(cell: Cell, rng: np.random.Generator, count: int) -> Particles:
    """Those of `count` muons that reach the ground, in a shower that travels along +x."""
    depth, energy, pt = _produce(cell, rng, count)
    least_loss = _LOSS_GEV_PER_DEPTH * (_GROUND_DEPTH - depth)
    hopeful = (depth > 0) & (least_loss > 0) & (energy - least_loss > SOIL_CUT_GEV)
    hopeful &= pt**2 < energy**2 - MUON_MASS_GEV**2
    depth, energy, pt, least_loss = (a[hopeful] for a in (depth, energy, pt, least_loss))

    sin, cos = math.sin(math.radians(cell.zenith)), math.cos(math.radians(cell.zenith))
    sideways = pt / np.sqrt(energy**2 - MUON_MASS_GEV**2)
    forward = np.sqrt(1 - sideways**2)
    turn = rng.uniform(0, 2 * np.pi, len(depth))
    across, uy = sideways * np.cos(turn), sideways * np.sin(turn)
    ux, uz = forward * sin + across * cos, forward * cos - across * sin

    lands = uz * (energy - MUON_MASS_GEV) > least_loss
    depth, energy, least_loss, ux, uy, uz = (
        a[lands] for a in (depth, energy, least_loss, ux, uy, uz)
    )
    final = energy - least_loss / uz
    height = _SCALE_HEIGHT_M * np.log(_GROUND_DEPTH / depth)
    path = height / uz
    # The integral of dl / E, in closed form for an isothermal atmosphere.
    path_over_energy = (path + _SCALE_HEIGHT_M / uz * np.log(energy / final)) / (
        energy + _LOSS_GEV_PER_DEPTH * depth / uz
    )
    slowness = 1 + MUON_MASS_GEV**2 / (2 * energy * final)
    momentum = np.sqrt(final**2 - MUON_MASS_GEV**2)
    return Particles(
        x_m=path * ux - height * sin / cos,
        y_m=path * uy,
        t_ns=(path * slowness - height / cos) / LIGHT_M_PER_NS,
        px_gev=momentum * ux,
        py_gev=momentum * uy,
        pz_gev=momentum * uz,
        weight=np.exp(-MUON_MASS_GEV * path_over_energy / _DECAY_LENGTH_M),
    )


def _relative_profile(cell: Cell, seed: int, muons: int) -> Profile:
    rng, tally = cell.stream(seed, "transport"), Tally()
    mass = mass_number(cell.primary)
    produced = mass * (10 ** (cell.lg_energy - 18) / mass) ** 0.91
    for first in range(0, muons, _BATCH):
        arrived = under_soil(
            fly(cell, rng, min(_BATCH, muons - first)), math.radians(cell.zenith), 0
        )
        tally.fill(arrived._replace(weight=arrived.weight * produced / muons))
    return tally.profile()


@cache
def _normalisation(model: str, seed: int, muons: int) -> float:
    cell = Cell(model, *_TUNED_CELL)
    anchor = fit_template(cell, _relative_profile(cell, seed, muons), Ldf(), (100, 2000))
    return _TUNED_DENSITY_PER_M2 / anchor.density0


def load_profile(cell: Cell, model: Mapping[str, Any], _: Sequence[str]) -> Profile:
    scale = _normalisation(cell.model, model["seed"], model["muons"])
    own = _relative_profile(cell, model["seed"], model["muons"])
    return replace(own, density=scale * own.density, density_error=scale * own.density_error)
