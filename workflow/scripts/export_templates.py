"""Write a model's templates as two CSV files."""

from typing import Any

from prelude import files_in, running

from muonldf.cell import Cell, cell_name
from muonldf.templates.export import write_densities, write_times
from muonldf.templates.template import Template

snakemake: Any

with running(snakemake):
    files = files_in(snakemake.input.templates)
    cells = [Cell(*values) for values in snakemake.params.cells]
    templates = [Template.load(files[f"{cell_name(cell)}.nc"]) for cell in cells]
    write_densities(snakemake.output.ldf, templates)
    write_times(snakemake.output.times, templates)
