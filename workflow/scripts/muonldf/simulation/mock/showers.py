"""The showers of one run of a mock observatory: as they are, and as a surface array measures them.

True energies follow the spectrum dN/dE ~ E^-gamma. The measured energy is log-normal about the true
one, which is its mean, and a shower is kept if it is above a threshold. So the kept showers hold
those that have fluctuated up from below it, as an experiment's do.

The *core* is where the axis meets the ground. Cores are uniform over the ground that is nearest to
a station with all six neighbours, and are measured with a Gaussian error. The direction is measured
exactly. Its azimuth is where the shower comes from, anticlockwise from x.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from muonldf.array_types import Floats
from muonldf.density_law import LG_EEV
from muonldf.simulation.layout import core_region, draw_cores, grid_positions
from muonldf.simulation.mock.random_streams import log_normal, scatter
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates.grid import TemplateGrid

# The true spectrum begins this many resolutions below the usual origin of a shower that is measured
# at the threshold. Fewer than one in a million of the kept showers would come from further below.
_MARGIN_RESOLUTIONS = 5
_CANDIDATES_IN_DRAW = 10_000


class Showers(NamedTuple):
    """Some showers, with a row for each in both tables."""

    # run, event, energy_eev, zenith_deg, azimuth_deg, core_x_m and core_y_m
    measured: pd.DataFrame
    # The true values of those columns, and: primary; fluctuation, the shower's muons over the mean
    # of its kind; density_per_m2, its own at the reference distance; and beta, its LDF's slope.
    truth: pd.DataFrame


def lowest_true_energy_eev(observatory: Observatory) -> float:
    """Return the energy at which the true spectrum begins."""
    sigma = observatory.energy_resolution
    # On a falling spectrum, the true ln E behind a measured one is lower by this much on average.
    migration = (observatory.spectral_index - 1.5) * sigma**2
    threshold_eev = 10 ** (observatory.lg_energy_threshold - LG_EEV)
    return float(threshold_eev * math.exp(-migration - _MARGIN_RESOLUTIONS * sigma))


def _draw_energies(
    observatory: Observatory, rng: np.random.Generator, count: int
) -> tuple[Floats, Floats]:
    """Draw the true and the measured energies, in EeV, of showers that pass the threshold."""
    # E^(1 - gamma) is uniform on a spectrum of E^-gamma.
    power = 1 - observatory.spectral_index
    at_lowest = lowest_true_energy_eev(observatory) ** power
    at_highest = 10 ** ((observatory.lg_energy_max - LG_EEV) * power)
    threshold_eev = 10 ** (observatory.lg_energy_threshold - LG_EEV)
    kept_true = []
    kept_measured = []
    kept_count = 0
    while kept_count < count:
        true = rng.uniform(at_highest, at_lowest, _CANDIDATES_IN_DRAW) ** (1 / power)
        measured = true * log_normal(rng, observatory.energy_resolution, len(true))
        passes = measured >= threshold_eev
        kept_true.append(true[passes])
        kept_measured.append(measured[passes])
        kept_count += int(passes.sum())
    return np.concatenate(kept_true)[:count], np.concatenate(kept_measured)[:count]


def _draw_zeniths_deg(observatory: Observatory, rng: np.random.Generator, count: int) -> Floats:
    """Draw the zeniths of an isotropic flux on level ground, for which sin^2 is uniform."""
    largest_sine = math.sin(math.radians(observatory.max_zenith_deg))
    return np.asarray(np.degrees(np.arcsin(largest_sine * np.sqrt(rng.random(count)))))


def _draw_contained_cores(observatory: Observatory, rng: np.random.Generator, count: int) -> Floats:
    """Draw cores around the stations that are not on the array's edge, as rows of (x, y) in m."""
    cell = core_region(grid_positions("triangular", observatory.spacing_m, rings=1))
    inner_stations = grid_positions("triangular", observatory.spacing_m, observatory.rings - 1)
    return np.asarray(rng.choice(inner_stations, count) + draw_cores(cell, rng, count))


def draw_showers(
    observatory: Observatory,
    templates: TemplateGrid,
    rng: np.random.Generator,
    *,
    run: int,
    count: int,
) -> Showers:
    """Draw the showers that the surface array keeps in one run. Their events count from 1."""
    true_energy_eev, measured_energy_eev = _draw_energies(observatory, rng, count)
    zenith_deg = _draw_zeniths_deg(observatory, rng, count)
    azimuth_deg = rng.uniform(0, 360, count)
    true_core = _draw_contained_cores(observatory, rng, count)
    measured_core = true_core + observatory.core_error_m * rng.standard_normal((count, 2))
    is_iron = rng.random(count) < observatory.iron_share
    spread = np.where(is_iron, observatory.iron_fluctuation, observatory.proton_fluctuation)
    fluctuation = scatter(rng, spread, count)

    primary = np.where(is_iron, "iron", "proton")
    lg_energy = LG_EEV + np.log10(true_energy_eev)
    mean_density = np.empty(count)
    beta = np.empty(count)
    for name in observatory.primary_shares:
        rows = primary == name
        parameters = templates[name].ldf_parameters(lg_energy[rows], zenith_deg[rows])
        mean_density[rows], beta[rows] = parameters

    measured = pd.DataFrame({"run": run, "event": np.arange(1, count + 1)}).assign(
        energy_eev=measured_energy_eev,
        zenith_deg=zenith_deg,
        azimuth_deg=azimuth_deg,
        core_x_m=measured_core[:, 0],
        core_y_m=measured_core[:, 1],
    )
    truth = measured.assign(
        energy_eev=true_energy_eev,
        core_x_m=true_core[:, 0],
        core_y_m=true_core[:, 1],
        primary=primary,
        fluctuation=fluctuation,
        density_per_m2=fluctuation * mean_density,
        beta=beta,
    )
    return Showers(measured, truth)
