"""The distribution of the fitted mu0 in one cell."""

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure

from muonldf.analysis.performance import selected
from muonldf.analysis.results import Results
from muonldf.plots.series import curve
from muonldf.plots.style import GREY, legend_above, method_look, note, single


def draw(results: Results) -> Figure:
    figure, ax = single(2.9)
    fits = results.fits[["mu0", "status", "saturated"]].sel(results.focus.without())
    samples = {}
    for method in results.methods:
        own = fits.sel({"method": method}).load()
        samples[method] = own["mu0"].values[selected(own, "unsaturated").values]
    truth = results.along()["mu0_true"].item()
    ax.axvline(truth, color=GREY, linewidth=0.7)
    ax.set(xlabel=rf"Fitted $\mu_0$ at {results.detector['reference_distance_m']:g} m")
    main = samples[results.main_method]
    if len(main) < 2 or np.ptp(main) == 0:
        note(ax, "too few fitted events")
        return figure
    mean, sigma = float(main.mean()), float(main.std(ddof=1))
    span = max(mean - 4.5 * sigma, 0), mean + 4.5 * sigma
    edges = np.linspace(*span, int(np.clip(len(main) ** 0.5, 9, 37)))
    for method, mu0 in samples.items():
        if len(mu0):
            look, weights = method_look(method), np.full(len(mu0), 1 / len(mu0) / np.diff(edges)[0])
            style = look.line | {"element": "step", "fill": False, "linewidth": 0.9}
            sns.histplot(x=mu0, weights=weights, bins=list(edges), label=look.label, ax=ax, **style)
    x = np.linspace(*span, 200)
    gaussian = np.exp(-(((x - mean) / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi))
    label = f"Gaussian ({method_look(results.main_method).label.split(',')[0].lower()})"
    curve(ax, x, gaussian, color="0.75", linewidth=3, zorder=0, label=label)
    ax.set(xlim=span, ylabel="Probability density")
    legend_above(figure, [ax])
    return figure
