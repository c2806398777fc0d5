"""Make one topic's figures and tables, and store what its section quotes."""

import json
from typing import Any

from prelude import running

from muonldf.article.quoted import Facts
from muonldf.article.topic import load_topic
from muonldf.files.atomic import write_text
from muonldf.imports import load_entry
from muonldf.plots.style import save, use_style

snakemake: Any

with running(snakemake):
    params = snakemake.params
    output = snakemake.output
    results = load_entry(params.reader)(params.config, params.files)
    topic = load_topic(params.topic, results)
    assert topic, "only the topics that apply have a rule"

    figures = {}
    for (name, exhibit), pdf, png in zip(
        topic.figures.items(), output.pdf, output.png, strict=True
    ):
        use_style(*params.styles)
        save(exhibit.make(results), pdf, png)
        figures[name] = exhibit.caption

    tables = {}
    for (name, exhibit), csv, tex in zip(topic.tables.items(), output.csv, output.tex, strict=True):
        table = exhibit.make(results)
        write_text(csv, table.csv())
        write_text(tex, table.latex())
        tables[name] = table.as_printed() | {"caption": exhibit.caption}

    facts = Facts()
    topic.quote(facts, results)
    contents = vars(facts) | {"figures": figures, "tables": tables}
    write_text(output.contents, json.dumps(contents))
