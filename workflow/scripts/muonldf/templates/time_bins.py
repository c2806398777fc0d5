"""From the rows of a user's table of the muons' delays to histograms with common bins.

The table has a histogram for each distance from the axis. A row gives a bin's lower edge and its
fraction of the muons, and perhaps its upper edge. This module infers the upper edges that are
missing, and then shares each histogram out among the bins that the edges of all of them make.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muonldf.array_types import Floats
from muonldf.errors import InputError
from muonldf.warning_records import warn

_MOST_EDGES = 20_000
# A step of more than this many widths, right after two single ones, looks like left-out bins.
_SUDDEN_STEP = 5


class _Histogram(NamedTuple):
    """A histogram holds the rows of one distance, in the order of their times."""

    start: Floats  # the lower edge of each bin, in ns
    fraction: Floats  # its muons, in any unit
    end: Floats  # its upper edge in ns, or NaN if the table gives none

    def trimmed(self) -> "_Histogram":
        """Return the histogram without the empty bins at its two ends."""
        filled = np.flatnonzero(self.fraction)
        kept = slice(filled[0], filled[-1] + 1)
        return _Histogram(self.start[kept], self.fraction[kept], self.end[kept])


def _has_sudden_step(steps: Floats) -> bool:
    """Return whether a long step follows two single ones. The steps are in units of the width."""
    return bool(((steps[:-2] == 1) & (steps[1:-1] == 1) & (steps[2:] > _SUDDEN_STEP)).any())


def _equal_width(histograms: Sequence[_Histogram]) -> tuple[float | None, bool]:
    """Return the width of the bins if they are equal, or None; and whether that is in doubt.

    A step is the time from one row to the next. A long step is either one wide bin, or a bin of
    the usual width and then empty ones that were left out.
    """
    steps = np.concatenate([np.diff(histogram.start) for histogram in histograms])
    if not len(steps):
        return None, False
    width = float(steps.min())
    if not np.allclose(steps / width, np.round(steps / width), rtol=0, atol=0.01):
        return None, False
    follows_filled = np.concatenate([histogram.fraction[:-1] > 0 for histogram in histograms])
    if not (steps[follows_filled] > 1.5 * width).any():
        return width, False
    trimmed = [histogram.trimmed() for histogram in histograms]
    if any((histogram.fraction == 0).any() for histogram in trimmed):
        return None, False  # whoever writes some empty bins leaves none out

    # Unequal bins would widen steadily, and would be the same ones at every distance.
    whole_steps = [np.round(np.diff(histogram.start) / width) for histogram in trimmed]
    narrows = any((np.diff(in_widths) < 0).any() for in_widths in whole_steps)
    jumps = any(_has_sudden_step(in_widths) for in_widths in whole_steps)
    edges_differ = len({tuple(histogram.start) for histogram in trimmed}) > 1
    in_doubt = not (narrows and edges_differ)
    if narrows or jumps:
        return width, in_doubt
    return None, in_doubt


def _upper_edges(histogram: _Histogram, width: float | None) -> Floats:
    """Return the end of each bin: the given one, or else that which the other rows imply.

    Without a common width, a bin ends where the next begins, and the last is like the one before.
    """
    start = histogram.start
    implied = np.append(start[1:], np.inf)
    if width:
        implied = np.minimum(start + width, implied)
    elif len(start) > 1:
        implied[-1] = 2 * start[-1] - start[-2]
    return np.where(np.isnan(histogram.end), implied, histogram.end)


def _cumulative_curve(
    histogram: _Histogram, width: float | None, distance: float
) -> tuple[Floats, Floats]:
    """Return the start and end of every bin in turn, and the share of muons that came by then."""
    times = np.column_stack([histogram.start, _upper_edges(histogram, width)]).ravel()
    if np.isinf(times[-1]):
        raise InputError(f"the only bin at {distance:g} m has no width; give time_end_ns")
    arrived = np.append(0, np.cumsum(histogram.fraction)) / histogram.fraction.sum()
    return np.maximum.accumulate(times), arrived.repeat(2)[1:-1]


def delay_bins(rows: Floats, path: str) -> dict[str, Floats]:
    """Return the histograms on common bins, as fields of a profile, and warn of unclear gaps.

    The rows are sorted, and hold the distance in m, the bin's start, its fraction and its end.
    `path` is that of their table.
    """
    distances, first_rows = np.unique(rows[:, 0], return_index=True)
    histograms = {}
    for distance, bins in zip(distances, np.split(rows[:, 1:], first_rows[1:]), strict=True):
        histogram = _Histogram(*bins.T)
        if histogram.fraction.any():
            histograms[distance] = histogram
    if not histograms:
        raise InputError("every fraction is zero")

    _, _, fraction, end = rows.T
    width = None
    in_doubt = False
    if np.isnan(end[fraction > 0]).any():
        width, in_doubt = _equal_width(list(histograms.values()))
    curves = [
        _cumulative_curve(histogram, width, distance) for distance, histogram in histograms.items()
    ]
    edges = np.unique(np.concatenate([times for times, _ in curves]).round(6))
    if len(edges) > _MOST_EDGES:
        raise InputError(f"{len(edges)} time bins, above the limit of {_MOST_EDGES}")
    arrived_at_edges = [np.interp(edges, times, arrived) for times, arrived in curves]
    delays = {
        "delay_distance": np.array(list(histograms)),
        "delay_edge": edges,
        "delay_fraction": np.diff(arrived_at_edges, axis=1),
    }
    if in_doubt:
        reading = f"empty bins of {width:g} ns" if width else "wide bins"
        warn(
            "gaps between time bins",
            "a gap in time_ns may be one wide bin or empty bins that were left out; gaps are read "
            f"as {reading}, and a column time_end_ns would settle it",
            place=path,
        )
    return delays
