"""The topic of the mean density against zenith and against energy. Its law is in density_law.py."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from muonldf.documents.plots.layout import use_log_scale
from muonldf.documents.plots.measurement import (
    FIT,
    TRUTH,
    data_look,
    draw_line,
    draw_points,
    label_panels,
    panel_with_residuals,
    relative_to,
)
from muonldf.documents.plots.series import ENERGY_LABEL
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.report_tables import (
    energy_rows,
    estimate,
    law_of,
    ready,
    report_table,
    systematic,
    tidy,
)
from muonldf.documents.typesetting.table import Column, Table, frame_of, number
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.rounding import decimals_for

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from muonldf.documents.typesetting.report_results import ReportResults, ReportScope


def _draw_law(
    main: Axes, below: Axes, bins: pd.DataFrame, curves: pd.DataFrame, *, x: str, y: str
) -> None:
    """Draw the law and the truth, and below them the bins and both curves relative to the law.

    `bins` has the law at its points in the column "law", and `curves` has the column "truth".
    """
    draw_line(main, curves, x=x, y=y, look=FIT)
    draw_line(main, curves, x=x, y="truth", look=TRUTH)
    draw_points(below, relative_to(bins, y, bins["law"]), x=x, y=y)
    draw_line(below, relative_to(curves, y, curves[y]), x=x, y=y, look=FIT)
    draw_line(below, relative_to(curves, "truth", curves[y]), x=x, y="truth", look=TRUTH)


def _attenuation_figure(results: ReportResults) -> Figure:
    """Draw the density against zenith, relative to that at 35 degrees."""
    result = results.measurement
    law = law_of(result)
    bins = tidy(result, "zenith_bin")
    bins["law"] = law.attenuation(bins["deg"])

    zenith_deg = np.linspace(0, results.options["max_zenith_deg"], 50)
    # The difference of the two gradients is that of ln attenuation.
    gradient = law.ln_gradient(1.0, zenith_deg) - law.ln_gradient(1.0)
    relative_variance = np.sum(gradient @ result["covariance"].values * gradient, axis=1)
    curves = frame_of({"deg": zenith_deg, "ratio": law.attenuation(zenith_deg)})
    curves["ratio_error"] = curves["ratio"] * np.sqrt(relative_variance)
    curves["truth"] = law_of(result, "true_").attenuation(zenith_deg)

    figure, main, below = panel_with_residuals()
    draw_points(main, bins, x="deg", y="ratio", look=data_look(result))
    _draw_law(main, below, bins, curves, x="deg", y="ratio")
    x_label = r"Zenith angle $\theta$ (degrees)"
    label_panels(main, below, x=x_label, y="Density over that at 35°", legend="best")
    return figure


def _energy_figure(results: ReportResults) -> Figure:
    """Draw the density at 35 degrees against energy."""
    bins = energy_rows(results.measurement, "energy_bin")
    curves = energy_rows(results.measurement, "curve")
    figure, main, below = panel_with_residuals()
    draw_points(main, bins, x="lg_energy", y="density", look=data_look(results.measurement))
    _draw_law(main, below, bins, curves, x="lg_energy", y="density")
    use_log_scale(main, "y")
    y_label = r"Density at 35° (m$^{-2}$)"
    label_panels(main, below, x=ENERGY_LABEL, y=y_label, legend="upper left")
    return figure


def _energy_table(results: ReportResults) -> Table:
    """Tabulate the bins of energy."""
    bins = energy_rows(results.measurement, "energy_bin")
    decimals = bins["density_error"].map(decimals_for)
    printed = bins.assign(
        range=list(map("{:.2f} to {:.2f}".format, bins["low"], bins["high"])),
        showers=bins["showers"].map("{:,.0f}".format),
        density=list(map(estimate, bins["density"], bins["density_error"])),
        density_systematic=list(map(systematic, bins["density_systematic"], bins["density_error"])),
        truth=list(map(number, bins["truth"], decimals)),
    )
    columns = [
        Column("range", "Measured lg E"),
        ready("showers", "Showers"),
        Column("eev", "True energy (EeV)", digits=3),
        ready("density", "Density (1/m²)"),
        ready("density_systematic", "Systematic"),
    ]
    if bins["truth"].notna().any():
        columns.append(ready("truth", "Truth"))
    return report_table(bins, printed, columns)


def _quote(facts: Facts, results: ReportResults) -> None:
    facts.number("migration", results.measurement["migration"], 3)
    facts.number("shower_scatter", results.measurement["shower_scatter"], 0, "%")


def topic(scope: ReportScope) -> Topic:
    """Return the topic."""
    return Topic(
        _quote,
        figures={
            "attenuation": Exhibit(
                _attenuation_figure,
                "The attenuation: the mean density against zenith, with the growth with energy "
                "divided out. The band is the law's statistical error.",
            ),
            "energy": Exhibit(
                _energy_figure,
                "The mean density at 35° against the true energy. The band is the law's "
                "statistical error.",
            ),
        },
        tables={
            "energy_bins": Exhibit(
                _energy_table,
                "The mean density at 35° in bins of energy, with its statistical and its known "
                "systematic error.",
            ),
        },
        needs=("measurement",),
    )
