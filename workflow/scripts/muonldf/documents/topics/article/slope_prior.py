"""The topic of the slope prior, with which events with a saturated counter can be kept.

The prior is a Gaussian on the slope beta of the LDF. The method "profile_prior" with all events is
set against the original paper's way: the method "profile", whose slope is free, with saturated
events dropped. The prior has four aims in each cell (a primary, zenith angle and energy): to fit
every event, with a small bias, the right coverage, and a resolution no worse than the free slope's.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from muonldf.documents.plots.layout import WIDE, hide_x_labels, legend_above, panels
from muonldf.documents.plots.series import ACCURACY, METRICS, against_energy
from muonldf.documents.plots.style import method_look
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import (
    BIAS,
    COVERAGE,
    ENERGY,
    RESOLUTION,
    Table,
    digits_for,
    matching,
    percent,
    rows_of,
)
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.study.statistics import GAUSSIAN_COVERAGE
from muonldf.templates.sources import SOURCES

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

_AIMS = ("events", "bias", "coverage", "resolution")
_BIAS_AIM = 0.01  # the largest relative bias
_COVERAGE_AIM = 0.025  # the largest distance from the Gaussian coverage


def _against_free(summary: xr.Dataset) -> xr.Dataset:
    """Return the prior's performance, the free slope's as `free_*`, and flags `misses_<aim>`."""
    performance = [*ACCURACY, *(f"{name}_error" for name in ACCURACY), "failed_fraction"]
    prior = summary.sel({"method": "profile_prior", "selection": "all"}, drop=True)
    # Unlike `sel`, `reindex` gives NaN if the study lacks the method.
    free = summary[performance].reindex({"method": ["profile"]})
    free = free.sel({"method": "profile", "selection": "unsaturated"}, drop=True)
    meets_bias = abs(prior["bias"]) <= _BIAS_AIM
    meets_coverage = abs(prior["coverage"] - GAUSSIAN_COVERAGE) <= _COVERAGE_AIM
    return prior[[*performance, "prior_mean", "prior_width", "beta_true"]].assign(
        free_bias=free["bias"],
        free_resolution=free["resolution"],
        free_coverage=free["coverage"],
        misses_events=prior["failed_fraction"] > 0,
        misses_bias=~meets_bias,
        misses_coverage=~meets_coverage,
        misses_resolution=prior["resolution"].isnull() | (prior["resolution"] > free["resolution"]),
    )


def _figure(results: Results) -> Figure:
    """Draw bias, resolution and coverage against energy, in a row of panels for each primary."""
    cases = {}
    looks = {}
    for method, selection, words in (
        ("profile", "unsaturated", "saturated dropped"),
        ("profile_prior", "all", "all kept"),
    ):
        if method in results.methods:
            cases[method] = {"method": method, "selection": selection}
            look = method_look(method)
            looks[method] = look._replace(label=f"{look.label}: {words}")
    summary = results.side_by_side("fit", cases, whole=["primary", "lg_energy"])

    primaries = summary["primary"].values
    size = (WIDE, 0.7 + 1.6 * len(primaries))
    figure, axes = panels(len(primaries), 3, size=size, sharex=True, sharey="col")
    for row, primary in zip(axes, primaries, strict=True):
        points = rows_of(summary.sel(primary=primary), ACCURACY)
        for ax, metric in zip(row, ACCURACY, strict=True):
            against_energy(ax, points, METRICS[metric], by="fit", looks=looks)
            ax.set_title(f"{primary}, {results.focus.zenith:g}°")
    hide_x_labels(axes[:-1].flat)
    legend_above(figure)
    return figure


def _table(results: Results) -> Table:
    """Tabulate the prior beside the free slope. The CSV file also lists each cell's missed aims."""
    comparison = _against_free(results.summary)
    names = [str(name) for name in comparison if not str(name).endswith("_error")]
    rows = rows_of(comparison, names)
    missed = []
    for row in rows.to_dict("records"):
        aims = [aim for aim in _AIMS if row[f"misses_{aim}"]]
        missed.append(", ".join(aims) or "none")
    rows["missed"] = missed

    free_resolution = percent("free_resolution", "Free slope", digits=2)
    columns = [ENERGY, BIAS, RESOLUTION, COVERAGE, free_resolution]
    return Table(rows, matching(rows, results.focus.without("lg_energy")), columns)


def _quote(facts: Facts, results: Results) -> None:
    """Quote in how many cells each aim is met, and the prior's extremes over all cells."""
    cells = _against_free(results.along("primary", "zenith", "lg_energy"))
    facts.count("prior_cells", cells["bias"].size)
    for aim in _AIMS:
        meets = ~cells[f"misses_{aim}"]
        if aim == "resolution":
            # Without a free slope to compare with, this aim is neither missed nor met.
            meets &= cells["free_resolution"].notnull()
        facts.count(f"prior_meets_{aim}", meets.sum())
    ratio = cells["resolution"] / cells["free_resolution"]
    facts.smallest("prior_best_ratio", ratio, 2)
    facts.largest("prior_worst_ratio", ratio, 2)
    facts.largest("prior_bias", abs(cells["bias"]), 1, "%")
    facts.smallest("prior_lowest_coverage", cells["coverage"], 3)
    facts.largest("prior_highest_coverage", cells["coverage"], 3)
    min_width = results.settings["slope_prior"]["min_width"]
    digits = 2 if round(min_width, 2) == min_width else digits_for(min_width, least=2)
    facts.number("prior_min_width", min_width, digits)
    facts.number("bias_aim", _BIAS_AIM, 0, "%")
    facts.number("coverage_aim", _COVERAGE_AIM, 3)

    resolution = results.along("lg_energy", selection="all")["resolution"]
    resolution = resolution.reindex({"method": ["profile", "profile_prior"]})
    facts.by_method("low_kept", resolution.isel(lg_energy=0), 1, "%")
    facts.by_method("top_kept", resolution.isel(lg_energy=-1), 1, "%")

    # A prior that is made from the templates of one primary alone knows that primary.
    source = SOURCES[results.settings["models"][0]["source"]]
    facts.logic["prior_is_blind"] = source.has_every_mass or len(results.settings["primaries"]) > 1


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None if the study lacks the method with the prior."""
    if "profile_prior" not in scope.methods:
        return None
    return Topic(
        _quote,
        figures={
            "slope_prior": Exhibit(
                _figure,
                "The slope prior with all events kept, against a free slope with saturated "
                "events dropped, for every primary at the zenith angle named.",
            ),
        },
        tables={
            "slope_prior": Exhibit(
                _table,
                f"The slope prior with all events kept, for {scope.showers}, beside a free slope "
                "with saturated events dropped. The CSV file has every cell.",
            ),
        },
    )
