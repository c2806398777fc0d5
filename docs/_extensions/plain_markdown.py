"""Puts config/README.md into the site, so that ordinary links to it work there and on a git host.

That page must lie outside docs/, where Snakemake's catalog looks for it. In the site its text
takes the place of docs/configuration.md.
"""

from pathlib import Path

from sphinx.application import Sphinx

CONFIG_README = Path(__file__).parents[2] / "config" / "README.md"


def _redirect(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "configuration":
        app.env.note_dependency(CONFIG_README)
        source[0] = CONFIG_README.read_text(encoding="utf-8").replace("](../docs/", "](")
    else:
        source[0] = source[0].replace("../config/README.md", "configuration.md")


def setup(app: Sphinx) -> None:
    app.connect("source-read", _redirect)
