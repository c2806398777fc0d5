"""Each estimate of a calibration over its data, drawn from the calibration's result alone.

A trace is what a strip records in one event, and its quiet window is the part before the shower.
Corner clipping is the chance that a muon fires a second strip, and grows with the slant,
tan(zenith) |sin(azimuth - strip azimuth)|. The gain is a vertical muon's mean charge.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from muonldf.calibration.result import StripState
from muonldf.documents.plots.layout import WIDE, leave_empty, panels, use_log_scale
from muonldf.documents.plots.style import GREY, INK, LIGHT, PALE
from muonldf.errors import printable
from muonldf.rounding import with_error

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from muonldf.array_types import Floats

# The label, marker and colour of each fault.
FAULT_LOOKS = {
    StripState.DEAD: ("Dead", "s", "#0173B2"),
    StripState.HOT: ("Hot", "o", "#D55E00"),
    StripState.MASKED: ("In your mask", "X", INK),
}
_MODEL_COLOUR = "#029E73"
_MOST_MODULE_LABELS = 12
_LONGEST_ID = 12
_MOST_VECTOR_POINTS = 1000  # more are stored as an image, which keeps the file small
_COUNT_BINS = 40


def _short_id(name: str) -> str:
    """Return a user's id as it fits beside an axis. Of a long one, the two ends are kept."""
    name = printable(name)
    if len(name) <= _LONGEST_ID:
        return name
    half = _LONGEST_ID // 2
    return f"{name[: half - 1]}…{name[-half:]}"


def module_labels(result: xr.Dataset, most: int) -> dict[int, str]:
    """Return at most so many labels for an axis of modules, each by its module's index.

    They are "station/module" if there is room for all, and else the ids of some stations, each at
    its first module.
    """
    stations = result["station"].values.tolist()
    if len(stations) <= most:
        ids = zip(stations, result["module"].values.tolist(), strict=True)
        return dict(enumerate("/".join(_short_id(name) for name in pair if name) for pair in ids))
    least_step = len(stations) / most
    labels = {0: _short_id(stations[0])}
    last_labelled = 0
    for index, station in enumerate(stations):
        if station != stations[index - 1] and index - last_labelled >= least_step:
            labels[index] = _short_id(station)
            last_labelled = index
    return labels


def _draw_cloud(ax: Axes, x: Any, y: Floats, *, label: str, colour: str) -> None:
    """Draw many small points, of which some may be NaN."""
    import seaborn as sns

    sns.scatterplot(
        x=x.ravel(),
        y=y.ravel(),
        color=colour,
        s=5,
        linewidth=0,
        label=label,
        rasterized=x.size > _MOST_VECTOR_POINTS,
        legend=False,
        ax=ax,
    )


def _draw_points(ax: Axes, x: Any, y: Any, errors: Any, label: str) -> None:
    """Draw estimates with their errors, the smaller the more there are."""
    size = np.clip(20 / np.sqrt(len(x)), 1, 3.5)
    symbol = {"color": INK, "markersize": size, "markeredgewidth": 0, "linewidth": size / 5}
    ax.errorbar(x, y, yerr=errors, fmt="o", label=label, **symbol)


def _add_legend(ax: Axes, columns: int = 1) -> None:
    """Put the legend at the panel's top, and make room for it above the data."""
    entries = len(ax.get_legend_handles_labels()[1])
    room = 0.13 * np.ceil(entries / columns)  # as a share of the data's height
    low, high = ax.get_ylim()
    if ax.get_yscale() == "log":
        ax.set_ylim(low, high * (high / low) ** room)
    else:
        ax.set_ylim(low, high + (high - low) * room)
    ax.legend(loc="upper left", ncols=columns, handlelength=1.4, handletextpad=0.5)


def draw_times(ax: Axes, result: xr.Dataset) -> None:
    """Draw the rate of hits along the trace, with the quiet window and the noise found in it."""
    import seaborn as sns

    ax.set(title="Times", xlabel="Time in the trace (ns)", ylabel="Hits of a module per µs")
    time_ns = result["time_ns"].values
    rate_per_us = 1000 * result["hit_rate"].values
    if not (rate_per_us > 0).any():
        leave_empty(ax, "No hits")
        return
    sns.lineplot(
        x=time_ns,
        y=rate_per_us,
        estimator=None,
        drawstyle="steps-mid",
        color=INK,
        linewidth=0.8,
        label="Hits",
        legend=False,
        ax=ax,
    )
    start_ns = result["quiet_from_ns"].item()
    end_ns = result["quiet_to_ns"].item()
    is_quiet = (time_ns > start_ns) & (time_ns < end_ns)
    if np.isfinite(end_ns):
        # The shade ends below the legend, whose patch it would hide.
        ax.axvspan(start_ns, end_ns, ymax=0.87, color=PALE, lw=0, zorder=0, label="Quiet window")
    if (rate_per_us[is_quiet] > 0).any():
        ax.axhline(rate_per_us[is_quiet].mean(), color=_MODEL_COLOUR, label="Its mean")
    ax.margins(x=0)
    use_log_scale(ax, "y")
    _add_legend(ax, columns=3)


def draw_quiet_hits(ax: Axes, result: xr.Dataset) -> None:
    """Draw the strips' hits in the quiet window, against Poisson laws with the modules' means."""
    import seaborn as sns
    from scipy.special import pdtr

    ax.set(title="Hot strips", xlabel="1 + hits in the quiet window", ylabel="Strips in a bin")
    state = result["strip_state"].values
    hits = result["quiet_hits"].values
    is_working = state == StripState.WORKING
    is_hot = state == StripState.HOT
    if not (hits[is_working | is_hot] > 0).any():
        has_window = np.isfinite(result["quiet_to_ns"].item())
        leave_empty(ax, "No hits in the quiet window" if has_window else "No quiet window")
        return

    # A bin ends at each of these numbers of hits. The axis adds 1, since it has no place for 0.
    most_hits = hits[is_working | is_hot].max()
    last_in_bin = np.unique(np.geomspace(1, 1.5 * most_hits + 2, _COUNT_BINS).round()) - 1
    edges = np.append(0.7, last_in_bin + 1.5)
    hot_label, _, hot_colour = FAULT_LOOKS[StripState.HOT]
    for label, shown, colour in (("Working", is_working, LIGHT), (hot_label, is_hot, hot_colour)):
        if shown.any():
            style = {"element": "step", "color": colour, "alpha": 0.9, "linewidth": 0}
            sns.histplot(x=hits[shown] + 1, bins=edges.tolist(), label=label, ax=ax, **style)

    strips = is_working.sum(axis=1)
    mean_hits = (hits * is_working).sum(axis=1) / np.maximum(strips, 1)
    # pdtr(k, mean) is the Poisson chance of at most k.
    expected_up_to = strips @ pdtr(last_in_bin, mean_hits[:, None])
    expected = np.diff(expected_up_to, prepend=0)
    ax.stairs(expected, edges, baseline=None, color=_MODEL_COLOUR, label="Poisson")
    ax.set(xlim=(edges[0], edges[-1]), ylim=(0.5, 1.5 * max(expected.max(), is_hot.sum())))
    use_log_scale(ax, "x")
    use_log_scale(ax, "y")
    _add_legend(ax, columns=3)


def _draw_by_module(ax: Axes, result: xr.Dataset, name: str, *, in_files: str) -> None:
    """Draw an estimate of each module, over the variable that has its value in each file."""
    values = result[name].values
    if not np.isfinite(values).any():
        leave_empty(ax, "Not found")
        return
    index = np.arange(len(values))
    by_file = result[in_files].values
    if len(by_file) > 1 and np.isfinite(by_file).any():
        index_by_file = np.broadcast_to(index, by_file.shape)
        _draw_cloud(ax, index_by_file, by_file, label="One file", colour=LIGHT)
    _draw_points(ax, index, values, result[f"{name}_error"].values, "All events")

    labels = module_labels(result, _MOST_MODULE_LABELS)
    ax.set_xticks(list(labels), list(labels.values()), rotation=90, size=7, parse_math=False)
    margin = 0.5 + 0.01 * len(values)
    ax.set_xlim(-margin, len(values) - 1 + margin)
    _add_legend(ax, columns=2)


def draw_noise(ax: Axes, result: xr.Dataset) -> None:
    """Draw each module's noise."""
    ax.set(title="Noise", xlabel="Modules, by station", ylabel="Noise hits in a module's trace")
    _draw_by_module(ax, result, "module_noise_hits", in_files="file_noise_hits")


def draw_gains(ax: Axes, result: xr.Dataset) -> None:
    """Draw each module's gain."""
    ax.set(title="Gain", xlabel="Modules, by station", ylabel="Charge of a vertical muon")
    _draw_by_module(ax, result, "charge_gain", in_files="file_gain")


def draw_clipping(ax: Axes, result: xr.Dataset) -> None:
    """Draw the clipping against the slant, with the fitted line and its band of one sigma."""
    ax.set(
        title="Corner clipping", xlabel="Slant across the strips", ylabel="Chance of a second strip"
    )
    mean = result["mean_clipping"].item()
    if not np.isfinite(mean):
        leave_empty(ax, "Not found")
        return
    slant = result["slant"].values
    binned = result["binned_clipping"].values
    has_bins = np.isfinite(binned).any()
    line_slant = np.linspace(0, 1.1 * np.nanmax(slant) if has_bins else 1, 30)
    if np.isfinite(result["clipping_slope"].item()):
        line = result["clipping_intercept"].item() + result["clipping_slope"].item() * line_slant
        variance = (
            result["clipping_intercept_error"].item() ** 2
            + 2 * result["clipping_covariance"].item() * line_slant
            + (result["clipping_slope_error"].item() * line_slant) ** 2
        )
        error = np.sqrt(np.maximum(variance, 0))
        label = "Fitted line"
    else:
        line = np.full_like(line_slant, mean)
        error = result["mean_clipping_error"].item()
        label = f"Mean: {with_error(mean, error).replace('+-', '±')}"

    ax.fill_between(line_slant, line - error, line + error, color=_MODEL_COLOUR, alpha=0.2, lw=0)
    ax.plot(line_slant, line, color=_MODEL_COLOUR, label=label)
    if has_bins:
        _draw_points(ax, slant, binned, result["binned_clipping_error"].values, "Pairs of hits")
    else:
        ax.set(xticks=[], xlabel="All directions")
    ax.margins(x=0)
    ax.set_ylim(bottom=min(ax.get_ylim()[0], 0))
    _add_legend(ax, columns=2)


def draw_charge(ax: Axes, result: xr.Dataset) -> None:
    """Draw the muons of the charge against those of the hits, which the gains make equal."""
    ax.set(title="Charge", xlabel="Mean muons from the hits", ylabel="Charge × cos(zenith) / gain")
    of_hits = result["ring_muons"].values
    of_charge = result["ring_charge"].values / result["charge_gain"].values
    is_shown = (of_hits > 0) & (of_charge > 0)
    if not is_shown.any():
        leave_empty(ax, "Not found")
        return
    label = "A module, at one distance"
    _draw_cloud(ax, of_hits[is_shown], of_charge[is_shown], label=label, colour=GREY)
    ends = [of_hits[is_shown].min() / 1.3, of_hits[is_shown].max() * 1.3]
    ax.plot(ends, ends, color=_MODEL_COLOUR, linewidth=0.8, label="Fitted gain")
    ax.margins(x=0)
    use_log_scale(ax, "x")
    use_log_scale(ax, "y")
    _add_legend(ax, columns=2)


def fits_figure(result: xr.Dataset, *, row_height: float, with_charge: bool = True) -> Figure:
    """Return the figure of the panels, two in a row. The charge and the gains are the last row."""
    drawings = [draw_times, draw_quiet_hits, draw_noise, draw_clipping]
    if with_charge:
        drawings += [draw_charge, draw_gains]
    rows = len(drawings) // 2
    figure, axes = panels(rows, 2, size=(WIDE, row_height * rows))
    for ax, draw in zip(axes.flat, drawings, strict=True):
        ax.locator_params(nbins=5)
        draw(ax, result)
    return figure
