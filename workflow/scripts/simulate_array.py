"""Draw the array of a mock observatory, and write its table and its truth."""

from pathlib import Path
from typing import Any

from prelude import running

from muonldf.simulation.mock.array import draw_array
from muonldf.simulation.mock.files import write_array
from muonldf.simulation.mock.settings import Observatory

snakemake: Any

with running(snakemake):
    observatory = Observatory(**snakemake.params.observatory)
    array = draw_array(observatory, snakemake.params.seed)
    write_array(Path(snakemake.output.array).parent, array)
