"""One event against the distance from its axis: each counter's own estimate, and the fitted LDF.

The LDF gives the mean number of muons in a counter of the reference area, and all counters are
scaled to that area. A saturated counter gives only a lower limit, and an untriggered one only an
upper limit. Both are drawn as arrows. Where the charge is fitted too, the marker says which
channels the counter has used, and a pointer on each side shows what one channel counts alone.
"""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import CARETLEFT, CARETRIGHT

from muonldf.array_types import Floats, Record, Records
from muonldf.documents.plots.series import DISTANCE_LABEL
from muonldf.documents.plots.style import INK, method_look
from muonldf.fitting.band import ldf_band
from muonldf.fitting.channels import channel_names, channel_weights, without_charge
from muonldf.fitting.estimates import counter_estimates
from muonldf.fitting.readings import Readings
from muonldf.fitting.results import has_result
from muonldf.fitting.settings import FitSettings
from muonldf.likelihoods.kinds import PROFILE

# A counter in which no strip works has a relative area far below this, and sets no limit.
_LEAST_AREA = 1e-50
_LOOKS_OF_CHANNELS = {
    "both": {"fmt": "o", "label": "Used both"},
    "binary": {"fmt": "o", "label": "Used the hits", "markerfacecolor": "white"},
    "charge": {"fmt": "s", "label": "Used the charge"},
}


def _draw_limits(ax: Axes, distance_m: Floats, limit: Floats, *, factor: float, label: str) -> None:
    """Draw an arrow from each limit to `factor` times that limit."""
    if not len(distance_m):
        return
    head = "^" if factor > 1 else "v"
    ax.plot(distance_m, limit, "_", color="0.4", markersize=5)
    ax.vlines(distance_m, limit, factor * limit, color="0.4", linewidth=0.7)
    ax.plot(distance_m, factor * limit, head, color="0.4", markersize=2.8, label=label)


def _draw_estimates(
    ax: Axes, event: Readings, estimates: Records, distance_m: Floats, *, shown: Any, **look: Any
) -> None:
    """Draw the estimates of the counters that `shown` marks, with their 1σ intervals."""
    if not shown.any():
        return
    area = event.relative_area[shown]
    best = estimates["mu"][shown] / area
    low = estimates["mu_low"][shown] / area
    high = estimates["mu_high"][shown] / area
    errors = [best - low, high - best]
    ax.errorbar(distance_m[shown], best, errors, color=INK, markersize=3, lw=0.8, zorder=4, **look)


def _draw_channels(ax: Axes, event: Readings, distance_m: Floats) -> None:
    """Draw what the hits and the charge each count, to the left and right of the counter."""
    binary = counter_estimates(without_charge(event), PROFILE)["mu"]
    for label, muons, marker, color in (
        ("Hits", binary, CARETRIGHT, method_look("integrated").color),
        ("Charge", event.charge["muons"], CARETLEFT, method_look("single_window").color),
    ):
        shown = event.triggered & (muons > 0)
        if shown.any():
            scaled = muons[shown] / event.relative_area[shown]
            ax.plot(distance_m[shown], scaled, ls="", marker=marker, ms=5, color=color, label=label)


def _draw_triggered(ax: Axes, event: Readings, estimates: Records, distance_m: Floats) -> None:
    """Draw each triggered counter's estimate with its 1σ interval, or its lower limit."""
    measured = event.triggered & ~estimates["saturated"]
    if len(event.charge):
        _draw_channels(ax, event, distance_m)
        used = channel_names(channel_weights(event))
        for channel, look in _LOOKS_OF_CHANNELS.items():
            shown = measured & (used == channel)
            _draw_estimates(ax, event, estimates, distance_m, shown=shown, **look)
    else:
        _draw_estimates(ax, event, estimates, distance_m, shown=measured, fmt="o", label="Counters")

    saturated = event.triggered & estimates["saturated"]
    least = estimates["mu_low"][saturated] / event.relative_area[saturated]
    _draw_limits(ax, distance_m[saturated], least, factor=1.8, label="Saturated")


def _draw_untriggered(ax: Axes, event: Readings, distance_m: Floats, reach_m: float) -> None:
    """Draw the most muons that each untriggered counter within reach can have seen."""
    shown = ~event.triggered & (distance_m < reach_m) & (event.relative_area > _LEAST_AREA)
    most = max(event.trigger_muons - 1, 1) / event.relative_area[shown]
    _draw_limits(ax, distance_m[shown], most, factor=0.55, label="Untriggered")


def _reach_m(event: Readings, distance_m: Floats, reference_m: float) -> float:
    """Return the distance at which the panel ends.

    It shows the reference distance and the first untriggered counter beyond the triggered ones.
    Those far beyond that say nothing, and would squeeze the rest.
    """
    last_triggered = distance_m[event.triggered].max() if event.triggered.any() else math.inf
    reach = 1.6 * last_triggered
    beyond = distance_m[distance_m > last_triggered]
    if len(beyond):
        reach = max(reach, 1.05 * beyond.min())
    reach = min(reach, 1.05 * distance_m.max())
    return float(max(reach, 1.1 * reference_m))


def draw_event(
    ax: Axes, event: Readings, fit: Record, settings: FitSettings, *, distance_m: Floats, color: Any
) -> Floats:
    """Draw the counters at these distances, and the fit with its 1σ band if there is one.

    Return the distances at which the fit is drawn, for a caller that adds a curve of its own.
    """
    reference_m = settings.ldf.reference_m
    reach_m = _reach_m(event, distance_m, reference_m)
    _draw_triggered(ax, event, counter_estimates(event, settings.likelihood), distance_m)
    _draw_untriggered(ax, event, distance_m, reach_m)

    # The counters alone set the range, since the LDF diverges at the axis.
    ax.set(yscale="log", xlim=(0, reach_m), xlabel=DISTANCE_LABEL, ylabel="Muons per counter")
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom / 2, top * 2.5)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("")

    nearest_m = distance_m[distance_m > 0].min(initial=reference_m)
    curve_m = np.geomspace(0.7 * nearest_m, reach_m, 40)
    if has_result(fit["status"]):
        ax.plot(curve_m, settings.ldf(curve_m, fit["mu0"], fit["beta"]), color=color, label="Fit")
        low, high = ldf_band(event, settings, curve_m)
        ax.fill_between(curve_m, low, high, color=color, alpha=0.25, linewidth=0)
    return curve_m
