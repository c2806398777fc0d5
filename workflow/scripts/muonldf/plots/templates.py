"""What the templates look like."""

from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from muonldf.analysis.results import Results
from muonldf.plots.series import DISTANCE_LABEL
from muonldf.plots.style import NARROW, PALE, WIDE, looks, panels, single
from muonldf.templates.delays import LEVELS, delay_quantiles, median_delay
from muonldf.templates.template import Template

_DISTANCES_M = (200, 450, 1000)


def arrival_times(results: Results) -> Figure:
    figure, ax = single()
    window = results.detector["window_ns"]
    quantiles = delay_quantiles(results.template.profile, _DISTANCES_M)
    end = np.interp(0.8, LEVELS, quantiles[-1])
    edges = window * np.arange(max(end // window, 3) + 2)
    styles = looks("distance", [f"{distance} m" for distance in _DISTANCES_M])
    for row, look in zip(quantiles, styles.values(), strict=True):
        share = np.diff(np.interp(edges, row, LEVELS))
        sns.histplot(
            x=edges[:-1] + window / 2,
            weights=100 * share,
            bins=list(edges),
            element="step",
            fill=False,
            label=look.label,
            linewidth=1.1,
            ax=ax,
            **look.line,
        )
    ax.set(xlim=(0, edges[-1]), xlabel="Delay behind the plane front (ns)")
    ax.set(yscale="log", ylim=(0.1, 130), ylabel=f"Muons per {window:g} ns (%)")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.legend(loc="upper right")
    return figure


def _diagnose(column: Any, template: Template, style: dict[str, Any]) -> None:
    profile, dots = template.profile, style | {"markersize": 1.8, "markeredgewidth": 0}
    fit = template.density(profile.distance)
    column[0].plot(profile.distance, profile.density, linestyle="none", **dots)
    column[0].plot(profile.distance, fit, color=style["color"], linewidth=0.5)
    errors = 100 * profile.density_error / fit
    column[1].errorbar(
        profile.distance, 100 * template.residuals, errors, linestyle="none", linewidth=0.4, **dots
    )
    delays = median_delay(profile, profile.delay_distance)
    column[2].plot(profile.delay_distance, delays, linewidth=0.5, **dots)


def _frame(column: Any, templates: list[Template], fit_range: list[float]) -> None:
    low, high = fit_range[0] / 2, fit_range[1] * 1.5
    for ax in column:
        ax.axvspan(low, fit_range[0], color=PALE, linewidth=0, zorder=0)
        ax.axvspan(fit_range[1], high, color=PALE, linewidth=0, zorder=0)
        ax.set(xscale="log", xlim=(low, high))
    ends = np.array([template.density([low, high]) for template in templates])
    worst = max(np.abs(t.residuals[t.fitted]).max() for t in templates)
    delays = np.array([median_delay(template.profile, [low, high]) for template in templates])
    column[0].set(yscale="log", ylim=(ends.min() / 2, ends.max() * 2), ylabel=r"Density (m$^{-2}$)")
    column[1].set(ylim=np.array([-150, 150]) * max(worst, 0.05), ylabel="Residual (%)")
    column[1].axhline(0, color="0.3", linewidth=0.5)
    column[2].set(yscale="log", ylim=(max(delays.min() / 2, 0.1), max(delays.max() * 2, 1)))
    column[2].set(xlabel=DISTANCE_LABEL, ylabel="Median delay (ns)")
    column[2].xaxis.set_major_formatter("{x:g}")


def diagnostics(results: Results, model: str) -> Figure:
    templates = results.templates
    _, primaries, zeniths, energies = (
        list(dict.fromkeys(values)) for values in zip(*(t.cell for t in templates), strict=True)
    )
    width = WIDE if len(zeniths) > 1 else 1.3 * NARROW
    figure, axes = panels(
        3, len(zeniths), width, 5.4, sharex=True, sharey="row", height_ratios=(2, 1, 1.3)
    )
    colours = dict(zip(energies, sns.color_palette("viridis", len(energies)), strict=True))
    markers = {primary: "osD^v<>"[index % 7] for index, primary in enumerate(primaries)}
    for template in templates:
        cell = template.cell
        style = {"color": colours[cell.lg_energy], "marker": markers[cell.primary]}
        _diagnose(axes[:, zeniths.index(cell.zenith)], template, style)
    for column, zenith in zip(axes.T, zeniths, strict=True):
        _frame(column, templates, results.template_settings["model"]["fit_range_m"])
        column[0].set_title(f"{model}, {zenith:g}°")
    for ax in axes.flat:
        ax.label_outer()
    keys = [Line2D([], [], color=c, label=f"lg $E$ = {energy:g}") for energy, c in colours.items()]
    keys += [
        Line2D([], [], color="0.3", marker=m, linestyle="none", label=p) for p, m in markers.items()
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=min(len(keys), int(width / 1.2)))
    return figure
