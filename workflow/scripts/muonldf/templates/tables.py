"""The source `tables`: densities and delays from two text tables."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from muonldf.arrays import Floats
from muonldf.cell import Cell
from muonldf.errors import held_warnings, located, once_each
from muonldf.files import netcdf
from muonldf.files.netcdf import Field
from muonldf.files.provenance import checksums, provenance
from muonldf.primaries import name_of_code, nucleus_code
from muonldf.tabular.header import Columns
from muonldf.tabular.reader import read_table
from muonldf.tabular.table import Table, changes
from muonldf.templates.cells import no_such_cell
from muonldf.templates.profile import Profile
from muonldf.templates.time_bins import delay_bins

_KEY = ("primary", "lg_energy", "zenith_deg", "distance_m")
_ERROR_TITLES = ("error", "density_error", "density_error_per_m2", "density_per_m2_error")
_DENSITIES = Columns(
    (*_KEY, "density_per_m2"),
    ("error_per_m2",),
    text=("primary",),
    aliases=dict.fromkeys(_ERROR_TITLES, "error_per_m2"),
)
_TIMES = Columns(
    (*_KEY, "time_ns", "fraction"),
    ("time_end_ns",),
    text=("primary",),
    aliases=dict.fromkeys(("count", "counts"), "fraction"),
)
_ROW = "sorted rows of 100 A + Z, lg E, zenith (degree), distance (m), "
_LAYOUT = {
    "ldf": Field(("ldf_row", "column"), "mixed", _ROW + "density (m-2), its error (m-2)"),
    "times": Field(("times_row", "times_column"), "mixed", _ROW + "delay (ns), fraction, end (ns)"),
}
_SAME_CELL = 1e-3


def _key_columns(table: Table) -> list[Floats]:
    labels, codes = table.filled("primary"), []
    for code, name in enumerate(labels.names):
        with located(table.place(int(np.argmax(labels.codes == code)))):
            codes.append(nucleus_code(name))
    return [
        np.array(codes, float)[labels.codes],
        table.checked("lg_energy", 0, 25),
        table.checked("zenith_deg", 0, 90),
        table.checked("distance_m", 0, 1e6, positive=True),
    ]


def _sorted_rows(table: Table, keys: list[Floats], values: list[Floats], what: str) -> Floats:
    order = np.lexsort(keys[::-1])
    rows = np.column_stack(keys + values)[order]
    table.refuse_repeats(order, changes(*rows.T[: len(keys)]), lambda _: f"this {what}")
    return rows


def _ends(table: Table, keys: list[Floats]) -> Floats:
    """`keys` ends with the bins' lower edges."""
    table.numbers.setdefault("time_end_ns", np.full(len(keys[0]), np.nan))
    end, order = table.checked("time_end_ns", -1e6, 1e6, may_be_empty=True), np.lexsort(keys[::-1])
    table.refuse(end <= keys[-1], lambda _: "time_end_ns must be above time_ns")
    following = np.full(len(end), np.inf)
    same = ~changes(*(key[order] for key in keys[:-1]))[1:]
    following[order[:-1][same]] = keys[-1][order[1:][same]]
    # Edges that were rounded may overlap a little.
    table.refuse(
        end - following > 0.01 * (end - keys[-1]),
        lambda row: f"the bin ends at {end[row]:g} ns, but the next begins at {following[row]:g}",
    )
    return np.where(end > following, following, end)


def read(paths: Sequence[str], output: str) -> None:
    """Check both tables whole, and store them."""
    with located(paths[0]), held_warnings() as doubts:
        table = read_table(paths[0], _DENSITIES)
        density = table.checked("density_per_m2", 0, 1e30)
        table.numbers.setdefault("error_per_m2", np.zeros_like(density))
        error = np.nan_to_num(table.checked("error_per_m2", 0, 1e30, may_be_empty=True))
        ldf = _sorted_rows(table, _key_columns(table), [density, error], "cell and distance")
    with located(paths[1]), held_warnings() as more:
        table = read_table(paths[1], _TIMES)
        keys = [*_key_columns(table), table.checked("time_ns", -1e6, 1e6)]
        fraction = table.checked("fraction", 0, 1e30)
        times = _sorted_rows(table, keys, [fraction, _ends(table, keys)], "cell, distance and time")
    attrs = provenance({}, checksums(paths)) | {"doubts": json.dumps(doubts + more)}
    netcdf.write(output, _LAYOUT, {"ldf": ldf, "times": times}, attrs)


def _rows_of(cell: Cell, rows: Floats, path: str) -> tuple[Floats, list[str]]:
    """Those of its primary, or else of the one other nucleus with its mass number."""
    code, wanted = nucleus_code(cell.primary), (cell.lg_energy, cell.zenith)
    own = rows[np.all(np.abs(rows[:, 1:3] - wanted) < _SAME_CELL, axis=1)]
    alike = np.unique(own[own[:, 0] // 100 == code // 100, 0]).astype(int).tolist()
    found = alike[0] if len(alike) == 1 else code
    own = own[own[:, 0] == found, 3:]
    if not len(own):
        cells = np.unique(rows[:, :3], axis=0)
        present = ((name_of_code(int(nucleus)), zenith, lg_e) for nucleus, lg_e, zenith in cells)
        raise no_such_cell(f"{path} has no rows for it", present)
    doubt = f"the rows of {name_of_code(found)} stand in for {cell.primary} [{path}]"
    return own[np.lexsort(own.T[1::-1])], [doubt] * (found != code)


def load_profile(cell: Cell, model: Mapping[str, Any], files: Sequence[str]) -> Profile:
    tables, attrs = netcdf.read(files[0])
    points, doubts = _rows_of(cell, tables["ldf"], model["ldf"])
    times, more = _rows_of(cell, tables["times"], model["times"])
    with located(model["times"]):
        delays, of_bins = delay_bins(times)
    doubts += [*more, *json.loads(attrs["doubts"]), *(f"{d} [{model['times']}]" for d in of_bins)]
    distance, density, error = points[points[:, 1] > 0].T
    return Profile(distance, density, error, **delays, doubts=tuple(once_each(doubts)))
