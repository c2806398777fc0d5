"""The source `tables`: densities and delays from two text tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.cell import Cell
from muonldf.errors import InputError, located
from muonldf.files import netcdf
from muonldf.files.netcdf import Field
from muonldf.files.provenance import checksums, provenance
from muonldf.ldf import Floats
from muonldf.primaries import mass_number, primary_name
from muonldf.tabular.header import Columns
from muonldf.tabular.reader import read_table
from muonldf.tabular.table import Table, changes
from muonldf.templates.cells import no_such_cell
from muonldf.templates.profile import Profile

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
    text=("primary",),
    aliases=dict.fromkeys(("count", "counts"), "fraction"),
)
_ROW = "sorted rows of mass number, lg E, zenith (degree), distance (m), "
_LAYOUT = {
    "ldf": Field(("ldf_row", "column"), "mixed", _ROW + "density (m-2), its error (m-2)"),
    "times": Field(("times_row", "column"), "mixed", _ROW + "delay (ns), fraction"),
}
_SAME_CELL = 1e-3
_MOST_EDGES = 20_000


def _key_columns(table: Table) -> list[Floats]:
    labels, masses = table.filled("primary"), []
    for code, name in enumerate(labels.names):
        with located(table.place(int(np.argmax(labels.codes == code)))):
            masses.append(mass_number(name))
    return [
        np.array(masses, float)[labels.codes],
        table.checked("lg_energy", 0, 25),
        table.checked("zenith_deg", 0, 90),
        table.checked("distance_m", 0, 1e6, positive=True),
    ]


def _sorted_rows(table: Table, keys: list[Floats], values: list[Floats], what: str) -> Floats:
    order = np.lexsort(keys[::-1])
    rows = np.column_stack(keys + values)[order]
    table.refuse_repeats(order, changes(*rows.T[: len(keys)]), lambda _: f"this {what}")
    return rows


def read(paths: Sequence[str], output: str) -> None:
    """Check both tables whole, and store them."""
    with located(paths[0]):
        table = read_table(paths[0], _DENSITIES)
        density = table.checked("density_per_m2", 0, 1e30)
        table.numbers.setdefault("error_per_m2", np.zeros_like(density))
        error = np.nan_to_num(table.checked("error_per_m2", 0, 1e30, may_be_empty=True))
        ldf = _sorted_rows(table, _key_columns(table), [density, error], "cell and distance")
    with located(paths[1]):
        table = read_table(paths[1], _TIMES)
        keys = [*_key_columns(table), table.checked("time_ns", -1e6, 1e6)]
        fraction = table.checked("fraction", 0, 1e30)
        times = _sorted_rows(table, keys, [fraction], "cell, distance and time")
    netcdf.write(output, _LAYOUT, {"ldf": ldf, "times": times}, provenance({}, checksums(paths)))


def _rows_of(cell: Cell, rows: Floats, path: str) -> Floats:
    wanted = (mass_number(cell.primary), cell.lg_energy, cell.zenith)
    own = rows[np.all(np.abs(rows[:, :3] - wanted) < _SAME_CELL, axis=1), 3:]
    if not len(own):
        cells = np.unique(rows[:, :3], axis=0)
        present = ((primary_name(int(mass)), zenith, energy) for mass, energy, zenith in cells)
        raise no_such_cell(f"{path} has no rows for it", present)
    return np.asarray(own[np.lexsort(own.T[1::-1])])


def _uniform_width(histograms: Sequence[Floats]) -> float | None:
    """The width of equal bins whose empty ones were left out, if that is what these are."""
    steps = np.concatenate([np.diff(rows[:, 0]) for rows in histograms])
    if not len(steps) or any((rows[:, 1] == 0).any() for rows in histograms):
        return None
    multiples: NDArray[np.float64] = steps / steps.min()
    whole = np.allclose(multiples, np.round(multiples), rtol=0, atol=0.01)
    # Bins that only ever widen are unequal bins, not equal ones with gaps.
    narrows = any((np.diff(rows[:, 0], 2) < -steps.min() / 2).any() for rows in histograms)
    return float(steps.min()) if whole and (narrows or multiples.max() < 1.5) else None


def _cumulative(rows: Floats, width: float | None) -> tuple[Floats, Floats]:
    """Times, and the fraction of muons before each. The last bin is as wide as the one before."""
    lower, reached = rows[:, 0], np.append(0, np.cumsum(rows[:, 1])) / rows[:, 1].sum()
    if width:
        upper = np.minimum(lower + width, np.append(lower[1:], np.inf))
        return np.column_stack([lower, upper]).ravel(), reached.repeat(2)[1:-1]
    return np.append(lower, 2 * lower[-1] - lower[-2]), reached


def _delays(rows: Floats, path: str) -> dict[str, Floats]:
    distances, starts = np.unique(rows[:, 0], return_index=True)
    every = zip(distances, np.split(rows[:, 1:], starts[1:]), strict=True)
    filled = {distance: bins for distance, bins in every if bins[:, 1].any()}
    if not filled:
        raise InputError(f"{path}: every fraction is zero")
    width = _uniform_width(list(filled.values()))
    for distance, bins in filled.items():
        if len(bins) < 2 and not width:
            raise InputError(
                f"{path}: the only bin at {distance:g} m has no width; add a row with its upper "
                "edge and a fraction of 0"
            )
    curves = [_cumulative(bins, width) for bins in filled.values()]
    edges = np.unique(np.concatenate([times for times, _ in curves]).round(6))
    if len(edges) > _MOST_EDGES:
        raise InputError(f"{path}: {len(edges)} time bins, above the limit of {_MOST_EDGES}")
    fractions = np.diff([np.interp(edges, *curve) for curve in curves], axis=1)
    return {
        "delay_distance": np.array(list(filled)),
        "delay_edge": edges,
        "delay_fraction": fractions,
    }


def load_profile(cell: Cell, model: Mapping[str, Any], files: Sequence[str]) -> Profile:
    tables, _ = netcdf.read(files[0])
    points = _rows_of(cell, tables["ldf"], model["ldf"])
    delays = _delays(_rows_of(cell, tables["times"], model["times"]), model["times"])
    distance, density, error = points[points[:, 1] > 0].T
    return Profile(distance=distance, density=density, density_error=error, **delays)
