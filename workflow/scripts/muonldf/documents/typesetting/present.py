"""Presenting a topic: its figures and tables as files, and what its section reads."""

from collections.abc import Iterable, Sequence
from typing import Any

from muonldf.documents.plots.style import save, use_style
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.topic import Topic
from muonldf.files.atomic import PathLike, write_text


def present(
    topic: Topic,
    results: Any,
    *,
    styles: Sequence[str],
    figure_files: Iterable[tuple[PathLike, PathLike | None]],
    table_files: Iterable[tuple[PathLike, PathLike]],
) -> dict[str, Any]:
    """Write a topic's exhibits, and return its share of facts.json.

    Each figure has a PDF and a PNG file, and each table a CSV and a LaTeX file, in that order.
    A PNG that is None is not drawn.
    """
    figures = {}
    for (name, exhibit), (pdf, png) in zip(topic.figures.items(), figure_files, strict=True):
        use_style(*styles)
        save(exhibit.make(results), pdf, png)
        figures[name] = exhibit.caption

    tables = {}
    for (name, exhibit), (csv, tex) in zip(topic.tables.items(), table_files, strict=True):
        table = exhibit.make(results)
        write_text(csv, table.csv())
        write_text(tex, table.latex())
        tables[name] = table.as_printed() | {"caption": exhibit.caption}

    facts = Facts()
    topic.quote(facts, results)
    return vars(facts) | {"figures": figures, "tables": tables}
