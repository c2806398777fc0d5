"""What a flat table of events shows of the modules that are silent in some of its events.

A station lies at the mean of its modules, and has their mean clipping and their summed noise. A
module without a pulse may have no row in an event, and yet it belongs in these. So its values are
taken from the file's other events, if they are the same in all of them, or in all of one run.

A position or a clipping is taken for a module's own only if the file shows that somewhere, by two
modules of one station that differ in one event. Otherwise it is the station's, and needs no help.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from muonldf.experiment.tables.columns import MODULE_VALUES, POSITION, module_codes
from muonldf.experiment.tables.joined_table import JoinedTable
from muonldf.tabular.rows import Rows
from muonldf.tabular.table import InputTable, Labels


def _frame(table: InputTable) -> pd.DataFrame:
    """Return the numbers of a table beside the codes of its ids. No module has the code -1."""
    codes = {key: labels.codes for key, labels in table.labels.items()}
    if "module" in codes:
        codes["module"] = module_codes(table).codes
    return pd.DataFrame(codes | table.numbers)


def _differ_within_stations(rows: Rows, names: list[str]) -> bool:
    """Return whether any of these columns has two values in one station of one event."""
    if not names:
        return False
    # The first search is the quick way for stations that keep their values through the file.
    for keys in (["station"], ["event", "station"]):
        groups = _frame(rows.outline([*keys, *names])).groupby(keys)
        if not (groups.max() > groups.min()).to_numpy().any():
            return False
    return True


def _columns_of_modules(rows: Rows) -> list[str]:
    """Return the columns in which a file gives each module its own value."""
    names = [name for name in MODULE_VALUES if rows.has(name)]
    position = [name for name in POSITION if rows.has(name)]
    if _differ_within_stations(rows, position):
        names += position
    has_slope = rows.has("corner_clipping_slope")
    if rows.has("corner_clipping") and (
        has_slope or _differ_within_stations(rows, ["corner_clipping"])
    ):
        names.append("corner_clipping")
    return names


def _constant_values(outline: InputTable, keys: list[str]) -> JoinedTable:
    """Return a row for each of these keys, with the values that are constant in its station.

    The last key is the module. A station that has moved gets no value for any of its modules.
    """
    frame = _frame(outline).rename_axis("row").reset_index()
    groups = frame[frame["module"] >= 0].groupby(keys)
    names = list(outline.numbers)
    least = groups[names].min()
    varies = (groups[names].max() > least).groupby(keys[:-1]).transform("any")
    values = least.mask(varies)
    first_row = groups["row"].min().to_numpy()
    table = InputTable(
        numbers={name: values[name].to_numpy() for name in names},
        labels={
            key: Labels(outline.labels[key].codes[first_row], outline.labels[key].names)
            for key in keys
        },
        place=lambda row: outline.place(first_row[row]),
        name=outline.name,
    )
    return JoinedTable(table, "events")


def _warn_of_unseen_modules(shown: JoinedTable, modules: int | None) -> None:
    """Warn of a station that shows fewer modules than it should have, or than another shows."""
    stations = shown.ids["station"]
    seen = np.bincount(stations.codes)
    expected = modules or seen.max()
    lacks_some = (seen > 0) & (seen < expected)
    if lacks_some.any():
        station = int(np.argmax(lacks_some))
        shown.table.warn(
            "unseen modules",
            "a module that has no row in the whole file is unknown, and is left out of its "
            "station's position, clipping and noise; list the modules with $join",
            place=f"station {stations.names[station]!r} has {seen[station]} of {expected}",
            options=["join"],
        )


def modules_shown(
    rows: Rows, joined: Sequence[JoinedTable], modules: int | None
) -> list[JoinedTable]:
    """Return tables of the modules in a file's events, the most specific first, if they are needed.

    `joined` are the user's tables, and `modules` is the number in a station if that is known.
    """
    if not rows.has("module"):
        return []
    names = _columns_of_modules(rows)
    has_array = any(table.lists_modules for table in joined)
    needs_count = not has_array and any(table.has("module_noise_hits") for table in joined)
    if not names and not needs_count:
        return []
    keys = [key for key in ("run", "station", "module") if rows.has(key)]
    outline = rows.outline([*keys, *names])
    if module_codes(outline).names == [""]:
        return []
    outline.filled("station")
    tables = [_constant_values(outline, ["station", "module"])]
    if not has_array:
        _warn_of_unseen_modules(tables[0], modules)
    if rows.has("run"):
        tables.insert(0, _constant_values(outline, keys))
    return tables
