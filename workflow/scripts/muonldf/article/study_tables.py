"""Tables of the templates, the methods, and the variants of a study."""

import numpy as np
import pandas as pd

from muonldf.analysis.cross_check import differences
from muonldf.analysis.results import Results, largest
from muonldf.article.table import (
    ENERGY,
    METHOD,
    Column,
    Table,
    digits_for,
    few,
    matching,
    percent,
    rows_of,
)
from muonldf.templates.delays import median_delay

_SATURATED = percent("saturated_fraction", "Saturated")
_RESOLUTION = percent("resolution", "Resolution", 2)
_OPTIMUM = Column("optimal_distance", "Optimal r (m)", 0)
_TRUE = Column("mu0_true", "True μ₀", 1)


def template_parameters(results: Results) -> Table:
    rows = pd.DataFrame(
        template.cell._asdict()
        | {
            "density_per_m2": template.density0,
            "density_per_m2_error": template.density0_error,
            "beta": template.beta,
            "beta_error": template.beta_error,
            "rms_residual": np.sqrt(np.mean(template.residuals[template.fitted] ** 2)),
            "median_delay_ns": median_delay(template.profile, template.ldf.reference_m)[0],
            "showers": len(template.profile.shower_muons),
            "warnings": "; ".join(template.warnings),
        }
        for template in results.templates
    )
    energies = sorted(set(rows["lg_energy"]))
    shown = {
        "model": results.focus.model,
        "lg_energy": [energies[0], results.focus.lg_energy, energies[-1]],
    }
    columns = [
        Column("primary", "Primary"),
        Column("zenith", "Zenith (°)"),
        ENERGY,
        Column("density_per_m2", "Density (1/m²)", digits_for(rows["density_per_m2"].min(), 3)),
        Column("beta", "β", 3),
        percent("rms_residual", "Residual"),
        Column("median_delay_ns", "Delay (ns)", 0),
    ]
    return Table(rows, matching(rows, shown), columns)


def performance(results: Results) -> Table:
    columns = [_SATURATED, percent("failed_fraction", "No result", 2), percent("bias", "Bias", 2)]
    columns += [_RESOLUTION, Column("coverage", "Coverage", 3)]
    rows = rows_of(results.summary, ["mu0_true", "events", *(column.key for column in columns)])
    shown = results.focus.without("lg_energy") | {"selection": "unsaturated"}
    printed = matching(rows, shown).drop(columns="failed_fraction_error")
    return Table(rows, printed, [ENERGY, METHOD, *columns])


def cross_check(results: Results) -> Table:
    rows = pd.DataFrame(
        {
            "method": method,
            "events": difference.sizes["event"],
            "fitted_by_both": int(difference["mu0"].count()),
            "mean_mu0_difference": float(difference["mu0"].to_series().mean()),
            "largest_mu0_difference": largest(abs(difference["mu0"])),
            "largest_bound_difference": largest(
                abs(difference[["mu0_low", "mu0_high"]].to_array())
            ),
            "largest_beta_difference": largest(abs(difference["beta"])),
        }
        for method, difference in differences(results).items()
    )
    columns = [
        METHOD,
        Column("events", "Events", 0),
        Column("fitted_by_both", "Fitted", 0),
        percent("mean_mu0_difference", "Mean μ₀", 4),
        percent("largest_mu0_difference", "Largest μ₀", 4),
        percent("largest_bound_difference", "Interval", 4),
        Column("largest_beta_difference", "β", 4),
    ]
    return Table(rows, rows, columns)


def _comparison(results: Results, dim: str, energies: list[float], columns: list[Column]) -> Table:
    data = results.summary.sel(selection="unsaturated")
    rows = rows_of(data, [column.key for column in columns])
    shown = results.focus.without(dim) | {"lg_energy": energies, "method": results.main_method}
    return Table(rows, matching(rows, shown), [Column(dim, dim.title()), ENERGY, *columns])


def model_comparison(results: Results) -> Table:
    columns = [_TRUE, Column("beta_true", "β", 2), _SATURATED, _RESOLUTION, _OPTIMUM]
    return _comparison(results, "model", [results.focus.lg_energy], columns)


def detector_design(results: Results) -> Table:
    energies = few(results.settings["lg_energies"])
    return _comparison(results, "detector", energies, [_TRUE, _SATURATED, _RESOLUTION, _OPTIMUM])
