"""One event on the ground: the counters with their signals, the given core and the fitted one."""

from typing import Any

import numpy as np

from muonldf.arrays import Floats, Record, Records
from muonldf.fitting.readings import Readings
from muonldf.plots.style import GREY

_GIVEN, _FITTED = "#0173B2", "#D55E00"


def _cores(ax: Any, given_m: Floats, fit: Record) -> None:
    if np.isfinite(given_m).all():
        ax.plot(*given_m, "+", color=_GIVEN, markersize=9, markeredgewidth=1.3, label="Given core")
    if np.isfinite(fit["core_x_m"]):
        place = fit["core_x_m"], fit["core_y_m"], fit["core_y_error_m"], fit["core_x_error_m"]
        ax.errorbar(*place, "x", color=_FITTED, markersize=6, linewidth=0.8, label="Fitted core")


def draw_map(
    ax: Any, event: Readings, position_m: Floats, own: Records, given_m: Floats, fit: Record
) -> None:
    """`own` holds the counters' estimates."""
    seen, full = event.triggered, own["saturated"]
    muons = np.maximum(np.where(full, own["mu_low"], own["mu"]) / event.relative_area, 1)
    size = 14 + 45 * np.log10(np.nan_to_num(muons, nan=1))
    ax.plot(*position_m[~seen].T, ".", color="0.7", markersize=3, label="Untriggered")
    for shown, face, label in ((seen & ~full, "0.75", "Triggered"), (full, "white", "Saturated")):
        if shown.any():
            ax.scatter(*position_m[shown].T, size[shown], face, edgecolors=GREY, label=label)
    for at in np.argsort(-np.nan_to_num(muons))[: min(seen.sum(), 7)]:
        text = f"{'>' * bool(full[at])}{muons[at]:.0f}"
        ax.annotate(text, position_m[at], (0, -14), textcoords="offset points", ha="center", size=7)
    _cores(ax, given_m, fit)
    if seen.sum() > 1:
        middle = (position_m[seen].min(axis=0) + position_m[seen].max(axis=0)) / 2
        half = max(0.7 * np.ptp(position_m[seen], axis=0).max(), 100)
        ax.set(xlim=middle[0] + [-half, half], ylim=middle[1] + [-half, half])
    ax.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    ax.locator_params(nbins=5)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, handlelength=1, borderpad=0)
