"""The topic of an uncertain geometry: what it costs, and what fitting the core wins back.

The geometry is a shower's core and direction. A detector of the config may have errors in both, and
the fit is then told values that are off by such errors. A case is one detector with one method,
which either takes the core as told or fits it.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from muonldf.detector import Counter
from muonldf.documents.plots.layout import WIDE, legend_above, panels
from muonldf.documents.plots.series import METRICS, against_distance, against_energy
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import (
    BIAS,
    COVERAGE,
    ENERGY,
    FAILED,
    OPTIMAL_DISTANCE,
    RESOLUTION,
    Column,
    Table,
    matching,
    printed_energies,
    rows_of,
)
from muonldf.documents.typesetting.topic import Exhibit, Topic

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

_EXACT = "Exact"  # the label of the case without errors
_FITTED = "core fitted"  # ends the label of a case that fits the core


class _Case(NamedTuple):
    """One curve of the figure."""

    detector: str
    method: str


def _errors_in_words(counter: Counter) -> str:
    """Return the errors of the core and the direction, such as "20 m, 1°"."""
    errors = []
    if counter.core_error_m:
        errors.append(f"{counter.core_error_m:g} m")
    if counter.direction_error_deg:
        errors.append(f"{counter.direction_error_deg:g}°")
    return ", ".join(errors)


def _apart_from_errors(scope: Scope, detector: str) -> tuple[Any, ...]:
    """Return all that makes the named detector what it is, except its errors of the geometry."""
    entry = scope.settings["detectors"][scope.detectors.index(detector)]
    counter = replace(scope.counters[detector], core_error_m=0.0, direction_error_deg=0.0)
    return counter, entry["layout"], entry["reference_distance_m"]


def _cases(scope: Scope) -> dict[str, _Case]:
    """Return the cases by label, with the exact one first.

    They come from the first detector with errors, and those that differ from it in errors alone.
    """
    counters = scope.counters
    exact = [name for name in counters if counters[name].knows_geometry]
    uncertain = [name for name in counters if not counters[name].knows_geometry]
    if not uncertain:
        return {}
    common = _apart_from_errors(scope, uncertain[0])
    method = "profile_live" if "profile_live" in scope.methods else scope.main_method

    cases: dict[str, _Case] = {}
    for name in exact + uncertain:
        counter = counters[name]
        if _apart_from_errors(scope, name) != common:
            continue
        errors = _errors_in_words(counter)
        fits_core = counter.core_error_m > 0 and method == "profile_core"
        if not fits_core:
            label = f"{errors}: as told" if errors else _EXACT
            cases.setdefault(label, _Case(name, method))
        if counter.core_error_m and "profile_core" in scope.methods:
            cases.setdefault(f"{errors}: {_FITTED}", _Case(name, "profile_core"))
    return cases


@cache
def _compared(results: Results) -> xr.Dataset:
    """Return the summary of all events by energy, with the cases along the dimension "geometry"."""
    choices = {
        label: {"detector": case.detector, "method": case.method, "selection": "all"}
        for label, case in _cases(results).items()
    }
    return results.side_by_side("geometry", choices, whole=["lg_energy"])


def _figure(results: Results) -> Figure:
    """Draw resolution and coverage against energy, and the LDF's spread against distance."""
    figure, axes = panels(1, 3, size=(WIDE, 2.8))
    left, middle, right = axes[0]
    rows = rows_of(_compared(results), ["resolution", "coverage"])
    against_energy(left, rows, METRICS["resolution"], by="geometry")
    against_energy(middle, rows, METRICS["coverage"], by="geometry")
    against_distance(right, _compared(results), by="geometry")
    legend_above(figure)
    return figure


def _table(results: Results) -> Table:
    """Tabulate the performance of each case, printed at a few energies."""
    columns = [BIAS, RESOLUTION, COVERAGE, FAILED, OPTIMAL_DISTANCE]
    rows = rows_of(_compared(results), [column.key for column in columns])
    printed = matching(rows, {"lg_energy": printed_energies(results)})
    printed = printed.drop(columns="failed_fraction_error")
    return Table(rows, printed, [ENERGY, Column("geometry", "Geometry"), *columns])


def _roles(cases: dict[str, _Case]) -> dict[str, str]:
    """Return the labels of the cases that the section discusses, by their role in it.

    "told" and "fitted" are the cases of the first detector with errors. "last" is the last case,
    if that is of another detector.
    """
    uncertain = [label for label in cases if label != _EXACT]
    first_detector = cases[uncertain[0]].detector
    roles = {}
    if _EXACT in cases:
        roles["exact"] = _EXACT
    if cases[uncertain[-1]].detector != first_detector:
        roles["last"] = uncertain[-1]
    for label in uncertain:
        if cases[label].detector == first_detector:
            role = "fitted" if label.endswith(_FITTED) else "told"
            roles[role] = label
    return roles


def _quote(facts: Facts, results: Results) -> None:
    """Quote the errors, resolution, coverage and optimal distance of each discussed case."""
    cases = _cases(results)
    for role, label in _roles(cases).items():
        facts.logic[f"geometry_{role}_method"] = cases[label].method
        facts.logic[f"geometry_{role}_fits_core"] = label.endswith(_FITTED)
        summary = _compared(results).sel(geometry=label)
        focus = summary.sel(lg_energy=results.focus.lg_energy)
        errors = label.partition(":")[0]
        facts.texts[f"geometry_{role}"] = errors.replace(", ", " and ")
        facts.number(f"geometry_{role}_resolution", focus["resolution"], 1, "%")
        facts.number(f"geometry_{role}_coverage", focus["coverage"], 2)
        facts.smallest(f"geometry_{role}_lowest", summary["coverage"], 2)
        facts.largest(f"geometry_{role}_highest", summary["coverage"], 2)
        facts.number(f"geometry_{role}_optimum", summary["optimal_distance"], 0, " m")


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None if every detector knows the geometry exactly."""
    if not _cases(scope):
        return None
    return Topic(
        _quote,
        figures={
            "geometry": Exhibit(
                _figure,
                f"Errors of the core and the direction, for {scope.showers} with all events kept. "
                "The last panel shows the spread of the fitted LDF over the unsaturated events of "
                "all showers, with a marker at the optimal distance.",
            ),
        },
        tables={
            "geometry": Exhibit(
                _table,
                f"Errors of the core and the direction, for {scope.showers} with all events kept. "
                "The optimal distance is over the unsaturated events of all showers. The CSV file "
                "has every energy.",
            ),
        },
    )
