"""From a source's profile of one cell to its template."""

from typing import Any

from muonldf.cell import Cell
from muonldf.errors import located, warn
from muonldf.files.provenance import checksums, provenance
from muonldf.imports import load_entry
from muonldf.job import logged
from muonldf.ldf import Ldf
from muonldf.templates.template import fit_template

snakemake: Any

with logged(snakemake.log[0]):
    cell, settings = Cell.of(snakemake.wildcards), snakemake.params.settings
    model, parts = settings["model"], list(snakemake.input.parts)
    place = f"model '{cell.model}', cell ({cell})"
    with located(place):
        profile = load_entry(snakemake.params.entry)(cell, model, parts)
        template = fit_template(cell, profile, Ldf(**settings["ldf"]), model["fit_range_m"])
    for warning in template.warnings:
        warn(f"{place}: {warning}")
    attrs = provenance(settings, checksums(parts), model.get("seed", "none"))
    template.save(snakemake.output[0], attrs)
