"""From the rows of a table of delays to bins. Each histogram has lower edge, fraction and end."""

from collections.abc import Sequence

import numpy as np

from muonldf.arrays import Floats
from muonldf.errors import InputError

_MOST_EDGES = 20_000
_SUDDEN = 5


def _filled_part(rows: Floats) -> Floats:
    filled = np.flatnonzero(rows[:, 1])
    return rows[filled[0] : filled[-1] + 1]


def _equal_width(histograms: Sequence[Floats]) -> tuple[float | None, bool]:
    """The width of equal bins, some perhaps left out as empty; and whether that is in doubt."""
    steps = np.concatenate([np.diff(rows[:, 0]) for rows in histograms])
    if not len(steps):
        return None, False
    width, inner = float(steps.min()), [_filled_part(rows) for rows in histograms]
    if not np.allclose(steps / width, np.round(steps / width), rtol=0, atol=0.01):
        return None, False
    after_filled = np.concatenate([np.diff(r[:, 0])[r[:-1, 1] > 0] for r in histograms])
    if not (after_filled > 1.5 * width).any():
        return width, False
    if any((rows[:, 1] == 0).any() for rows in inner):
        return None, False  # whoever writes some empty bins leaves none out
    each = [np.round(np.diff(rows[:, 0]) / width) for rows in inner]
    narrows = any((np.diff(own) < 0).any() for own in each)
    jumps = any(((own[2:] > _SUDDEN) & (own[1:-1] == 1) & (own[:-2] == 1)).any() for own in each)
    # Unequal bins would be the same ones at every distance.
    edges_differ = len({tuple(rows[:, 0]) for rows in inner}) > 1
    return (width if narrows or jumps else None), not (narrows and edges_differ)


def _ends(rows: Floats, width: float | None) -> Floats:
    """Where none is given, a bin ends where the next begins; the last is like the one before."""
    lower, following = rows[:, 0], np.append(rows[1:, 0], np.inf)
    if width:
        following = np.minimum(lower + width, following)
    elif len(rows) > 1:
        following[-1] = 2 * lower[-1] - lower[-2]
    return np.where(np.isnan(rows[:, 2]), following, rows[:, 2])


def delay_bins(rows: Floats) -> tuple[dict[str, Floats], list[str]]:
    """From sorted rows of distance, lower edge, fraction and end. Also gives the doubts."""
    distances, starts = np.unique(rows[:, 0], return_index=True)
    every = zip(distances, np.split(rows[:, 1:], starts[1:]), strict=True)
    filled = {distance: bins for distance, bins in every if bins[:, 1].any()}
    if not filled:
        raise InputError("every fraction is zero")
    has_ends = not np.isnan(rows[rows[:, 2] > 0, 3]).any()
    width, in_doubt = (None, False) if has_ends else _equal_width(list(filled.values()))
    curves = []
    for distance, bins in filled.items():
        times = np.column_stack([bins[:, 0], _ends(bins, width)]).ravel()
        if np.isinf(times[-1]):
            raise InputError(f"the only bin at {distance:g} m has no width; give time_end_ns")
        reached = np.append(0, np.cumsum(bins[:, 1])) / bins[:, 1].sum()
        curves.append((np.maximum.accumulate(times), reached.repeat(2)[1:-1]))
    edges = np.unique(np.concatenate([times for times, _ in curves]).round(6))
    if len(edges) > _MOST_EDGES:
        raise InputError(f"{len(edges)} time bins, above the limit of {_MOST_EDGES}")
    delays = {
        "delay_distance": np.array(list(filled)),
        "delay_edge": edges,
        "delay_fraction": np.diff([np.interp(edges, *curve) for curve in curves], axis=1),
    }
    reading = f"empty bins of {width:g} ns" if width else "wide bins"
    doubt = (
        "a gap in time_ns may be one wide bin or empty bins that were left out; gaps are read as "
        f"{reading}, and a column time_end_ns would settle it"
    )
    return delays, [doubt] * in_doubt
