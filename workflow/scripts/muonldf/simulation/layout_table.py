"""Positions of counters from a user's table."""

import numpy as np

from muonldf.arrays import Floats
from muonldf.errors import InputError, located
from muonldf.simulation.array import central_cell
from muonldf.tabular.header import Columns
from muonldf.tabular.reader import read_table
from muonldf.tabular.table import changes

_MOST_COUNTERS = 2000


def read_positions(path: str) -> Floats:
    with located(path):
        table = read_table(path, Columns(("x_m", "y_m")))
        positions = np.column_stack([table.checked(name, -1e8, 1e8) for name in ("x_m", "y_m")])
        if len(positions) > _MOST_COUNTERS:
            raise InputError(f"{len(positions)} counters, above the limit of {_MOST_COUNTERS}")
        order = np.lexsort(positions.T)
        table.refuse_repeats(order, changes(*positions[order].T), lambda _: "this position")
        central_cell(positions)
    return positions
