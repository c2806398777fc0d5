"""Compile one set of kernels, by running them on a small input."""

from pathlib import Path
from typing import Any

from prelude import running

from muonldf.imports import load_entry

snakemake: Any

# Only the one that is asked for is imported.
WARM_UPS = {
    "sampler": "muonldf.simulation.warm_up:sampler",
    "pulses": "muonldf.simulation.warm_up:pulses",
    "fits": "muonldf.fitting.warm_up:fits",
    "cores": "muonldf.fitting.warm_up:cores",
    "cascade": "muonldf.templates.cascade.shower:cascade",
}

with running(snakemake):
    warm_up = load_entry(WARM_UPS[snakemake.wildcards.kernels])
    warm_up()
    Path(snakemake.output[0]).touch()
