"""Each function runs a fit once, so that numba compiles and caches it."""

import numpy as np

from muonldf.fitting.batch import fit_batch
from muonldf.fitting.estimates import counter_estimates
from muonldf.fitting.readings import Readings, starts
from muonldf.fitting.settings import FitSettings
from muonldf.geometry import given_cores, places
from muonldf.likelihoods.classes import ProfileLikelihood

_EVENT = Readings(
    first_station=starts([2]),
    distance_m=np.array([300.0, 600.0]),
    relative_area=np.ones(2),
    segments=np.full(2, 192, np.int32),
    triggered=np.ones(2, bool),
    first_bin=starts([1, 1]),
    k=np.array([50, 10], np.int32),
    trigger_muons=3,
)


def fits() -> None:
    """With the kernels of the figures, which share most of their code with the fit."""
    fit_batch(_EVENT, FitSettings())
    counter_estimates(_EVENT, FitSettings().likelihood)
    ProfileLikelihood(_EVENT.k, 192)(50.0)


def cores() -> None:
    core = given_cores(0.0, 0.0, 20.0, np.zeros(1), np.zeros(1))
    place = places(core, _EVENT.distance_m, np.zeros(2))
    fit_batch(_EVENT._replace(place=place, core=core), FitSettings())
