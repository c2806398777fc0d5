"""Make the templates of one model and energy, and write a file for each cell."""

from typing import Any

from prelude import output_folder, running

from muonldf.cell import Cell, cell_name
from muonldf.files.provenance import checksums, provenance
from muonldf.templates.template import make_template
from muonldf.warning_records import WarningRecord, give

snakemake: Any

with running(snakemake):
    params = snakemake.params
    files = [*snakemake.input.library, *snakemake.input.cascades, *snakemake.input.shipped]
    input_checksums = checksums(files)
    settings = {"model": params.model, "ldf": params.ldf}
    first_warnings: dict[str, WarningRecord] = {}  # by their kind
    for cell in (Cell(*values) for values in params.cells):
        template = make_template(
            cell, files, loader=params.loader, model=params.model, ldf=params.ldf
        )
        attrs = provenance(settings, input_checksums, params.model.get("seed", "none"))
        template.save(output_folder(snakemake) / f"{cell_name(cell)}.nc", attrs)
        for warning in template.warnings:
            of_cell = warning._replace(within=f"model '{cell.model}', cell ({cell})")
            first_warnings.setdefault(warning.kind, of_cell)
    give(first_warnings.values())
