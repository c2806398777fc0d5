"""The cascade's mean shower for one cell, which is one primary, zenith angle and energy.

By superposition, a nucleus of the mass number A is A nucleons that each have 1 / A of its energy.
The nucleons' showers are split into independent samples, whose spread later gives the errors. Each
sample is a tally: the muons under the soil, summed in rings of distance and bins of delay.
"""

import json
import math
from collections.abc import Sequence
from typing import Any

from muonldf.cell import Cell
from muonldf.files import netcdf
from muonldf.files.provenance import checksums, provenance
from muonldf.primaries import mass_number
from muonldf.templates.cascade.collision_library import Library, load_library
from muonldf.templates.cascade.shower import CascadeSettings, ground_muons
from muonldf.templates.ground import Tally, under_soil
from muonldf.templates.sampled import SAMPLED_LAYOUT, SAMPLES, sampled_variables

# Particles are thinned below this share of the nucleon's energy.
THINNING = 1e-3


def simulate_cell(
    library: Library, cell: Cell, settings: CascadeSettings, showers: int, seed: int
) -> dict[str, Any]:
    """Run at least that many nucleons' showers, and return the variables of the cell's file."""
    mass = mass_number(cell.primary)
    nucleon_gev = 10 ** (cell.lg_energy - 9) / mass
    showers_per_sample = math.ceil(showers / SAMPLES)
    tallies = []
    for sample in range(SAMPLES):
        rng = cell.stream(seed, "cascade", sample)
        at_ground = ground_muons(rng, library, settings, nucleon_gev, showers_per_sample)
        muons = under_soil(at_ground, settings.zenith_rad, azimuth_rad=0)
        tally = Tally()
        tally.fill(muons._replace(weight=muons.weight * mass / showers_per_sample))
        tallies.append(tally)
    return sampled_variables(tallies)


def make_cell(
    bands: Sequence[str],
    output: str,
    *,
    cell: Sequence[Any],
    ground_m: float,
    showers: int,
    seed: int,
) -> None:
    """Simulate a cell's mean shower from these files of collisions, and write it to `output`.

    `cell` holds the generator, the primary, the zenith in degrees and lg(E / eV). `ground_m` is the
    site's height above sea level.
    """
    generator, primary, zenith, lg_energy = cell
    settings = CascadeSettings(math.radians(zenith), ground_m, THINNING)
    variables = simulate_cell(load_library(bands), Cell(*cell), settings, showers, seed)
    recorded = {"generator": generator, "ground_m": ground_m, "showers": showers}
    attrs = provenance(recorded, checksums(bands), seed)
    attrs["cell"] = json.dumps([primary, zenith, lg_energy])
    netcdf.write(output, SAMPLED_LAYOUT, variables, attrs)
