"""The 1-sigma band of a fitted LDF."""

from dataclasses import replace

import numpy as np

from muonldf.arrays import Floats
from muonldf.fitting.batch import fit_batch
from muonldf.fitting.readings import Readings
from muonldf.fitting.settings import FitSettings


def ldf_band(event: Readings, settings: FitSettings, distance_m: Floats) -> Floats:
    """Lower and upper ends. At each distance they are the interval of mu0 referred to it."""
    moved = (settings._replace(ldf=replace(settings.ldf, reference_m=r)) for r in distance_m)
    fits = np.concatenate([fit_batch(event, each) for each in moved])
    return np.array([fits["mu0_low"], fits["mu0_high"]])
