"""A model's templates as two CSV files."""

from typing import Any

from muonldf.job import logged
from muonldf.templates.export import write_densities, write_times
from muonldf.templates.template import Template

snakemake: Any

with logged(snakemake.log[0]):
    templates = [Template.load(path) for path in snakemake.input.templates]
    write_densities(snakemake.output.ldf, templates)
    write_times(snakemake.output.times, templates)
