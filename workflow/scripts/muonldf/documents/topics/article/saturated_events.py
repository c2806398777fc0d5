"""The topic of what keeping the events with a saturated counter does to the fits.

A counter is saturated when all its segments are on at once, so that it gives only a lower limit.
The study's summary has two selections: "all" keeps such events, and "unsaturated" drops them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from muonldf.documents.plots.layout import WIDE, legend_above, panels
from muonldf.documents.plots.series import ACCURACY, METRICS, add_open_markers, against_energy
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import (
    BIAS,
    COVERAGE,
    RESOLUTION,
    Table,
    by_method,
    percent,
    rows_of,
)
from muonldf.documents.typesetting.topic import Exhibit, Topic

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope


def _figure(results: Results) -> Figure:
    """Draw bias, resolution and coverage against energy, for both selections."""
    summary = results.along("lg_energy", method=results.saturating_methods)
    kept = rows_of(summary.sel(selection="all"), ACCURACY)
    dropped = rows_of(summary.sel(selection="unsaturated"), ACCURACY)
    figure, axes = panels(1, 3, size=(WIDE, 2.6))
    for ax, metric in zip(axes.flat, ACCURACY, strict=True):
        against_energy(ax, kept, METRICS[metric])
        add_open_markers(ax, dropped, METRICS[metric])
    legend_above(figure)
    return figure


def _table(results: Results) -> Table:
    """Tabulate the methods' performance, printed for all events."""
    columns = [BIAS, RESOLUTION, percent("half_width", "Half-width", digits=2), COVERAGE]
    return by_method(results, "all", results.saturating_methods, columns)


def _quote(facts: Facts, results: Results) -> None:
    """Quote the bias at the highest energy, and the main method's tails at the lowest."""
    summary = results.along("lg_energy", selection="all", method=results.saturating_methods)
    facts.by_method("kept_bias", summary["bias"].isel(lg_energy=-1), 1, "%")

    lowest = results.along("lg_energy", method=results.main_method).isel(lg_energy=0)
    kept = lowest.sel(selection="all")
    dropped = lowest.sel(selection="unsaturated")
    facts.number("kept_resolution", kept["resolution"], 1, "%")
    facts.number("kept_half_width", kept["half_width"], 1, "%")
    facts.number("dropped_resolution", dropped["resolution"], 1, "%")
    # Tails widen the standard deviation, but not the half-width of the central 68%.
    has_tails = kept["resolution"] > 1.1 * kept["half_width"]
    is_wider = kept["resolution"] > 1.1 * dropped["resolution"]
    loss = kept["resolution"] - dropped["resolution"]
    central_loss = kept["half_width"] - dropped["half_width"]
    facts.logic["kept_has_tails"] = bool(has_tails and is_wider and central_loss < loss / 2)


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None if no method of the study can saturate."""
    if not scope.saturating_methods:
        return None
    return Topic(
        _quote,
        figures={
            "saturated_events": Exhibit(
                _figure,
                f"Bias, resolution and coverage for {scope.showers} with saturated events kept "
                "(filled markers) and dropped (open markers).",
            ),
        },
        tables={
            "saturated_events": Exhibit(
                _table,
                f"Saturated events kept, for {scope.showers}. The half-width is half the central "
                "68% range, which tails do not move. The CSV file has every cell and method.",
            ),
        },
    )
