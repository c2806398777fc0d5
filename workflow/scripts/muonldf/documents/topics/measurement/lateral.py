"""The topic of the lateral distribution (LDF): its slope against zenith, and its mean shape.

The slope law, beta = b0 + b1 / cos(zenith), is fitted to the free slopes of well-measured showers,
and then fixes the slope of every shower. A ring is a range of distances from the showers' axes.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from muonldf.documents.plots.layout import leave_empty, use_log_scale
from muonldf.documents.plots.measurement import (
    DATA,
    FIT,
    data_look,
    draw_line,
    draw_points,
    label_panels,
    panel_with_residuals,
    relative_to,
)
from muonldf.documents.plots.series import DISTANCE_LABEL
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.report_tables import estimate, report_table, tidy
from muonldf.documents.typesetting.table import Column, Table, digits_for, frame_of
from muonldf.documents.typesetting.topic import Exhibit, Topic

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from muonldf.documents.typesetting.report_results import ReportResults, ReportScope


def _slope_figure(results: ReportResults) -> Figure:
    """Draw the mean free slope against 1 / cos(zenith), with the law and the residuals."""
    bins = tidy(results.measurement, "slope_bin")
    b0, b1 = results.measurement["slope_law"].values
    figure, main, below = panel_with_residuals()
    if bins.empty:
        leave_empty(main, "No slope was fitted")
    else:
        secant = np.linspace(1, bins["secant"].max() + 0.03, 2)
        line = frame_of({"secant": secant, "beta": b0 + b1 * secant})
        draw_points(main, bins, x="secant", y="beta", look=DATA._replace(label="Free slopes"))
        draw_line(main, line, x="secant", y="beta", look=FIT)
        draw_points(
            below, relative_to(bins, "beta", b0 + b1 * bins["secant"]), x="secant", y="beta"
        )
    label_panels(main, below, x=r"$1\,/\cos\theta$", y=r"Slope $\beta$", legend="best")
    return figure


def _rings(results: ReportResults) -> pd.DataFrame:
    """Return the rings in which muons are expected."""
    rings = tidy(results.measurement, "ring").rename(columns={"m": "distance_m"})
    return rings[rings["fitted_ldf"] > 0]


def _ldf_figure(results: ReportResults) -> Figure:
    """Draw the mean LDF with the fitted shape and the residuals."""
    rings = _rings(results)
    figure, main, below = panel_with_residuals()
    if rings.empty:
        leave_empty(main, "No counters")
    else:
        with_muons = rings[rings["ldf"] > 0]
        draw_points(main, with_muons, x="distance_m", y="ldf", look=data_look(results.measurement))
        fitted = FIT._replace(label="Fitted shape")
        draw_line(main, rings, x="distance_m", y="fitted_ldf", look=fitted)
        use_log_scale(main, "y")
        draw_points(below, relative_to(rings, "ldf", rings["fitted_ldf"]), x="distance_m", y="ldf")
    reference_m = results.measurement["reference_m"].item()
    y_label = f"Muons over those at {reference_m:g} m"
    label_panels(main, below, x=DISTANCE_LABEL, y=y_label, legend="upper right")
    return figure


def _ldf_table(results: ReportResults) -> Table:
    """Tabulate the mean LDF."""
    rings = _rings(results)
    digits = digits_for(rings["fitted_ldf"].min(), least=3)
    columns = [
        Column("distance_m", "Distance (m)", digits=0),
        Column("counters", "Counters", digits=0),
        Column("ldf", "Counted", digits),
        Column("fitted_ldf", "Fitted", digits),
    ]
    return report_table(rings, rings, columns)


def _quote(facts: Facts, results: ReportResults) -> None:
    """Quote the slope law, the residual at the reference distance, and the most significant one."""
    result = results.measurement
    if result["slope_is_fitted"]:
        values = zip(result["slope_law"].values, result["slope_law_error"].values, strict=True)
        facts.texts["slope_intercept"], facts.texts["slope_growth"] = (
            estimate(value, error) for value, error in values
        )
        facts.count("slope_showers", result["slope_bin_showers"].sum())

    residual = 100 * result["reference_residual"].item()
    if np.isfinite(residual):
        error = 100 * result["reference_residual_error"].item()
        facts.texts["reference_residual"] = f"({estimate(residual, error)})%"

    rings = _rings(results)
    facts.logic["has_rings"] = not rings.empty
    facts.count("ring_counters", rings["counters"].sum())
    residuals = relative_to(rings, "ldf", rings["fitted_ldf"])
    residuals = residuals[residuals["ldf_error"] > 0]
    if not residuals.empty:
        worst = residuals.loc[(residuals["ldf"] / residuals["ldf_error"]).abs().idxmax()]
        facts.count("worst_ring", worst["distance_m"])
        facts.texts["worst_residual"] = f"({estimate(worst['ldf'], worst['ldf_error'])})%"


def topic(scope: ReportScope) -> Topic:
    """Return the topic."""
    return Topic(
        _quote,
        figures={
            "slope": Exhibit(
                _slope_figure,
                "The mean free slope of the well-measured showers, less a fit's own bias, against "
                "their zenith angle θ. The law then fixes the slope of all.",
            ),
            "mean_ldf": Exhibit(
                _ldf_figure,
                "The mean lateral distribution: the counters' muons, over those that the density's "
                "law expects at the reference distance.",
            ),
        },
        tables={"mean_ldf": Exhibit(_ldf_table, "The mean lateral distribution, in rings.")},
        needs=("measurement",),
    )
