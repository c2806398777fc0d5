"""Curves and histograms from a tidy table, drawn with seaborn.

A tidy table has a row for each point. One column, named by `by`, says which curve the point
belongs to, and `looks` gives the colour, marker, dashes and label for each value of that column.
The points are finished results, so seaborn is never left to average them or to estimate errors.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from muonldf.array_types import Floats
    from muonldf.documents.plots.style import Look


def in_stretches(table: pd.DataFrame, *, y: str, by: str | list[str]) -> pd.DataFrame:
    """Return the rows with a finite `y`, and number each curve's unbroken stretches in "stretch".

    seaborn drops a missing point and joins its neighbours. Given `units="stretch"`, it leaves the
    gap. The rows of a curve must be in the order in which they are joined.
    """
    table = table.assign(is_missing=~np.isfinite(table[y]))
    table["stretch"] = table.groupby(by)["is_missing"].cumsum()
    return table[~table["is_missing"]]


def draw_curves(
    ax: Axes,
    table: pd.DataFrame,
    *,
    x: str,
    y: str,
    by: str,
    looks: Mapping[str, Look],
    markers: bool = True,
    lines: bool = True,
    **style: Any,
) -> None:
    """Draw the column `y` against the column `x`, with a gap wherever `y` is not finite.

    The rows of a curve must be in the order of `x`. `markers` and `lines` say which of the two
    are drawn. `style` takes other properties of a Matplotlib line, and applies to all curves.
    """
    import seaborn as sns

    points = in_stretches(table, y=y, by=by)
    if points.empty:
        return
    if not lines:
        style["linestyle"] = "none"
    sns.lineplot(
        points,
        x=x,
        y=y,
        hue=by,
        style=by,
        units="stretch",
        estimator=None,
        hue_order=list(looks),
        style_order=list(looks),
        palette={name: look.color for name, look in looks.items()},
        dashes={name: look.dashes for name, look in looks.items()} if lines else False,
        markers={name: look.marker for name, look in looks.items()} if markers else False,
        legend=False,
        ax=ax,
        markeredgecolor="auto",
        **style,
    )


def label_curves(
    ax: Axes, table: pd.DataFrame, *, y: str, by: str, looks: Mapping[str, Look], **style: Any
) -> None:
    """Give the panel's legend an entry for each curve that has at least one point."""
    drawn = set(table[by][np.isfinite(table[y])])
    for name, look in looks.items():
        if name in drawn:
            symbol = {"color": look.color, "marker": look.marker, "linestyle": look.linestyle}
            ax.plot([], [], label=look.label, **(symbol | style))


def draw_estimates(
    ax: Axes,
    table: pd.DataFrame,
    *,
    x: str,
    y: str,
    by: str,
    looks: Mapping[str, Look],
    **style: Any,
) -> None:
    """Draw labelled curves with markers, and with error bars if the table has `<y>_error`.

    `style` takes other properties of a Matplotlib line, such as `linestyle="none"`.
    """
    is_joined = style.get("linestyle") != "none"
    draw_curves(ax, table, x=x, y=y, by=by, looks=looks, lines=is_joined, linewidth=0.9, **style)
    label_curves(ax, table, y=y, by=by, looks=looks, linewidth=0.9, **style)
    if f"{y}_error" not in table:
        return
    # seaborn can only draw errors that it has estimated itself.
    for name, points in table.groupby(by, sort=False):
        ax.errorbar(
            points[x].to_numpy(),
            points[y].to_numpy(),
            yerr=points[f"{y}_error"].to_numpy(),
            fmt="none",
            color=looks[name].color,
            linewidth=0.7,
        )


def in_percent(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return the table with a column of fractions, and its errors if it has any, times 100."""
    names = [name for name in (column, f"{column}_error") if name in table]
    return table.assign(**{name: 100 * table[name] for name in names})


def draw_histograms(
    ax: Axes,
    table: pd.DataFrame,
    *,
    x: str,
    weights: str,
    edges: Floats,
    by: str,
    looks: Mapping[str, Look],
    **style: Any,
) -> None:
    """Draw the outline of a labelled histogram for each curve: the sum of `weights` in each bin."""
    import seaborn as sns

    # One call for all curves could vary their colours, but not their dashes.
    for name, entries in table.groupby(by, sort=False):
        look = looks[name]
        sns.histplot(
            entries,
            x=x,
            weights=weights,
            bins=edges.tolist(),
            element="step",
            fill=False,
            color=look.color,
            linestyle=look.linestyle,
            label=look.label,
            ax=ax,
            **style,
        )
