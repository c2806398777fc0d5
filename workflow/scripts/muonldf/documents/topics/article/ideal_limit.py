"""The topic of the ideal limit: the best possible resolution, and where the methods lose it.

An ideal counter counts every muon, and the bound is the Cramér–Rao bound for such counters. A real
one loses to pile-up, which is several muons on one segment at once. It also loses to selection,
which is the dropping of events with a saturated counter. Each loss is a relative widening.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from muonldf.documents.plots.layout import WIDE, legend_above, panels
from muonldf.documents.plots.series import Metric, against_energy
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import RESOLUTION, Table, by_method, percent, rows_of
from muonldf.documents.typesetting.topic import Exhibit, Topic

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

_LOSSES = (
    Metric("pile_up_loss", "Widening by pile-up (%)", level=0.0),
    Metric("selection_loss", "Widening by selection (%)", level=0.0),
)


def _figure(results: Results) -> Figure:
    """Draw each of the two losses against energy."""
    figure, axes = panels(1, 2, size=(WIDE, 2.6))
    summary = results.along("lg_energy", selection="unsaturated", method=results.saturating_methods)
    for ax, loss in zip(axes.flat, _LOSSES, strict=True):
        against_energy(ax, rows_of(summary, [loss.variable]), loss)
    legend_above(figure)
    return figure


def _table(results: Results) -> Table:
    """Tabulate the bound, and each method's resolution and losses."""
    columns = [
        percent("resolution_bound", "Bound", digits=2),
        RESOLUTION,
        percent("pile_up_loss", "Pile-up"),
        percent("selection_loss", "Selection"),
    ]
    return by_method(results, "unsaturated", results.saturating_methods, columns)


def _quote(facts: Facts, results: Results) -> None:
    """Quote the bound, the ideal counter's resolution and the losses, at the highest energy."""
    top = results.along("lg_energy", selection="unsaturated").isel(lg_energy=-1)
    facts.number("bound", top["resolution_bound"], 2, "%")
    # Unlike `sel`, `reindex` gives NaN for a method that the study lacks.
    ideal = top[["resolution", "resolution_error"]].reindex({"method": ["ideal"]})
    facts.number("ideal_at_bound", ideal["resolution"].item(), 2, "%")
    facts.number("ideal_error", ideal["resolution_error"].item(), 2, "%")
    others = top.sel({"method": results.saturating_methods})
    facts.by_method("pile_up_loss", others["pile_up_loss"], 0, "%")
    facts.by_method("selection_loss", others["selection_loss"], 1, "%")


def topic(scope: Scope) -> Topic:
    """Return the topic. Its figure and table need the ideal method and another beside it."""
    if "ideal" not in scope.methods or not scope.saturating_methods:
        return Topic(_quote)
    return Topic(
        _quote,
        figures={
            "pile_up_loss": Exhibit(
                _figure,
                f"Where resolution is lost, for {scope.showers}. Left: each method against ideal "
                "counters on the same unsaturated events. Right: ideal counters on those events "
                "against ideal counters on all.",
            ),
        },
        tables={
            "pile_up_loss": Exhibit(
                _table,
                f"Loss of resolution to pile-up and to selection, for {scope.showers}. The CSV "
                "file has every cell.",
            ),
        },
    )
