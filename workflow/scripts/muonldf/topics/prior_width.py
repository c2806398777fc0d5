"""How the width of the prior on the slope trades bias against resolution."""

from __future__ import annotations

import math
from functools import cache
from typing import TYPE_CHECKING, Any

from muonldf.analysis.performance import accuracy
from muonldf.analysis.separation import compared_primaries
from muonldf.analysis.statistics import largest
from muonldf.article.quoted import Facts
from muonldf.article.table import BIAS, COVERAGE, RESOLUTION, Column, Table, frame_of
from muonldf.article.topic import Exhibit, Topic
from muonldf.cell import Cell
from muonldf.fitting.methods import METHODS
from muonldf.plots.style import GREY, WIDE, legend_above, looks, panels

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from muonldf.analysis.results import Results
    from muonldf.analysis.scope import Scope

_WIDTHS = (0.05, 0.1, 0.2, 0.5, math.inf)
_MOST_EVENTS = 10_000


def _refitted(results: Results, cell: Cell) -> list[dict[str, Any]]:
    """The study's own events, so that the widths differ by no luck of the draw."""
    from muonldf.simulation.readings import simulated_readings
    from muonldf.simulation.sampler import sample_events

    template = next(template for template in results.templates if template.cell == cell)
    settings, method = results.fit_settings, METHODS["profile_prior"]
    numbers = range(min(results.settings["events"], _MOST_EVENTS))
    positions = results.layouts[results.focus.detector]
    events = sample_events(template, results.counter, positions, settings.seed, numbers)
    readings = simulated_readings(events, method.observable)
    known = results.along(method="profile_prior", primary=cell.primary, lg_energy=cell.lg_energy)
    rows, truth = [], known["mu0_true"].item()
    for width in _WIDTHS:
        slope = settings.slope._replace(prior_mean=known["prior_mean"].item(), prior_width=width)
        fits = method.fit(readings, settings._replace(slope=slope))
        found: Any = accuracy(fits, "all", truth, None)
        row = {"primary": cell.primary, "lg_energy": cell.lg_energy, "width": width}
        for name in ("bias", "resolution", "coverage"):
            row[name], row[f"{name}_error"] = found[name]
        rows.append(row)
    dropped: Any = accuracy(fits, "unsaturated", truth, None)["resolution"]
    return [row | {"free_resolution": dropped.value} for row in rows]


@cache
def _scan(results: Results) -> pd.DataFrame:
    energies, primaries = results.settings["lg_energies"], results.settings["primaries"]
    cells = (
        results.focus.cell._replace(primary=primary, lg_energy=energy)
        for energy in dict.fromkeys((energies[0], energies[-1]))
        for primary in (compared_primaries(primaries) if len(primaries) > 1 else primaries)
    )
    rows = frame_of([row for cell in cells for row in _refitted(results, cell)])
    return rows.assign(ratio=rows["resolution"] / rows["free_resolution"])


def _named(width: float) -> str:
    return f"{width:g}" if width < math.inf else "free"


def _figure(results: Results) -> Figure:
    figure, axes = panels(1, 2, WIDE, 2.5)
    (left, right), cells = axes[0], _scan(results).groupby(["lg_energy", "primary"], sort=False)
    names = [f"{primary}, lg E = {energy:g}" for (energy, primary), _ in cells]
    for look, (_, own) in zip(looks("cell", names).values(), cells, strict=True):
        style, places = look.line | {"marker": look.marker, "linewidth": 0.9}, range(len(own))
        left.errorbar(places, 100 * own["bias"], 100 * own["bias_error"], label=look.label, **style)
        error = own["resolution_error"] / own["free_resolution"]
        right.errorbar(places, own["ratio"], error, **style)
    left.set(ylabel=r"Bias of $\mu_0$ (%)")
    right.set(ylabel="Relative resolution")
    for ax, level in ((left, 0), (right, 1)):
        ax.axhline(level, color=GREY, linestyle=":", linewidth=0.8, zorder=0)
        ax.set_xticks(range(len(_WIDTHS)), map(_named, _WIDTHS))
        ax.set_xlabel(r"Width of the prior on $\beta$")
    legend_above(figure, [left])
    return figure


def _table(results: Results) -> Table:
    rows = _scan(results)
    own = rows[rows["primary"] == rows["primary"].iloc[-1]]
    printed = own.assign(width=own["width"].map(_named))
    columns = [Column("lg_energy", "lg E"), Column("width", "Width"), BIAS, RESOLUTION, COVERAGE]
    return Table(rows, printed, [*columns, Column("ratio", "Relative resolution", 2)])


def _quote(facts: Facts, results: Results) -> None:
    rows = _scan(results)
    worst = {
        width: (largest(abs(own["bias"])), largest(own["ratio"]))
        for width, own in rows.groupby("width")
    }
    facts.count("width_events", min(results.settings["events"], _MOST_EVENTS))
    if any(map(math.isnan, (value for pair in worst.values() for value in pair))):
        return
    chosen = {
        role: min(_WIDTHS[:-1], key=lambda width: worst[width][index])
        for index, role in enumerate(("truest", "sharpest"))
    }
    for role, width in (chosen | {"free": math.inf}).items():
        facts.texts[f"width_{role}"] = _named(width)
        facts.number(f"width_{role}_bias", worst[width][0], 1, "%")
        facts.number(f"width_{role}_ratio", worst[width][1], 2)
    cost = worst[chosen["sharpest"]][0] - worst[chosen["truest"]][0]
    facts.logic["width_trades"] = bool(cost > 2 * largest(rows["bias_error"][rows["width"] < 1]))


def topic(scope: Scope) -> Topic | None:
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
                f"The width of the prior, for the heaviest primary at {scope.focus.zenith:g}° with "
                "all events kept. The CSV file has the lightest too.",
            ),
        },
        needs=("summary", "templates", "layouts"),
    )
