"""The likelihoods of single counters, for the paper's worked examples."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from muonldf.analysis.examples import (
    CUT_MU,
    EXAMPLE_K,
    SATURATED_K,
    SEGMENTS,
    best_split,
    bins_cost,
    window_k,
)
from muonldf.likelihoods.classes import (
    IntegratedLikelihood,
    ProfileLikelihood,
    SingleWindowLikelihood,
)
from muonldf.plots.series import curve
from muonldf.plots.style import GREY, NARROW, legend_above, method_look, panels, single

_F_LABEL = r"$f = -2\,\ln\lambda$"


def _inset(ax: Any, color: Any) -> None:
    best = best_split(CUT_MU)
    first = np.linspace(best - 16, best + 15, 100)
    ax.plot(first, bins_cost(first, CUT_MU - first), color=GREY, linestyle="--")
    ax.plot(best, bins_cost(best, CUT_MU - best), "o", color=color, markersize=3)
    ax.set_xlabel(r"$\mu_1$", labelpad=0, fontsize=8)
    ax.set_ylabel("$f$", labelpad=1, fontsize=8)
    ax.set_ylim(0, None)
    ax.tick_params(labelsize=7, length=2, pad=2)


def two_bin_contours(_: object) -> Figure:
    figure, ax = single(3.2)
    color = method_look("profile").color
    first, second = np.meshgrid(np.linspace(90, 185, 200), np.linspace(25, 120, 200))
    lines = ax.contour(
        first, second, bins_cost(first, second), [1, 4], colors=[color], linewidths=1
    )
    ax.clabel(
        lines, fmt={1: r"1$\sigma$", 4: r"2$\sigma$"}, manual=[(133, 63), (133, 72)], fontsize=8
    )
    totals = np.linspace(120, 270, 50)
    splits = np.array([best_split(mu) for mu in totals])
    ax.plot(splits, totals - splits, color="0.15", linestyle=":")
    ax.axline((CUT_MU, 0), slope=-1, color=GREY, linestyle="--")
    ax.plot(best_split(CUT_MU), CUT_MU - best_split(CUT_MU), "o", color=color)
    ax.plot(
        *(SingleWindowLikelihood(k, SEGMENTS).mu_hat for k in EXAMPLE_K),
        "+",
        color="0.15",
        markersize=9,
    )
    ax.text(92, 76, rf"$\mu = {CUT_MU:g}$", color=GREY)
    ax.set(xlim=(90, 185), ylim=(25, 120), xlabel=r"$\mu_1$", ylabel=r"$\mu_2$")
    _inset(ax.inset_axes((0.56, 0.68, 0.39, 0.27)), color)
    return figure


def likelihood_comparison(_: object) -> Figure:
    figure, axes = panels(2, 1, NARROW, 3.2)
    for ax, k, span in zip(
        axes.flat, (EXAMPLE_K, SATURATED_K), ((145, 240), (600, 2400)), strict=True
    ):
        mu = np.linspace(*span, 300)
        likelihoods = {
            "single_window": SingleWindowLikelihood(window_k(k), SEGMENTS),
            "profile": ProfileLikelihood(k, SEGMENTS),
            "integrated": IntegratedLikelihood(k, SEGMENTS),
        }
        for method, f in likelihoods.items():
            look = method_look(method)
            curve(ax, mu, f(mu), label=look.label, **look.line)
        for level in (1, 4):
            ax.axhline(level, color="0.7", linewidth=0.5, zorder=0)
        ax.text(0.5, 0.85, f"$k$ = {k}", transform=ax.transAxes, ha="center")
        ax.set(xlim=span, ylim=(0, 7), ylabel=_F_LABEL)
    axes[1, 0].set_xlabel(r"Expected muons $\mu$")
    legend_above(figure, axes.flat)
    return figure
