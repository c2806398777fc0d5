"""Measure the cascade's time, its statistical errors, and the size of its approximations.

The cascade builds showers from a library of stored collisions. The library has a set of collisions
for each projectile at each energy node. All changes and errors are relative, and are those of the
muon density at 450 m in one cell (a model, primary, zenith angle and energy).

It needs the collisions that `make templates` leaves in results/hadronic.
"""

import math

import numpy as np
from timing import print_table, seconds

from helpers import template_of
from muonldf.cell import Cell
from muonldf.templates.cascade.collision_library import Library, load_library
from muonldf.templates.cascade.generators import LOW_NODES, bands_up_to
from muonldf.templates.cascade.mean_shower import THINNING, simulate_cell
from muonldf.templates.cascade.shower import CascadeSettings
from muonldf.templates.cascade.species import PROJECTILES
from muonldf.templates.sampled import sampled_profile
from muonldf.templates.template import Template

CELL = Cell("sibyll-2.3d", "iron", 30.0, 18.0)
ENERGY_GEV = 1e9
ALTITUDE_M = 1452.0
USUAL = CascadeSettings(math.radians(CELL.zenith), ALTITUDE_M, THINNING)
SHOWERS = 1500
# The error from the library's size is found by splitting it into this many smaller ones.
SUBLIBRARIES = 8


def cascade_template(
    library: Library, settings: CascadeSettings = USUAL, *, showers: int = SHOWERS, seed: int = 1
) -> Template:
    """Return the cell's template from this many showers."""
    muons = simulate_cell(library, CELL, settings, showers, seed)
    return template_of(CELL, sampled_profile(muons))


def sublibrary(library: Library, number: int) -> Library:
    """Return the library of every eighth collision, starting with the one of this number."""
    collisions_in_set = np.diff(library.first_collision)
    secondaries_in_collision = np.diff(library.first_secondary)
    set_of_collision = np.arange(len(collisions_in_set)).repeat(collisions_in_set)
    is_kept = np.arange(len(set_of_collision)) % SUBLIBRARIES == number
    return library._replace(
        first_collision=np.append(0, np.cumsum(np.bincount(set_of_collision[is_kept]))),
        first_secondary=np.append(0, np.cumsum(secondaries_in_collision[is_kept])),
        secondaries=library.secondaries[is_kept.repeat(secondaries_in_collision)],
    )


def with_larger_low_energy_cross_sections(library: Library) -> Library:
    """Return the library with the cross sections below 80 GeV raised by 10%."""
    depth = library.interaction_depth.copy()
    depth[: len(PROJECTILES) * len(LOW_NODES)] /= 1.1
    return library._replace(interaction_depth=depth)


def approximation_rows(library: Library, usual: Template) -> list[list[str]]:
    """Return a row for each approximation, with the density's change when it is varied."""
    varied = {
        "thinning ten times finer": cascade_template(
            library, USUAL._replace(thinning=THINNING / 10)
        ),
        "no photoproduction": cascade_template(
            library, USUAL._replace(photoproduction=False), showers=4 * SHOWERS
        ),
        "cross sections below 80 GeV up by 10%": cascade_template(
            with_larger_low_energy_cross_sections(library), showers=4 * SHOWERS
        ),
    }
    rows = []
    for name, template in varied.items():
        change = template.density0 / usual.density0 - 1
        error = math.hypot(template.density0_error, usual.density0_error) / usual.density0
        rows.append([name, f"{change:+.1%} ± {error:.1%}"])
    return rows


def error_rows(library: Library, usual: Template) -> list[list[str]]:
    """Return the rows of the errors from the number of showers and from the library's size.

    The densities of n sublibraries scatter with the variance s² = σ_showers² + n σ_library², since
    each has 1/n of the collisions.
    """
    templates = [
        cascade_template(sublibrary(library, number), seed=number) for number in range(SUBLIBRARIES)
    ]
    densities = np.array([template.density0 for template in templates]) / usual.density0
    shower_error = np.mean([template.density0_error for template in templates]) / usual.density0
    library_variance = max(densities.var(ddof=1) - shower_error**2, 0) / SUBLIBRARIES
    return [
        ["error from the showers", f"{shower_error:.1%}"],
        ["error from the library's size", f"{math.sqrt(library_variance):.1%}"],
    ]


def main() -> None:
    """Print the approximations, the errors and the time of a cell as one table."""
    band_files = [
        f"results/hadronic/collisions/{generator}_1000/{band}.nc"
        for generator, band in bands_up_to(CELL.model, ENERGY_GEV)
    ]
    library = load_library(band_files)
    usual = cascade_template(library, showers=4 * SHOWERS)
    rows = approximation_rows(library, usual) + error_rows(library, usual)
    cell_seconds = seconds(lambda: cascade_template(library))
    rows.append(["seconds a cell", f"{cell_seconds:.1f}"])
    print_table([f"density at 450 m, {CELL}", ""], rows)
