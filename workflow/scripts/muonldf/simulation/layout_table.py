"""Reading the positions of an array's counters from a user's table, with columns x_m and y_m.

This stands apart from the array's geometry, so that jobs that only simulate need no table reader.
"""

import numpy as np

from muonldf.array_types import Floats
from muonldf.errors import InputError, located
from muonldf.simulation.layout import core_region
from muonldf.tabular.header import Columns
from muonldf.tabular.sources import read_table
from muonldf.tabular.table import changes

_MOST_COUNTERS = 2000
_FARTHEST_M = 1e8


def read_positions(path: str) -> Floats:
    """Return a row of (x, y) in m for each counter, after checking that they form an array."""
    with located(path):
        table = read_table(path, Columns(("x_m", "y_m")))
        x_m = table.checked("x_m", -_FARTHEST_M, _FARTHEST_M)
        y_m = table.checked("y_m", -_FARTHEST_M, _FARTHEST_M)
        positions = np.column_stack([x_m, y_m])
        if len(positions) > _MOST_COUNTERS:
            raise InputError(f"{len(positions)} counters, above the limit of {_MOST_COUNTERS}")
        order = np.lexsort((x_m, y_m))
        table.refuse_repeats(order, changes(x_m[order], y_m[order]), lambda _: "this position")
        core_region(positions)  # raises unless the middle counter is surrounded by others
    return positions
