"""Typeset the article."""

from typing import Any

from muonldf.article.typeset import typeset
from muonldf.job import logged

snakemake: Any

with logged(snakemake.log[0]):
    files = snakemake.input
    folders = {".": [*files.source, files.facts], "figures": files.figures, "tables": files.tables}
    typeset(folders, snakemake.params.captions, snakemake.output[0], snakemake.threads)
