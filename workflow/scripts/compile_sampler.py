"""Compile the sampler by running it on one counter."""

from typing import Any

import numpy as np

from muonldf.job import logged
from muonldf.simulation.sampler import electronics, record

snakemake: Any

with logged(snakemake.log[0]):
    box = electronics(np.array([[0.0, 1.0]]), {"window_ns": 1, "segments": 1, "trigger_muons": 1})
    record(np.random.default_rng(0), box, np.ones(1), np.zeros(1))
