"""The questions that the paper leaves open."""

from matplotlib.figure import Figure

from muonldf.analysis.aims import BIAS_AIM, COVERAGE_AIM, saturating_methods
from muonldf.analysis.results import Results
from muonldf.analysis.separation import compared_primaries
from muonldf.analysis.statistics import GAUSSIAN_COVERAGE
from muonldf.plots.series import METRICS, Metric, against_energy, frame, points, shifts
from muonldf.plots.style import PALE, WIDE, legend_above, method_look, panels

_ACCURACY = [METRICS[name] for name in ("bias", "resolution", "coverage")]


def saturated_events(results: Results) -> Figure:
    figure, axes = panels(1, 3, WIDE, 2.6)
    methods = saturating_methods(results.methods)
    data = results.along("lg_energy", method=methods)
    for ax, metric in zip(axes.flat, _ACCURACY, strict=True):
        against_energy(ax, data.sel(selection="all"), metric)
        for method, shift in zip(methods, shifts(data, len(methods)), strict=True):
            dropped = data.sel({"method": method, "selection": "unsaturated"})[[metric.variable]]
            faint = {"markerfacecolor": "white", "linestyle": "none", "label": None, "zorder": 1}
            points(ax, dropped, metric, method_look(method), shift, **faint)
    legend_above(figure, axes.flat)
    return figure


def slope_prior(results: Results) -> Figure:
    data = results.along("primary", "lg_energy")
    rows = data.sizes["primary"]
    figure, axes = panels(rows, 3, WIDE, 0.7 + 1.6 * rows, sharex=True, sharey="col")
    shown = {"profile": ("unsaturated", "saturated dropped"), "profile_prior": ("all", "all kept")}
    for row, primary in zip(axes, data["primary"].values, strict=True):
        for ax, metric in zip(row, _ACCURACY, strict=True):
            for (method, (selection, words)), shift in zip(
                shown.items(), shifts(data, 2), strict=True
            ):
                if method in results.methods:
                    own = data.sel({"primary": primary, "method": method, "selection": selection})
                    look = method_look(method)
                    points(ax, own, metric, look, shift, label=f"{look.label}: {words}")
            frame(ax, data.sel(primary=primary), metric)
            ax.set_title(f"{primary}, {results.focus.zenith:g}°")
        for ax, middle, half in (
            (row[0], 0, 100 * BIAS_AIM),
            (row[2], GAUSSIAN_COVERAGE, COVERAGE_AIM),
        ):
            ax.axhspan(middle - half, middle + half, color=PALE, linewidth=0, zorder=-1)
    for ax in axes[:-1].flat:
        ax.set_xlabel("")
    legend_above(figure, axes.flat)
    return figure


def mass_separation(results: Results) -> Figure:
    figure, axes = panels(1, 2, WIDE, 2.7)
    data = results.along("lg_energy", selection="unsaturated")
    pair = " and ".join(compared_primaries(results.settings["primaries"]))
    assumed = (results.along("primary", "lg_energy")["showers"] < 2).any()
    titles = {
        "merit_factor_detector": "resolution alone",
        "merit_factor": f"with {'assumed' if assumed else 'simulated'} fluctuations",
    }
    for ax, (variable, title) in zip(axes.flat, titles.items(), strict=True):
        against_energy(ax, data, Metric(variable, "Merit factor", 1.0))
        ax.set_title(f"{pair}, {results.focus.zenith:g}°: {title}")
    legend_above(figure, axes.flat)
    return figure


def pile_up_loss(results: Results) -> Figure:
    figure, axes = panels(1, 2, WIDE, 2.6)
    data = results.along(
        "lg_energy", selection="unsaturated", method=saturating_methods(results.methods)
    )
    for ax, cause in zip(axes.flat, ("pile-up", "selection"), strict=True):
        variable = f"{cause.replace('-', '_')}_loss"
        against_energy(ax, data, Metric(variable, f"Widening by {cause} (%)", level=0.0))
    legend_above(figure, axes.flat)
    return figure
