"""The topic of the cross-check: each slow reference method against its fast twin, event by event.

A reference method computes the same likelihood as its twin, but as the original paper did. Both
fit the same events for mu0, the number of muons at the reference distance, and the slope beta.
"""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from muonldf.documents.plots.layout import NARROW, WIDE, dotted_level, note, panels
from muonldf.documents.plots.style import method_look
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import METHOD, Column, Table, frame_of, percent
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.fitting.methods import METHODS

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope


@cache
def _differences(results: Results) -> dict[str, xr.Dataset]:
    """Return how each reference method differs from its twin, with NaN where either fit failed.

    The difference is relative for mu0 and the ends of its interval, and absolute for beta.
    """
    differences = {}
    for method, reference in results.references.items():
        twin = results.focus.without() | {"method": METHODS[method].checks}
        checked = slice(reference.sizes["event"])
        fast = results.fits.sel(twin, drop=True).isel(event=checked)
        muons = ["mu0", "mu0_low", "mu0_high"]
        relative = reference[muons] / fast[muons] - 1
        differences[method] = relative.assign(beta=reference["beta"] - fast["beta"])
    return differences


def _figure(results: Results) -> Figure:
    """Draw a panel for each reference method, with a point for each event."""
    differences = _differences(results)
    columns = len(differences)
    figure, axes = panels(1, columns, size=(WIDE if columns > 1 else NARROW, 1.8))
    for ax, (method, difference) in zip(axes.flat, differences.items(), strict=True):
        look = method_look(method)
        dotted_level(ax, 0)
        ax.plot(difference["event"], 100 * difference["mu0"], look.marker, color=look.color)
        if difference["mu0"].isnull().all():
            note(ax, "no fitted event")
        ax.set(title=look.label, xlabel="Event", ylabel="Difference (%)")
        ax.margins(y=0.2)
        ax.ticklabel_format(axis="y", style="plain")
        ax.locator_params("x", integer=True, min_n_ticks=1)
    return figure


def _largest_size(differences: xr.DataArray) -> float:
    """Return the largest absolute difference. An infinite one counts, and a failed fit does not."""
    return float(abs(differences).to_series().max())


def _table(results: Results) -> Table:
    """Tabulate the mean and the largest differences of each reference method."""
    records = []
    for method, difference in _differences(results).items():
        ends = difference[["mu0_low", "mu0_high"]].to_dataarray()
        records.append(
            {
                "method": method,
                "events": difference.sizes["event"],
                "fitted_by_both": int(difference["mu0"].count()),
                "mean_mu0_difference": float(difference["mu0"].to_series().mean()),
                "largest_mu0_difference": _largest_size(difference["mu0"]),
                "largest_bound_difference": _largest_size(ends),
                "largest_beta_difference": _largest_size(difference["beta"]),
            }
        )
    rows = frame_of(records)
    columns = [
        METHOD,
        Column("events", "Events", digits=0),
        Column("fitted_by_both", "Fitted", digits=0),
        percent("mean_mu0_difference", "Mean μ₀", digits=4),
        percent("largest_mu0_difference", "Largest μ₀", digits=4),
        percent("largest_bound_difference", "Interval", digits=4),
        Column("largest_beta_difference", "β", digits=4),
    ]
    return Table(rows, rows, columns)


def _quote(facts: Facts, results: Results) -> None:
    """Quote the number of events, and each method's largest difference in mu0."""
    for method, difference in _differences(results).items():
        facts.count("checked_events", difference.sizes["event"])
        facts.largest(f"check_{method}", abs(difference["mu0"]), 3, "%")


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None if the study runs no reference method."""
    if not scope.reference_methods:
        return None
    return Topic(
        _quote,
        figures={
            "cross_check": Exhibit(
                _figure,
                "Relative difference in μ₀ between each reference method and its fast twin, "
                f"event by event, for {scope.cell}.",
            ),
        },
        tables={
            "cross_check": Exhibit(
                _table,
                "The reference methods against their fast twins on the same events, for "
                f"{scope.cell}: the mean relative difference in μ₀, and the largest absolute "
                "differences in μ₀ and the ends of its interval (both relative) and in β.",
            ),
        },
        needs=("fits", "references"),
    )
