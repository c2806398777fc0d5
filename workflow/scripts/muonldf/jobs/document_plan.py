"""The plan of a document: which topics apply to it, and in what style they are drawn.

The workflow plans the study's article and the measurement's report. A topic is one question of a
document, with its figures, tables and section.
"""

import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from muonldf.documents.plots.style import overlay_style
from muonldf.documents.topics.registry import CHAPTERS, REPORT_CHAPTERS
from muonldf.documents.typesetting.report_results import ReportScope
from muonldf.documents.typesetting.topic import Topic, load_topic, topic_module
from muonldf.errors import InputError, located
from muonldf.imports import module_file, with_imports
from muonldf.locations import own_file
from muonldf.study.scope import Scope


def _user_styles(style: str) -> list[str]:
    """Return the config's style, if it has one. A wrong one stops the run before the fits."""
    if not style:
        return []
    style = os.path.expanduser(style)
    with located("config key 'style'"):
        overlay_style(style)
    return [style]


def _check_distinct_exhibits(topics: dict[str, Topic]) -> None:
    owners: dict[str, str] = {}
    for name, topic in topics.items():
        figures = [f"figure {figure}" for figure in topic.figures]
        tables = [f"table {table}" for table in topic.tables]
        for exhibit in figures + tables:
            owner = owners.setdefault(exhibit, name)
            if owner != name:
                raise InputError(f"the topics {owner} and {name} both have the {exhibit}")


class Document:
    """The topics that apply, by their names and under their chapters."""

    package: str  # of its topics, in documents/topics
    frame: tuple[str, ...]  # the files in paper/ that are no sections; the first is typeset
    section_folder: str  # in paper/

    def __init__(
        self, scope: Scope | ReportScope, chapters: Mapping[str, Sequence[str]], style: str
    ) -> None:
        names = [name for chapter in chapters.values() for name in chapter]
        loaded = {name: load_topic(f"{self.package}/{name}", scope) for name in names}
        self.topics = {name: topic for name, topic in loaded.items() if topic}
        _check_distinct_exhibits(self.topics)
        self.chapters = {
            chapter: [name for name in listed if name in self.topics]
            for chapter, listed in chapters.items()
        }
        self.styles = [own_file("paper/figures.mplstyle"), *_user_styles(style)]
        self._captions = tempfile.TemporaryDirectory(prefix="muonldf-captions-")

    @property
    def frame_files(self) -> list[str]:
        """Return the paths of the frame and of what it imports."""
        return [own_file(f"paper/{name}") for name in self.frame]

    @property
    def section_files(self) -> list[str]:
        """Return the path of each topic's section."""
        return [own_file(f"paper/{self.section_folder}/{name}.typ") for name in self.topics]

    @property
    def figure_names(self) -> list[str]:
        """Return the names of all the topics' figures."""
        return [figure for topic in self.topics.values() for figure in topic.figures]

    def styles_of(self, name: str) -> list[str]:
        """Return a topic's Matplotlib styles, by file or by name. One without figures has none."""
        return self.styles if self.topics[name].figures else []

    def style_files(self, name: str) -> list[str]:
        """Return those of a topic's styles that are files."""
        return [style for style in self.styles_of(name) if os.path.isfile(style)]

    def waits_for_kernels(self, name: str) -> bool:
        """Return whether a topic should wait for the compiler. Only the article's run fits."""
        return False

    def caption_file(self, name: str, caption: str) -> str:
        """Write a caption to a temporary file, since Snakemake's report takes only files."""
        path = Path(self._captions.name, f"{name}.rst")
        # It is read as a Jinja template and then as reStructuredText.
        escaped = re.sub(r"([\\`*_|{}])", r"\\\1", caption)
        path.write_text(escaped + "\n\n", encoding="utf-8")
        return str(path)


class Article(Document):
    """The plan of a study's article."""

    package = "article"
    frame = ("main.typ", "page.typ", "results.typ", "references.yaml")
    section_folder = "sections"

    def __init__(self, study: Scope) -> None:
        super().__init__(study, CHAPTERS, study.settings["style"])

    def waits_for_kernels(self, name: str) -> bool:
        """Return whether a topic may call compiled code."""
        module = module_file(topic_module(f"{self.package}/{name}"))
        return module_file("muonldf.compiled") in with_imports(module)


class Report(Document):
    """The plan of a measurement's report."""

    package = "measurement"
    frame = ("measurement.typ", "page.typ", "results.typ")
    section_folder = "measurement"

    def __init__(self, scope: ReportScope, style: str) -> None:
        super().__init__(scope, REPORT_CHAPTERS, style)
