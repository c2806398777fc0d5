"""What each counter counted, and what follows from its place alone, before any fit.

Sums over counters need an estimate of the muons that is right on average, for silent counters too.
While k of its n live strips are on, a counter of N strips misses some muons, and each further hit
stands for N / (n - k) of them. So a time bin counts

    N (1 / n + 1 / (n - 1) + ... + 1 / (n - k + 1))

hits, which is unbiased until all strips are on. The noise is subtracted even where that leaves
less than nothing, and the rest is divided by the hits that a muon makes.
"""

import numpy as np
from scipy.special import digamma

from muonldf.array_types import Floats
from muonldf.fitting.readings import Readings, sum_runs
from muonldf.fitting.settings import FitSettings
from muonldf.geometry import moved_distances
from muonldf.measurement.faint_showers import (
    CounterResponse,
    assumed_shapes,
    event_of_counters,
    has_working_strips,
)

# A nearer counter tells no more of the slope than one here: it saturates, and the core's error
# blurs it.
_NEAREST_FOR_SLOPE_M = 200.0


def counted_muons(readings: Readings, *, piles_up: bool = True) -> Floats:
    """Return the muons on each counter's working strips, by its hits."""
    counter = np.arange(len(readings.segments)).repeat(np.diff(readings.first_bin))
    hits = readings.k.astype(float)
    if piles_up:
        strips = readings.segments[counter]
        live = readings.live if len(readings.live) else strips
        harmonic = digamma(np.arange(readings.segments.max(initial=0) + 1) + 1)
        hits = strips * (harmonic[live] - harmonic[live - readings.k])
    response = CounterResponse.of(readings)
    summed = np.bincount(counter, hits, len(readings.segments))
    return np.asarray((summed - response.noise_hits) / response.hits_per_muon)


def blurred_shapes(readings: Readings, settings: FitSettings) -> Floats:
    """Return mu / mu0 of each counter, averaged over where the true core may be.

    The LDF is convex, so this is above its value for the given core. Four cores, each sqrt(2)
    errors from the given one, give the average to second order.
    """
    if not len(readings.core):
        return assumed_shapes(readings, settings, readings.distance_m)
    core = readings.at_stations(readings.core)
    step_m = np.sqrt(2) * core["error_m"]
    shapes = []
    for along_x, along_y in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        x_m = core["x_m"] + along_x * step_m
        y_m = core["y_m"] + along_y * step_m
        distance_m = moved_distances(readings.place, core, x_m, y_m)
        shapes.append(assumed_shapes(readings, settings, distance_m))
    return np.asarray(np.mean(shapes, axis=0))


def sum_by_event(readings: Readings, of_counters: Floats) -> Floats:
    """Return the sum over each event's counters."""
    return np.bincount(event_of_counters(readings), of_counters, readings.events).astype(float)


def nearest_distances_m(readings: Readings) -> Floats:
    """Return the distance of each event's nearest working counter, or NaN if it has none."""
    distance_m = np.where(has_working_strips(readings), readings.distance_m, np.nan)
    return np.asarray(np.fmin.reduceat(distance_m, readings.first_station[:-1]))


def _muons_and_levers(readings: Readings, settings: FitSettings) -> tuple[Floats, Floats]:
    """Return each counter's mu if mu0 is 1, and its *lever*, which is d ln(mu) / d beta."""
    distance_m = np.maximum(readings.distance_m, _NEAREST_FOR_SLOPE_M)
    mu = readings.relative_area * assumed_shapes(readings, settings, distance_m)
    return mu, settings.ldf.lever(distance_m)


def _moments(readings: Readings, weight: Floats, lever: Floats) -> tuple[Floats, Floats]:
    """Return each event's weighted sums of the squares and the cubes of lever - mean lever."""
    mean_lever = sum_by_event(readings, weight * lever) / sum_by_event(readings, weight)
    deviation = lever - readings.at_stations(mean_lever)
    squares = sum_by_event(readings, weight * deviation**2)
    return squares, sum_by_event(readings, weight * deviation**3)


def slope_information(readings: Readings, settings: FitSettings) -> Floats:
    """Return 1 / error^2 of each event's free slope, for Poisson counters and mu0 = 1."""
    squares, _ = _moments(readings, *_muons_and_levers(readings, settings))
    return squares


def slope_biases(readings: Readings, settings: FitSettings, mu0: Floats) -> Floats:
    """Return by how much the free slope of a shower with this mu0 is too large, on average.

    A few muons less in the far counters steepen a fit more than a few more flatten it. To first
    order in one over the muons, the maximum of the likelihood is off by

        -sum(w d^3) / (2 sum(w d^2)^2),

    where d is a counter's lever less the mean, and w its signal^2 / variance.
    """
    relative_mu, lever = _muons_and_levers(readings, settings)
    response = CounterResponse.of(readings)
    signal = response.hits_per_muon * relative_mu * readings.at_stations(mu0)
    with np.errstate(divide="ignore", invalid="ignore"):
        weight = response.mean_over_variance * signal**2 / (signal + response.noise_hits)
        squares, cubes = _moments(readings, weight, lever)
        return np.asarray(-cubes / (2 * squares**2))


def silent_counters(readings: Readings, mu: Floats) -> tuple[int, float]:
    """Return how many counters have no hit, and how many should, if they expect these muons."""
    is_judged = np.isfinite(mu) & has_working_strips(readings)
    is_silent = sum_runs(readings.k, readings.first_bin) == 0
    response = CounterResponse.of(readings)
    seen_muons = mu * response.hits_per_muon / (1 + response.clipping)
    chance = np.exp(-seen_muons - response.noise_hits)
    return int(is_silent[is_judged].sum()), float(chance[is_judged].sum())
