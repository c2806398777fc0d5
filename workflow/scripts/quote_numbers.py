"""The numbers of the article's text, for Typst and for LaTeX."""

from typing import Any

from muonldf.analysis.results import Results
from muonldf.article.facts import gather_facts
from muonldf.files.atomic import write_text
from muonldf.job import logged

snakemake: Any

with logged(snakemake.log[0]):
    facts = gather_facts(Results(snakemake.input, snakemake.params.focus))
    write_text(snakemake.output.json, facts.json())
    write_text(snakemake.output.tex, facts.latex())
