"""A fit that gives every shower a size, however faint it is.

The fit seeks ln mu0 and both ends of its interval. It fails where the hits could all be noise,
since the interval then reaches mu0 = 0, and it does not try where no counter has triggered. These
*faint* showers are the low end of the distribution, so a mean without them would be too high.

Their few hits do not pile up, and can move neither the core nor the slope. So counter j has a
Poisson number K of hits, whose mean is `gain` mu0 + `noise`, and mu0 follows from the cost

    f = 2 sum(gain mu0 - K ln(gain mu0 + noise)) (1 + p) / (1 + 3 p),

which is the fit's own in that limit. The last factor allows for the corner clipping p.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from muonldf.array_types import Floats, Records
from muonldf.experiment.options.fit import FitOptions
from muonldf.fitting.readings import Readings, sum_runs
from muonldf.fitting.results import Status
from muonldf.fitting.settings import TYPICAL_BETA, FitSettings

# A shower is faint if f rises by less than this from its minimum to mu0 = 0. The fit needs a rise
# of 1, and is slow to settle near that.
_LEAST_RISE = 3.0
_HALVINGS = 24
# The LDF is infinite on the axis. No counter is taken to be nearer than this, about its own size.
NEAREST_M = 3.0
# A counter in which no strip works has a relative area far below this.
_LEAST_AREA = 1e-50


def has_working_strips(readings: Readings) -> NDArray[np.bool_]:
    """Return for each counter whether it can see a muon."""
    return readings.relative_area > _LEAST_AREA


def event_of_counters(readings: Readings) -> NDArray[np.intp]:
    """Return the index of each counter's event."""
    return readings.at_stations(np.arange(readings.events))


def assumed_slopes(readings: Readings, settings: FitSettings) -> Floats:
    """Return the slope of each event as it is known before its fit."""
    if len(readings.beta):
        return readings.beta
    slope = settings.slope
    beta = slope.prior_mean if np.isfinite(slope.prior_width) else TYPICAL_BETA
    return np.full(readings.events, np.clip(beta, slope.low, slope.high))


def assumed_shapes(readings: Readings, settings: FitSettings, distance_m: Floats) -> Floats:
    """Return mu / mu0 at a distance for each counter, with its event's assumed slope."""
    beta = readings.at_stations(assumed_slopes(readings, settings))
    return settings.ldf(np.maximum(distance_m, NEAREST_M), 1.0, beta)


class CounterResponse(NamedTuple):
    """How the hits of each counter follow from its muons."""

    hits_per_muon: Floats
    noise_hits: Floats
    clipping: Floats

    @classmethod
    def of(cls, readings: Readings) -> "CounterResponse":
        """Return the response that the readings hold, or else that of perfect counters."""
        response = readings.response
        if not len(response):
            zeros = np.zeros(len(readings.distance_m))
            return cls(hits_per_muon=zeros + 1, noise_hits=zeros, clipping=zeros)
        clipping = response["corner_clipping"]
        return cls(response["efficiency"] * (1 + clipping), response["noise_hits"], clipping)

    @property
    def mean_over_variance(self) -> Floats:
        """Return that ratio for the hits, which is below 1 since clipped hits come in pairs."""
        return (1 + self.clipping) / (1 + 3 * self.clipping)


class _PoissonCounters(NamedTuple):
    """The counters of some events, without their pile-up."""

    events: int
    event: NDArray[np.intp]  # of each counter
    hits: NDArray[np.int64]
    gain: Floats  # the hits from muons if mu0 is 1
    noise: Floats
    weight: Floats  # the mean of the hits over their variance

    def of_events(self, is_chosen: NDArray[np.bool_]) -> "_PoissonCounters":
        """Return the counters of the chosen events, which are numbered anew."""
        rows = is_chosen[self.event]
        return _PoissonCounters(
            events=int(is_chosen.sum()),
            event=np.cumsum(is_chosen)[self.event[rows]] - 1,
            hits=self.hits[rows],
            gain=self.gain[rows],
            noise=self.noise[rows],
            weight=self.weight[rows],
        )

    def _summed(self, values: Floats) -> Floats:
        return np.bincount(self.event, self.weight * values, self.events).astype(float)

    def cost(self, mu0: Floats) -> Floats:
        """Return f of each event, up to a constant."""
        signal = self.gain * mu0[self.event]
        return 2 * self._summed(signal - xlogy(self.hits, signal + self.noise))

    def best_mu0(self) -> Floats:
        """Return the mu0 at which each event's f is least. It is never negative."""

        def rises(mu0: Floats) -> NDArray[np.bool_]:
            expected = np.maximum(self.gain * mu0[self.event] + self.noise, 1e-300)
            return self._summed(self.gain * (1 - self.hits / expected)) >= 0

        without_noise = self._summed(self.hits.astype(float)) / self._summed(self.gain)
        return _turning_point(rises, np.zeros(self.events), without_noise)

    def bounds(self, mu0: Floats) -> tuple[Floats, Floats]:
        """Return where f has risen by 1 on either side of its minimum. The lower may be 0."""
        level = self.cost(mu0) + 1
        far_above = 4 * mu0 + 10 * (1 + self._summed(self.noise)) / self._summed(self.gain)
        low = _turning_point(lambda trial: self.cost(trial) <= level, np.zeros(self.events), mu0)
        high = _turning_point(lambda trial: self.cost(trial) >= level, mu0, far_above)
        return low, high


def _turning_point(
    holds: Callable[[Floats], NDArray[np.bool_]], low: Floats, high: Floats
) -> Floats:
    """Return for each event the value from which a condition holds, by halving its range."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_beyond = holds(middle)
        low = np.where(is_beyond, low, middle)
        high = np.where(is_beyond, middle, high)
    return low


def _poisson_counters(readings: Readings, settings: FitSettings) -> _PoissonCounters:
    response = CounterResponse.of(readings)
    shape = assumed_shapes(readings, settings, readings.distance_m)
    return _PoissonCounters(
        events=readings.events,
        event=event_of_counters(readings),
        hits=sum_runs(readings.k, readings.first_bin),
        gain=response.hits_per_muon * readings.relative_area * shape,
        noise=response.noise_hits,
        weight=response.mean_over_variance,
    )


def rough_sizes(readings: Readings, settings: FitSettings) -> tuple[Floats, Floats]:
    """Return each event's mu0 without pile-up, and the rise of f from there to mu0 = 0.

    Both are NaN for an event without a geometry, a slope or a working counter.
    """
    counters = _poisson_counters(readings, settings)
    is_seen = sum_runs(has_working_strips(readings), readings.first_station) > 0
    mu0 = counters.best_mu0()
    is_known = is_seen & np.isfinite(counters.cost(mu0 + 1))
    with np.errstate(invalid="ignore"):
        rise = counters.cost(np.zeros(readings.events)) - counters.cost(mu0)
    return np.where(is_known, mu0, np.nan), np.where(is_known, rise, np.nan)


def fit_chosen(
    readings: Readings, options: FitOptions, settings: FitSettings, is_chosen: NDArray[np.bool_]
) -> Records:
    """Return the method's fits of the chosen events. The others get the status MISSING_INPUT."""
    distance_m = np.where(readings.at_stations(is_chosen), readings.distance_m, np.nan)
    fits: Records = options.fit_method.fit(readings._replace(distance_m=distance_m), settings)
    return fits


def fit_all(readings: Readings, options: FitOptions, settings: FitSettings) -> Records:
    """Return the fits of events whose slope is fixed or has a prior, the faint ones included.

    An event in which no counter has triggered keeps the status that says so, beside its mu0.
    """
    mu0, rise = rough_sizes(readings, settings)
    is_untriggered = sum_runs(readings.triggered, readings.first_station) == 0
    is_faint = np.isfinite(mu0) & (is_untriggered | (rise < _LEAST_RISE))
    fits = fit_chosen(readings, options, settings, np.isfinite(mu0) & ~is_faint)
    if not is_faint.any():
        return fits

    counters = _poisson_counters(readings, settings).of_events(is_faint)
    fits["mu0"][is_faint] = mu0[is_faint]
    fits["mu0_low"][is_faint], fits["mu0_high"][is_faint] = counters.bounds(mu0[is_faint])
    fits["beta"][is_faint] = assumed_slopes(readings, settings)[is_faint]
    fits["status"][is_faint] = Status.OK
    fits["status"][is_faint & is_untriggered] = Status.TOO_FEW_STATIONS
    if len(readings.core):
        for axis in "xy":
            fits[f"core_{axis}_m"][is_faint] = readings.core[f"{axis}_m"][is_faint]
    return fits
