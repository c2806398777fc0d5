"""What a topic hands over. A topic is one question of the article, and a module of `topics`.

The module's function `topic(scope)` returns a `Topic`, or None for a study that it does not apply
to. Planning a study calls that function of every topic, and must stay quick. So a topic imports
seaborn, Matplotlib, pandas, xarray and numba only inside the functions that use them, or under
`TYPE_CHECKING` for its annotations.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from muonldf.imports import load_entry

if TYPE_CHECKING:
    from muonldf.analysis.results import Results
    from muonldf.analysis.scope import Scope
    from muonldf.article.quoted import Facts


class Exhibit(NamedTuple):
    """A figure or a table, with its caption."""

    make: Callable[[Results], Any]  # returns a Matplotlib Figure, or a Table
    caption: str  # must hold for any config; findings belong in the section, which computes them


class Topic(NamedTuple):
    """The numbers, figures and tables of one section. An exhibit's name is that of its files."""

    quote: Callable[[Facts, Results], None]  # adds the numbers that the section states
    figures: Mapping[str, Exhibit] = {}
    tables: Mapping[str, Exhibit] = {}
    needs: tuple[str, ...] = ("summary",)  # properties of Results, "published" or "shipped"


def topic_entry(name: str) -> str:
    """Return where the named topic's function is, as `module:function`."""
    return f"muonldf.topics.{name}:topic"


def load_topic(name: str, scope: Scope) -> Topic | None:
    """Import the named topic, and return what it has for this study."""
    return load_entry(topic_entry(name))(scope)
