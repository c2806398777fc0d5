"""The mean shower of a cell, from the reduced files of a library."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from muonldf.cell import Cell
from muonldf.files import netcdf
from muonldf.templates.cells import no_such_cell
from muonldf.templates.corsika.reduced import SHOWER_LAYOUT, TALLY_LAYOUT
from muonldf.templates.ground import Tally
from muonldf.templates.profile import Profile

# Headers are single precision, so even a tolerance of 0 needs some room.
_ROUNDING = 1e-4


def load_profile(cell: Cell, model: Mapping[str, Any], files: Sequence[str]) -> Profile:
    total, muons, radial_cut = Tally(), [], 0.0
    present: list[tuple[str, float, float]] = []
    for path in files:
        with netcdf.opened(path) as file:
            primary, lg_energy, zenith, cut, weight = (file[name][:] for name in SHOWER_LAYOUT)
            present += zip(primary, zenith, lg_energy, strict=True)
            own = (
                (primary == cell.primary)
                & (np.abs(lg_energy - cell.lg_energy) <= model["lg_energy_tolerance"] + _ROUNDING)
                & (np.abs(zenith - cell.zenith) <= model["zenith_tolerance_deg"] + _ROUNDING)
            )
            for index in np.flatnonzero(own):
                # Within the tolerance, muons are as good as proportional to the energy.
                scale = 10 ** (cell.lg_energy - lg_energy[index])
                total.add(Tally(**{name: file[name][index] for name in TALLY_LAYOUT}), scale)
                muons.append(scale * weight[index])
                radial_cut = max(radial_cut, cut[index])
    if not muons:
        raise no_such_cell(
            f"'{model['files']}' has no shower for it within the tolerances", present
        )
    return replace(total.profile(len(muons), radial_cut), shower_muons=np.array(muons))
