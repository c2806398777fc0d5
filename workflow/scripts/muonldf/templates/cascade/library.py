"""The library of collisions: its files, and the arrays that the cascade draws from."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.files import netcdf
from muonldf.files.netcdf import Field
from muonldf.templates.cascade.generators import LOW_NODES
from muonldf.templates.cascade.species import PROJECTILES

SECONDARY = np.dtype(
    [("share", "f4"), ("pt_gev", "f4"), ("weight", "f4"), ("kind", "i1"), ("is_anti", "i1")],
    align=True,
)
_LAYOUT = {
    "energy": Field(("set",), "GeV", "available energy; a set is a node and a projectile"),
    "cross_section": Field(("set",), "mb", "for particle production; NaN if not known"),
    "collisions": Field(("set",), "1", "collisions in the set"),
    "secondaries": Field(("collision",), "1", "secondaries that are stored"),
    "share": Field(("secondary",), "1", "of the beam's available energy"),
    "pt_gev": Field(("secondary",), "GeV", "transverse momentum"),
    "weight": Field(("secondary",), "1", "particles that it stands for"),
    "kind": Field(("secondary",), "1", "species"),
    "is_anti": Field(("secondary",), "1", "whether it is an antibaryon"),
}
# Of a nitrogen atom, so that over a cross section in mb it gives g/cm2.
TARGET_MASS = 23_259.0


class Library(NamedTuple):
    """Node j and projectile p make the set 4 j + p. The first nodes are those of low energy."""

    ln_energy: Floats
    interaction_depth: Floats  # g/cm2, of each set
    first_collision: NDArray[np.int64]  # of each set, and one past the last
    first_secondary: NDArray[np.int64]  # likewise, of each collision
    secondaries: NDArray[Any]


def save_band(
    path: str, sets: Sequence[tuple[float, float, Sequence[Any]]], attrs: Mapping[str, Any]
) -> None:
    energy, cross_section, collisions = zip(*sets, strict=True)
    every = np.concatenate([found for own in collisions for found in own])
    values = {name: every[name] for name in SECONDARY.fields or ()} | {
        "energy": energy,
        "cross_section": np.array(cross_section, float),
        "collisions": [len(own) for own in collisions],
        "secondaries": [len(found) for own in collisions for found in own],
    }
    netcdf.write(path, _LAYOUT, values, attrs)


def load_library(bands: Sequence[str]) -> Library:
    """From bands in the order of their energies."""
    parts = [netcdf.read(path)[0] for path in bands]
    whole = {name: np.concatenate([part[name] for part in parts]) for name in _LAYOUT}
    secondaries = np.zeros(len(whole["share"]), SECONDARY)
    for name in SECONDARY.fields or ():
        secondaries[name] = whole[name]
    # UrQMD gives no cross section for production, so it takes the first of the other generator.
    cross_section = whole["cross_section"].reshape(-1, len(PROJECTILES))
    cross_section[: len(LOW_NODES)] = cross_section[len(LOW_NODES)]
    return Library(
        np.log(whole["energy"][:: len(PROJECTILES)]),
        TARGET_MASS / cross_section.ravel(),
        np.append(0, np.cumsum(whole["collisions"])),
        np.append(0, np.cumsum(whole["secondaries"])),
        secondaries,
    )
