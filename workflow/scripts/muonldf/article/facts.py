"""Every number and finding that the article's text states, section by section."""

from pathlib import Path
from typing import Any

import pandas as pd

from muonldf.analysis import examples
from muonldf.analysis.results import Results, largest, smallest
from muonldf.article.extension_facts import add_extensions
from muonldf.article.quoted import Facts, listed
from muonldf.article.table import digits_for
from muonldf.likelihoods.classes import IntegratedLikelihood, ProfileLikelihood

_MOST_WARNINGS = 4


def _examples(facts: Facts) -> None:
    for name, likelihood in (("profile", ProfileLikelihood), ("integrated", IntegratedLikelihood)):
        facts.number(f"maximum_{name}", likelihood(examples.EXAMPLE_K).mu_hat, 1)
        facts.number(f"lower_limit_{name}", likelihood(examples.SATURATED_K).interval()[0], 0)
    facts.number("saturated_maximum", IntegratedLikelihood(examples.SATURATED_K).mu_hat, 0)
    facts.number("cost_at_cut", ProfileLikelihood(examples.EXAMPLE_K)(examples.CUT_MU), 4)
    facts.number("printed_cost_at_cut", examples.printed_two_bin_cost(examples.CUT_MU), 1)
    facts.number("best_split", examples.best_split(examples.CUT_MU), 1)


def _layout(layout: dict[str, Any]) -> str:
    if "positions" in layout:
        return "counters at the positions of a table"
    rings = layout["rings"]
    count = (2 * rings + 1) ** 2 if layout["grid"] == "square" else 3 * rings * (rings + 1) + 1
    return f"{count} counters on a {layout['grid']} grid of {layout['spacing_m']:g} m"


def _described(detector: dict[str, Any]) -> str:
    return (
        "The detector {name} has {counters}, each of {area_m2:g} m² and {segments} segments, with "
        "{window_ns:g} ns bins and μ₀ at {reference_distance_m:g} m"
    ).format(counters=_layout(detector["layout"]), **detector)


def _setting(facts: Facts, results: Results) -> None:
    settings, focus, summary = results.settings, results.focus, results.summary
    energies = settings["lg_energies"]
    numbers = results.detector | settings["ldf"]
    names = {"area_m2": "area", "window_ns": "window", "trigger_muons": "trigger", "r1_m": "radius"}
    names |= {
        "reference_distance_m": "reference",
        "segments": "segments",
        "alpha": "alpha",
        "gamma": "gamma",
    }
    facts.texts |= {name: f"{numbers[key]:.10g}" for key, name in names.items()}
    facts.texts |= {
        "model": focus.model,
        "detector": focus.detector,
        "showers": f"{focus.primary} showers at {focus.zenith:g}°",
        "energy": f"{focus.lg_energy:g}",
        "lowest_energy": f"{energies[0]:g}",
        "highest_energy": f"{energies[-1]:g}",
        "energies": listed(f"{energy:g}" for energy in energies),
        "zeniths": listed(f"{zenith:g}°" for zenith in settings["zeniths"]),
        "primaries": listed(settings["primaries"]),
        "layout": _layout(results.detector["layout"]),
        "beta_range": "{:g} and {:g}".format(*settings["beta_range"]),
        "detector_settings": ". ".join(map(_described, settings["detectors"])),
    }
    facts.count("events", settings["events"])
    facts.count("fits", settings["events"] * summary["failed_fraction"].size)
    for outcome in ("failed", "unconverged", "slope_at_limit"):
        facts.count(
            outcome, round(settings["events"] * summary[f"{outcome}_fraction"].sum().item())
        )
    warnings = [
        f"{t.cell.model} ({t.cell}): {text}" for t in results.templates for text in t.warnings
    ]
    facts.count("warnings", len(warnings))
    facts.logic |= {
        "methods": results.methods,
        "main_method": results.main_method,
        "models": [{key: model[key] for key in ("name", "source")} for model in settings["models"]],
        "many_energies": len(energies) > 1,
        "many_failed": bool(summary["failed_fraction"].mean() > 0.01),
        "warnings": warnings[:_MOST_WARNINGS],
    }


def _performance(facts: Facts, results: Results) -> None:
    data = results.along("lg_energy", selection="unsaturated")
    focus, top = data.sel(lg_energy=results.focus.lg_energy), data.isel(lg_energy=-1)
    facts.number("true_muons", focus["mu0_true"], digits_for(float(focus["mu0_true"]), 1))
    facts.by_method(
        "saturation", top["saturated_fraction"].drop_sel(method="ideal", errors="ignore"), 1, "%"
    )
    facts.by_method("resolution", focus["resolution"], 1, "%")
    facts.by_method("top_resolution", top["resolution"], 1, "%")
    facts.by_method("largest_bias", abs(data["bias"]).max("lg_energy"), 1, "%")
    facts.by_method("optimum", data["optimal_distance"], 0, " m")
    facts.number("lowest_coverage", smallest(data["coverage"]), 3)
    facts.number("highest_coverage", largest(data["coverage"]), 3)
    every = results.along("primary", "zenith", "lg_energy", selection="unsaturated")
    facts.number("grid_bias", largest(abs(every["bias"])), 1, "%")
    optima = every["cell_optimal_distance"].sel({"method": results.main_method})
    facts.number("nearest_optimum", smallest(optima), 0, " m")
    facts.number("furthest_optimum", largest(optima), 0, " m")
    pair = top[["resolution", "resolution_error"]].reindex({"method": ["single_window", "profile"]})
    ratio = pair["resolution"].values[0] / pair["resolution"].values[1]
    if ratio - 1 > 2 * (pair["resolution_error"] / pair["resolution"]).sum():
        facts.number("timing_gain", ratio, 1)


def _from_tables(facts: Facts, files: list[str]) -> None:
    tables = {Path(path).stem: pd.read_csv(path) for path in files}
    published = tables["published_values"]
    compared = published[published["ours"].notna()]
    differing = compared["verdict"].str.startswith("differs")
    facts.count("compared", len(compared))
    facts.count("agreeing", (~differing).sum())
    facts.logic["differing"] = compared["key"][differing].tolist()
    most = tables["empty_bins"].iloc[-1]
    facts.count("empty_bins", most["empty_bins"])
    facts.number("empty_maximum", most["mu_hat"], 1)
    facts.number("empty_shift", most["mu0_shift"], 1, "%")
    for row in tables.get("cross_check", pd.DataFrame()).to_dict("records"):
        facts.count("checked_events", row["events"])
        facts.number(f"check_{row['method']}", row["largest_mu0_difference"], 3, "%")


def gather_facts(results: Results) -> Facts:
    facts = Facts()
    _examples(facts)
    _setting(facts, results)
    _performance(facts, results)
    _from_tables(facts, results.files.tables)
    add_extensions(facts, results)
    return facts
