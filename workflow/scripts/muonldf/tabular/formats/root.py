"""The reader of ROOT files, through uproot and awkward.

A tree, which is a TTree or an RNTuple, is a list of *entries*, and its *branches* are the columns.
An entry, such as an event, may have arrays in some branches. A *field* is a branch without
sub-branches, or a member of one that holds records, as a list of leaves does. The title of a
field has those of the branches above it in front, as in "hit.time_ns".

A branch is compressed in *pieces* of many entries: a TTree's baskets, or an RNTuple's clusters.
uproot unpacks a whole piece for any entry of it, so each piece is kept until all of it is used.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd

from muonldf.imports import extra
from muonldf.tabular.formats.fields import Fields, has_columns, member_title
from muonldf.tabular.formats.nested import Level, Nested, with_missing
from muonldf.tabular.formats.trees_and_sheets import choose_part
from muonldf.tabular.formats.typed_columns import FieldReader
from muonldf.tabular.header import Columns
from muonldf.tabular.rows import Rows
from muonldf.tabular.text.reader import Progress

_TREE_CLASSES = ("TTree", "TNtuple", "TNtupleD", "RNTuple")
# A class's member has its sizes in its name, as in time_ns[64].
_ARRAY_SIZES = re.compile(r"(\[\w*\d\w*\])+$")


class _Field(NamedTuple):
    """Where a tree keeps one field."""

    title: str
    branch: Any
    names: tuple[str, ...]  # of the branch and of those above it, outermost first
    members: tuple[str, ...]  # what to take from the branch's records, outermost first


def _awkward() -> Any:
    return extra("awkward", "formats")


def _is_of_rntuple(branch: Any) -> bool:
    return not hasattr(branch, "interpretation")


def _counter_name(branch: Any) -> str | None:
    """Return the name of the branch in which a TTree keeps the lengths of this one's arrays."""
    counter = None if _is_of_rntuple(branch) else branch.count_branch
    return None if counter is None else str(counter.name)


def _branch_title(branch: Any, title_above: str) -> str:
    """Return the title of a branch, whose name may or may not repeat those above it."""
    name = _ARRAY_SIZES.sub("", branch.name).rstrip(".")
    # uproot stores the member time_ns of the records hits as hits_time_ns, counted by nhits.
    record = (_counter_name(branch) or "").removeprefix("n")
    if record and name.startswith(f"{record}_"):
        name = member_title(record, name.removeprefix(f"{record}_"))
    return name if name.startswith(f"{title_above}.") else member_title(title_above, name)


def _member_paths(records: Any) -> Iterator[tuple[str, ...]]:
    """Yield the way to each member of an awkward array's records, or () if it has none."""
    if not records.fields:
        yield ()
    for member in records.fields:
        for inner in _member_paths(records[member]):
            yield (member, *inner)


def _members(branch: Any) -> list[tuple[str, ...]]:
    """Return the way to each member of a TTree's list of leaves or of a class that is not split."""
    if _is_of_rntuple(branch):
        return [()]
    try:
        form = branch.interpretation.awkward_form(branch.file)
        return list(_member_paths(_awkward().Array(form.length_zero_array())))
    except Exception:  # a class that uproot cannot read does no harm unless it is used
        return [()]


def _fields_below(
    parent: Any, title_above: str = "", names_above: tuple[str, ...] = ()
) -> Iterator[_Field]:
    """Yield the fields of a tree or of a branch with sub-branches."""
    for branch in parent.values(recursive=False):
        title = _branch_title(branch, title_above)
        names = (*names_above, branch.name)
        if branch.keys(recursive=False):
            yield from _fields_below(branch, title, names)
        else:
            for members in _members(branch):
                yield _Field(".".join([title, *members]), branch, names, members)


def _tree_fields(tree: Any, columns: Columns) -> list[_Field]:
    """Return the fields of a tree. If all begin with one word, as in hit_event, it is a record."""
    fields = list(_fields_below(tree))
    titles = [field.title for field in fields]
    first_words = {title.partition("_")[0] for title in titles}
    if len(first_words) > 1 or has_columns(titles, columns):
        return fields
    return [field._replace(title=field.title.replace("_", ".", 1)) for field in fields]


def _single_values(array: Any) -> Any:
    """Return a flat awkward array as an array of pandas, with NA for its missing values."""
    if re.search("string|bytes|unknown", str(array.type)):
        return pd.array(array.to_list(), dtype=object)
    numbers = _awkward().to_numpy(array)
    is_missing = np.ma.getmaskarray(numbers) if np.ma.is_masked(numbers) else None
    return with_missing(np.ma.getdata(numbers), is_missing)


def _awkward_array(tree: Any, field: _Field, entries: range) -> Any:
    """Return the values of a field in a range of entries."""
    limits = {"entry_start": entries.start, "entry_stop": entries.stop}
    if _is_of_rntuple(field.branch):
        # The branch's own `array` fails if its name has a dot.
        array = tree.arrays(filter_field=lambda other: other.path == field.branch.path, **limits)
        way_down = field.names
    else:
        array = field.branch.array(**limits)
        way_down = field.members
    for name in way_down:
        array = array[name]
    return array


class _FieldStream:
    """Gives the values of one field for ranges of entries that follow each other."""

    def __init__(self, tree: Any, field: _Field) -> None:
        self._tree = tree
        self._field = field
        self._unpacked_entries = range(0)
        self._unpacked: Any = None  # the values of these entries

    def values(self, entries: range) -> Any:
        """Return the values in these entries as an awkward array."""
        first = self._unpacked_entries.start
        arrays = []
        if entries.start in self._unpacked_entries:
            arrays.append(self._unpacked[entries.start - first : entries.stop - first])
        if entries.stop > self._unpacked_entries.stop:
            first = max(entries.start, self._unpacked_entries.stop)
            self._unpacked_entries = range(first, self._end_of_piece(entries.stop - 1))
            self._unpacked = _awkward_array(self._tree, self._field, self._unpacked_entries)
            arrays.append(self._unpacked[: entries.stop - first])
        return arrays[0] if len(arrays) == 1 else _awkward().concatenate(arrays)

    def _end_of_piece(self, entry: int) -> int:
        """Return the first entry after the piece that holds this one."""
        if _is_of_rntuple(self._field.branch):
            starts = [cluster.num_first_entry for cluster in self._tree.cluster_summaries]
        else:
            starts = self._field.branch.entry_offsets
        return int(min([start for start in starts if start > entry] + [self._tree.num_entries]))


def _nested_field(streams: list[_FieldStream], entries: range, field: int) -> Nested:
    """Return one of the stored fields, for a range of entries."""
    ak = _awkward()
    array = streams[field].values(entries)
    levels = []
    while array.ndim > 1:
        lengths = ak.to_numpy(ak.fill_none(ak.num(array), 0))
        is_fixed = isinstance(array.type.content, ak.types.RegularType)
        levels.append(Level(lengths.astype(np.int64), is_fixed))
        array = ak.flatten(array)
    return Nested(_single_values(array), tuple(levels))


def _find_tree(stored: Any, asked: str | None, columns: Columns) -> Any:
    """Return the tree that was asked for, or else the one that has the columns."""
    classes = stored.classnames(cycle=False)
    trees = [key for key, class_name in classes.items() if class_name.endswith(_TREE_CLASSES)]
    if asked and ";" in asked and asked in stored:
        trees.append(asked)  # one cycle of a tree, as in "muons;1"

    def suits(key: str) -> bool:
        return has_columns([field.title for field in _tree_fields(stored[key], columns)], columns)

    return stored[choose_part("tree", asked=asked, parts=trees, has_columns=suits)]


def read(
    file: BinaryIO, columns: Columns, *, part: str | None, source: str, progress: Progress
) -> Rows:
    """Return these columns of an open ROOT file, which messages call `source`.

    `part` is the tree that the user named, if any. `progress` is told the share read.
    """
    uproot = extra("uproot", "formats")
    tree = _find_tree(uproot.open(file, array_cache=None), part, columns)
    stored = _tree_fields(tree, columns)
    fields = Fields([field.title for field in stored], columns)
    rows = Rows(source, lambda entry: f"entry {entry}")
    reader = FieldReader(rows, columns)

    streams = [_FieldStream(tree, field) for field in stored]
    for entries in reader.batches(fields, tree.num_entries):
        reader.add(fields, partial(_nested_field, streams, entries), len(entries))
        progress(entries.stop / tree.num_entries)

    reader.finish("entries")
    counters = {_counter_name(field.branch) or "" for field in stored}
    columns.warn_of_ignored(source, fields.shown_titles(except_for=counters | reader.used_counts))
    return rows
