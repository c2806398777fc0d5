"""The topic of the templates: how well the LDF fits them, and their delays.

A template describes the mean shower of one cell: a model, primary, zenith angle and energy. Its
profile holds the muons' density and their delays behind the plane front, in rings around the axis.
The LDF is fitted to that density within the model's fit range, and a residual is the density over
the fit, minus 1.
"""

from __future__ import annotations

import math
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from muonldf.documents.plots.curves import in_stretches
from muonldf.documents.plots.layout import WIDE, panels
from muonldf.documents.plots.series import DISTANCE_LABEL
from muonldf.documents.plots.style import PALE
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import (
    ENERGY,
    Column,
    Table,
    digits_for,
    frame_of,
    matching,
    percent,
)
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.templates.delays import median_delay
from muonldf.wording import and_more

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope
    from muonldf.templates.template import Template

_MOST_WARNINGS = 12  # that the article lists
_LEGEND_COLUMNS = 6  # that fit across the page
_PRIMARY_MARKERS = "osD^v<>"


def _densities(template: Template) -> pd.DataFrame:
    """Return a row for each ring, with its density, the fit, and the residual in percent."""
    profile = template.profile
    fit = template.density(profile.distance)
    return frame_of(
        {
            "primary": template.cell.primary,
            "lg_energy": template.cell.lg_energy,
            "distance": profile.distance,
            "density": profile.density,
            "fit": fit,
            "residual": 100 * template.residuals,
            "residual_error": 100 * profile.density_error / fit,
        }
    )


def _delays(template: Template) -> pd.DataFrame:
    """Return a row for each distance at which delays are known, with their median in ns."""
    distance = template.profile.delay_distance
    return frame_of(
        {
            "primary": template.cell.primary,
            "lg_energy": template.cell.lg_energy,
            "distance": distance,
            "delay": median_delay(template.profile, distance),
        }
    )


def _draw_column(
    column: Any, templates: list[Template], colours: dict[float, Any], markers: dict[str, str]
) -> None:
    """Draw the densities, residuals and delays of some templates in a column of three panels."""
    import pandas as pd
    import seaborn as sns

    def draw(ax: Axes, table: pd.DataFrame, y: str, **style: Any) -> None:
        sns.lineplot(
            in_stretches(table, y=y, by=["primary", "lg_energy"]),
            x="distance",
            y=y,
            hue="lg_energy",
            palette=colours,
            style="primary",
            dashes=False,
            units="stretch",
            estimator=None,
            markersize=1.8,
            markeredgewidth=0,
            linewidth=0.5,
            legend=False,
            ax=ax,
            **style,
        )

    top, middle, bottom = column
    densities = pd.concat(map(_densities, templates), ignore_index=True)
    delays = pd.concat(map(_delays, templates), ignore_index=True)
    draw(top, densities, "density", markers=markers, linestyle="none")
    draw(top, densities, "fit")
    draw(middle, densities, "residual", markers=markers, linestyle="none")
    draw(bottom, delays, "delay", markers=markers)
    for lg_energy, rings in densities.groupby("lg_energy"):
        middle.errorbar(
            "distance",
            "residual",
            yerr="residual_error",
            data=rings,
            fmt="none",
            color=colours[lg_energy],
            linewidth=0.4,
        )


def _frame_column(column: Any, templates: list[Template], fit_range_m: list[float]) -> None:
    """Give a column its labels and the ranges that hold these templates, and shade the unfitted."""
    top, middle, bottom = column
    fit_from, fit_to = fit_range_m
    span = (fit_from / 2, fit_to * 1.5)
    for ax in column:
        ax.axvspan(span[0], fit_from, color=PALE, linewidth=0, zorder=0)
        ax.axvspan(fit_to, span[1], color=PALE, linewidth=0, zorder=0)
        ax.set(xscale="log", xlim=span, xlabel=DISTANCE_LABEL)

    densities = np.array([template.density(list(span)) for template in templates])
    top.set(yscale="log", ylim=(densities.min() / 2, densities.max() * 2))
    top.set_ylabel(r"Density (m$^{-2}$)")

    worst = max(np.abs(template.residuals[template.fitted]).max() for template in templates)
    limit_percent = 150 * max(worst, 0.05)
    middle.set(ylim=(-limit_percent, limit_percent), ylabel="Residual (%)")
    middle.axhline(0, color="0.3", linewidth=0.5)

    delays = np.array([median_delay(template.profile, list(span)) for template in templates])
    bottom.set(yscale="log", ylim=(max(delays.min() / 2, 0.1), max(delays.max() * 2, 1)))
    bottom.set_ylabel("Median delay (ns)")
    bottom.xaxis.set_major_formatter("{x:g}")


def _add_legend(figure: Figure, colours: dict[float, Any], markers: dict[str, str]) -> None:
    """Explain the energies' colours and the primaries' markers above the panels."""
    from matplotlib.lines import Line2D

    symbols = []
    for lg_energy, color in colours.items():
        symbols.append(Line2D([], [], color=color, label=f"lg $E$ = {lg_energy:g}"))
    for primary, marker in markers.items():
        symbols.append(Line2D([], [], color="0.3", marker=marker, linestyle="none", label=primary))
    rows = math.ceil(len(symbols) / _LEGEND_COLUMNS)
    columns = math.ceil(len(symbols) / rows)
    figure.legend(handles=symbols, loc="outside upper center", ncols=columns)


def _diagnostics(results: Results, model: str) -> Figure:
    """Draw all templates of one model, in three panels for each zenith angle."""
    import seaborn as sns

    templates = [template for template in results.templates if template.cell.model == model]
    fit_range_m = results.settings["models"][results.models.index(model)]["fit_range_m"]
    zeniths = results.settings["zeniths"]
    energies = results.settings["lg_energies"]
    colours = dict(zip(energies, sns.color_palette("viridis", len(energies)), strict=True))
    markers = dict(zip(results.settings["primaries"], cycle(_PRIMARY_MARKERS)))

    if len(zeniths) > 1:
        # Two such figures fit on a page.
        figure, axes = panels(
            3, len(zeniths), size=(WIDE, 4.3), sharex=True, sharey="row", height_ratios=(3, 2, 2.3)
        )
    else:
        figure, side_by_side = panels(1, 3, size=(WIDE, 2.6), sharex=True)
        axes = side_by_side.T
    for column, zenith in zip(axes.T, zeniths, strict=True):
        at_zenith = [template for template in templates if template.cell.zenith == zenith]
        _draw_column(column, at_zenith, colours, markers)
        column[0].set_title(f"{model}, {zenith:g}°")
    # The panels share their axes, so none becomes logarithmic until all are drawn.
    for column in axes.T:
        _frame_column(column, templates, fit_range_m)
    if len(zeniths) > 1:
        for ax in axes.flat:
            ax.label_outer()
    _add_legend(figure, colours, markers)
    return figure


def _parameters(results: Results) -> Table:
    """Tabulate each template's fit, printed for the first model at up to three energies."""
    rows = frame_of(
        template.cell._asdict()
        | {
            "density_per_m2": template.density0,
            "density_per_m2_error": template.density0_error,
            "beta": template.beta,
            "beta_error": template.beta_error,
            "rms_residual": np.sqrt(np.mean(template.residuals[template.fitted] ** 2)),
            "median_delay_ns": median_delay(template.profile, template.ldf.reference_m)[0],
            "showers": len(template.profile.shower_muons),
            "warnings": "; ".join(warning.text for warning in template.warnings),
        }
        for template in results.templates
    )
    shown = {
        "model": results.focus.model,
        "lg_energy": [rows["lg_energy"].min(), results.focus.lg_energy, rows["lg_energy"].max()],
    }
    density_digits = digits_for(rows["density_per_m2"].min(), least=3)
    columns = [
        Column("primary", "Primary"),
        Column("zenith", "Zenith (°)"),
        ENERGY,
        Column("density_per_m2", "Density (1/m²)", digits=density_digits),
        Column("beta", "β", digits=3),
        percent("rms_residual", "Residual"),
        Column("median_delay_ns", "Delay (ns)", digits=0),
    ]
    return Table(rows, matching(rows, shown), columns)


def _warnings(templates: list[Template]) -> list[str]:
    """Return the templates' warnings, once for each model and kind."""
    alike: dict[tuple[str, str], list[str]] = {}
    for template in templates:
        cell = template.cell
        for warning in template.warnings:
            text = warning._replace(within=f"{cell.model} ({cell})").text
            alike.setdefault((cell.model, warning.kind), []).append(text)
    warnings = []
    for first, *others in alike.values():
        warnings.append(f"{first}, {and_more(len(others), 'cell')}" if others else first)
    return warnings


def _quote(facts: Facts, results: Results) -> None:
    """Quote the warnings, the models' sources and the LDF's fixed parameters."""
    warnings = _warnings(results.templates)
    facts.count("warnings", len(warnings))
    facts.logic["warnings"] = warnings[:_MOST_WARNINGS]
    facts.logic["models"] = [
        {key: model.get(key) for key in ("name", "source", "generator")}
        for model in results.settings["models"]
    ]
    ldf = results.fit_settings.ldf
    shape = {"alpha": ldf.alpha, "radius": ldf.r1_m, "gamma": ldf.gamma}
    facts.texts |= {name: f"{value:.10g}" for name, value in shape.items()}


def topic(scope: Scope) -> Topic:
    """Return the topic, which every study has."""
    return Topic(
        _quote,
        figures={
            f"template_{model}": Exhibit(
                partial(_diagnostics, model=model),
                f"The templates of the model {model}: densities with their fitted LDFs, the "
                "residuals and the median delay. Grey areas lie outside the fit.",
            )
            for model in scope.models
        },
        tables={
            "template_parameters": Exhibit(
                _parameters,
                "Fitted density at 450 m and slope of the templates of the model "
                f"{scope.focus.model}, with the root mean square of the residuals and the median "
                "delay at 450 m. The CSV file has every cell.",
            ),
        },
        needs=("templates",),
    )
