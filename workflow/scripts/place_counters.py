"""Store the positions of a detector's counters."""

from typing import Any

from prelude import running

from muonldf.files.provenance import checksums, provenance
from muonldf.simulation.layout import grid_positions, save_positions
from muonldf.simulation.layout_table import read_positions

snakemake: Any

with running(snakemake):
    layout = snakemake.params.layout
    tables = snakemake.params.user_files
    positions = read_positions(tables[0]) if tables else grid_positions(**layout)
    save_positions(snakemake.output[0], positions, provenance(layout, checksums(tables)))
