"""What the figures of the measurement's report share: points, curves, bands and named axes.

Each function takes a tidy table, with a row for each point. The error of a column `y` is in the
column `<y>_error`. Data are black, what was fitted to them green, and a simulation's truth red.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from muonldf.documents.plots.curves import draw_curves, draw_estimates, label_curves
from muonldf.documents.plots.layout import NARROW, dotted_level, panels
from muonldf.documents.plots.style import DASHED, INK, SOLID, Look
from muonldf.errors import printable

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DATA = Look("Data", INK, "o", SOLID)
FIT = Look("Fitted law", "#029E73", "", SOLID)
TRUTH = Look("Truth", "#D55E00", "", DASHED)

_LONGEST_LABEL = 24
_LONGEST_TICK = 12
# In inches: a letter and a line of the ticks' labels, and what a y axis takes of a panel.
_LETTER_WIDTH = 0.052
_LINE_HEIGHT = 0.135
_Y_AXIS_WIDTH = 0.6


def data_look(result: xr.Dataset) -> Look:
    """Return the look of a measurement's points. A figure that is shown alone must not mislead."""
    return DATA._replace(label="Simulated data") if result["is_simulated"] else DATA


def plain_label(name: str, longest: int = _LONGEST_LABEL) -> str:
    r"""Return a user's name as a label that Matplotlib prints as it is. Of a long one, both ends.

    >>> print(plain_label("$x^2$"), plain_label("abcdefghij", 7))
    \$x^2\$ abc…hij
    """
    name = printable(name)
    if len(name) > longest:
        half = (longest - 1) // 2
        name = f"{name[:half]}…{name[-half:]}"
    # A legend would leave out a label that begins with an underscore.
    return (" " + name if name.startswith("_") else name).replace("$", r"\$")


def draw_points(
    ax: Axes, table: pd.DataFrame, *, x: str, y: str, look: Look = DATA, **style: Any
) -> None:
    """Draw estimates as labelled markers with error bars."""
    points = table.assign(curve="only")
    style = {"linestyle": "none", "markersize": 3.2, "zorder": 3} | style
    draw_estimates(ax, points, x=x, y=y, by="curve", looks={"only": look}, **style)


def draw_line(ax: Axes, table: pd.DataFrame, *, x: str, y: str, look: Look) -> None:
    """Draw a labelled curve, and a band of one standard deviation if the table has its error."""
    points = table.assign(curve="only")
    draw_curves(ax, points, x=x, y=y, by="curve", looks={"only": look}, markers=False)
    label_curves(ax, points, y=y, by="curve", looks={"only": look})
    if f"{y}_error" in table:
        error = table[f"{y}_error"]
        draw_band(ax, table[x], table[y] - error, table[y] + error, color=look.color)


def draw_band(ax: Axes, x: pd.Series, low: pd.Series, high: pd.Series, **style: Any) -> None:
    """Shade the area between two curves, if any of it is known."""
    if (high - low).notna().any():
        style = {"alpha": 0.2, "linewidth": 0} | style
        ax.fill_between(x.to_numpy(), low.to_numpy(), high.to_numpy(), **style)


def relative_to(table: pd.DataFrame, y: str, reference: Any) -> pd.DataFrame:
    """Return the table with `y` and its error as the difference from a reference, in per cent."""
    changed = {y: 100 * (table[y] / reference - 1)}
    if f"{y}_error" in table:
        changed[f"{y}_error"] = 100 * table[f"{y}_error"] / abs(reference)
    return table.assign(**changed)


def panel_with_residuals() -> tuple[Figure, Axes, Axes]:
    """Return a narrow figure, its main panel, and the one below for differences from a fit."""
    figure, axes = panels(2, 1, size=(NARROW, 2.9), sharex=True, height_ratios=(2, 1))
    main, below = axes[:, 0]
    dotted_level(below, 0)
    below.locator_params("y", nbins=4)
    return figure, main, below


def label_panels(main: Axes, below: Axes, *, x: str, y: str, legend: Any) -> None:
    """Label the axes of a panel with residuals, and put its legend in the named corner."""
    main.set(xlabel="", ylabel=y)
    below.set(xlabel=x, ylabel="Residual (%)")
    main.figure.align_ylabels()
    if main.get_legend_handles_labels()[1]:
        main.legend(loc=legend)


def name_ticks(figure: Figure, names: Sequence[str]) -> None:
    """Label the places 0, 1, ... of a row of panels with as many names as there is room for.

    If the names must stand upright, the figure grows by their length.
    """
    labels = [plain_label(name, _LONGEST_TICK) for name in names]
    panel_width = figure.get_figwidth() / len(figure.axes) - _Y_AXIS_WIDTH
    label_length = _LETTER_WIDTH * max(map(len, labels))
    is_level = len(labels) * (label_length + _LETTER_WIDTH) <= panel_width
    step = 1 if is_level else math.ceil(len(labels) * _LINE_HEIGHT / panel_width)
    if not is_level:
        figure.set_figheight(figure.get_figheight() + label_length - _LINE_HEIGHT)
    margin = 0.5 + 0.01 * len(labels)
    for ax in figure.axes:
        ax.set_xticks(range(0, len(labels), step), labels[::step], rotation=0 if is_level else 90)
        ax.tick_params("x", labelsize=7.5)
        ax.set_xlim(-margin, len(labels) - 1 + margin)
