"""One event on the ground: the counters with their signals, the given core and the fitted one.

The core is the point where the shower's axis meets the ground. A counter's circle grows with the
logarithm of its muons, which are scaled to the reference area.
"""

import numpy as np
from matplotlib.axes import Axes

from muonldf.array_types import Floats, Record, Records
from muonldf.documents.plots.style import GREY, LIGHT
from muonldf.fitting.readings import Readings

_GIVEN_COLOUR = "#0173B2"
_FITTED_COLOUR = "#D55E00"
_MOST_LABELS = 7


def _draw_counters(ax: Axes, event: Readings, estimates: Records, position_m: Floats) -> None:
    """Draw every counter, and write their muons under the fullest ones."""
    x, y = position_m.T
    triggered = event.triggered
    saturated = estimates["saturated"]
    muons = np.where(saturated, estimates["mu_low"], estimates["mu"]) / event.relative_area
    muons = np.maximum(muons, 1)
    size = 14 + 45 * np.log10(np.nan_to_num(muons, nan=1))

    ax.plot(x[~triggered], y[~triggered], ".", color="0.7", markersize=3, label="Untriggered")
    for label, shown, face in (
        ("Triggered", triggered & ~saturated, LIGHT),
        ("Saturated", saturated, "white"),
    ):
        if shown.any():
            ax.scatter(x[shown], y[shown], s=size[shown], c=face, edgecolors=GREY, label=label)

    fullest_first = np.argsort(-np.nan_to_num(muons))
    for counter in fullest_first[: min(triggered.sum(), _MOST_LABELS)]:
        sign = ">" if saturated[counter] else ""
        ax.annotate(
            f"{sign}{muons[counter]:.0f}",
            xy=position_m[counter],
            xytext=(0, -14),
            textcoords="offset points",
            ha="center",
            size=7,
        )


def _draw_cores(ax: Axes, given_core_m: Floats, fit: Record) -> None:
    """Mark the given core and the fitted one, where they are known."""
    if np.isfinite(given_core_m).all():
        x, y = given_core_m
        ax.plot(
            x, y, "+", color=_GIVEN_COLOUR, markersize=9, markeredgewidth=1.3, label="Given core"
        )
    if np.isfinite(fit["core_x_m"]):
        ax.errorbar(
            fit["core_x_m"],
            fit["core_y_m"],
            xerr=fit["core_x_error_m"],
            yerr=fit["core_y_error_m"],
            fmt="x",
            color=_FITTED_COLOUR,
            markersize=6,
            linewidth=0.8,
            label="Fitted core",
        )


def _zoom_to(ax: Axes, position_m: Floats) -> None:
    """Show a square around these positions."""
    x, y = (position_m.min(axis=0) + position_m.max(axis=0)) / 2
    half_side = max(0.7 * np.ptp(position_m, axis=0).max(), 100)
    ax.set(xlim=(x - half_side, x + half_side), ylim=(y - half_side, y + half_side))


def draw_map(
    ax: Axes,
    event: Readings,
    fit: Record,
    *,
    estimates: Records,
    position_m: Floats,
    given_core_m: Floats,
) -> None:
    """Draw the map. `estimates` has each counter's own muons, and `position_m` its x and y."""
    _draw_counters(ax, event, estimates, position_m)
    _draw_cores(ax, given_core_m, fit)
    if event.triggered.sum() > 1:
        _zoom_to(ax, position_m[event.triggered])
    ax.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    ax.locator_params(nbins=5)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, handlelength=1, borderpad=0)
