"""The directive `run-help`: the help of `muonldf run`, whose options only Snakemake parses."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from muonldf.cli.run import HELP


class RunHelp(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [nodes.literal_block(HELP, HELP, language="text")]


def setup(app: Sphinx) -> None:
    app.add_directive("run-help", RunHelp)
