"""A cell of the study's grid, and the random streams that belong to it.

A study covers every combination of its models, primaries, zenith angles and energies. One such
combination is a cell.
"""

import hashlib
from typing import Any, NamedTuple

import numpy as np

# Exhibits that work on single events use this many of the cell in focus.
EXHIBITED_EVENTS = 200


class Cell(NamedTuple):
    """A cell is one kind of shower under one model of its muons."""

    model: str  # the name of an entry in the config's `models`
    primary: str  # the nucleus, such as "iron"
    zenith: float  # in degrees
    lg_energy: float  # log10(E / eV)

    def __str__(self) -> str:
        return f"{self.primary}, zenith {self.zenith:g}, lg E {self.lg_energy:g}"

    def stream(self, seed: int, purpose: str, block: int = 0) -> np.random.Generator:
        """Return the random numbers of this cell for one purpose and one block of its work.

        The stream depends on the cell's values and never on its place in the grid, so it stays the
        same when other cells are added, or when the work is split into other jobs.
        """
        cell_values = (self.model, self.primary, float(self.zenith), float(self.lg_energy))
        key = repr((seed, *cell_values, purpose, block))
        digest = hashlib.sha256(key.encode()).digest()
        return np.random.default_rng(int.from_bytes(digest, "little"))


def cell_name(cell: Cell) -> str:
    """Return the name of a cell in paths, such as iron_z30_e18.5. It leaves out the model."""
    return f"{cell.primary}_z{cell.zenith:.10g}_e{cell.lg_energy:.10g}"


class Focus(NamedTuple):
    """The focus is the cell and detector that the article shows in detail."""

    model: str
    detector: str  # the name of an entry in the config's `detectors`
    primary: str
    zenith: float  # in degrees
    lg_energy: float  # log10(E / eV)

    @property
    def cell(self) -> Cell:
        """Return the cell in focus."""
        return Cell(self.model, self.primary, self.zenith, self.lg_energy)

    def without(self, *dims: str) -> dict[str, Any]:
        """Return a selection of the focus for xarray's `sel` that leaves these dimensions whole."""
        return {dim: value for dim, value in self._asdict().items() if dim not in dims}
