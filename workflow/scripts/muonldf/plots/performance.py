"""Saturation, bias, resolution and coverage of the methods."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from muonldf.analysis.results import Results
from muonldf.plots.series import METRICS, against_distance, against_energy, curve
from muonldf.plots.style import NARROW, WIDE, legend_above, panels, single


def _panel(ax: Any, data: xr.Dataset, metric: str) -> None:
    against_energy(ax, data, METRICS[metric])
    if metric == "resolution":
        bound = 100 * data["resolution_bound"].values
        style = (
            {"marker": "_", "markersize": 25, "markeredgecolor": "0.75"} if len(bound) == 1 else {}
        )
        style |= {"color": "0.75", "linewidth": 3, "zorder": 1, "label": "Cramér–Rao bound"}
        curve(ax, data["lg_energy"].values, bound, **style)


def focus(results: Results, metric: str) -> Figure:
    figure, ax = single(2.9)
    _panel(ax, results.along("lg_energy", selection="unsaturated"), metric)
    legend_above(figure, [ax])
    return figure


def overview(results: Results, metric: str) -> Figure:
    data = results.along("primary", "zenith", "lg_energy", selection="unsaturated")
    rows, columns = data.sizes["primary"], data.sizes["zenith"]
    width = WIDE if columns > 1 else NARROW
    figure, axes = panels(rows, columns, width, 0.75 + 1.5 * rows, sharex=True, sharey=True)
    for (row, column), ax in np.ndenumerate(axes):
        part = data.isel(primary=row, zenith=column)
        _panel(ax, part, metric)
        ax.set_title(f"{part['primary'].item()}, {part['zenith'].item():g}°")
        ax.label_outer()
    legend_above(figure, axes.flat)
    return figure


def resolution_vs_distance(results: Results) -> Figure:
    figure, ax = single(2.9)
    against_distance(ax, results.along(), "method")
    legend_above(figure, [ax])
    return figure
