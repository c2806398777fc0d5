"""The source `shipped`: the cascade's mean showers that come with the package, in one small file.

For each cell (a primary, zenith and energy), the file holds the muons in rings of distance and
histograms of their delays, from which its profile of densities and delays follows. To keep the file
small, a bin of delay is stored as its square root, rounded to whole steps. The file is made by

    python -m muonldf.templates.shipped OUTPUT CASCADE...
"""

import json
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from muonldf.cell import Cell
from muonldf.files import netcdf
from muonldf.files.netcdf import Field
from muonldf.templates.profile import Profile, no_such_cell
from muonldf.templates.sampled import SAMPLED_LAYOUT, sampled_profile

# The primaries, the zeniths in degrees and the values of lg(E / eV) that are shipped.
GRID = ("iron", "proton"), (0, 30, 45), (17.5, 17.75, 18, 18.25, 18.5, 18.75, 19)
# The fullest bin of a histogram gets this many steps, so a step is far below a bin's error.
_STEPS = 255
_LAYOUT = {
    **{name: field._replace(dims=("cell", *field.dims)) for name, field in SAMPLED_LAYOUT.items()},
    "delay_weight": Field(("cell", "delay_ring", "delay_bin"), "1", "root of the bin, in steps"),
    "delay_total": Field(("cell", "delay_ring"), "1", "muons in the ring's bins"),
}


def pack(output: str, files: Sequence[str]) -> None:
    """Pack the files of a cascade model's cells into one, in the order of the cells."""
    contents = [netcdf.read(path) for path in files]
    contents.sort(key=lambda content: json.loads(content[1]["cell"]))
    variables_by_cell, attrs_by_cell = zip(*contents, strict=True)
    stacked = {
        name: np.array([variables[name] for variables in variables_by_cell])
        for name in SAMPLED_LAYOUT
    }
    root = np.sqrt(stacked["delay_weight"])
    largest_root = np.maximum(root.max(axis=-1, keepdims=True), 1e-300)
    packed = {
        "weight": stacked["weight"].astype("f4"),
        "weight_squared": stacked["weight_squared"].astype("f4"),
        "delay_weight": np.rint(_STEPS * root / largest_root).astype("i2"),
        "delay_total": stacked["delay_weight"].sum(axis=-1).astype("f4"),
    }
    shared = ("format_version", "settings", "seed", "versions")
    attrs = {key: attrs_by_cell[0][key] for key in shared}
    attrs["cells"] = json.dumps([json.loads(cell_attrs["cell"]) for cell_attrs in attrs_by_cell])
    netcdf.write(output, _LAYOUT, packed, attrs)


@cache
def profiles(path: str) -> dict[tuple[str, float, float], Profile]:
    """Return all profiles of a packed file, by their primary, zenith and lg(E / eV)."""
    variables, attrs = netcdf.read(path)
    squared_steps = variables["delay_weight"].astype(float) ** 2
    scale = variables["delay_total"] / np.maximum(squared_steps.sum(axis=-1), 1)
    variables["delay_weight"] = squared_steps * scale[..., None]
    by_cell = {}
    for index, cell in enumerate(json.loads(attrs["cells"])):
        of_cell = {name: variables[name][index].astype(float) for name in SAMPLED_LAYOUT}
        by_cell[tuple(cell)] = sampled_profile(of_cell)
    return by_cell


def check_cell(cell: Cell) -> None:
    """Refuse a cell that is not shipped, and list those that are. This opens no file."""
    shipped_cells = list(product(*GRID))
    if (cell.primary, cell.zenith, cell.lg_energy) not in shipped_cells:
        advice = "the shipped templates lack it, but `source: cascade` makes any cell"
        raise no_such_cell(advice, shipped_cells)


def load_profile(cell: Cell, _: Mapping[str, Any], files: Sequence[str]) -> Profile:
    """Return a cell's profile from the packed file, which is the only one of `files`."""
    check_cell(cell)
    return profiles(files[0])[cell.primary, cell.zenith, cell.lg_energy]


if __name__ == "__main__":
    pack(sys.argv[1], sys.argv[2:])
