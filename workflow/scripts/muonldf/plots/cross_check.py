"""The reference methods against their fast twins."""

import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from muonldf.analysis.cross_check import differences
from muonldf.analysis.results import Results
from muonldf.plots.style import GREY, NARROW, method_look, note, panels


def draw(results: Results) -> Figure:
    found = differences(results)
    figure, axes = panels(len(found), 1, NARROW, 0.5 + 1.2 * len(found), sharex=True)
    for ax, (method, difference) in zip(axes.flat, found.items(), strict=True):
        look, percent = method_look(method), 100 * difference["mu0"].values
        ax.axhline(0, color=GREY, linestyle=":", linewidth=0.8)
        sns.scatterplot(
            x=difference["event"].values,
            y=percent,
            color=look.color,
            marker=look.marker,
            linewidth=0,
            ax=ax,
        )
        if difference["mu0"].isnull().all():
            note(ax, "no fitted event")
        ax.set(title=look.label, ylabel="Difference (%)")
        ax.margins(y=0.2)
        ax.ticklabel_format(axis="y", style="plain")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes[-1, 0].set_xlabel("Event")
    return figure
