"""The topic of the slope prior's width, which trades bias against resolution.

The prior is a Gaussian on the slope beta of the LDF, and an infinite width leaves the slope free.
The events of a few cells are fitted again with each width, and all of them are kept. A cell is one
model, primary, zenith angle and energy.
"""

from __future__ import annotations

import math
from functools import cache
from typing import TYPE_CHECKING, Any

from muonldf.cell import Cell
from muonldf.documents.plots.curves import draw_estimates, in_percent
from muonldf.documents.plots.layout import WIDE, dotted_level, legend_above, panels
from muonldf.documents.plots.style import variant_looks
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import BIAS, COVERAGE, RESOLUTION, Column, Table, frame_of
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.fitting.methods import METHODS
from muonldf.simulation.readings import simulated_readings
from muonldf.study.bias_and_resolution import accuracy
from muonldf.study.mass_separation import compared_primaries

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

_FINITE_WIDTHS = (0.05, 0.1, 0.2, 0.5)
_WIDTHS = (*_FINITE_WIDTHS, math.inf)
_MOST_EVENTS = 10_000  # of each cell


def _event_count(results: Results) -> int:
    """Return how many events of each cell are fitted again."""
    return min(results.settings["events"], _MOST_EVENTS)


def _refitted(results: Results, cell: Cell) -> list[dict[str, Any]]:
    """Return a row for each width, with the accuracy of mu0 in one cell.

    The study's seed gives the study's own events, so the widths differ by no luck of the draw.
    """
    from muonldf.simulation.sampler import sample_events
    from muonldf.study.counter_trials import with_errors

    settings = results.fit_settings
    method = METHODS["profile_prior"]
    template = results.template_of(cell)
    positions = results.layouts[results.focus.detector]
    numbers = range(_event_count(results))
    events = sample_events(template, results.counter, positions, settings.seed, numbers)
    readings = simulated_readings(events, method.observable)

    summary = results.along(method="profile_prior", primary=cell.primary, lg_energy=cell.lg_energy)
    mu0_true = summary["mu0_true"].item()
    fits = {}
    for width in _WIDTHS:
        slope = settings.slope._replace(prior_mean=summary["prior_mean"].item(), prior_width=width)
        fits[width] = method.fit(readings, settings._replace(slope=slope))

    # The yardstick is the original paper's way: a free slope, and saturated events dropped.
    free: Any = accuracy(fits[math.inf], "unsaturated", mu0_true, ideal=None)
    rows = []
    for width in _WIDTHS:
        estimates = accuracy(fits[width], "all", mu0_true, ideal=None)
        row = {"primary": cell.primary, "lg_energy": cell.lg_energy, "width": width}
        row |= with_errors(estimates, ("bias", "resolution", "coverage"))
        row["free_resolution"] = free["resolution"].value
        rows.append(row)
    return rows


@cache
def _scan(results: Results) -> pd.DataFrame:
    """Return the rows of the lightest and heaviest primary at the lowest and highest energy."""
    energies = results.settings["lg_energies"]
    primaries = results.settings["primaries"]
    if len(primaries) > 1:
        primaries = compared_primaries(primaries)
    records = []
    for lg_energy in sorted({energies[0], energies[-1]}):
        for primary in primaries:
            cell = results.focus.cell._replace(primary=primary, lg_energy=lg_energy)
            records += _refitted(results, cell)
    rows = frame_of(records)
    return rows.assign(ratio=rows["resolution"] / rows["free_resolution"])


def _width_label(width: float) -> str:
    """Return a width as the article prints it."""
    return f"{width:g}" if width < math.inf else "free"


def _cell_labels(rows: pd.DataFrame) -> pd.Series:
    """Return each row's primary and energy in words."""
    return rows["primary"] + rows["lg_energy"].map(", lg E = {:g}".format)


def _ratio_error(rows: pd.DataFrame) -> pd.Series:
    """Return the error of each row's relative resolution. Its widths share the yardstick's."""
    return rows["resolution_error"] / rows["free_resolution"]


def _figure(results: Results) -> Figure:
    """Draw the bias and the relative resolution against the width, with a curve for each cell."""
    points = in_percent(_scan(results), "bias")
    points["ratio_error"] = _ratio_error(points)
    points["place"] = points["width"].map(_WIDTHS.index)  # evenly spaced, as one is infinite
    points["cell"] = _cell_labels(points)
    looks = variant_looks(points["cell"].unique())

    figure, axes = panels(1, 2, size=(WIDE, 2.5))
    for ax, column, label, level in (
        (axes[0, 0], "bias", r"Bias of $\mu_0$ (%)", 0),
        (axes[0, 1], "ratio", "Relative resolution", 1),
    ):
        ax.set(xlabel=r"Width of the prior on $\beta$", ylabel=label)
        draw_estimates(ax, points, x="place", y=column, by="cell", looks=looks)
        dotted_level(ax, level)
        ax.set_xticks(range(len(_WIDTHS)), [_width_label(width) for width in _WIDTHS])
    legend_above(figure)
    return figure


def _table(results: Results) -> Table:
    """Tabulate the whole scan, since the worst cell of a width may be any."""
    rows = _scan(results)
    printed = rows.assign(cell=_cell_labels(rows), width=rows["width"].map(_width_label))
    columns = [
        Column("cell", "Showers"),
        Column("width", "Width"),
        BIAS,
        RESOLUTION,
        COVERAGE,
        Column("ratio", "Relative resolution", digits=2),
    ]
    return Table(rows, printed, columns)


def _worst_cells(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return for each width the row in which the column is largest, with the width as the index."""
    return rows.loc[rows.groupby("width")[column].idxmax()].set_index("width")


def _exceeds(worst: pd.DataFrame, column: str, width: float, other_width: float) -> bool:
    """Return whether a column is larger at one width than at the other, by two errors or more."""
    excess = worst.loc[width, column] - worst.loc[other_width, column]
    error = worst.loc[[width, other_width], f"{column}_error"].max()
    return bool(excess > 2 * error)


def _quote(facts: Facts, results: Results) -> None:
    """Quote the widths with the least bias and the best resolution, each in its worst cell."""
    facts.count("width_events", _event_count(results))
    rows = _scan(results)
    rows = rows.assign(bias=abs(rows["bias"]), ratio_error=_ratio_error(rows))

    # All widths are judged on the same cells, so a cell that lacks one is left out.
    cells = _cell_labels(rows)
    is_complete = rows[["bias", "ratio"]].notna().all(axis="columns").groupby(cells).all()
    facts.gaps("width_cells", is_complete.map({True: 1.0, False: math.nan}))
    rows = rows[cells.map(is_complete)]
    if rows.empty:
        return

    by_bias = _worst_cells(rows, "bias")
    by_ratio = _worst_cells(rows, "ratio")
    truest = min(_FINITE_WIDTHS, key=lambda width: by_bias.loc[width, "bias"])
    sharpest = min(_FINITE_WIDTHS, key=lambda width: by_ratio.loc[width, "ratio"])
    for role, width in {"truest": truest, "sharpest": sharpest, "free": math.inf}.items():
        facts.texts[f"width_{role}"] = _width_label(width)
        facts.number(f"width_{role}_bias", by_bias.loc[width, "bias"], 1, "%")
        facts.number(f"width_{role}_ratio", by_ratio.loc[width, "ratio"], 2)

    lowers_bias = _exceeds(by_bias, "bias", sharpest, truest)
    costs_resolution = _exceeds(by_ratio, "ratio", truest, sharpest)
    facts.logic["width_lowers_bias"] = lowers_bias
    facts.logic["width_trades"] = lowers_bias and costs_resolution


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None if the study has no slope prior or fixes the slope."""
    low, high = scope.settings["beta_range"]
    if "profile_prior" not in scope.methods or low == high:
        return None
    return Topic(
        _quote,
        figures={
            "prior_width": Exhibit(
                _figure,
                f"Bias and resolution against the width of the prior, at {scope.focus.zenith:g}° "
                "with all events kept. The resolution is relative to that of a free slope with "
                "saturated events dropped. The points of a curve share their events.",
            ),
        },
        tables={
            "prior_width": Exhibit(
                _table,
                f"The width of the prior, at {scope.focus.zenith:g}° with all events kept.",
            ),
        },
        needs=("summary", "templates", "layouts"),
    )
