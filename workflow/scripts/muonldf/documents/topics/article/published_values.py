"""The topic that sets each number of the original paper beside ours.

resources/published_values.csv lists the paper's numbers, each with a key and the range that its
precision allows. A number is of one of three kinds: arithmetic, which needs no simulation; tuned,
if our transport model was adjusted to it; and otherwise a prediction.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import muonldf
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import Column, Table
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.study.worked_example import CUT_MU, EXAMPLE_K, SEGMENTS, best_split, window_k

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

_PAPER_DETECTOR: dict[str, Any] = {
    "area_m2": 30,
    "segments": 192,
    "window_ns": 25,
    "trigger_muons": 3,
    "reference_distance_m": 450,
    "layout": {"grid": "triangular", "spacing_m": 750, "rings": 4},
}
# The highest lg E at which the paper shows each method.
_PAPER_REACH = {"ideal": 19.0, "single_window": 18.75, "profile": 19.0, "integrated": 18.5}

_PAPER_GRID: dict[str, list[Any]] = {
    "primaries": ["proton", "iron"],
    "zeniths": [0, 30, 45],
    "lg_energies": [17.5, 17.75, 18.0, 18.25, 18.5, 18.75, 19.0],
    "methods": list(_PAPER_REACH),
}

_CHANCE = 0.05  # that statistics alone makes a value differ


class _OurValue(NamedTuple):
    """What this study finds for one of the paper's numbers. It is NaN if the study lacks it."""

    value: float = math.nan
    error: float = math.nan  # statistical
    among: int = 1  # the number of values of which it is the extreme

    @property
    def margin(self) -> float:
        """Return how far statistics may move the value, with Bonferroni's allowance for `among`."""
        sigmas = NormalDist().inv_cdf(1 - _CHANCE / 2 / self.among)
        return sigmas * self.error if self.error > 0 else 0.0


def _extreme(values: Any, errors: Any, *, scale: float = 1, lowest: bool = False) -> _OurValue:
    """Return the highest or the lowest of the values with its error, both times `scale`."""
    values = np.ravel(values)
    errors = np.ravel(errors)
    if np.isnan(values).all():
        return _OurValue()
    index = np.nanargmin(values) if lowest else np.nanargmax(values)
    among = int(np.isfinite(values).sum())
    return _OurValue(scale * values[index], scale * errors[index], among)


def _extreme_of(summary: xr.Dataset, name: str, **options: Any) -> _OurValue:
    """Return the extreme of a variable of the summary. That of a single value is the value."""
    return _extreme(summary[name], summary[f"{name}_error"], **options)


def _arithmetic() -> dict[str, _OurValue]:
    """Return our values of the numbers that need no simulation, by key."""
    layout = _PAPER_DETECTOR["layout"]
    hexagon_side_km = layout["rings"] * layout["spacing_m"] / 1000
    values = {
        "profile_maximum": muonldf.ProfileLikelihood(EXAMPLE_K, SEGMENTS).mu_hat,
        "integrated_maximum": muonldf.IntegratedLikelihood(EXAMPLE_K, SEGMENTS).mu_hat,
        "best_split": best_split(CUT_MU),
        "window_k": window_k(EXAMPLE_K),
        "on_at_three_n": -math.expm1(-3),  # the share of segments on, at three muons a segment
        "array_area": 1.5 * math.sqrt(3) * hexagon_side_km**2,
    }
    return {key: _OurValue(value) for key, value in values.items()}


def _paper_detector(scope: Scope) -> str | None:
    """Return the name of the study's first detector that is the paper's, if it has one."""
    for detector in scope.settings["detectors"]:
        counter = scope.counters[detector["name"]]
        is_alike = all(detector[key] == value for key, value in _PAPER_DETECTOR.items())
        if is_alike and counter.is_idealised and counter.knows_geometry:
            return detector["name"]
    return None


def _simulated(results: Results) -> dict[str, _OurValue]:
    """Return our values of the numbers that come from fits of simulated events, by key."""
    detector = _paper_detector(results)
    if detector is None:
        return {}
    summary = results.summary.sel(
        model=results.focus.model, detector=detector, selection="unsaturated"
    )
    # `reindex` gives NaN for the points of the paper's grid that the study lacks.
    paper_grid = {"method": _PAPER_GRID["methods"], "lg_energy": _PAPER_GRID["lg_energies"]}
    summary = summary.reindex(paper_grid)
    iron = summary.reindex(primary=["iron"], zenith=[30.0]).squeeze(["primary", "zenith"])

    ours = {}
    last_window = iron.sel({"method": "single_window", "lg_energy": 18.75})
    ours["window_saturation"] = _extreme_of(last_window, "saturated_fraction", scale=100)
    for method in _PAPER_REACH:
        at_one_eev = iron.sel({"method": method, "lg_energy": 18.0})
        ours[f"resolution_{method}"] = _extreme_of(at_one_eev, "resolution", scale=100)

    reach = iron["method"].copy(data=list(_PAPER_REACH.values()))
    shown = iron.where(iron["lg_energy"] <= reach)
    ours["largest_bias"] = _extreme(abs(shown["bias"]), shown["bias_error"], scale=100)
    ours["lowest_coverage"] = _extreme_of(shown, "coverage", lowest=True)
    ours["highest_coverage"] = _extreme_of(shown, "coverage")

    profile = summary.sel({"method": "profile"})
    ours["optimal_distance"] = _extreme_of(profile, "optimal_distance")
    at_450 = profile.sel(distance=450)
    penalty = at_450["ldf_resolution"] - profile["ldf_resolution"].min("distance")
    # Both spreads come from the same events, so the error of one overstates that of this.
    ours["reference_penalty"] = _extreme(penalty, at_450["ldf_resolution_error"], scale=100)
    return ours


def _verdict(published: Mapping[str, Any], ours: _OurValue, kind: str) -> str:
    """Return in words whether our value lies in the range that the published one allows."""
    if math.isnan(ours.value):
        return "not in this study"
    outside = max(published["low"] - ours.value, ours.value - published["high"])
    if outside <= 0:
        verdict = "agrees"
    elif outside < ours.margin:
        verdict = "within errors"
    else:
        verdict = "differs"
    return f"{verdict} (tuned)" if kind == "tuned" else verdict


@cache
def _comparison(results: Results) -> pd.DataFrame:
    """Return the rows of the published file, each with our value, its kind and the verdict."""
    import pandas as pd

    arithmetic = _arithmetic()
    our_values = arithmetic | _simulated(results)
    is_transport = results.settings["models"][0]["source"] == "transport"
    published = pd.read_csv(results.files("published")[0], comment="#", dtype={"published": str})

    records = []
    for row in published.to_dict("records"):
        if row["key"] in arithmetic:
            kind = "arithmetic"
        elif row["tuned"] == "yes" and is_transport:
            kind = "tuned"
        else:
            kind = "prediction"
        ours = our_values.get(row["key"], _OurValue())
        verdict = _verdict(row, ours, kind)
        records.append(
            row | {"ours": ours.value, "verdict": verdict, "ours_error": ours.error, "kind": kind}
        )
    return pd.DataFrame(records)


def _table(results: Results) -> Table:
    """Tabulate the comparison, with each of our values printed to its own number of digits."""
    rows = _comparison(results)
    records = rows.to_dict("records")
    printed = rows.assign(
        shown=[Column("ours", "Ours", row["digits"]).entry(row) for row in records],
        allowed=[f"{row['low']:g} to {row['high']:g}" for row in records],
    )
    columns = [
        Column("quantity", "Quantity"),
        Column("published", "Published"),
        Column("allowed", "Allowed"),
        Column("shown", "Ours"),
        Column("verdict", "Verdict"),
    ]
    return Table(rows.drop(columns=["digits", "tuned"]), printed, columns)


def _quote(facts: Facts, results: Results) -> None:
    """Quote how many numbers of each kind were compared, and how many of them agree."""
    rows = _comparison(results)
    tested = rows[rows["ours"].notna()]
    differs = tested["verdict"].str.startswith("differs")
    facts.count("compared", len(tested))
    facts.count("agreeing", (~differs).sum())
    for name, kind in (("arithmetic", "arithmetic"), ("predictions", "prediction")):
        is_of_kind = tested["kind"] == kind
        facts.count(name, is_of_kind.sum())
        facts.count(f"{name}_agreeing", (is_of_kind & ~differs).sum())
    facts.logic["has_paper_grid"] = all(
        set(values) <= set(results.settings[key]) for key, values in _PAPER_GRID.items()
    )
    facts.logic["has_tuned"] = bool((tested["kind"] == "tuned").any())
    facts.logic["differing"] = tested["key"][differs].tolist()


def topic(scope: Scope) -> Topic:
    """Return the topic, which every study has."""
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
