"""What a topic hands over. A topic is one question of a document, and a module of `topics`.

The module's function `topic(scope)` returns a `Topic`, or None for a config that it does not apply
to. A topic of the article is given a `Scope` and then `Results`, and one of the measurement's
report a `ReportScope` and then `ReportResults`. One of a calibration gets its Dataset both times.

Planning calls that function for the article and the report, and must stay quick. So their topics
import seaborn, Matplotlib, pandas, xarray and numba only inside the functions that use them, or
under `TYPE_CHECKING` for their annotations.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from muonldf.imports import load_entry

if TYPE_CHECKING:
    import xarray as xr

    from muonldf.documents.typesetting.quoted import Facts
    from muonldf.documents.typesetting.report_results import ReportScope
    from muonldf.study.scope import Scope


class Exhibit(NamedTuple):
    """A figure or a table, with its caption."""

    make: Callable[[Any], Any]  # turns the results into a Matplotlib Figure, or a Table
    caption: str  # must hold for any config; findings belong in the section, which computes them


class Topic(NamedTuple):
    """The numbers, figures and tables of one section. An exhibit's name is that of its files."""

    quote: Callable[[Facts, Any], None]  # adds the numbers of the results that the section states
    figures: Mapping[str, Exhibit] = {}
    tables: Mapping[str, Exhibit] = {}
    needs: tuple[str, ...] = ("summary",)  # what it opens, of those that its rule has on offer


def topic_module(name: str) -> str:
    """Return the module of a topic, which is named with its document, as in "article/charge"."""
    return f"muonldf.documents.topics.{name.replace('/', '.')}"


def load_topic(name: str, scope: Scope | ReportScope | xr.Dataset) -> Topic | None:
    """Import the named topic, and return what it has for this config."""
    return load_entry(f"{topic_module(name)}:topic")(scope)
