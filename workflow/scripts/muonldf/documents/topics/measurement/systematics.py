"""The topic of the errors: each source of a systematic error, and the statistical correlations.

A source whose size nobody has given is unknown, and is never printed as zero.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.report_tables import (
    PARAMETER_TITLES,
    cut_short,
    prose,
    ready,
    report_table,
)
from muonldf.documents.typesetting.table import Column, Table, frame_of, number
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.errors import printable
from muonldf.rounding import decimals_for

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from muonldf.documents.typesetting.report_results import ReportResults, ReportScope

_LONGEST_MEANING = 240


def _models_with_z(result: xr.Dataset) -> list[str]:
    return list(result["model"].values[result["z"].notnull()].tolist())


def _errors(result: xr.Dataset) -> pd.DataFrame:
    """Return a row for each source, then their sum and the statistical error.

    Each parameter of the law has a column, and so has the z of each model that has one.
    """
    by_source = result["systematic_error"]
    totals = [result["rho35_systematic"], result["energy_index_systematic"]]
    totals += list(result["attenuation_systematic"])
    statistical = np.sqrt(np.diag(result["covariance"]))
    columns = {
        "source": [*result["source"].values, "systematic", "statistical"],
        "meaning": [*result["source_meaning"].values, "", ""],
    }
    for place, name in enumerate(result["parameter"].values.tolist()):
        columns[name] = [
            *by_source.sel(parameter=name).values,
            totals[place].item(),
            statistical[place],
        ]
    for model in _models_with_z(result):
        of_model = result.sel(model=model)
        sums = [of_model["z_systematic"].item(), of_model["z_error"].item()]
        columns[f"z {model}"] = [*of_model["z_systematic_error"].values, *sums]
    return frame_of(columns)


def _printed_error(error: float, decimals: int) -> str:
    """Return an error as a text that is zero only if the error is.

    >>> [_printed_error(error, 2) for error in (0.123, 0.001, 0)]
    ['0.12', '< 0.01', '0']
    """
    last_digit = 10.0**-decimals
    if error == 0:
        return "0"
    if error < last_digit / 2:
        return f"< {number(last_digit, decimals)}"
    return number(error, decimals)


def _errors_table(results: ReportResults) -> Table:
    """Tabulate the errors. Of z, those for the first model are printed."""
    result = results.measurement
    rows = _errors(result)
    titles = PARAMETER_TITLES | {f"z {model}": "z" for model in _models_with_z(result)[:1]}
    is_unknown = np.append(~result["source_is_known"].values.astype(bool), [False, False])

    sources = [source.replace("_", " ").capitalize() for source in result["source"].values]
    # A variation may be worded for each of many periods.
    meanings = rows["meaning"].map(prose).apply(cut_short, longest=_LONGEST_MEANING)
    total = "Sum of the known" if is_unknown.any() else "Sum"
    printed = frame_of({"source": [*sources, total, "Statistical"], "meaning": meanings})
    for key in titles:
        decimals = decimals_for(rows[key].iloc[-1])
        printed[key] = (
            rows[key].apply(_printed_error, decimals=decimals).mask(is_unknown, "unknown")
        )
    columns = [Column("source", "Source"), Column("meaning", "Variation")]
    columns += [ready(key, title) for key, title in titles.items()]
    return report_table(rows, printed, columns)


def _correlations(result: xr.Dataset) -> pd.DataFrame:
    covariance = result["covariance"].to_pandas()
    errors = np.sqrt(np.diag(covariance))
    return covariance / np.outer(errors, errors)


def _correlations_table(results: ReportResults) -> Table:
    """Tabulate the statistical correlations of the law's parameters."""
    rows = _correlations(results.measurement).reset_index()
    symbols = {name: title.partition(" (")[0] for name, title in PARAMETER_TITLES.items()}
    printed = rows.assign(parameter=rows["parameter"].map(symbols))
    columns = [Column(name, symbol, digits=2) for name, symbol in symbols.items()]
    return report_table(rows, printed, [Column("parameter", ""), *columns])


def _quote(facts: Facts, results: ReportResults) -> None:
    """Quote the errors of rho35 as shares of it, and name its largest known source."""
    result = results.measurement

    def quote_share(name: str, error: float) -> None:
        share = error / result["rho35"].item()
        digits = max(decimals_for(100 * share) - 1, 1)  # a small share is not printed as zero
        facts.number(name, share, digits, "%")

    quote_share("density_statistical_share", result["rho35_error"].item())
    quote_share("density_systematic_share", result["rho35_systematic"].item())
    by_source = result["systematic_error"].sel(parameter="rho35").to_series()
    if (by_source > 0).any():
        facts.texts["largest_source"] = by_source.idxmax().replace("_", " ")
        quote_share("largest_share", by_source.max())
    models = _models_with_z(result)
    facts.logic["has_several_z"] = len(models) > 1
    if models:
        facts.texts["first_model"] = printable(models[0])


def topic(scope: ReportScope) -> Topic:
    """Return the topic."""
    return Topic(
        _quote,
        tables={
            "errors": Exhibit(
                _errors_table,
                "The errors by source, in each quantity's own unit. The sum is in squares.",
            ),
            "correlations": Exhibit(
                _correlations_table, "The statistical correlations of the law's parameters."
            ),
        },
        needs=("measurement",),
    )
