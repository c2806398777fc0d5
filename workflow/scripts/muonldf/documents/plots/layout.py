"""Empty figures and their panels, and the legends, notes and guide lines that go on them.

Sizes are in inches of the printed page. A facet is a panel that shows one subset of a table,
such as the rows of one primary at one zenith angle.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from muonldf.documents.plots.style import GREY

if TYPE_CHECKING:
    import pandas as pd
    import seaborn as sns
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

NARROW = 3.25  # half of the text's width
WIDE = 6.7  # all of it

# The width of an entry of a legend: its symbol, and each letter of its label.
_SYMBOL_WIDTH = 0.5
_LETTER_WIDTH = 0.048


def panels(rows: int, columns: int, *, size: tuple[float, float], **options: Any) -> Any:
    """Return a figure of this width and height, and its axes as an array of rows and columns.

    The options are those of Matplotlib's `subplots`.
    """
    from matplotlib.figure import Figure

    figure = Figure(figsize=size)
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def single_panel(height: float = 2.6) -> tuple[Figure, Axes]:
    """Return a narrow figure and its only panel."""
    figure, axes = panels(1, 1, size=(NARROW, height))
    return figure, axes[0, 0]


def facets(table: pd.DataFrame, *, size: tuple[float, float], **options: Any) -> sns.FacetGrid:
    """Return seaborn's grid of empty facets for a table, in a figure of this width and height.

    The options, such as `row` and `col`, are those of `seaborn.FacetGrid`.
    """
    import matplotlib.pyplot as plt
    import seaborn as sns

    # The grid makes its figure through pyplot, which must neither open a window nor keep it.
    plt.switch_backend("agg")
    with plt.rc_context({"figure.constrained_layout.use": False}):
        grid = sns.FacetGrid(table, despine=False, **options)
    plt.close(grid.figure)

    grid.figure.set_size_inches(size)
    # Unlike the grid's own layout, this one makes room for a legend outside the panels.
    grid.figure.set_layout_engine("constrained")
    return grid


def legend_above(figure: Figure) -> None:
    """Put one legend for all the figure's panels above them, where it can hide no data."""
    symbols: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        symbols.update(zip(labels, handles, strict=True))
    if not symbols:
        return

    entry_width = _SYMBOL_WIDTH + _LETTER_WIDTH * max(len(label) for label in symbols)
    most_columns = max(int(figure.get_figwidth() / entry_width), 1)
    rows = math.ceil(len(symbols) / most_columns)
    columns = math.ceil(len(symbols) / rows)
    figure.legend(symbols.values(), symbols.keys(), loc="outside upper center", ncols=columns)


def hide_x_labels(axes: Iterable[Axes]) -> None:
    """Take the x label off panels that have another panel below them."""
    for ax in axes:
        ax.set_xlabel("")


def dotted_level(ax: Axes, level: float) -> None:
    """Draw a dotted horizontal line behind the data, such as that of zero bias."""
    ax.axhline(level, color=GREY, linestyle=":", linewidth=0.8, zorder=0)


def note(ax: Axes, text: str) -> None:
    """Write in the middle of a panel why it is empty."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY)


def leave_empty(ax: Axes, reason: str) -> None:
    """Take a panel's ticks away, and write in it why it is empty."""
    note(ax, reason)
    ax.set(xticks=[], yticks=[])


def use_log_scale(ax: Axes, which: str) -> None:
    """Make the axis "x" or "y" logarithmic, with plain labels, which need no slow typesetting."""
    from matplotlib.ticker import LogLocator, NullLocator

    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = axis.get_view_interval()
    if high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(NullLocator())
