"""The topic of the methods' saturation, bias, resolution and coverage, as in the original paper.

mu0 is the fitted number of muons at the reference distance. Its bias and resolution are the mean
and the standard deviation of its relative error, and coverage is the share of 1σ intervals that
hold the true value. Each method's events with a saturated counter are dropped. The focus is the
primary, zenith angle and energy that the article shows in detail.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from muonldf.documents.plots.curves import draw_histograms
from muonldf.documents.plots.layout import NARROW, WIDE, facets, legend_above, note, single_panel
from muonldf.documents.plots.series import METRICS, TOO_FEW_EVENTS, against_distance, against_energy
from muonldf.documents.plots.style import GREY, LIGHT, method_looks
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import (
    BIAS,
    COVERAGE,
    ENERGY,
    FAILED,
    METHOD,
    RESOLUTION,
    SATURATED,
    Table,
    digits_for,
    matching,
    rows_of,
)
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.fitting.methods import METHODS
from muonldf.study.bias_and_resolution import selected

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope


def _points(results: Results, metric: str, *dims: str) -> pd.DataFrame:
    """Return the rows of a metric and the bound by method, energy and these further dimensions."""
    summary = results.along(*dims, "lg_energy", selection="unsaturated")
    return rows_of(summary, [METRICS[metric].variable, "resolution_bound"])


def _draw_bound(ax: Axes, points: pd.DataFrame) -> None:
    """Draw the Cramér–Rao bound of the resolution, which is the same for all methods."""
    bound = points.drop_duplicates("lg_energy")
    if not np.isfinite(bound["resolution_bound"]).any():
        return
    ax.plot(
        bound["lg_energy"],
        100 * bound["resolution_bound"],
        color=LIGHT,
        linewidth=3,
        marker="_" if len(bound) == 1 else "",  # a line needs two energies
        markersize=25,
        zorder=1,
        label="Cramér–Rao bound",
    )


def _draw_metric(ax: Axes, points: pd.DataFrame, metric: str) -> None:
    """Fill a panel with a metric against energy, and add the bound to the resolution."""
    against_energy(ax, points, METRICS[metric])
    if metric == "resolution":
        _draw_bound(ax, points)


def _at_focus(results: Results, metric: str) -> Figure:
    """Draw a metric against energy for the primary and zenith angle in focus."""
    figure, ax = single_panel(height=2.9)
    _draw_metric(ax, _points(results, metric), metric)
    legend_above(figure)
    return figure


def _overview(results: Results, metric: str) -> Figure:
    """Draw a metric against energy, with a facet for each primary and zenith angle."""
    points = _points(results, metric, "primary", "zenith")
    width = WIDE if points["zenith"].nunique() > 1 else NARROW
    height = 0.75 + 1.5 * points["primary"].nunique()
    grid = facets(points, row="primary", col="zenith", size=(width, height))
    for (primary, zenith), ax in grid.axes_dict.items():
        _draw_metric(ax, matching(points, {"primary": primary, "zenith": zenith}), metric)
        ax.set_title(f"{primary}, {zenith:g}°")
        ax.label_outer()
    legend_above(grid.figure)
    return grid.figure


def _against_distance(results: Results) -> Figure:
    """Draw the spread of the fitted LDF against distance."""
    figure, ax = single_panel(height=2.9)
    against_distance(ax, results.along())
    legend_above(figure)
    return figure


def _fitted_muons(results: Results) -> pd.DataFrame:
    """Return the method and mu0 of each unsaturated fit at the focus."""
    place = results.focus.without() | {"method": results.shown_methods}
    fits = results.fits[["mu0", "status", "saturated"]].sel(place).load()
    fits["is_used"] = selected(fits, "unsaturated")
    rows = rows_of(fits, ["mu0", "is_used"])
    return rows[rows["is_used"]]


def _distribution(results: Results) -> Figure:
    """Draw each method's histogram of mu0, and a Gaussian like that of the main method."""
    figure, ax = single_panel(height=2.9)
    ax.axvline(results.along()["mu0_true"].item(), color=GREY, linewidth=0.7)
    ax.set(xlabel=rf"Fitted $\mu_0$ at {results.detector['reference_distance_m']:g} m")
    fits = _fitted_muons(results)
    main = matching(fits, {"method": results.main_method})["mu0"]
    if main.nunique() < 2:
        note(ax, TOO_FEW_EVENTS)
        return figure

    centre = float(main.mean())
    sigma = float(main.std())
    low = max(centre - 4.5 * sigma, 0)
    high = centre + 4.5 * sigma
    edges = np.linspace(low, high, int(np.clip(np.sqrt(len(main)), 9, 37)))
    # seaborn's own density would ignore the events beyond the edges, and so hide a method's tails.
    events = fits.groupby("method")["mu0"].transform("size")
    fits = fits.assign(density=1 / (events * (edges[1] - edges[0])))
    looks = method_looks(results.shown_methods)
    draw_histograms(
        ax, fits, x="mu0", weights="density", edges=edges, by="method", looks=looks, linewidth=0.9
    )

    mu0 = np.linspace(low, high, 200)
    gaussian = np.exp(-(((mu0 - centre) / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi))
    short_name = METHODS[results.main_method].label.split(", ")[-1].lower()
    ax.plot(mu0, gaussian, color=LIGHT, linewidth=3, zorder=0, label=f"Gaussian ({short_name})")
    ax.set(xlim=(low, high), ylim=(0, None), ylabel="Probability density")
    legend_above(figure)
    return figure


def _table(results: Results) -> Table:
    """Tabulate the methods' performance, printed for the showers in focus."""
    columns = [SATURATED, FAILED, BIAS, RESOLUTION, COVERAGE]
    rows = rows_of(results.summary, ["mu0_true", "events", *(column.key for column in columns)])
    shown = results.focus.without("lg_energy") | {
        "selection": "unsaturated",
        "method": results.shown_methods,
    }
    printed = matching(rows, shown).drop(columns="failed_fraction_error")
    return Table(rows, printed, [ENERGY, METHOD, *columns])


def _quote_timing_gain(facts: Facts, top: xr.Dataset) -> None:
    """Quote how much wider the single window is than the profile, if that is significant."""
    # Unlike `sel`, `reindex` gives NaN for a method that the study lacks.
    pair = top[["resolution", "resolution_error"]].reindex({"method": ["single_window", "profile"]})
    window, profile = pair["resolution"].values
    ratio = window / profile
    relative_error = (pair["resolution_error"] / pair["resolution"]).sum()
    if ratio - 1 > 2 * relative_error:
        digits = 1 if ratio >= 1.1 else 2  # so that no gain is printed as 1.0
        facts.number("timing_gain", ratio, digits)


def _quote(facts: Facts, results: Results) -> None:
    """Quote the performance at the focus, at the highest energy, and over the whole grid."""
    summary = results.along("lg_energy", selection="unsaturated")
    focus = summary.sel(lg_energy=results.focus.lg_energy)
    top = summary.isel(lg_energy=-1)
    true_muons = float(focus["mu0_true"])
    facts.number("true_muons", true_muons, digits_for(true_muons, least=1))
    saturation = top["saturated_fraction"].sel({"method": results.saturating_methods})
    facts.by_method("saturation", saturation, 1, "%")
    facts.by_method("resolution", focus["resolution"], 1, "%")
    facts.by_method("top_resolution", top["resolution"], 1, "%")
    facts.by_method("largest_bias", abs(summary["bias"]).max("lg_energy"), 1, "%")
    for method in results.shown_methods:
        facts.gaps(f"largest_bias_{method}", summary["bias"].sel({"method": method}))
    facts.by_method("optimum", summary["optimal_distance"], 0, " m")
    facts.smallest("lowest_coverage", summary["coverage"], 3)
    facts.largest("highest_coverage", summary["coverage"], 3)

    grid = results.along("primary", "zenith", "lg_energy", selection="unsaturated")
    facts.largest("grid_bias", abs(grid["bias"]), 1, "%")
    optima = grid["cell_optimal_distance"].sel({"method": results.main_method})
    facts.gaps(f"optimum_{results.main_method}", optima)
    facts.smallest("nearest_optimum", optima, 0, " m")
    facts.largest("furthest_optimum", optima, 0, " m")
    _quote_timing_gain(facts, top)


def topic(scope: Scope) -> Topic:
    """Return the topic, which every study has."""
    return Topic(
        _quote,
        figures={
            "saturation": Exhibit(
                partial(_at_focus, metric="saturation"),
                f"Fraction of events with a saturated counter, for {scope.showers}. Methods "
                "that count alike saturate on the same events. Here and below, error bars "
                "are statistical, and markers are shifted slightly in energy so that none hides "
                "another.",
            ),
            "resolution_vs_distance": Exhibit(
                _against_distance,
                "Relative standard deviation of the fitted LDF against distance, as the root "
                "mean square over all primaries, zenith angles and energies. Markers show each "
                "method's minimum.",
            ),
            "mu0_distribution": Exhibit(
                _distribution,
                f"Fitted μ₀ of unsaturated events, for {scope.cell}. The curve is a Gaussian with "
                "the mean and standard deviation of the method named in the legend, and the "
                "vertical line is the true value.",
            ),
            "bias": Exhibit(
                partial(_at_focus, metric="bias"),
                f"Relative bias of μ₀ for {scope.showers}, from each method's unsaturated events.",
            ),
            "resolution": Exhibit(
                partial(_at_focus, metric="resolution"),
                f"Relative standard deviation of μ₀ for {scope.showers}, from each method's "
                "unsaturated events. The grey curve is the Cramér–Rao bound for ideal counters "
                "and a slope without a prior.",
            ),
            "coverage": Exhibit(
                partial(_at_focus, metric="coverage"),
                f"Coverage of the 1σ interval of μ₀ for {scope.showers}, from each method's "
                "unsaturated events. The dotted line is the Gaussian value.",
            ),
            "overview_saturation": Exhibit(
                partial(_overview, metric="saturation"),
                "Fraction of saturated events, for every primary and zenith angle.",
            ),
            "overview_bias": Exhibit(
                partial(_overview, metric="bias"),
                "Relative bias of μ₀ in unsaturated events, for every primary and zenith angle.",
            ),
            "overview_resolution": Exhibit(
                partial(_overview, metric="resolution"),
                "Relative standard deviation of μ₀ in unsaturated events, for every primary and "
                "zenith angle, with the Cramér–Rao bound in grey.",
            ),
            "overview_coverage": Exhibit(
                partial(_overview, metric="coverage"),
                "Coverage in unsaturated events, for every primary and zenith angle.",
            ),
        },
        tables={
            "performance": Exhibit(
                _table,
                f"Performance for {scope.showers}, from each method's unsaturated events. The CSV "
                "file has every cell and both selections.",
            ),
        },
        needs=("summary", "fits"),
    )
