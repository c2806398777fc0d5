"""The values that the article's text quotes, in the form in which it prints them.

A section in paper/sections reads a text as `n.<name>` and a finding as `logic.<name>`. Each text
also becomes a LaTeX macro in numbers.tex, for users' own papers.

A gap is a value that could not be measured, as in a cell where every event saturates. A statement
about many values, such as "at most", holds only for the others, and so must say that it has gaps.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from muonldf.documents.typesetting.table import number
from muonldf.study.statistics import largest, smallest

if TYPE_CHECKING:
    import xarray as xr


def listed(items: Iterable[object]) -> str:
    """Return one or more items as a sentence lists them.

    >>> listed(["proton", "helium", "iron"])
    'proton, helium and iron'
    """
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last


class Facts:
    """The texts and findings of one topic, by name."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        # Findings that choose between sentences, and lists that the text runs through.
        self.logic: dict[str, Any] = {}

    def number(self, name: str, value: Any, digits: int, unit: str = "") -> None:
        """Add a value with that many decimals. With the unit "%", the value is a fraction.

        NaN, a value that could not be measured, is left out, and the section drops its sentence.
        """
        value = float(value)
        if not math.isnan(value):
            scale = 100 if unit == "%" else 1
            self.texts[name] = number(value, digits, scale) + unit

    def count(self, name: str, value: Any) -> None:
        """Add a whole number, with commas between its thousands."""
        self.texts[name] = f"{round(float(value)):,}"

    def gaps(self, name: str, values: Any) -> None:
        """Record how many of the values behind the text `name` are gaps, if any are."""
        is_gap = ~np.isfinite(np.asarray(values, dtype=float))
        if is_gap.any():
            self.logic[f"{name}_gaps"] = {"missing": int(is_gap.sum()), "of": is_gap.size}

    def largest(self, name: str, values: Any, digits: int, unit: str = "") -> None:
        """Add the largest of the values, and record their gaps. Signs count, so mind `abs`."""
        self.number(name, largest(values), digits, unit)
        self.gaps(name, values)

    def smallest(self, name: str, values: Any, digits: int, unit: str = "") -> None:
        """Add the smallest of the values, and record their gaps."""
        self.number(name, smallest(values), digits, unit)
        self.gaps(name, values)

    def by_method(self, name: str, values: xr.DataArray, digits: int, unit: str = "") -> None:
        """Add each method's value as `<name>_<method>`, then `<name>_least` and `<name>_most`.

        The sections quote few of these ranges, but users' papers may use the macro of any.
        """
        for method in values["method"].values:
            self.number(f"{name}_{method}", values.sel({"method": method}), digits, unit)
        self.smallest(f"{name}_least", values, digits, unit)
        self.largest(f"{name}_most", values, digits, unit)
