"""The values that the article's text quotes, as the text prints them."""

import json
import math
from collections.abc import Iterable
from typing import Any

import xarray as xr

from muonldf.article.latex import to_latex
from muonldf.article.table import number
from muonldf.fitting.methods import METHODS


def listed(items: Iterable[object]) -> str:
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last


class Facts:
    """A value that could not be measured is left out, and the text goes without its sentence."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        # Findings that choose between sentences, and lists that the text runs through.
        self.logic: dict[str, Any] = {}

    def number(self, name: str, value: Any, digits: int, unit: str = "") -> None:
        if not math.isnan(value := float(value)):
            self.texts[name] = number(value, digits, 100 if unit == "%" else 1) + unit

    def count(self, name: str, value: Any) -> None:
        self.texts[name] = f"{int(value):,}"

    def by_method(self, name: str, values: xr.DataArray, digits: int, unit: str = "") -> None:
        for method in values["method"].values:
            self.number(f"{name}_{method}", values.sel({"method": method}), digits, unit)

    def json(self) -> str:
        labels = {name: method.label for name, method in METHODS.items()}
        return json.dumps({"texts": self.texts, "logic": self.logic, "labels": labels})

    def latex(self) -> str:
        """`resolution_profile` becomes \\ldfResolutionProfile."""
        return "".join(
            rf"\newcommand{{\ldf{name.title().replace('_', '')}}}{{{to_latex(text)}}}" + "\n"
            for name, text in self.texts.items()
        )
