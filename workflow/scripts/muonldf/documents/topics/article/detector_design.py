"""The topic that sets the detectors of a study side by side.

It compares their resolution, their share of saturated events, and the optimal distance, at which
the fitted LDF varies least from event to event.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from muonldf.documents.plots.layout import WIDE, legend_above, panels
from muonldf.documents.plots.series import against_distance
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import Table, printed_energies
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.documents.typesetting.variants import (
    compared,
    draw_variants,
    quote_variants,
    variants_table,
)
from muonldf.fitting.methods import METHODS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

# What the builders of an array choose, unlike its counters' response and its errors of geometry.
_DESIGN = ("layout", "area_m2", "segments", "window_ns", "trigger_muons")


def _figure(results: Results) -> Figure:
    """Draw resolution and saturation against energy, and the LDF's spread against distance."""
    figure, axes = panels(1, 3, size=(WIDE, 2.7))
    left, middle, right = axes[0]
    draw_variants([left, middle], results, "detector")
    against_distance(right, compared(results, "detector"), by="detector")
    right.set_title(METHODS[results.main_method].label)
    legend_above(figure)
    return figure


def _table(results: Results) -> Table:
    """Tabulate the detectors' performance, printed at a few energies."""
    return variants_table(results, "detector", printed_energies(results))


def _quote(facts: Facts, results: Results) -> None:
    """Quote each detector's resolution, saturation and optimal distance."""
    quote_variants(facts, results, "detector")
    first, *others = results.settings["detectors"]
    facts.logic["designs_differ"] = any(
        other[key] != first[key] for other in others for key in _DESIGN
    )
    facts.logic["references_differ"] = any(
        other["reference_distance_m"] != first["reference_distance_m"] for other in others
    )


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None if the study has only one detector."""
    if len(scope.detectors) < 2:
        return None
    return Topic(
        _quote,
        figures={
            "detector_design": Exhibit(
                _figure,
                f"The detectors side by side, for {scope.showers}: resolution in unsaturated "
                "events at each detector's reference distance, and saturated fraction. The last "
                "panel shows the spread of the fitted LDF over all showers, with a marker at the "
                "optimal distance.",
            ),
        },
        tables={
            "detector_design": Exhibit(
                _table,
                f"The detectors side by side, for {scope.showers}. Resolution is that of "
                "unsaturated events at the reference distance; the optimal distance is over all "
                "showers. The CSV file has every energy and method.",
            ),
        },
    )
