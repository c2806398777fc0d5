"""Draw one figure, as PDF and PNG."""

from typing import Any

from muonldf.analysis.results import Results
from muonldf.imports import load_entry
from muonldf.job import logged
from muonldf.plots.style import save, use_style

snakemake: Any

with logged(snakemake.log[0]):
    exhibit = snakemake.params.exhibit
    use_style(snakemake.input.style)
    results = Results(snakemake.input, exhibit["focus"])
    save(load_entry(exhibit["entry"])(results, **exhibit["options"]), *snakemake.output)
