"""Simulate one run of a mock observatory, and write it as an experiment would."""

from typing import Any

from prelude import files_in, output_folder, running

from muonldf.simulation.mock.array import draw_array
from muonldf.simulation.mock.files import write_run
from muonldf.simulation.mock.run import simulate_run
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates.grid import TemplateGrid

snakemake: Any

with running(snakemake):
    params = snakemake.params
    observatory = Observatory(**params.observatory)
    array = draw_array(observatory, params.seed)
    templates = TemplateGrid.load(files_in(snakemake.input.templates).values())
    run = simulate_run(
        observatory, array, templates, seed=params.seed, run=params.run, showers=params.showers
    )
    folder = output_folder(snakemake)
    write_run(run, **{table: folder / name for table, name in params.file_names.items()})
