"""The topic of what the checks of the data have looked at: runs, stations and the azimuth.

The verdicts themselves are on the report's first page. A group of runs is one run, or several
small ones that are taken together. A convention is one way of reading the showers' azimuths.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from muonldf.documents.plots.layout import WIDE, dotted_level, leave_empty, legend_above, panels
from muonldf.documents.plots.measurement import (
    DATA,
    TRUTH,
    draw_points,
    name_ticks,
    plain_label,
    relative_to,
)
from muonldf.documents.plots.style import LIGHT
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.report_tables import estimate, prose, ready, report_table, tidy
from muonldf.documents.typesetting.table import Column, Table, frame_of
from muonldf.documents.typesetting.topic import Exhibit, Topic

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from muonldf.documents.typesetting.report_results import ReportResults, ReportScope

_OFF = DATA._replace(label="Differs from the rest beyond chance", color=TRUTH.color, marker="D")
_MOST_NAMED = 5  # more labels beside the points would hide each other
_MOST_PERIODS_NAMED = 6


def _ratios(results: ReportResults, dim: str) -> pd.DataFrame:
    """Return the rows of "run_group" or of "station" that have a ratio."""
    rows = tidy(results.measurement, dim).dropna(subset="ratio").reset_index(drop=True)
    return rows.astype({"is_off": bool})


def _mark_periods(ax: Axes, periods: pd.Series) -> None:
    """Draw a line wherever the period changes, and name the periods if they are few."""
    starts = np.flatnonzero(periods != periods.shift())
    for start in starts[1:]:
        ax.axvline(start - 0.5, color=LIGHT, linewidth=0.6, zorder=0)
    if len(starts) <= _MOST_PERIODS_NAMED:
        ends = np.append(starts[1:], len(periods))
        top = ax.secondary_xaxis("top")
        top.set_ticks((starts + ends - 1) / 2, [plain_label(name, 15) for name in periods[starts]])
        top.tick_params(length=0)


def _ratios_figure(results: ReportResults, *, dim: str, x_label: str) -> Figure:
    """Draw each run's or station's residual, and mark those that are off."""
    rows = relative_to(_ratios(results, dim), "ratio", 1).reset_index(names="place")
    # The legend and the periods' names stand above the panel, if there are any.
    has_periods = "period" in rows and rows["period"].nunique() > 1
    height = 1.7 + 0.3 * rows["is_off"].any() + 0.2 * has_periods
    figure, axes = panels(1, 1, size=(WIDE, height))
    ax = axes[0, 0]
    if rows.empty:
        leave_empty(ax, "Nothing to compare")
    else:
        size = float(np.clip(30 / np.sqrt(len(rows)), 1.5, 3.2))
        usual = DATA._replace(label="")
        draw_points(ax, rows[~rows["is_off"]], x="place", y="ratio", look=usual, markersize=size)
        off = rows[rows["is_off"]]
        draw_points(ax, off, x="place", y="ratio", look=_OFF)
        dotted_level(ax, 0)
        ax.margins(y=0.12)
        name_ticks(figure, rows["name"].tolist())
        # The axis may have no room for every name.
        if len(off) <= _MOST_NAMED and len(ax.get_xticks()) < len(rows):
            for row in off.itertuples():
                style = {"textcoords": "offset points", "color": _OFF.color, "size": 7.5}
                ax.annotate(plain_label(row.name), (row.place, row.ratio), (4, -2), **style)
        if has_periods:
            _mark_periods(ax, rows["period"])
    ax.set(xlabel=x_label, ylabel="Residual (%)")
    legend_above(figure)
    return figure


def _ratios_table(results: ReportResults, *, dim: str, title: str) -> Table:
    """Tabulate the ratios of all runs or stations. Those that are off are printed."""
    rows = _ratios(results, dim)
    columns = [Column("name", title), Column("ratio", "Ratio", digits=3)]
    return report_table(rows, rows[rows["is_off"]], columns)


def _azimuth_table(results: ReportResults) -> Table:
    """Tabulate how well the showers are fitted with each convention."""
    result = results.measurement
    rows = frame_of(
        {
            "convention": result["convention"].values,
            "deviance": result["azimuth_deviance"].values,
            "deviance_error": result["azimuth_deviance_error"].values,
        }
    )
    differences = list(map(estimate, rows["deviance"], rows["deviance_error"]))
    printed = frame_of({"convention": rows["convention"].map(prose), "deviance": differences})
    columns = [Column("convention", "Azimuth counted"), ready("deviance", "Change of the deviance")]
    return report_table(rows, printed.iloc[1:], columns)


def _quote(facts: Facts, results: ReportResults) -> None:
    """Record which checks have anything to show."""
    result = results.measurement
    facts.count("run_groups", len(_ratios(results, "run_group")))
    facts.count("stations", len(_ratios(results, "station")))
    if result["azimuth_deviance"][1:].notnull().any():
        facts.count("azimuth_showers", result["azimuth_showers"])


def topic(scope: ReportScope) -> Topic:
    """Return the topic."""
    return Topic(
        _quote,
        figures={
            "runs": Exhibit(
                partial(_ratios_figure, dim="run_group", x_label="Run"),
                "The mean density of each run, relative to the law. Small runs are taken together.",
            ),
            "stations": Exhibit(
                partial(_ratios_figure, dim="station", x_label="Station"),
                "The muons of each station over those that the law expects, relative to the "
                "median station.",
            ),
        },
        tables={
            "runs": Exhibit(
                partial(_ratios_table, dim="run_group", title="Run"),
                "The runs that differ from the rest. The CSV file has all.",
            ),
            "stations": Exhibit(
                partial(_ratios_table, dim="station", title="Station"),
                "The stations that differ from the rest. The CSV file has all.",
            ),
            "azimuth": Exhibit(
                _azimuth_table,
                "The change of a fit's mean deviance if the azimuth is read in another way. A "
                "negative change means that the other reading fits better.",
            ),
        },
        needs=("measurement",),
    )
