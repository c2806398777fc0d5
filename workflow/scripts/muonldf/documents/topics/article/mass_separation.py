"""The topic of mass separation: how well mu0 tells the lightest primary from the heaviest.

mu0 is the fitted number of muons at the reference distance. The merit factor is the difference of
the two primaries' means, over their standard deviations added in quadrature. It is given with the
detector's resolution alone, and with the fluctuations from shower to shower as well.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from muonldf.documents.plots.layout import WIDE, legend_above, panels
from muonldf.documents.plots.series import Metric, against_energy
from muonldf.documents.typesetting.quoted import Facts, listed
from muonldf.documents.typesetting.table import Column, Table, by_method, number, rows_of
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.study.mass_separation import compared_primaries

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope


def _is_assumed(summary: xr.Dataset) -> xr.DataArray:
    """Return where the fluctuations are the config's, for want of two showers to take them from."""
    return summary["showers"] < 2


def _figure(results: Results) -> Figure:
    """Draw the merit factor against energy, without and with fluctuations."""
    figure, axes = panels(1, 2, size=(WIDE, 2.7))
    summary = results.along("lg_energy", selection="unsaturated")
    pair = " and ".join(compared_primaries(results.settings["primaries"]))
    origin = "assumed" if _is_assumed(results.along("primary", "lg_energy")).any() else "simulated"
    titles = {
        "merit_factor_detector": "resolution alone",
        "merit_factor": f"with {origin} fluctuations",
    }
    for ax, (variable, title) in zip(axes.flat, titles.items(), strict=True):
        metric = Metric(variable, "Merit factor", is_percent=False)
        against_energy(ax, rows_of(summary, [variable]), metric)
        ax.set_title(f"{pair}, {results.focus.zenith:g}°: {title}")
    legend_above(figure)
    return figure


def _table(results: Results) -> Table:
    """Tabulate both merit factors. The CSV file also says where the fluctuations come from."""
    columns = [
        Column("merit_factor_detector", "Resolution alone", digits=2),
        Column("merit_factor", "With fluctuations", digits=3),
    ]
    table = by_method(results, "unsaturated", results.shown_methods, columns)
    by_model = _is_assumed(results.summary).any(("primary", "zenith", "lg_energy", "detector"))
    origins = by_model.to_series().map({True: "assumed", False: "simulated"})
    table.rows["fluctuations"] = table.rows["model"].map(origins)
    return table


def _quote(facts: Facts, results: Results) -> None:
    """Quote the fluctuations and the merit factors at the highest energy."""
    pair = compared_primaries(results.settings["primaries"])
    top = results.along("primary", "lg_energy", selection="unsaturated").isel(lg_energy=-1)
    facts.texts["pair"] = listed(pair)

    phrases = []
    for primary in pair:
        showers = top.sel(primary=primary)
        size = number(showers["fluctuation"].item(), digits=0, scale=100)
        origin = "assumed" if _is_assumed(showers) else "from the showers"
        phrases.append(f"{size}% for {primary} ({origin})")
    facts.texts["fluctuations"] = listed(phrases)

    for name, variable in (("merit_alone", "merit_factor_detector"), ("merit", "merit_factor")):
        facts.by_method(name, top[variable], 2)
        # Unlike `sel`, `reindex` gives NaN for a method that the study lacks.
        window, profile = top[variable].reindex({"method": ["single_window", "profile"]}).values
        gain = profile / window - 1 if window > 0 else math.nan
        facts.number(f"{name}_gain", gain, 0, "%")


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None if the study has only one primary."""
    if len(scope.settings["primaries"]) < 2:
        return None
    return Topic(
        _quote,
        figures={
            "mass_separation": Exhibit(
                _figure,
                "Merit factor of μ₀ for the two primaries and the zenith angle named, from each "
                "method's unsaturated events: with the detector's resolution alone, and with "
                "shower-to-shower fluctuations. The errors are those of the events, and leave out "
                "those of the templates.",
            ),
        },
        tables={
            "mass_separation": Exhibit(
                _table,
                "Merit factors from unsaturated events, at the zenith angle of the figure. The "
                "CSV file has every zenith angle and both selections.",
            ),
        },
    )
