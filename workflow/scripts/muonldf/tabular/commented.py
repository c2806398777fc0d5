"""Whole rows that begin with a comment mark: commented out, or with an id such as #5."""

import numpy as np
from numpy.typing import NDArray

from muonldf.tabular.table import Labels

MARKS = ("#", "%")


def commented_out(ids: Labels) -> NDArray[np.bool_]:
    """The rows whose id is that of other rows, with a mark in front."""
    known = set(ids.names)
    marked = [name.startswith(MARKS) and name[1:] in known for name in ids.names]
    return np.array(marked)[ids.codes]


def doubtful_id(ids: Labels) -> str | None:
    """An id with a mark, unless all have one."""
    marked = [name for name in ids.names if name.startswith(MARKS)]
    return marked[0] if 0 < len(marked) < len(ids.names) else None


def only(labels: Labels, kept: NDArray[np.bool_]) -> Labels:
    used, first, codes = np.unique(labels.codes[kept], return_index=True, return_inverse=True)
    order = np.argsort(first)
    return Labels(np.argsort(order).astype(np.int32)[codes], [labels.names[i] for i in used[order]])
