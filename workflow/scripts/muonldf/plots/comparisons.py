"""Models, or detectors, side by side."""

from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from muonldf.analysis.results import Results
from muonldf.plots.series import METRICS, Metric, against_distance, against_energy
from muonldf.plots.style import WIDE, legend_above, method_look, panels


def _side_by_side(results: Results, dim: str) -> tuple[Figure, Any, xr.Dataset]:
    """A figure whose middle and one outer panel show resolution and saturation."""
    figure, axes = panels(1, 3, WIDE, 2.7)
    data = results.along(dim, "lg_energy", selection="unsaturated", method=results.main_method)
    shared = axes[0, 1:] if dim == "model" else axes[0, :2]
    for ax, metric in zip(shared, ("resolution", "saturation"), strict=True):
        against_energy(ax, data, METRICS[metric], dim)
        ax.set_title(method_look(results.main_method).label)
    legend_above(figure, shared)
    return figure, axes[0], data


def models(results: Results) -> Figure:
    figure, axes, data = _side_by_side(results, "model")
    data["ratio"] = data["mu0_true"] / data["mu0_true"].isel(model=0, drop=True)
    against_energy(axes[0], data, Metric("ratio", r"True $\mu_0$, relative", 1.0, 1.0), "model")
    return figure


def detectors(results: Results) -> Figure:
    figure, axes, data = _side_by_side(results, "detector")
    against_distance(axes[2], data, "detector")
    axes[2].set_title(method_look(results.main_method).label)
    return figure
