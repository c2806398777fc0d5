"""The source `tables`: a user's densities and delays of muons, from two text tables.

Both tables have rows by cell (a primary, energy and zenith) and by distance from the axis. One has
the density of muons there, and the other a histogram of their delays behind the plane front.

`read` checks the tables once and stores them as arrays of numbers, in which a nucleus has the code
100 A + Z. `load_profile` then picks one cell's densities and delays, its profile. The warnings
stay with the profile, so that the log and the article can repeat them.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from muonldf.array_types import Floats
from muonldf.cell import Cell
from muonldf.errors import located
from muonldf.files import netcdf
from muonldf.files.netcdf import Field
from muonldf.files.provenance import checksums, provenance
from muonldf.primaries import name_of_code, nucleus_code
from muonldf.tabular.header import Columns
from muonldf.tabular.sources import read_table
from muonldf.tabular.table import InputTable, changes
from muonldf.templates.profile import Profile, no_such_cell
from muonldf.templates.time_bins import delay_bins
from muonldf.warning_records import from_json, gathered_warnings, once_each, to_json, warn

_KEY_TITLES = ("primary", "lg_energy", "zenith_deg", "distance_m")
_ERROR_TITLES = ("error", "density_error", "density_error_per_m2", "density_per_m2_error")
_DENSITIES = Columns(
    (*_KEY_TITLES, "density_per_m2"),
    ("error_per_m2",),
    text=("primary",),
    aliases=dict.fromkeys(_ERROR_TITLES, "error_per_m2"),
)
_TIMES = Columns(
    (*_KEY_TITLES, "time_ns", "fraction"),
    ("time_end_ns",),
    text=("primary",),
    aliases=dict.fromkeys(("count", "counts"), "fraction"),
)
_ROW = "sorted rows of 100 A + Z, lg E, zenith (degree), distance (m), "
_LAYOUT = {
    "ldf": Field(("ldf_row", "column"), "mixed", _ROW + "density (m-2), its error (m-2)"),
    "times": Field(("times_row", "times_column"), "mixed", _ROW + "delay (ns), fraction, end (ns)"),
}
# Values of lg E or of the zenith that differ by less than this belong to one cell.
_SAME_CELL = 1e-3
# Edges that were rounded may overlap by this share of a bin's width.
_ROUNDING_OVERLAP = 0.01


def _key_columns(table: InputTable) -> list[Floats]:
    """Return the checked columns of the nucleus's code, lg E, the zenith and the distance."""
    primaries = table.filled("primary")
    nucleus_codes = []
    for label, name in enumerate(primaries.names):
        first_row = int(np.argmax(primaries.codes == label))
        with located(table.place(first_row)):
            nucleus_codes.append(nucleus_code(name))
    return [
        np.array(nucleus_codes, float)[primaries.codes],
        table.checked("lg_energy", 0, 25),
        table.checked("zenith_deg", 0, 90),
        table.checked("distance_m", 0, 1e6, positive=True),
    ]


def _sorted_rows(table: InputTable, keys: list[Floats], values: list[Floats], what: str) -> Floats:
    """Return rows of keys and values, sorted by the keys. Repeated keys are refused as `what`."""
    order = np.lexsort(keys[::-1])
    rows = np.column_stack(keys + values)[order]
    is_new = changes(*rows.T[: len(keys)])
    table.refuse_repeats(order, is_new, lambda _: f"this {what}")
    return rows


def _bin_ends(table: InputTable, histogram_keys: list[Floats], start: Floats) -> Floats:
    """Return the checked upper edge of each bin that begins at `start`, or NaN if none is given."""
    if "time_end_ns" not in table.numbers:
        return np.full(len(start), np.nan)
    end = table.checked("time_end_ns", -1e6, 1e6, may_be_empty=True)
    table.refuse(end <= start, lambda _: "time_end_ns must be above time_ns")
    table.warn_of_default("time_end_ns", np.isnan(end), "what the other bins' edges suggest")

    order = np.lexsort([start, *histogram_keys[::-1]])
    has_next = ~changes(*(key[order] for key in histogram_keys))[1:]
    next_start = np.full(len(end), np.inf)
    next_start[order[:-1][has_next]] = start[order[1:][has_next]]
    table.refuse(
        end - next_start > _ROUNDING_OVERLAP * (end - start),
        lambda row: f"the bin ends at {end[row]:g} ns, but the next begins at {next_start[row]:g}",
    )
    return np.where(end > next_start, next_start, end)


def _read_densities(path: str) -> Floats:
    """Return the sorted rows of a table of densities. An error that is not given is 0."""
    table = read_table(path, _DENSITIES)
    density = table.checked("density_per_m2", 0, 1e30)
    table.numbers.setdefault("error_per_m2", np.zeros_like(density))
    given_error = table.checked("error_per_m2", 0, 1e30, may_be_empty=True)
    # A point without muons is not used, so it needs no error.
    table.warn_of_default("error_per_m2", np.isnan(given_error) & (density > 0), "0")
    error = np.nan_to_num(given_error)
    return _sorted_rows(table, _key_columns(table), [density, error], "cell and distance")


def _read_times(path: str) -> Floats:
    """Return the sorted rows of a table of delays."""
    table = read_table(path, _TIMES)
    keys = _key_columns(table)
    start = table.checked("time_ns", -1e6, 1e6)
    fraction = table.checked("fraction", 0, 1e30)
    end = _bin_ends(table, keys, start)
    return _sorted_rows(table, [*keys, start], [fraction, end], "cell, distance and time")


def read(paths: Sequence[str], output: str) -> None:
    """Check the table of densities and that of delays whole, and store both in `output`."""
    density_path, time_path = paths
    with gathered_warnings() as warnings:
        with located(density_path):
            densities = _read_densities(density_path)
        with located(time_path):
            times = _read_times(time_path)
    attrs = provenance({}, checksums(paths))
    attrs["doubts"] = to_json(warnings)
    netcdf.write(output, _LAYOUT, {"ldf": densities, "times": times}, attrs)


def _rows_of(cell: Cell, rows: Floats, path: str) -> Floats:
    """Return a cell's stored rows, from the column of distance on.

    If the cell's primary has no rows, those of the one other nucleus with its mass number serve.
    """
    offsets = np.abs(rows[:, 1:3] - (cell.lg_energy, cell.zenith))
    candidates = rows[np.all(offsets < _SAME_CELL, axis=1)]
    codes = candidates[:, 0]
    wanted_code = nucleus_code(cell.primary)
    same_mass = np.unique(codes[codes // 100 == wanted_code // 100]).astype(int).tolist()
    used_code = same_mass[0] if len(same_mass) == 1 else wanted_code
    selected = candidates[codes == used_code, 3:]
    if not len(selected):
        cells = np.unique(rows[:, :3], axis=0)
        present = ((name_of_code(int(code)), zenith, lg_e) for code, lg_e, zenith in cells)
        raise no_such_cell(f"{path} has no rows for it", present)
    if used_code != wanted_code:
        cause = f"the rows of {name_of_code(used_code)} stand in for {cell.primary}"
        warn(f"no rows of {cell.primary}", cause, place=path)
    # Rows whose energies or zeniths were rounded differently are not yet sorted among each other.
    order = np.lexsort((selected[:, 1], selected[:, 0]))
    return selected[order]


def load_profile(cell: Cell, model: Mapping[str, Any], files: Sequence[str]) -> Profile:
    """Return a cell's profile from the file that `read` stored. `model` names the user's tables."""
    stored, attrs = netcdf.read(files[0])
    with gathered_warnings() as warnings:
        density_rows = _rows_of(cell, stored["ldf"], model["ldf"])
        time_rows = _rows_of(cell, stored["times"], model["times"])
        with located(model["times"]):
            delays = delay_bins(time_rows, model["times"])
    warnings += from_json(attrs["doubts"])
    has_muons = density_rows[:, 1] > 0
    distance, density, error = density_rows[has_muons].T
    return Profile(distance, density, error, **delays, warnings=tuple(once_each(warnings)))
