"""The topic that sets the tuned transport model beside a real hadronic model.

The transport model is a simple stand-in for shower simulations, tuned to the original paper. The
templates of a real model, Sibyll, are shipped with the project. A template gives the muons' density
and delays in one cell: a primary, zenith angle and energy.
"""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import Column, Table, frame_of, matching
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.templates.delays import median_delay
from muonldf.templates.shipped import GRID, profiles
from muonldf.templates.sources import SHIPPED
from muonldf.templates.template import Template, fit_template

if TYPE_CHECKING:
    from muonldf.study.results import Results
    from muonldf.study.scope import Scope


def _values(template: Template, prefix: str) -> dict[str, float]:
    """Return a template's slope, and its density and median delay at the reference distance."""
    return {
        f"{prefix}density": template.density0,
        f"{prefix}beta": template.beta,
        f"{prefix}delay_ns": median_delay(template.profile, template.ldf.reference_m)[0],
    }


@cache
def _table(results: Results) -> Table:
    """Tabulate both models in the cells that both have, printed at the energy in focus."""
    shipped = profiles(results.files("shipped")[0])
    fit_range_m = results.settings["models"][0]["fit_range_m"]
    records = []
    for stand_in in results.templates:
        cell = stand_in.cell
        showers = (cell.primary, cell.zenith, cell.lg_energy)
        if cell.model != results.focus.model or showers not in shipped:
            continue
        real = fit_template(cell, shipped[showers], stand_in.ldf, fit_range_m)
        row = cell._asdict() | {"ratio": stand_in.density0 / real.density0}
        records.append(row | _values(stand_in, prefix="") | _values(real, prefix="real_"))
    rows = frame_of(records)
    columns = [
        Column("primary", "Primary"),
        Column("zenith", "Zenith (°)"),
        Column("density", "Density (1/m²)", digits=2),
        Column("real_density", "Sibyll", digits=2),
        Column("beta", "β", digits=2),
        Column("real_beta", "Sibyll", digits=2),
        Column("delay_ns", "Delay (ns)", digits=0),
        Column("real_delay_ns", "Sibyll", digits=0),
    ]
    return Table(rows, matching(rows, {"lg_energy": results.focus.lg_energy}), columns)


def _quote(facts: Facts, results: Results) -> None:
    """Quote the stand-in's excess of muons, and the largest difference in slope."""
    rows = _table(results).rows
    focus = matching(rows, results.focus.without())
    facts.number("stand_in_excess", focus["ratio"].item() - 1, 0, "%")
    facts.smallest("stand_in_least", rows["ratio"] - 1, 0, "%")
    facts.largest("stand_in_most", rows["ratio"] - 1, 0, "%")
    facts.largest("stand_in_slope", abs(rows["beta"] - rows["real_beta"]), 2)


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None unless the focus is the transport model in a shipped cell."""
    focus = scope.focus
    primaries, zeniths, energies = GRID
    is_shipped = (
        focus.primary in primaries and focus.zenith in zeniths and focus.lg_energy in energies
    )
    if scope.settings["models"][0]["source"] != "transport" or not is_shipped:
        return None
    caption = (
        f"The templates of {focus.model} at lg E = {focus.lg_energy:g}, each value beside that of "
        f"{SHIPPED}: density and median delay at 450 m, and slope. The CSV file has every cell."
    )
    return Topic(
        _quote, tables={"stand_in": Exhibit(_table, caption)}, needs=("templates", "shipped")
    )
