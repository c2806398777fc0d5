"""Write one table, in three forms."""

from typing import Any

from muonldf.analysis.results import Results
from muonldf.files.atomic import write_text
from muonldf.imports import load_entry
from muonldf.job import logged

snakemake: Any

with logged(snakemake.log[0]):
    exhibit = snakemake.params.exhibit
    results = Results(snakemake.input, exhibit["focus"])
    table = load_entry(exhibit["entry"])(results, **exhibit["options"])
    write_text(snakemake.output.csv, table.csv())
    write_text(snakemake.output.tex, table.latex())
    write_text(snakemake.output.json, table.json())
