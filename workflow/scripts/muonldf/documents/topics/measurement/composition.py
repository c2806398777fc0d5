"""The topic of where the mean density lies between each hadronic model's protons and iron.

A model's *band* reaches from its mean density for protons to that for iron, and the place within
it is z = ln(density / protons') / ln(iron's / protons'). A model may have a band and no z.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from muonldf.documents.plots.curves import draw_curves, draw_estimates
from muonldf.documents.plots.layout import WIDE, dotted_level, legend_above, panels
from muonldf.documents.plots.measurement import (
    FIT,
    TRUTH,
    data_look,
    draw_band,
    draw_line,
    draw_points,
    plain_label,
)
from muonldf.documents.plots.series import ENERGY_LABEL
from muonldf.documents.plots.style import GREY, INK, SOLID, Look, variant_looks
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.report_tables import energy_rows, prose, report_table, some_names
from muonldf.documents.typesetting.table import Column, Table
from muonldf.documents.typesetting.topic import Exhibit, Topic

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from muonldf.documents.typesetting.report_results import ReportResults, ReportScope

_MOST_NAMED = 6
# A density is beyond a model's protons or iron if it is more than this many errors outside.
_SIGNIFICANT = 2
_CASCADE_SOURCES = ("shipped", "cascade")
_SMALL_PRINT: dict[str, Any] = {"color": GREY, "size": 8}


def _bands(result: xr.Dataset) -> pd.DataFrame:
    """Return a row for each model and energy of its band, with "proton" and "iron"."""
    by_primary = result["model_density"].to_dataset("primary")
    rows = by_primary.to_dataframe(["model", "curve"]).reset_index()
    return rows.join(energy_rows(result, "curve"), on="curve").dropna(subset=["proton", "iron"])


def _z_bins(result: xr.Dataset) -> pd.DataFrame:
    """Return a row for each model and bin of energy, with z and its errors."""
    names = {f"energy_bin_{name}": name for name in ("z", "z_error", "z_systematic")}
    rows = result[list(names)].rename(names).to_dataframe(["model", "energy_bin"]).reset_index()
    return rows.join(energy_rows(result, "energy_bin"), on="energy_bin")


def _per_energy(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with all its densities divided by the energy in EeV."""
    densities = table.filter(regex="^(density|truth|proton|iron)")
    return table.assign(**densities.div(table["eev"], axis=0))


def _draw_systematics(ax: Axes, bins: pd.DataFrame, *, y: str, color: str = INK) -> None:
    """Draw each point's systematic error as a pale bar behind it."""
    errors = bins[f"{y}_systematic"]
    style: dict[str, Any] = {"color": color, "alpha": 0.22, "linewidth": 3.5, "zorder": 2}
    ax.vlines(bins["lg_energy"], bins[y] - errors, bins[y] + errors, **style)


def _draw_bands(ax: Axes, bands: pd.DataFrame, looks: dict[str, Look]) -> None:
    """Draw the models' bands, with "iron" above them all and "protons" below."""
    outlines = {name: look._replace(dashes=SOLID) for name, look in looks.items()}
    style: dict[str, Any] = {"by": "model", "looks": outlines, "markers": False, "linewidth": 0.7}
    for primary in ("proton", "iron"):
        draw_curves(ax, bands, x="lg_energy", y=primary, **style)
    opacity = 0.15 / bands["model"].nunique() ** 0.7
    for name, band in bands.groupby("model", sort=False):
        edges = band["lg_energy"], band["proton"], band["iron"]
        draw_band(ax, *edges, color=looks[name].color, alpha=opacity)

    # The bands fall to the right, so each word stands on the side where there is room.
    lg_energy = bands["lg_energy"].quantile(0.3, interpolation="nearest")
    there = bands[bands["lg_energy"] == lg_energy]
    beside = {"textcoords": "offset points", **_SMALL_PRINT}
    ax.annotate("iron", (lg_energy, there["iron"].max()), (0, 3), **beside)
    ax.annotate("protons", (lg_energy, there["proton"].min()), (0, -9), ha="right", **beside)
    ax.margins(y=0.1)


def _draw_density(ax: Axes, result: xr.Dataset, looks: dict[str, Look]) -> None:
    """Draw the density per energy over the models' bands."""
    bands = _per_energy(_bands(result))
    if not bands.empty:
        _draw_bands(ax, bands, looks)
    bins = _per_energy(energy_rows(result, "energy_bin"))
    curves = _per_energy(energy_rows(result, "curve"))
    draw_points(ax, bins, x="lg_energy", y="density", look=data_look(result))
    _draw_systematics(ax, bins, y="density")
    draw_line(ax, curves, x="lg_energy", y="density", look=FIT)
    draw_line(ax, curves, x="lg_energy", y="truth", look=TRUTH)
    ax.set(xlabel=ENERGY_LABEL, ylabel=r"Density at 35° / ($E$ / EeV)  (m$^{-2}$)")

    # The panel of z gives the other models their entries in the legend.
    with_z = set(_z_bins(result).dropna(subset="z")["model"])
    for name in bands["model"].unique():
        if name not in with_z:
            ax.plot([], [], color=looks[name].color, label=looks[name].label)


def _draw_z(ax: Axes, result: xr.Dataset, looks: dict[str, Look]) -> None:
    """Draw z against energy, with each model's points moved a little so that all are seen."""
    ends = energy_rows(result, "curve").iloc[[0, -1]]
    bins = _z_bins(result).dropna(subset="z")
    place, names = bins["model"].factorize()
    step = 0.015 * np.ptp(ends["lg_energy"])
    bins["lg_energy"] += step * (place - (len(names) - 1) / 2)
    draw_estimates(ax, bins, x="lg_energy", y="z", by="model", looks=looks, linestyle="none")
    for name in names:
        _draw_systematics(ax, bins[bins["model"] == name], y="z", color=looks[name].color)
        # With several models, the colour tells whose true z a line is.
        look = TRUTH if len(names) == 1 else TRUTH._replace(color=looks[name].color, label="")
        truth = ends.assign(z=result["true_z"].sel(model=name).item())
        draw_line(ax, truth, x="lg_energy", y="z", look=look)

    for level, primary in enumerate(("protons", "iron")):
        dotted_level(ax, level)
        place = ax.get_yaxis_transform()
        ax.text(1.015, level, primary, transform=place, rotation=90, va="center", **_SMALL_PRINT)
    low, high = ax.get_ylim()
    ax.set(xlabel=ENERGY_LABEL, ylabel="$z$", ylim=(min(low, -0.15), max(high, 1.15)))


def _figure(results: ReportResults) -> Figure:
    """Draw the density over the models' bands, and beside it z if any model has one."""
    result = results.measurement
    looks = variant_looks(result["model"].values.tolist())
    looks = {name: look._replace(label=plain_label(name)) for name, look in looks.items()}
    if result["energy_bin_z"].notnull().any():
        figure, axes = panels(1, 2, size=(WIDE, 2.9), sharex=True)
        _draw_z(axes[0, 1], result, looks)
    else:
        figure, axes = panels(1, 1, size=(0.65 * WIDE, 2.9))
    _draw_density(axes[0, 0], result, looks)
    legend_above(figure)
    return figure


def _table(results: ReportResults) -> Table:
    """Tabulate each model's densities and z at 1 EeV. The CSV file has z in the bins of energy."""
    result = results.measurement
    by_model = result["model_rho35"].to_dataset("primary")
    by_model.update(result[["z", "z_error", "z_systematic", "true_z"]])
    columns = [
        Column("model", "Model"),
        Column("proton", "Protons (1/m²)", digits=3),
        Column("iron", "Iron (1/m²)", digits=3),
        Column("z", "z", digits=3),
        Column("z_systematic", "Systematic", digits=3),
    ]
    if result["true_z"].notnull().any():
        columns.append(Column("true_z", "Truth", digits=3))
    rows = _z_bins(result)[["model", "low", "high", "eev", "z", "z_error", "z_systematic"]]
    return report_table(rows, by_model.to_dataframe().dropna(how="all").reset_index(), columns)


def _quote(facts: Facts, results: ReportResults) -> None:
    """Name the models whose band does not hold the density, and pass on the models' notes."""
    result = results.measurement
    facts.logic["has_bands"] = bool(result["model_density"].notnull().any())
    facts.logic["has_z_in_bins"] = bool(result["energy_bin_z"].notnull().any())
    facts.logic["model_notes"] = [prose(text) for text in result["model_note"].values if text]
    sources = {model["name"]: model["source"] for model in results.settings.get("models", [])}
    of_cascade = [name for name, source in sources.items() if source in _CASCADE_SOURCES]
    if of_cascade:
        facts.texts["models_of_cascade"] = some_names(of_cascade, _MOST_NAMED)
    facts.count("significant_errors", _SIGNIFICANT)
    margin = _SIGNIFICANT * np.hypot(result["z_error"], result["z_systematic"].fillna(0))
    for edge, is_beyond in (("iron", result["z"] > 1 + margin), ("protons", result["z"] < -margin)):
        if is_beyond.any():
            models = result["model"].values[is_beyond]
            facts.texts[f"models_beyond_{edge}"] = some_names(models, _MOST_NAMED)


def topic(scope: ReportScope) -> Topic:
    """Return the topic."""
    figure = Exhibit(
        _figure,
        "The density per energy over each model's band from protons to iron, and z for the models "
        "that have one. Thin bars are statistical errors. Pale bars are the known systematic "
        "errors, which move the points together."
        + (" The true z is that at 1 EeV." if scope.simulated else ""),
    )
    table = Exhibit(
        _table,
        "The ρ₃₅ of each model's protons and iron, and z with its statistical and its known "
        "systematic error. The CSV file has z in the bins of energy.",
    )
    return Topic(_quote, {"models": figure}, {"z": table}, needs=("measurement",))
