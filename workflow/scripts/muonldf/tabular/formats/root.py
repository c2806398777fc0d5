"""The reader of ROOT files, through uproot and awkward.

A tree is a list of *entries*, and its *branches* are the columns. In a flat tree each entry is
one row. Otherwise an entry, such as an event, has arrays in some branches, and these may be
nested, as the hits of each station are. They are flattened one level at a time into a row for
each element, and the single values of an entry are repeated in all its rows.

A *silent* station is one whose array of hits or time bins is empty. It keeps one row, since the
fit must know that it saw nothing.
"""

from collections.abc import Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.errors import InputError, warn
from muonldf.imports import extra
from muonldf.tabular.frame import add_frame
from muonldf.tabular.header import Columns
from muonldf.tabular.limits import check_size
from muonldf.tabular.reader import Progress
from muonldf.tabular.rows import Rows
from muonldf.tabular.sources import choose_part

_NESTED_ENTRIES_AT_ONCE = 2000
_FLAT_ENTRIES_AT_ONCE = 200_000
# The ends of the class names TTree, TNtuple, RNTuple and TNtupleD.
_TREE_CLASS_ENDINGS = ("Tree", "tuple", "Tuple", "eD")


class _Branches(NamedTuple):
    """Some rows of a tree, whose cells may still be arrays."""

    arrays: dict[str, Any]  # an awkward array for each branch, by its title
    entry: NDArray[np.int64]  # the entry that each row came from

    def nested_titles(self) -> list[str]:
        """Return the titles of the branches that have an array in each row."""
        return [title for title, values in self.arrays.items() if values.ndim > 1]


def _awkward() -> Any:
    return extra("awkward", "formats")


def _array_lengths(branches: _Branches) -> NDArray[np.int64]:
    """Return the length of each row's arrays, on which all nested branches must agree."""
    ak = _awkward()
    first, *others = branches.nested_titles()
    expected = ak.to_numpy(ak.num(branches.arrays[first]))
    for title in others:
        lengths = ak.to_numpy(ak.num(branches.arrays[title]))
        differs = lengths != expected
        if differs.any():
            row = np.argmax(differs)
            raise InputError(
                f"entry {branches.entry[row]}: {title} has {lengths[row]} values, but {first} has "
                f"{expected[row]}; give each hit its station's values, "
                "or an array of hits a station"
            )
    return np.asarray(expected)


def _with_silent_stations(stations: _Branches, count_title: str | None) -> _Branches:
    """Put one missing value into every empty array, so that a silent station keeps a row.

    The branch `count_title`, which counts the segments that are on, gets a zero instead.
    """
    ak = _awkward()
    arrays = dict(stations.arrays)
    for title in stations.nested_titles():
        arrays[title] = ak.pad_none(arrays[title], 1)
        if title == count_title:
            arrays[title] = ak.fill_none(arrays[title], 0)
    return _Branches(arrays, stations.entry)


def _flatten_once(branches: _Branches, lengths: NDArray[np.int64]) -> _Branches:
    """Return a row for each element of the outermost arrays, which have these lengths."""
    parent_row = np.arange(len(lengths)).repeat(lengths)
    arrays = {
        title: _awkward().flatten(values) if values.ndim > 1 else values[parent_row]
        for title, values in branches.arrays.items()
    }
    return _Branches(arrays, branches.entry[parent_row])


def _flatten(branches: _Branches, columns: Columns, title_of: Mapping[str, str]) -> _Branches:
    """Return the rows with no arrays left. `title_of` gives the branch of each column."""
    while branches.nested_titles():
        lengths = _array_lengths(branches)
        has_stations = "station" in columns.ids
        rows_are_stations = has_stations and title_of["station"] not in branches.nested_titles()
        if rows_are_stations:
            branches = _with_silent_stations(branches, count_title=title_of.get("k"))
            lengths = np.maximum(lengths, 1)
        branches = _flatten_once(branches, lengths)
    return branches


def _for_pandas(values: Any) -> Any:
    """Return a flat awkward array as a column for pandas, with NA for its missing values."""
    if "string" in str(values.type):
        return values.to_list()
    numbers = _awkward().to_numpy(values)
    if not np.ma.is_masked(numbers):
        return np.asarray(numbers)
    nullable = pd.array(numbers.data)
    nullable[numbers.mask] = pd.NA
    return nullable


def _find_tree(stored: Any, asked: str | None, columns: Columns) -> Any:
    """Return the tree that was asked for, or else the one that has the columns."""
    classes = stored.classnames(cycle=False)
    trees = [key for key, class_name in classes.items() if class_name.endswith(_TREE_CLASS_ENDINGS)]
    if asked and ";" in asked and asked in stored:
        trees.append(asked)  # one cycle of a tree, as in "muons;1"

    def has_columns(key: str) -> bool:
        return columns.suits(stored[key].keys())

    return stored[choose_part("tree", asked=asked, parts=trees, has_columns=has_columns)]


def _length_branches(tree: Any, titles: list[str]) -> set[str]:
    """Return the titles of the branches in which ROOT keeps the lengths of arrays."""
    # The fields of an RNTuple have no such attribute.
    branches = [getattr(tree[title], "count_branch", None) for title in titles]
    return {branch.name for branch in branches if branch is not None}


def read(
    file: BinaryIO, columns: Columns, *, part: str | None, source: str, progress: Progress
) -> Rows:
    """Return these columns of an open ROOT file, which messages call `source`.

    `part` is the tree that the user named, if any. `progress` is told the share read.
    """
    uproot = extra("uproot", "formats")
    tree = _find_tree(uproot.open(file), part, columns)
    titles = list(tree.keys())
    title_of = {name: titles[place] for name, place in columns.places(titles).items()}
    used_titles = list(dict.fromkeys(title_of.values()))
    total_entries = tree.num_entries

    rows = Rows(source, lambda entry: f"entry {entry}")
    start = 0
    step = _NESTED_ENTRIES_AT_ONCE
    empty_entries = 0
    while start < total_entries:
        # A function, since uproot would take a list of titles for patterns.
        block = tree.arrays(
            filter_name=lambda title: title in used_titles,
            entry_start=start,
            entry_stop=start + step,
        )
        arrays = {title: block[title] for title in used_titles}
        branches = _Branches(arrays, start + np.arange(len(block)))
        if not branches.nested_titles():
            step = _FLAT_ENTRIES_AT_ONCE
        flat = _flatten(branches, columns, title_of)
        empty_entries += len(block) - len(np.unique(flat.entry))
        frame = pd.DataFrame({title: _for_pandas(values) for title, values in flat.arrays.items()})
        add_frame(rows, frame, columns, flat.entry)
        check_size(lines=len(rows))
        start += len(block)
        progress(start / total_entries)

    if empty_entries:
        share = f"{empty_entries} of {total_entries} entries"
        warn(f"{source}: {share} have no station, and are left out")
    length_titles = _length_branches(tree, titles)
    columns.warn_of_ignored(source, [title for title in titles if title not in length_titles])
    return rows
