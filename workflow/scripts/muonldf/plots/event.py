"""One event: what each counter says alone, and the fitted LDF with its band."""

import math
from typing import Any

import numpy as np

from muonldf.arrays import Floats, Record, Records
from muonldf.fitting.band import ldf_band
from muonldf.fitting.estimates import counter_estimates
from muonldf.fitting.readings import Readings
from muonldf.fitting.results import has_result
from muonldf.fitting.settings import FitSettings
from muonldf.plots.series import DISTANCE_LABEL, curve

_INK = "0.15"


def _arrows(ax: Any, distance: Any, limit: Any, factor: float, label: str) -> None:
    if len(distance):
        ax.plot(distance, limit, "_", color="0.4", markersize=5)
        ax.vlines(distance, limit, factor * limit, color="0.4", linewidth=0.7)
        head = "^" if factor > 1 else "v"
        ax.plot(distance, factor * limit, head, color="0.4", markersize=2.8, label=label)


def _counters(ax: Any, event: Readings, own: Records, shown: Any) -> None:
    seen = event.triggered
    best, low, high = (
        own[f"mu{end}"][seen] / event.relative_area[seen] for end in ("", "_low", "_high")
    )
    distance, full = event.distance_m[seen], own["saturated"][seen]
    if not full.all():
        errors = [best[~full] - low[~full], high[~full] - best[~full]]
        style = {"color": _INK, "markersize": 3, "linewidth": 0.8, "zorder": 4}
        ax.errorbar(distance[~full], best[~full], errors, fmt="o", label="Counters", **style)
    _arrows(ax, distance[full], low[full], 1.8, "Saturated")
    silent = shown & ~event.triggered & (event.relative_area > 1e-50)
    most = max(event.trigger_muons - 1, 1) / event.relative_area[silent]
    _arrows(ax, event.distance_m[silent], most, 0.55, "Untriggered")


def draw_event(
    ax: Any, event: Readings, fit: Record, settings: FitSettings, color: Any, distance: Floats
) -> Any:
    """Muons are scaled to the reference area. Returns the distances that the curves span."""
    furthest = distance[event.triggered].max() if event.triggered.any() else math.inf
    # Silent counters far beyond the first say nothing, and would squeeze the rest.
    beyond = distance[distance > furthest]
    wanted = max(1.6 * furthest, 1.05 * beyond.min() if len(beyond) else 0)
    reach = max(min(wanted, 1.05 * distance.max()), 1.1 * settings.ldf.reference_m)
    grid = np.geomspace(
        0.7 * distance[distance > 0].min(initial=settings.ldf.reference_m), reach, 40
    )
    own = counter_estimates(event, settings.likelihood)
    _counters(ax, event._replace(distance_m=distance), own, distance < reach)
    ax.set(yscale="log", xlim=(0, reach), xlabel=DISTANCE_LABEL, ylabel="Muons per counter")
    low, high = ax.get_ylim()
    ax.set_ylim(low / 2, high * 2.5)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("")
    if has_result(fit["status"]):
        curve(ax, grid, settings.ldf(grid, fit["mu0"], fit["beta"]), color=color, label="Fit")
        band = ldf_band(event, settings, grid)
        ax.fill_between(grid, *band, color=color, alpha=0.25, linewidth=0)
    return grid
