"""The library of collisions on nitrogen: its files, and the arrays that the cascade draws from.

Collisions are stored at fixed energies, the nodes. Each node has a set of collisions for each of
four projectiles: pion, kaon, nucleon and antinucleon. A collision is the list of the particles that
it makes, its secondaries. A file holds a band, which is a few neighbouring nodes. Energies are
available ones: a meson's total energy, or a baryon's kinetic one.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.files import netcdf
from muonldf.files.netcdf import Field
from muonldf.templates.cascade.generators import LOW_NODES
from muonldf.templates.cascade.species import PROJECTILES

# One stored particle of a collision. The layout below says what its fields mean.
SECONDARY = np.dtype(
    [("share", "f4"), ("pt_gev", "f4"), ("weight", "f4"), ("kind", "i1"), ("is_anti", "i1")],
    align=True,
)
_SECONDARY_FIELDS = SECONDARY.names or ()
_BAND_LAYOUT = {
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
# The mass of a nitrogen atom in 1e-27 g. Over a cross section in mb, it gives a depth in g/cm2.
TARGET_MASS = 23_259.0


class CollisionSet(NamedTuple):
    """A set holds the collisions of one projectile at one node, as a generator made them."""

    energy_gev: float
    cross_section_mb: float  # for particle production; NaN if the generator gives none
    collisions: Sequence[NDArray[Any]]  # the secondaries of each


class Library(NamedTuple):
    """A library holds all collisions in flat arrays, which compiled code can read.

    Node j and projectile p make the set 4 j + p. Set s has the collisions from first_collision[s]
    up to first_collision[s + 1], and a collision's secondaries are found in the same way.
    """

    ln_energy: Floats  # ln(E / GeV) of each node, from the lowest up
    interaction_depth: Floats  # the mean free path of each set, in g/cm2
    first_collision: NDArray[np.int64]  # of each set, and one past the last
    first_secondary: NDArray[np.int64]  # of each collision, and one past the last
    secondaries: NDArray[Any]  # of the type SECONDARY


def save_band(path: str, sets: Sequence[CollisionSet], attrs: Mapping[str, Any]) -> None:
    """Write the sets of one band, which come by node and then by projectile."""
    collisions = [collision for one_set in sets for collision in one_set.collisions]
    secondaries = np.concatenate(collisions)
    variables: dict[str, Any] = {name: secondaries[name] for name in _SECONDARY_FIELDS}
    variables["energy"] = [one_set.energy_gev for one_set in sets]
    variables["cross_section"] = np.array([one_set.cross_section_mb for one_set in sets], float)
    variables["collisions"] = [len(one_set.collisions) for one_set in sets]
    variables["secondaries"] = [len(collision) for collision in collisions]
    netcdf.write(path, _BAND_LAYOUT, variables, attrs)


def load_library(bands: Sequence[str]) -> Library:
    """Join the files of these bands, which must come in the order of their energies."""
    by_band = [netcdf.read(path)[0] for path in bands]
    joined = {name: np.concatenate([band[name] for band in by_band]) for name in _BAND_LAYOUT}
    secondaries = np.zeros(len(joined["share"]), SECONDARY)
    for name in _SECONDARY_FIELDS:
        secondaries[name] = joined[name]
    # UrQMD, which makes the low nodes, gives no cross section for production. Those nodes take
    # the values at the first node of the other generator.
    cross_section = joined["cross_section"].reshape(-1, len(PROJECTILES))
    cross_section[: len(LOW_NODES)] = cross_section[len(LOW_NODES)]
    return Library(
        ln_energy=np.log(joined["energy"][:: len(PROJECTILES)]),
        interaction_depth=TARGET_MASS / cross_section.ravel(),
        first_collision=np.append(0, np.cumsum(joined["collisions"])),
        first_secondary=np.append(0, np.cumsum(joined["secondaries"])),
        secondaries=secondaries,
    )
