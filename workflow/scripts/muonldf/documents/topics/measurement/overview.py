"""The topic with which the report opens: the result, the checks' verdicts, and the data.

The law is the mean density against energy and zenith, with the parameters rho35, energy_index, a1
and a2. z is the density's place between a hadronic model's protons (0) and iron (1).
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.report_tables import (
    PARAMETER_TITLES,
    estimate,
    prose,
    ready,
    report_table,
    some_names,
    systematic,
)
from muonldf.documents.typesetting.table import UNKNOWN, Column, Table, frame_of, number, percent
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.rounding import decimals_for

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from muonldf.documents.typesetting.report_results import ReportResults, ReportScope

_CHECK_TITLES = {"law": "form of the law"}
_MOST_MODELS = 6
_MOST_NOTES = 10


def _estimates(result: xr.Dataset) -> pd.DataFrame:
    """Return a row for each parameter of the law, and for the z of each model."""

    def row(variable: str, **place: str) -> dict[str, Any]:
        chosen = result.sel(place)
        return {
            "quantity": place.get("term", variable),
            "model": place.get("model", ""),
            "value": chosen[variable].item(),
            "statistical": chosen[f"{variable}_error"].item(),
            "systematic": chosen[f"{variable}_systematic"].item(),
            "truth": chosen[f"true_{variable}"].item(),
        }

    rows = [row("rho35"), row("energy_index")]
    rows += [row("attenuation", term=term) for term in result["term"].values.tolist()]
    rows += [row("z", model=model) for model in result["model"].values.tolist()]
    return frame_of(rows)


def _printed_estimate(row: Any) -> dict[str, Any]:
    """Return a row's texts, with all its numbers rounded like its statistical error."""
    decimals = decimals_for(row.statistical)
    numbers = ("value", "statistical", "truth")
    return {
        "title": PARAMETER_TITLES.get(row.quantity) or f"z for {row.model}",
        **{name: number(getattr(row, name), decimals) for name in numbers},
        "systematic": systematic(row.systematic, row.statistical),
        "pull": (row.value - row.truth) / row.statistical if row.statistical > 0 else math.nan,
    }


def _result_table(results: ReportResults) -> Table:
    """Tabulate the result, beside the truth if that is known."""
    result = results.measurement
    rows = _estimates(result)
    printed = frame_of(map(_printed_estimate, rows[rows["value"].notna()].itertuples()))
    is_complete = result["source_is_known"].all()
    columns = [
        Column("title", "Quantity"),
        ready("value", "Value"),
        ready("statistical", "Statistical error"),
        ready("systematic", "Systematic error" if is_complete else "Known systematic error"),
    ]
    if rows["truth"].notna().any():
        columns += [ready("truth", "Truth"), Column("pull", "Pull", digits=1)]
    return report_table(rows, printed, columns)


def _check_title(name: str) -> str:
    return _CHECK_TITLES.get(name, name)


def _checks_table(results: ReportResults) -> Table:
    """Tabulate the checks, with those that failed first."""
    from muonldf.measurement.result import Verdict, checks_of

    rows = frame_of(checks_of(results.measurement).values())
    has_failed = rows["verdict"] == Verdict.FAILED
    printed = rows.assign(
        name=[_check_title(name).capitalize() for name in rows["name"]],
        verdict=rows["verdict"].map(str).mask(has_failed, "FAILED"),
        text=rows["text"].map(prose),
    )
    order = (~has_failed).argsort(kind="stable")
    columns = [Column("name", "Check"), Column("verdict", "Verdict"), Column("text", "Finding")]
    return report_table(rows, printed.iloc[order], columns)


def _cuts_table(results: ReportResults) -> Table:
    """Tabulate the showers that are left after each cut. The CSV file has them by period."""
    result = results.measurement
    rows = result["showers_left"].to_dataframe().reset_index()
    left = result["showers_left"].sum("period").values.astype(int)
    printed = {
        "meaning": [prose(text) for text in result["cut_meaning"].values],
        "removed": [UNKNOWN, *(f"{count:,}" for count in left[:-1] - left[1:])],
        "left": [f"{count:,}" for count in left],
        "share": left / left[0],
    }
    columns = [
        Column("meaning", "Cut"),
        ready("removed", "Removed"),
        ready("left", "Left"),
        percent("share", "Left"),
    ]
    return report_table(rows, frame_of(printed), columns)


def _periods_table(results: ReportResults) -> Table:
    """Tabulate each period's files, runs and showers."""
    result = results.measurement
    counts = {
        "files": result["period_files"].values,
        "runs": result["period_runs"].values,
        "showers": result["showers_left"].isel(cut=0).values,
        "kept": result["showers_left"].isel(cut=-1).values,
    }
    rows = frame_of({"period": result["period"].values} | counts)
    printed = rows.assign(**{name: rows[name].map("{:,.0f}".format) for name in counts})
    columns = [Column("period", "Period"), *(ready(name, name.title()) for name in counts)]
    return report_table(rows, printed, columns)


def _quote_result(facts: Facts, result: xr.Dataset) -> None:
    """Quote rho35 and the index with their errors, and name the models that have no z."""
    for name, variable in (("density", "rho35"), ("index", "energy_index")):
        error = result[f"{variable}_error"].item()
        facts.texts[name] = estimate(result[variable].item(), error)
        of_sources = result[f"{variable}_systematic"].item()
        if not math.isnan(of_sources):
            facts.texts[f"{name}_systematic"] = systematic(of_sources, error)
    facts.texts["reference"] = f"{result['reference_m'].item():g}"

    without_z = result["model"].values[result["z"].isnull()]
    facts.logic["has_z"] = bool(result["z"].notnull().any())
    if len(without_z):
        facts.texts["models_without_z"] = some_names(without_z, _MOST_MODELS)


def _quote_doubts(facts: Facts, result: xr.Dataset) -> None:
    """Record all that a reader must know before quoting the result."""
    from muonldf.measurement.result import Verdict, checks_of

    checks = checks_of(result).values()
    for key, verdict in (("failed_checks", Verdict.FAILED), ("unmade_checks", Verdict.NOT_MADE)):
        facts.logic[key] = [_check_title(each.name) for each in checks if each.verdict == verdict]
    facts.count("checks", len(checks))

    unknown = result["source"].values[~result["source_is_known"].values.astype(bool)]
    facts.logic["unknown_errors"] = [source.replace("_", " ") for source in unknown]
    facts.logic["is_simulated"] = bool(result["is_simulated"])
    facts.logic["has_truth"] = bool(result["true_rho35"].notnull())

    notes = [prose(text) for text in result["note_text"].values]
    facts.count("warnings", len(notes))
    facts.logic["notes"] = notes[:_MOST_NOTES]
    if len(notes) > _MOST_NOTES:
        facts.count("more_notes", len(notes) - _MOST_NOTES)


def _quote(facts: Facts, results: ReportResults) -> None:
    result = results.measurement
    _quote_result(facts, result)
    _quote_doubts(facts, result)
    facts.count("periods", result.sizes["period"])
    facts.count("files", result["period_files"].sum())
    facts.count("runs", result["period_runs"].sum())
    facts.count("all_showers", result["showers_left"].isel(cut=0).sum())
    facts.count("showers", result["showers"])
    facts.count("empty_showers", result["empty_showers"])


def topic(scope: ReportScope) -> Topic:
    """Return the topic."""
    of_truth = (
        " The truth is the law that best describes the simulation's mean densities, and the pull "
        "is the value less the truth, in statistical errors."
    )
    tables = {
        "result": Exhibit(
            _result_table,
            "The result. Errors are one standard deviation."
            + (of_truth if scope.simulated else ""),
        ),
        "checks": Exhibit(_checks_table, "The checks of the data."),
        "cuts": Exhibit(_cuts_table, "The showers that each cut removes, and those that are left."),
    }
    if len(scope.periods) > 1:
        caption = "The data of each period. The kept showers pass all cuts."
        tables["periods"] = Exhibit(_periods_table, caption)
    return Topic(_quote, tables=tables, needs=("measurement",))
