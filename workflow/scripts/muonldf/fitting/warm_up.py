"""Fits of one tiny event, which make numba compile the fitting code and cache it.

A study runs them once, before the many jobs that would otherwise each compile.
"""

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
    """Compile the fit with a fixed core, and the figures' kernels, which share most of its code."""
    fit_batch(_EVENT, FitSettings())
    counter_estimates(_EVENT, FitSettings().likelihood)
    ProfileLikelihood(_EVENT.k, 192)(50.0)


def cores() -> None:
    """Compile the fit with a moving core."""
    core = given_cores(x_m=0.0, y_m=0.0, error_m=20.0, zenith=np.zeros(1), azimuth=np.zeros(1))
    place = places(core, x_m=_EVENT.distance_m, y_m=np.zeros(2))
    fit_batch(_EVENT._replace(place=place, core=core), FitSettings())
