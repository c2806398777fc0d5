"""What the reports of a measurement and a calibration share: tidy rows, errors, users' names.

A name of a period, model, run, station or file may be any text. So it stands in a table's rows and
never in a title, and reaches a section only as a quoted text.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from muonldf.density_law import LG_EEV, Law
from muonldf.documents.typesetting.quoted import listed
from muonldf.documents.typesetting.table import Column, Table, number
from muonldf.errors import printable
from muonldf.rounding import decimals_for
from muonldf.wording import first_few

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

# The printed name of each parameter of the law, with its unit.
PARAMETER_TITLES = {"rho35": "ρ₃₅ (1/m²)", "energy_index": "Index b", "a1": "a₁", "a2": "a₂"}


def tidy(result: xr.Dataset, prefix: str) -> pd.DataFrame:
    """Return a row for each point of the dimension `prefix`, with the variables `<prefix>_*`.

    The columns lack the prefix. Variables that have further dimensions are left out.
    """
    import pandas as pd

    columns = {
        str(name).removeprefix(f"{prefix}_"): variable.values
        for name, variable in result.data_vars.items()
        if variable.dims == (prefix,)
    }
    return pd.DataFrame(columns)


def law_of(result: xr.Dataset, prefix: str = "") -> Law:
    """Return the fitted law, or with the prefix "true_" the true one: NaN for real data."""
    rho35 = result[f"{prefix}rho35"].item()
    energy_index = result[f"{prefix}energy_index"].item()
    return Law(rho35, energy_index, *result[f"{prefix}attenuation"].values)


def energy_rows(result: xr.Dataset, prefix: str) -> pd.DataFrame:
    """Return the rows of "energy_bin" or "curve", with lg E, the law and the truth at 35°."""
    rows = tidy(result, prefix)
    return rows.assign(
        lg_energy=LG_EEV + np.log10(rows["eev"]),
        law=law_of(result).density(rows["eev"]),
        truth=law_of(result, "true_").density(rows["eev"]),
    )


def estimate(value: float, error: float) -> str:
    """Return a value with its error if that is known, both rounded to the error's second figure.

    >>> estimate(-0.9412, 0.193), estimate(2.5, float("nan"))
    ('−0.94 ± 0.19', '2.500')
    """
    decimals = decimals_for(error)
    if math.isnan(value) or not error > 0:
        return number(value, decimals)
    return f"{number(value, decimals)} ± {number(error, decimals)}"


def systematic(error: float, statistical: float) -> str:
    """Return a systematic error rounded like the statistical one, but to one figure at least.

    >>> systematic(0.1234, 0.012), systematic(0.0031, 0.19)
    ('0.123', '0.003')
    """
    own_decimals = decimals_for(error) - 1 if error > 0 else 0
    return number(error, max(decimals_for(statistical), own_decimals))


def prose(message: str) -> str:
    """Return a message that was worded for a terminal as the report prints it.

    >>> prose("It is 0.9 +- 0.1 in run a+-b.")
    'It is 0.9 ± 0.1 in run a+-b.'
    """
    return re.sub(r"(?<=[\d%]) \+- (?=\d)", " ± ", printable(message))


def cut_short(text: str, longest: int) -> str:
    """Return a text, or its beginning if it is too long for a printed table."""
    return text if len(text) <= longest else f"{text[:longest]} ... (more in the CSV file)"


def some_names(names: Iterable[str], most: int) -> str:
    """Return users' names for a sentence to list. If there are too many, the rest are counted.

    >>> some_names("ab", 2), some_names("abcde", 2)
    ('a and b', 'a, b, and 3 more')
    """
    shown = [printable(name) for name in names]
    return listed(shown) if len(shown) <= most else ", ".join(first_few(shown, most))


def ready(key: str, title: str) -> Column:
    """Return a column of numbers that are already texts."""
    return Column(key, title, digits=0)


def report_table(rows: pd.DataFrame, printed: pd.DataFrame, columns: Sequence[Column]) -> Table:
    """Return a table in whose CSV file no name can run as a spreadsheet's formula."""
    from muonldf.tabular.writing import spreadsheet_text

    safe_rows = rows.map(lambda entry: spreadsheet_text(entry) if isinstance(entry, str) else entry)
    return Table(safe_rows, printed, columns)
