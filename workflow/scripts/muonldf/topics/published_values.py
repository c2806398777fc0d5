"""Each number that the paper quotes, beside ours."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import muonldf
from muonldf.analysis.examples import CUT_MU, EXAMPLE_K, SEGMENTS, best_split, window_k
from muonldf.article.quoted import Facts
from muonldf.article.table import Column, Table
from muonldf.article.topic import Exhibit, Topic
from muonldf.detector import Counter

if TYPE_CHECKING:
    import xarray as xr

    from muonldf.analysis.results import Results
    from muonldf.analysis.scope import Scope

_PAPER_DETECTOR = {
    "area_m2": 30,
    "segments": 192,
    "window_ns": 25,
    "trigger_muons": 3,
    "reference_distance_m": 450,
    "layout": {"grid": "triangular", "spacing_m": 750, "rings": 4},
}
# The highest energy at which the paper shows each method.
_PAPER_REACH = {"ideal": 19.0, "single_window": 18.75, "profile": 19.0, "integrated": 18.5}

_CHANCE = 0.05  # that statistics alone makes a value differ


class _Ours(NamedTuple):
    value: float = math.nan
    error: float = math.nan
    among: int = 1  # values, of which it is the extreme

    @property
    def margin(self) -> float:
        """The extreme of many values strays further than one."""
        sigmas = NormalDist().inv_cdf(1 - _CHANCE / 2 / self.among)
        return sigmas * self.error if self.error > 0 else 0.0


def _extreme(values: Any, errors: Any, scale: float, side: int = 1) -> _Ours:
    values, errors = np.ravel(values), np.ravel(errors)
    if np.isnan(values).all():
        return _Ours()
    at = np.nanargmax(side * values)
    return _Ours(scale * values[at], scale * errors[at], int(np.isfinite(values).sum()))


def _worked_examples() -> dict[str, float]:
    layout: Any = _PAPER_DETECTOR["layout"]
    return {
        "profile_maximum": muonldf.ProfileLikelihood(EXAMPLE_K, SEGMENTS).mu_hat,
        "integrated_maximum": muonldf.IntegratedLikelihood(EXAMPLE_K, SEGMENTS).mu_hat,
        "best_split": best_split(CUT_MU),
        "window_k": window_k(EXAMPLE_K),
        "on_at_three_n": -math.expm1(-3),
        "array_area": 1.5 * math.sqrt(3) * (layout["rings"] * layout["spacing_m"] / 1000) ** 2,
    }


def _simulated(summary: xr.Dataset) -> dict[str, _Ours]:
    """NaN for what the study does not hold."""
    grid = {"method": list(_PAPER_REACH), "lg_energy": np.arange(17.5, 19.1, 0.25)}
    data = summary.sel(selection="unsaturated").reindex(grid)
    iron = data.reindex(primary=["iron"], zenith=[30.0]).squeeze(["primary", "zenith"])
    shown = iron.where(iron["lg_energy"] <= iron["method"].copy(data=list(_PAPER_REACH.values())))
    profile = data.sel({"method": "profile"})
    at_450 = profile.sel(distance=450)
    penalty = at_450["ldf_resolution"] - profile["ldf_resolution"].min("distance")

    def of(data: xr.Dataset, name: str, scale: float = 1, side: int = 1) -> _Ours:
        return _extreme(data[name], data[f"{name}_error"], scale, side)

    def at(energy: float, method: str) -> xr.Dataset:
        return iron.sel({"lg_energy": energy, "method": method})

    return {
        "window_saturation": of(at(18.75, "single_window"), "saturated_fraction", 100),
        **{f"resolution_{m}": of(at(18.0, m), "resolution", 100) for m in _PAPER_REACH},
        "largest_bias": _extreme(abs(shown["bias"]), shown["bias_error"], 100),
        "lowest_coverage": of(shown, "coverage", side=-1),
        "highest_coverage": of(shown, "coverage"),
        "optimal_distance": of(profile, "optimal_distance"),
        # Both spreads come from the same events, so the error of one overstates that of this.
        "reference_penalty": _extreme(penalty, at_450["ldf_resolution_error"], 100),
    }


def _verdict(row: Mapping[str, Any], ours: _Ours) -> str:
    if math.isnan(ours.value):
        return "not in this study"
    outside = max(row["low"] - ours.value, ours.value - row["high"])
    verdict = "agrees" if outside <= 0 else "within errors" if outside < ours.margin else "differs"
    return f"{verdict} (tuned)" if row["kind"] == "tuned" else verdict


@cache
def _table(results: Results) -> Table:
    import pandas as pd

    rows = pd.read_csv(results.files("published")[0], comment="#", dtype={"published": str})
    ours = {key: _Ours(value) for key, value in _worked_examples().items()}
    is_arithmetic = rows["key"].isin(ours)
    for detector in results.settings["detectors"]:
        counter = Counter.from_settings(detector)
        is_like = all(detector[key] == value for key, value in _PAPER_DETECTOR.items())
        if is_like and counter.is_idealised and counter.knows_geometry:
            ours |= _simulated(
                results.summary.sel(model=results.focus.model, detector=detector["name"])
            )
            break
    found = [ours.get(key, _Ours()) for key in rows["key"]]
    is_tuned = (rows["tuned"] == "yes") & (results.settings["models"][0]["source"] == "transport")
    kind = np.select([is_arithmetic, is_tuned], ["arithmetic", "tuned"], "prediction")
    rows["ours"] = [own.value for own in found]
    rows["verdict"] = list(map(_verdict, rows.assign(kind=kind).to_dict("records"), found))
    rows["ours_error"], rows["kind"] = [own.error for own in found], kind
    printed = rows.assign(
        shown=[Column("ours", "", row["digits"]).cell(row) for row in rows.to_dict("records")],
        allowed=[
            f"{low:g} to {high:g}" for low, high in zip(rows["low"], rows["high"], strict=True)
        ],
    )
    titles = {
        "quantity": "Quantity",
        "published": "Published",
        "allowed": "Allowed",
        "shown": "Ours",
        "verdict": "Verdict",
    }
    return Table(
        rows.drop(columns=["digits", "tuned"]), printed, [Column(*pair) for pair in titles.items()]
    )


def _quote(facts: Facts, results: Results) -> None:
    published = _table(results).rows
    tested = published[published["ours"].notna()]
    differing = tested["verdict"].str.startswith("differs")
    facts.count("compared", len(tested))
    facts.count("agreeing", (~differing).sum())
    for name, kind in (("arithmetic", "arithmetic"), ("predictions", "prediction")):
        facts.count(name, (own := tested["kind"] == kind).sum())
        facts.count(f"{name}_agreeing", (own & ~differing).sum())
    facts.logic["has_tuned"] = bool((tested["kind"] == "tuned").any())
    facts.logic["differing"] = tested["key"][differing].tolist()


def topic(scope: Scope) -> Topic:
    return Topic(
        _quote,
        tables={
            "published_values": Exhibit(
                _table,
                "The numbers that Ravignani and co-workers quote, beside ours. The allowed ranges "
                "are our reading of their precision. A value outside its range differs if our "
                "statistical error cannot explain that at 95% confidence, allowing for the number "
                "of cells where it is the extreme of many.",
            ),
        },
        needs=("summary", "published"),
    )
