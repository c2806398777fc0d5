"""A table of results: all its rows for a CSV file, and the printed ones for LaTeX and Typst.

Rows are tidy: each is one combination of model, detector, primary and so on. The statistical error
of a column `name` is in the column `name_error`. The summary is the dataset that holds the methods'
performance, and the focus is the showers and the detector that the article shows in detail.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from muonldf.documents.typesetting.latex import to_latex
from muonldf.errors import printable
from muonldf.fitting.methods import METHODS

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

UNKNOWN = "–"

# Rows are sorted by these, and then by any other dimension.
_DIMENSIONS = ("model", "detector", "primary", "zenith", "lg_energy", "method", "selection")


def number(value: float, digits: int, scale: float = 1.0) -> str:
    """Return `scale` times the value with that many decimals, a true minus sign, and no "−0"."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if math.isnan(value):
        return UNKNOWN
    return f"{scale * value:z.{digits}f}".replace("-", "−")


def digits_for(value: float, least: int) -> int:
    """Return the decimals that show three figures of a positive value, and at least `least`."""
    if value > 0:
        return max(least, 2 - math.floor(math.log10(value)))
    return least


class Column(NamedTuple):
    """One printed column."""

    key: str  # its name in the rows
    title: str
    digits: int | None = None  # decimals; None for a column of labels
    scale: float = 1.0  # the factor from the rows' unit to the printed one

    def entry(self, row: Any) -> str:
        """Return what this column prints for a row: a text, or a number with its error if any."""
        value = row[self.key]
        if self.key == "method":
            return METHODS[value].label
        if isinstance(value, str):
            return printable(value)
        if self.digits is None:
            return f"{value:g}"

        text = number(value, self.digits, self.scale)
        error = row.get(f"{self.key}_error", 0.0)
        if error > 0:
            last_digit = 10.0**-self.digits / self.scale  # so that no error is printed as zero
            text += " ± " + number(max(error, last_digit), self.digits, self.scale)
        return text


def percent(key: str, title: str, digits: int = 1) -> Column:
    """Return a column that prints a fraction as a percentage."""
    return Column(key, f"{title} (%)", digits, scale=100.0)


ENERGY = Column("lg_energy", "lg E")
METHOD = Column("method", "Method")
SATURATED = percent("saturated_fraction", "Saturated")
FAILED = percent("failed_fraction", "No result", digits=2)
BIAS = percent("bias", "Bias", digits=2)
RESOLUTION = percent("resolution", "Resolution", digits=2)
COVERAGE = Column("coverage", "Coverage", digits=3)
OPTIMAL_DISTANCE = Column("optimal_distance", "Optimal r (m)", digits=0)


def frame_of(rows: Any) -> pd.DataFrame:
    """Return a DataFrame of these rows or columns, which spares a topic the import of pandas."""
    import pandas as pd

    return pd.DataFrame(rows)


def rows_of(data: xr.Dataset, names: Sequence[str]) -> pd.DataFrame:
    """Return these variables and their errors, with a row for each point of their dimensions."""
    wanted = [key for name in names for key in (name, f"{name}_error") if key in data]
    chosen = data[wanted].reset_coords(drop=True)
    usual = [dim for dim in _DIMENSIONS if dim in chosen.dims]
    others = [dim for dim in chosen.dims if dim not in _DIMENSIONS]
    return chosen.to_dataframe([*usual, *others]).reset_index()


def matching(rows: pd.DataFrame, wanted: Mapping[str, Any]) -> pd.DataFrame:
    """Return the rows that have the wanted value, or one of a list, in each column that exists."""
    for key, value in wanted.items():
        if key in rows:
            values = value if isinstance(value, list) else [value]
            rows = rows[rows[key].isin(values)]
    return rows


def printed_energies(scope: Scope) -> list[float]:
    """Return the energies of a short table: four spread evenly, and any that the text quotes."""
    energies = scope.settings["lg_energies"]
    last = len(energies) - 1
    spread = {energies[round(step * last / 3)] for step in range(4)}
    return sorted(spread | {scope.focus.lg_energy})


def _latex_row(entries: Sequence[str]) -> str:
    row = " & ".join(to_latex(entry) for entry in entries) + r" \\"
    # The command that ends the row above would take these as its own argument.
    return "{}" + row if row.startswith(("[", "*")) else row


@dataclass
class Table:
    """A table in its two forms."""

    rows: pd.DataFrame  # all that the CSV file holds
    printed: pd.DataFrame  # the rows that the article prints
    columns: Sequence[Column]  # the columns that it prints

    def csv(self) -> str:
        """Return the text of the CSV file."""
        return str(self.rows.to_csv(index=False, float_format="%.7g", lineterminator="\n"))

    def _entries(self) -> list[list[str]]:
        """Return the printed texts, row by row. A repeat in the first column is left blank."""
        entries = []
        group = None
        for _, row in self.printed.iterrows():
            first, *others = (column.entry(row) for column in self.columns)
            entries.append(["" if first == group else first, *others])
            group = first
        return entries

    def _alignment(self) -> str:
        """Return a letter for each column: labels go to the left, and numbers to the right."""
        return "".join("l" if column.digits is None else "r" for column in self.columns)

    def as_printed(self) -> dict[str, Any]:
        """Return the printed table in the form that paper/results.typ sets."""
        titles = [column.title for column in self.columns]
        return {"titles": titles, "align": self._alignment(), "rows": self._entries()}

    def latex(self) -> str:
        """Return the printed table as a LaTeX tabular, for the package booktabs."""
        lines = [
            rf"\begin{{tabular}}{{{self._alignment()}}}",
            r"\toprule",
            _latex_row([column.title for column in self.columns]),
            r"\midrule",
            *(_latex_row(entries) for entries in self._entries()),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join(lines) + "\n"


def by_method(results: Results, selection: str, methods: list[str], columns: list[Column]) -> Table:
    """Return a table of the summary's columns, printed for the focus at a few energies.

    `selection` is "all" or "unsaturated", and says which events the printed rows are of.
    """
    rows = rows_of(results.summary, [column.key for column in columns])
    shown = results.focus.without("lg_energy") | {
        "selection": selection,
        "method": methods,
        "lg_energy": printed_energies(results),
    }
    return Table(rows, matching(rows, shown), [ENERGY, METHOD, *columns])
