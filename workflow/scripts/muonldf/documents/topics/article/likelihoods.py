"""The topic of one counter's likelihoods, on the worked examples of the original paper.

The counter has k segments on in each of two time bins, which expect μ₁ and μ₂ muons. A likelihood
is shown as its cost f = −2 ln λ against the sum μ. The profile likelihood takes the best split of μ
between the bins, the integrated one averages over all splits, and the single window has no bins.
"""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

import muonldf
from muonldf.documents.plots.curves import draw_curves, label_curves
from muonldf.documents.plots.layout import NARROW, legend_above, panels, single_panel
from muonldf.documents.plots.style import GREY, INK, method_look, method_looks
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import Column, Table, frame_of, percent
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.fitting.methods import METHODS
from muonldf.simulation.readings import simulated_readings
from muonldf.study.statistics import mean
from muonldf.study.worked_example import (
    CUT_MU,
    EXAMPLE_K,
    SATURATED_K,
    SEGMENTS,
    best_split,
    bins_cost,
    printed_two_bin_cost,
    window_k,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

_EMPTY_BINS = (0, 10, 254)  # how many the integrated likelihood is made to count
_SIGMA_LEVELS = {1: r"1$\sigma$", 4: r"2$\sigma$"}  # values of f


def _draw_cut(ax: Axes, color: Any) -> None:
    """Draw f against μ₁ at the fixed sum of the paper's cut, with a dot at its minimum."""
    best = best_split(CUT_MU)
    mu1 = np.linspace(best - 16, best + 15, 100)
    ax.plot(mu1, bins_cost(mu1, CUT_MU - mu1), color=GREY, linestyle="--")
    ax.plot(best, bins_cost(best, CUT_MU - best), "o", color=color, markersize=3)
    ax.set_xlabel(r"$\mu_1$", labelpad=0, fontsize=8)
    ax.set_ylabel("$f$", labelpad=1, fontsize=8)
    ax.set_ylim(0, None)
    ax.tick_params(labelsize=7, length=2, pad=2)


def _contours(_: Results) -> Figure:
    """Draw the contours of f in the plane of μ₁ and μ₂, the best splits, and one cut."""
    figure, ax = single_panel(height=3.2)
    color = method_look("profile").color
    mu1_range = (90, 185)
    mu2_range = (25, 120)
    mu1, mu2 = np.meshgrid(np.linspace(*mu1_range, 200), np.linspace(*mu2_range, 200))
    cost = bins_cost(mu1, mu2)
    contours = ax.contour(mu1, mu2, cost, levels=list(_SIGMA_LEVELS), colors=[color], linewidths=1)
    ax.clabel(contours, fmt=_SIGMA_LEVELS, manual=[(133, 63), (133, 72)], fontsize=8)

    sums = np.linspace(120, 270, 50)
    best_mu1 = np.array([best_split(mu) for mu in sums])
    ax.plot(best_mu1, sums - best_mu1, color=INK, linestyle=":")

    ax.axline((CUT_MU, 0), slope=-1, color=GREY, linestyle="--")
    ax.plot(best_split(CUT_MU), CUT_MU - best_split(CUT_MU), "o", color=color)
    ax.text(92, 76, rf"$\mu = {CUT_MU:g}$", color=GREY)

    maximum = [muonldf.SingleWindowLikelihood(k, SEGMENTS).mu_hat for k in EXAMPLE_K]
    ax.plot(*maximum, "+", color=INK, markersize=9)
    ax.set(xlim=mu1_range, ylim=mu2_range, xlabel=r"$\mu_1$", ylabel=r"$\mu_2$")
    _draw_cut(ax.inset_axes((0.56, 0.68, 0.39, 0.27)), color)
    return figure


def _draw_costs(ax: Axes, k: tuple[int, int], mu_range: tuple[float, float]) -> None:
    """Draw f(μ) of the three likelihoods for one signal."""
    likelihoods = {
        "single_window": muonldf.SingleWindowLikelihood(window_k(k), SEGMENTS),
        "profile": muonldf.ProfileLikelihood(k, SEGMENTS),
        "integrated": muonldf.IntegratedLikelihood(k, SEGMENTS),
    }
    mu = np.linspace(*mu_range, 300)
    costs = {method: likelihood(mu) for method, likelihood in likelihoods.items()}
    table = frame_of({"mu": mu} | costs).melt(id_vars="mu", var_name="method", value_name="f")

    looks = method_looks(likelihoods)
    draw_curves(ax, table, x="mu", y="f", by="method", looks=looks, markers=False)
    label_curves(ax, table, y="f", by="method", looks=looks, marker="")
    for level in _SIGMA_LEVELS:
        ax.axhline(level, color="0.7", linewidth=0.5, zorder=0)
    ax.text(0.5, 0.85, f"$k$ = {k}", transform=ax.transAxes, ha="center")
    ax.set(xlim=mu_range, ylim=(0, 7), xlabel="", ylabel=r"$f = -2\,\ln\lambda$")


def _comparison(_: Results) -> Figure:
    """Draw the likelihoods of an ordinary signal above those of a saturated one."""
    figure, axes = panels(2, 1, size=(NARROW, 3.2))
    top, bottom = axes[:, 0]
    _draw_costs(top, EXAMPLE_K, mu_range=(145, 240))
    _draw_costs(bottom, SATURATED_K, mu_range=(600, 2400))
    bottom.set_xlabel(r"Expected muons $\mu$")
    legend_above(figure)
    return figure


@cache
def _empty_bins(results: Results) -> Table:
    """Tabulate how counting empty time bins moves the integrated likelihood and its fits."""
    readings = simulated_readings(results.events, "bins")
    fits = {
        empty: METHODS["integrated"].fit(readings._replace(empty_bins=empty), results.fit_settings)
        for empty in _EMPTY_BINS
    }
    records = []
    for empty in _EMPTY_BINS:
        k = list(EXAMPLE_K) + [0] * empty
        likelihood = muonldf.IntegratedLikelihood(k, SEGMENTS, count_empty_bins=True)
        shifts = fits[empty]["mu0"] / fits[0]["mu0"] - 1
        shifts = shifts[np.isfinite(shifts) & ~fits[empty]["saturated"]]
        shift = mean(shifts)
        records.append(
            {
                "empty_bins": empty,
                "mu_hat": likelihood.mu_hat,
                "events": len(shifts),
                "mu0_shift": shift.value,
                "mu0_shift_error": shift.error,
            }
        )
    rows = frame_of(records)
    columns = [
        Column("empty_bins", "Empty bins", digits=0),
        Column("mu_hat", "Maximum", digits=1),
        Column("events", "Events", digits=0),
        percent("mu0_shift", "Shift of μ₀", digits=2),
    ]
    return Table(rows, rows, columns)


def _quote(facts: Facts, results: Results) -> None:
    """Quote the examples' maxima and limits, and the effect of the most empty bins."""
    for name, likelihood in (
        ("profile", muonldf.ProfileLikelihood),
        ("integrated", muonldf.IntegratedLikelihood),
    ):
        facts.number(f"maximum_{name}", likelihood(EXAMPLE_K).mu_hat, 1)
        lower_limit, _ = likelihood(SATURATED_K).interval()
        facts.number(f"lower_limit_{name}", lower_limit, 0)
    facts.number("saturated_maximum", muonldf.IntegratedLikelihood(SATURATED_K).mu_hat, 0)
    facts.number("cost_at_cut", muonldf.ProfileLikelihood(EXAMPLE_K)(CUT_MU), 4)
    facts.number("printed_cost_at_cut", printed_two_bin_cost(CUT_MU), 1)
    facts.number("best_split", best_split(CUT_MU), 1)

    most_empty = _empty_bins(results).rows.iloc[-1]
    facts.count("empty_bins", most_empty["empty_bins"])
    facts.number("empty_maximum", most_empty["mu_hat"], 1)
    facts.number("empty_shift", most_empty["mu0_shift"], 1, "%")


def topic(scope: Scope) -> Topic:
    """Return the topic, which every study has."""
    return Topic(
        _quote,
        figures={
            "two_bin_contours": Exhibit(
                _contours,
                "The likelihood of a counter of 192 segments with 96 and 48 of them on in two "
                "time bins. Contours are at f = 1 and 4, and the cross is the maximum. The "
                "dotted curve joins the maxima at fixed μ = μ₁ + μ₂. The inset follows f along "
                "the dashed cut at μ = 165.",
            ),
            "likelihood_comparison": Exhibit(
                _comparison,
                "f(μ) of a counter of 192 segments, for the two signals named in the panels. The "
                "single window sees the number of segments that the same muons turn on, on "
                "average. Thin lines mark the 1σ and 2σ levels.",
            ),
        },
        tables={
            "empty_bins": Exhibit(
                _empty_bins,
                "Empty time bins counted in the integrated likelihood: the maximum for k = (96, "
                "48), and the mean shift of the fitted μ₀ when every counter gets that many, in "
                f"unsaturated events of {scope.cell}.",
            ),
        },
        needs=("events",),
    )
