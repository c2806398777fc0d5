"""What the article says of the questions that the paper leaves open."""

from muonldf.analysis.aims import BIAS_AIM, COVERAGE_AIM, prior_against_free, saturating_methods
from muonldf.analysis.results import Results, largest, smallest
from muonldf.analysis.separation import compared_primaries
from muonldf.article.quoted import Facts, listed
from muonldf.article.table import number

_GRID = ("primary", "zenith", "lg_energy")


def _saturated(facts: Facts, results: Results) -> None:
    data = results.along("lg_energy", selection="all", method=saturating_methods(results.methods))
    facts.by_method("kept_bias", data["bias"].isel(lg_energy=-1), 1, "%")
    lowest = results.along("lg_energy", method=results.main_method).isel(lg_energy=0)
    kept, dropped = lowest.sel(selection="all"), lowest.sel(selection="unsaturated")
    facts.number("kept_resolution", kept["resolution"], 1, "%")
    facts.number("kept_half_width", kept["half_width"], 1, "%")
    facts.number("dropped_resolution", dropped["resolution"], 1, "%")
    facts.logic["kept_has_tails"] = bool(
        (kept["resolution"] > 1.1 * kept["half_width"])
        & (kept["resolution"] > 1.1 * dropped["resolution"])
    )


def _prior(facts: Facts, results: Results) -> None:
    data = prior_against_free(results.along(*_GRID))
    facts.count("prior_cells", data["bias"].size)
    for aim in ("events", "bias", "coverage", "resolution"):
        facts.count(f"prior_meets_{aim}", (~data[f"misses_{aim}"]).sum())
    ratio = data["resolution"] / data["free_resolution"]
    facts.number("prior_best_ratio", smallest(ratio), 2)
    facts.number("prior_worst_ratio", largest(ratio), 2)
    facts.number("prior_bias", largest(abs(data["bias"])), 1, "%")
    facts.number("prior_lowest_coverage", smallest(data["coverage"]), 3)
    facts.number("prior_highest_coverage", largest(data["coverage"]), 3)
    facts.number("prior_min_width", results.settings["slope_prior"]["min_width"], 2)
    facts.number("bias_aim", BIAS_AIM, 0, "%")
    facts.number("coverage_aim", COVERAGE_AIM, 3)
    kept = results.along("lg_energy", selection="all")["resolution"]
    both = kept.reindex({"method": ["profile", "profile_prior"]})
    facts.by_method("low_kept", both.isel(lg_energy=0), 1, "%")
    facts.by_method("top_kept", both.isel(lg_energy=-1), 1, "%")
    facts.logic["prior_missed"] = [
        aim for aim in ("events", "bias", "coverage", "resolution") if data[f"misses_{aim}"].any()
    ]
    is_library = results.settings["models"][0]["source"] != "transport"
    facts.logic["prior_is_blind"] = not is_library or len(results.settings["primaries"]) > 1


def _separation(facts: Facts, results: Results) -> None:
    pair = list(compared_primaries(results.settings["primaries"]))
    data = results.along("primary", "lg_energy", selection="unsaturated").sel(primary=pair)
    top = data.isel(lg_energy=-1)
    facts.texts["pair"] = listed(pair)
    facts.texts["fluctuations"] = listed(
        f"{number(top['fluctuation'].sel(primary=primary).item(), 0, 100)}% for {primary}"
        f" ({'assumed' if top['showers'].sel(primary=primary) < 2 else 'from the showers'})"
        for primary in pair
    )
    for name, variable in (("merit_alone", "merit_factor_detector"), ("merit", "merit_factor")):
        facts.by_method(name, top[variable], 2)
        window, profile = top[variable].reindex({"method": ["single_window", "profile"]}).values
        facts.number(f"{name}_gain", profile / window - 1 if window > 0 else float("nan"), 0, "%")


def _limit(facts: Facts, results: Results) -> None:
    data = results.along("lg_energy", selection="unsaturated").isel(lg_energy=-1)
    facts.number("bound", data["resolution_bound"], 2, "%")
    facts.number("ideal_at_bound", data["resolution"].reindex({"method": ["ideal"]}).item(), 2, "%")
    others = data.sel({"method": saturating_methods(results.methods)})
    facts.by_method("pile_up_loss", others["pile_up_loss"], 0, "%")
    facts.by_method("selection_loss", others["selection_loss"], 1, "%")


def _variants(facts: Facts, results: Results, dim: str) -> None:
    data = results.along(dim, "lg_energy", selection="unsaturated", method=results.main_method)
    focus, top = data.sel(lg_energy=results.focus.lg_energy), data.isel(lg_energy=-1)
    for name, values, digits, scale, unit in (
        ("resolution", focus["resolution"], 1, 100, "%"),
        ("saturation", top["saturated_fraction"], 1, 100, "%"),
        ("optimum", data["optimal_distance"], 0, 1, " m"),
    ):
        if not (known := values.to_series().dropna()).empty:
            facts.texts[f"{dim}_{name}"] = listed(
                f"{number(value, digits, scale)}{unit} ({label})" for label, value in known.items()
            )


def add_extensions(facts: Facts, results: Results) -> None:
    _saturated(facts, results)
    _limit(facts, results)
    if "profile_prior" in results.methods:
        _prior(facts, results)
    if len(results.settings["primaries"]) > 1:
        _separation(facts, results)
    for dim in ("model", "detector"):
        if results.summary.sizes[dim] > 1:
            _variants(facts, results, dim)
