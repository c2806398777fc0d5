"""Compile the likelihoods and the fit by running them on one small event."""

from typing import Any

import numpy as np

from muonldf.fitting.batch import fit_batch
from muonldf.fitting.minuit import compiled_cost
from muonldf.fitting.readings import FitSettings, Readings, starts
from muonldf.job import logged
from muonldf.likelihoods.classes import ProfileLikelihood
from muonldf.likelihoods.counter import PROFILE

snakemake: Any

with logged(snakemake.log[0]):
    event = Readings(
        first_station=starts([2]),
        distance_m=np.array([300.0, 600.0]),
        relative_area=np.ones(2),
        segments=np.full(2, 192, np.int32),
        triggered=np.ones(2, bool),
        first_bin=starts([1, 1]),
        k=np.array([50, 10], np.int32),
        trigger_muons=3,
    )
    fit_batch(event, FitSettings(), PROFILE)
    compiled_cost(event, PROFILE)(np.ones(2))
    ProfileLikelihood(event.k)(1.0)
