"""What the two topics share that set variants side by side: the models, or the detectors.

`dim` is "model" or "detector", and names the dimension of the study's summary that is compared.
All else stays at the focus, which is the showers and the detector that the article details.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from muonldf.documents.plots.series import METRICS, against_energy
from muonldf.documents.typesetting.quoted import Facts, listed
from muonldf.documents.typesetting.table import (
    ENERGY,
    OPTIMAL_DISTANCE,
    RESOLUTION,
    SATURATED,
    Column,
    Table,
    matching,
    number,
    rows_of,
)
from muonldf.fitting.methods import METHODS

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

    from muonldf.study.results import Results


def compared(results: Results, dim: str) -> xr.Dataset:
    """Return the main method's summary of unsaturated events, by variant and energy."""
    return results.along(dim, "lg_energy", selection="unsaturated", method=results.main_method)


def draw_variants(axes: Sequence[Axes], results: Results, dim: str) -> None:
    """Draw the variants' resolution in one panel, and their saturated fraction in another."""
    rows = rows_of(compared(results, dim), ["resolution", "saturated_fraction"])
    for ax, metric in zip(axes, ("resolution", "saturation"), strict=True):
        against_energy(ax, rows, METRICS[metric], by=dim)
        ax.set_title(METHODS[results.main_method].label)


def variants_table(results: Results, dim: str, energies: list[float], *extra: Column) -> Table:
    """Return the variants' performance, printed at these energies with any extra columns."""
    true_muons = Column("mu0_true", "True μ₀", digits=1)
    columns = [true_muons, *extra, SATURATED, RESOLUTION, OPTIMAL_DISTANCE]
    unsaturated = results.summary.sel(selection="unsaturated")
    rows = rows_of(unsaturated, [column.key for column in columns])
    shown = results.focus.without(dim) | {"lg_energy": energies, "method": results.main_method}
    return Table(rows, matching(rows, shown), [Column(dim, dim.title()), ENERGY, *columns])


def _quote_range(facts: Facts, name: str, values: xr.DataArray, digits: int, unit: str) -> None:
    """Quote every variant's value as `name`, and the two extremes as `<name>_range`."""
    known = values.to_series().dropna()
    if known.empty:
        return
    scale = 100 if unit == "%" else 1
    texts = {variant: number(value, digits, scale) + unit for variant, value in known.items()}
    facts.texts[name] = listed(f"{text} ({variant})" for variant, text in texts.items())

    lowest = known.idxmin()
    highest = known.idxmax()
    if len(known) == 1:
        words = f"is {texts[lowest]} for {lowest}"
    elif texts[lowest] == texts[highest]:
        words = f"is {texts[lowest]} throughout"
    else:
        words = f"runs from {texts[lowest]} for {lowest} to {texts[highest]} for {highest}"
    facts.texts[f"{name}_range"] = words
    facts.gaps(f"{name}_range", values)


def quote_variants(facts: Facts, results: Results, dim: str) -> None:
    """Quote the resolution at the focus, the saturation at the highest energy, and the optimum."""
    summary = compared(results, dim)
    focus = summary.sel(lg_energy=results.focus.lg_energy)
    saturation = summary["saturated_fraction"].isel(lg_energy=-1)
    _quote_range(facts, f"{dim}_resolution", focus["resolution"], digits=1, unit="%")
    # The variants may differ by no more than chance, and the reader must be able to tell.
    facts.largest(f"{dim}_resolution_error", focus["resolution_error"], 2, "%")
    _quote_range(facts, f"{dim}_saturation", saturation, digits=1, unit="%")
    _quote_range(facts, f"{dim}_optimum", summary["optimal_distance"], digits=0, unit=" m")
