"""Typeset the article or the measurement's report, and give its numbers to LaTeX too."""

import json
from pathlib import Path
from typing import Any

from prelude import running

from muonldf.documents.typesetting.latex import macros
from muonldf.documents.typesetting.typeset import gather_contents, typeset
from muonldf.files.atomic import atomic, write_text

snakemake: Any

with running(snakemake):
    topics = {path: json.loads(Path(path).read_bytes()) for path in snakemake.input.contents}
    contents = gather_contents(topics) | {"chapters": snakemake.params.chapters}
    write_text(snakemake.output.facts, json.dumps(contents))
    write_text(snakemake.output.macros, macros(contents["texts"]))
    folders = {
        ".": snakemake.input.frame,
        Path(snakemake.input.sections[0]).parent.name: snakemake.input.sections,
        "figures": snakemake.input.figures,
    }
    pdf = typeset(folders, contents, snakemake.threads)
    with atomic(snakemake.output.pdf) as scratch:
        scratch.write_bytes(pdf)
