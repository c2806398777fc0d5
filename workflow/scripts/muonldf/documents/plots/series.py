"""A study's performance against energy or distance, with a curve for each method or variant.

mu0 is the fitted number of muons in a counter at the reference distance, and the LDF is that
number as a function of the distance from the shower's axis. A variant is a model, a detector or
any other case that is not a method. `looks` says how to draw each curve, and `by` names the column
or dimension that tells the curves apart.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from muonldf.documents.plots.curves import draw_curves, draw_estimates, in_percent, label_curves
from muonldf.documents.plots.layout import dotted_level, note
from muonldf.documents.plots.style import Look, method_looks, variant_looks
from muonldf.study.statistics import GAUSSIAN_COVERAGE

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes

ENERGY_LABEL = r"$\lg\,(E\,/\,\mathrm{eV})$"
DISTANCE_LABEL = "Distance from the axis (m)"
TOO_FEW_EVENTS = "too few fitted events"


class Metric(NamedTuple):
    """A quantity on a panel's y axis."""

    variable: str  # its name in the study's summary
    label: str
    is_percent: bool = True  # whether it is a fraction that is shown times 100
    level: float | None = None  # the value of a perfect method, drawn dotted
    from_zero: bool = False  # whether the axis must reach down to zero


METRICS = {
    "saturation": Metric("saturated_fraction", "Saturated events (%)", from_zero=True),
    "bias": Metric("bias", r"Bias of $\mu_0$ (%)", level=0.0),
    "resolution": Metric("resolution", r"Resolution of $\mu_0$ (%)", from_zero=True),
    "coverage": Metric("coverage", "Coverage", is_percent=False, level=GAUSSIAN_COVERAGE),
}
ACCURACY = ("bias", "resolution", "coverage")


def _usual_looks(table: pd.DataFrame, by: str) -> dict[str, Look]:
    """Return the looks of the table's curves, in the order in which they first appear."""
    names = table[by].unique()
    return method_looks(names) if by == "method" else variant_looks(names)


def _as_drawn(table: pd.DataFrame, metric: Metric, by: str) -> pd.DataFrame:
    """Return the table in the axis's unit, with each curve moved a little so that all are seen."""
    energies = table["lg_energy"]
    step = 0.01 * max(energies.max() - energies.min(), 0.5)
    place, names = table[by].factorize()
    shifted = table.assign(lg_energy=energies + step * (place - (len(names) - 1) / 2))
    return in_percent(shifted, metric.variable) if metric.is_percent else shifted


def against_energy(
    ax: Axes,
    table: pd.DataFrame,
    metric: Metric,
    *,
    by: str = "method",
    looks: Mapping[str, Look] | None = None,
) -> None:
    """Fill a panel with a metric against energy, from a table with a row for each point."""
    lowest = table["lg_energy"].min()
    highest = table["lg_energy"].max()
    margin = max(0.06 * (highest - lowest), 0.05) if highest > lowest else 0.25
    ax.set(xlabel=ENERGY_LABEL, ylabel=metric.label, xlim=(lowest - margin, highest + margin))
    ax.locator_params("x", nbins=5, steps=[1, 2, 2.5, 5, 10])

    points = _as_drawn(table, metric, by)
    looks = looks or _usual_looks(table, by)
    draw_estimates(ax, points, x="lg_energy", y=metric.variable, by=by, looks=looks)

    if metric.level is not None:
        dotted_level(ax, metric.level)
    if metric.from_zero:
        ax.update_datalim([(lowest, 0.0)])
        ax.autoscale_view(scalex=False)
    if table[metric.variable].isna().all():
        note(ax, TOO_FEW_EVENTS)


def add_open_markers(ax: Axes, table: pd.DataFrame, metric: Metric) -> None:
    """Add a second set of the methods' values, as open markers, to a panel against energy."""
    draw_curves(
        ax,
        _as_drawn(table, metric, "method"),
        x="lg_energy",
        y=metric.variable,
        by="method",
        looks=_usual_looks(table, "method"),
        lines=False,
        markerfacecolor="white",
        zorder=1,
    )


def against_distance(ax: Axes, summary: xr.Dataset, *, by: str = "method") -> None:
    """Fill a panel with the spread of the fitted LDF, with a marker at each optimal distance."""
    spread = 100 * summary["global_ldf_resolution"]
    distance = summary["distance"].values
    table = spread.to_dataframe("spread", dim_order=[by, "distance"]).reset_index()
    looks = _usual_looks(table, by)
    ax.set(xlabel=DISTANCE_LABEL, ylabel="Spread of the fitted LDF (%)")
    draw_curves(ax, table, x="distance", y="spread", by=by, looks=looks, markers=False)
    label_curves(ax, table, y="spread", by=by, looks=looks)

    for name, look in looks.items():
        optimum = summary["optimal_distance"].sel({by: name}).item()
        height = np.interp(optimum, distance, spread.sel({by: name}))
        ax.plot(optimum, height, marker=look.marker, color=look.color)

    if spread.isnull().all():
        note(ax, TOO_FEW_EVENTS)
    else:
        # The tails of a few runaway slopes would flatten the minima.
        highest_minimum = float(spread.min("distance").max())
        ax.set_ylim(0, 2.5 * highest_minimum)
    furthest_optimum = float(summary["optimal_distance"].fillna(0).max())
    reach = max(1000, 2 * furthest_optimum)
    ax.set_xlim(distance[0], min(distance[-1], reach))
