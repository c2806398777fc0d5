"""Make one topic's figures and tables, and store what its section quotes."""

import json
from typing import Any

from prelude import running

from muonldf.documents.typesetting.present import present
from muonldf.documents.typesetting.topic import load_topic
from muonldf.files.atomic import write_text
from muonldf.imports import load_entry

snakemake: Any

with running(snakemake):
    params = snakemake.params
    output = snakemake.output
    results = load_entry(params.reader)(params.config, params.files)
    topic = load_topic(params.topic, results)
    assert topic, "only the topics that apply have a rule"
    contents = present(
        topic,
        results,
        styles=params.styles,
        figure_files=zip(output.pdf, output.png, strict=True),
        table_files=zip(output.csv, output.tex, strict=True),
    )
    write_text(output.contents, json.dumps(contents))
