"""The topic that sets the models of a study side by side.

A model is a source of muons, such as one hadronic generator. Its templates give the muon density
for each primary, zenith angle and energy. The topic compares these densities, the fits'
performance, and the mass number A that is inferred when one model's showers are read with another.
"""

from __future__ import annotations

import math
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from muonldf.cell import Cell
from muonldf.documents.plots.layout import NARROW, WIDE, facets, legend_above, panels
from muonldf.documents.plots.series import Metric, against_energy
from muonldf.documents.typesetting.quoted import Facts, listed
from muonldf.documents.typesetting.table import Column, Table, frame_of, matching, number, rows_of
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.documents.typesetting.variants import (
    compared,
    draw_variants,
    quote_variants,
    variants_table,
)
from muonldf.primaries import mass_number
from muonldf.study.mass_separation import compared_primaries

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

_RELATIVE_MUONS = Metric("ratio", r"True $\mu_0$, relative", is_percent=False, level=1.0)
_DENSITY = Metric("density", r"Density at 450 m per EeV (m$^{-2}$)", is_percent=False)


def _figure(results: Results) -> Figure:
    """Draw the true muons relative to the first model's, the resolution and the saturation."""
    figure, axes = panels(1, 3, size=(WIDE, 2.7))
    left, middle, right = axes[0]
    summary = compared(results, "model")
    summary["ratio"] = summary["mu0_true"] / summary["mu0_true"].isel(model=0, drop=True)
    against_energy(left, rows_of(summary, ["ratio"]), _RELATIVE_MUONS, by="model")
    draw_variants([middle, right], results, "model")
    legend_above(figure)
    return figure


def _table(results: Results) -> Table:
    """Tabulate each model's slope and performance, printed at the energies that are quoted."""
    slope = Column("beta_true", "β", digits=2)
    energies = [results.focus.lg_energy, results.settings["lg_energies"][-1]]
    return variants_table(results, "model", energies, slope)


@cache
def _densities(results: Results) -> xr.Dataset:
    """Return the density at 450 m by model, primary and energy, at the zenith angle in focus."""
    rows = frame_of(
        template.cell._asdict()
        | {"density": template.density0, "density_error": template.density0_error}
        for template in results.templates
    )
    densities = rows.set_index(list(Cell._fields)).to_xarray()
    densities = densities.sel(zenith=results.focus.zenith, drop=True)
    # This restores the config's order.
    return densities.sel(model=results.models, primary=results.settings["primaries"])


def _density_figure(results: Results) -> Figure:
    """Draw the density over the energy, with a facet for each primary."""
    densities = _densities(results)
    energy_eev = 10 ** (densities["lg_energy"] - 18)
    table = rows_of(densities / energy_eev, ["density"])

    primaries = densities.sizes["primary"]
    columns = min(primaries, 3)
    rows = math.ceil(primaries / columns)
    size = (WIDE if columns > 1 else NARROW, 0.6 + 2 * rows)
    grid = facets(table, col="primary", col_wrap=columns, sharex=False, size=size)
    for primary, ax in grid.axes_dict.items():
        against_energy(ax, matching(table, {"primary": primary}), _DENSITY, by="model")
        ax.set_title(f"{primary}, {results.focus.zenith:g}°")
    grid.set_ylabels(_DENSITY.label)
    legend_above(grid.figure)
    return grid.figure


def _inferred_mass(results: Results) -> Table:
    """Tabulate the error in ln A when each model's showers are read with the first model.

    ln(density) is taken as linear in ln A, through the first model's lightest and heaviest primary.
    A density that lies the fraction t of the way between those two, with the relative errors e, has
    an error of ln A of hypot(e, (1 - t) e_light, t e_heavy) times the line's slope.
    """
    light, heavy = compared_primaries(results.settings["primaries"])
    densities = _densities(results).sel(primary=[light, heavy])
    ln_density: Any = np.log(densities["density"])
    ln_first = ln_density.isel(model=0, drop=True)
    ln_a_span = np.log(mass_number(heavy)) - np.log(mass_number(light))
    ln_first_span = ln_first.sel(primary=heavy, drop=True) - ln_first.sel(primary=light, drop=True)
    # A model that gives both primaries the same density tells no mass.
    ln_first_span = ln_first_span.where(ln_first_span != 0)
    ln_a_per_ln_density = ln_a_span / ln_first_span

    relative_error = densities["density_error"] / densities["density"]
    first_error = relative_error.isel(model=0, drop=True)
    ln_ratio = ln_density - ln_first
    ln_ratio_error = np.hypot(relative_error, first_error)
    densities["ratio"] = np.exp(ln_ratio)
    densities["ratio_error"] = densities["ratio"] * ln_ratio_error
    densities["shift"] = ln_a_per_ln_density * ln_ratio

    way = (ln_density - ln_first.sel(primary=light, drop=True)) / ln_first_span
    from_light = (1 - way) * first_error.sel(primary=light, drop=True)
    from_heavy = way * first_error.sel(primary=heavy, drop=True)
    ln_error = np.sqrt(relative_error**2 + from_light**2 + from_heavy**2)
    densities["shift_error"] = abs(ln_a_per_ln_density) * ln_error

    other_models = densities.isel(model=slice(1, None))
    rows = rows_of(other_models, ["density", "ratio", "shift"])
    columns = [
        Column("model", "Model"),
        Column("primary", "Primary"),
        Column("density", "Density (1/m²)", digits=3),
        Column("ratio", "Over the first", digits=3),
        Column("shift", "Shift of ln A", digits=2),
    ]
    return Table(rows, matching(rows, {"lg_energy": results.focus.lg_energy}), columns)


def _quote_mass(facts: Facts, results: Results) -> None:
    """Quote the models that shift ln A least and most, each judged by its largest absolute shift.

    A mean over the primaries would not do, since their shifts may have opposite signs.
    """
    rows = _inferred_mass(results).printed.dropna(subset="shift")
    if rows.empty:
        return
    rows = rows.assign(size=rows["shift"].abs())
    worst = rows.loc[rows.groupby("model", sort=False)["size"].idxmax()].set_index("model")
    extremes = {"least": worst["size"].idxmin(), "most": worst["size"].idxmax()}
    for extreme, model in extremes.items():
        facts.texts[f"mass_{extreme}_model"] = model
        facts.number(f"mass_{extreme}_shift", worst.loc[model, "shift"], 2)
        phrases = []
        for row in matching(rows, {"model": model}).to_dict("records"):
            sign = "+" if round(row["shift"], 2) > 0 else ""
            phrases.append(f"{sign}{number(row['shift'], 2)} for {row['primary']}")
        facts.texts[f"mass_{extreme}_shifts"] = listed(phrases)
    facts.texts["mass_zenith"] = f"{results.focus.zenith:g}°"


def _quote(facts: Facts, results: Results) -> None:
    """Quote the shifts of ln A, and each model's performance."""
    if len(results.settings["primaries"]) > 1:
        _quote_mass(facts, results)
    quote_variants(facts, results, "model")


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None if the study has only one model."""
    if len(scope.models) < 2:
        return None
    tables = {
        "model_comparison": Exhibit(
            _table,
            f"The models side by side, for {scope.showers}. Resolution is that of unsaturated "
            "events; the optimal distance is over all showers. The CSV file has every cell and "
            "method.",
        ),
    }
    if len(scope.settings["primaries"]) > 1:
        tables["inferred_mass"] = Exhibit(
            _inferred_mass,
            f"The density at 450 m for zenith {scope.focus.zenith:g}° and lg E = "
            f"{scope.focus.lg_energy:g}, and the error in ln A if that model's showers are read "
            f"with {scope.focus.model}. Errors are statistical. The CSV file has every energy.",
        )
    return Topic(
        _quote,
        figures={
            "model_densities": Exhibit(
                _density_figure,
                "The templates' muon density at 450 m over the energy, by model and primary.",
            ),
            "model_comparison": Exhibit(
                _figure,
                f"The models side by side, for {scope.showers}: true μ₀ relative to the first "
                "model, resolution in unsaturated events, and saturated fraction.",
            ),
        },
        tables=tables,
        needs=("summary", "templates"),
    )
