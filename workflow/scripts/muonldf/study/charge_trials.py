"""Small simulations of a counter's charge channel, which vary what a study's events hold fixed.

A counter's hits, its binary channel, pile up. The summed charge of a module does not, but one
muon's charge scatters with the relative *spread*, and a module saturates at its *range*, counted in
vertical muons. The *gain* is a vertical muon's mean charge. An *ideal* counter counts every muon.
mu0 is the fitted number of muons at the reference distance. A *loss* is a standard deviation over
that of ideal counters which see the same muons, minus 1.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from muonldf.array_types import Floats
from muonldf.fitting.estimates import counter_estimates
from muonldf.likelihoods.kinds import PROFILE
from muonldf.simulation.charge import clipped, record_charges
from muonldf.simulation.events import Events
from muonldf.simulation.readings import simulated_readings
from muonldf.simulation.real_counter import record_pulses
from muonldf.simulation.sampler import counted_hits
from muonldf.study.bias_and_resolution import accuracy
from muonldf.study.counter_trials import Trials, with_errors
from muonldf.study.statistics import Estimate, excess_spread, spread
from muonldf.templates.delays import delay_quantiles

_MOST_SATURATED = 0.1  # share of the counters
_SMALLEST_RANGE = 16.0  # above 0, in vertical muons


def lone_counters(trials: Trials, *, muons: float, distance_m: float, counters: int) -> Events:
    """Return events of one counter each, which expects `muons` and has no limit on its range.

    The distance from the axis sets only how the muons are spread in time. One hit triggers.
    """
    counter = replace(trials.counter, charge_range_muons=None, trigger_muons=1)
    cell = trials.template.cell
    stream = partial(cell.stream, trials.settings.seed, block=round(muons))
    recorded = record_pulses(
        stream("lone counters"),
        counter,
        delay_quantiles(trials.template.profile, [distance_m]),
        mu=np.full(counters, float(muons)),
        delay_row=np.zeros(counters),
    )
    arrived = recorded.muons[:, None]
    charges = record_charges(
        stream, counter, cell.zenith, muons=arrived, seen=recorded.seen[:, None]
    )
    return Events(
        event=np.arange(counters),
        position=np.array([[distance_m, 0.0]]),
        core=np.zeros((counters, 2)),
        azimuth=np.full(counters, np.pi / 2),  # across the counter's direction from the core
        zenith=cell.zenith,
        segments=counter.segments,
        trigger_muons=counter.trigger_muons,
        muons=arrived,
        charge=charges.charge,
        charge_saturated=charges.saturated,
        charge_spread=counter.charge_spread,
        **counted_hits(recorded.pulses, counter, arrived.shape),
    )


def channel_estimates(lone: Events) -> dict[str, Floats]:
    """Return the muons in each lone counter by the channels "ideal", "binary", "charge" and "both".

    A saturated counter gives NaN. One without a hit has counted no muon.
    """
    binary = simulated_readings(lone, "edges")
    both = simulated_readings(lone, "charge")
    return {
        "ideal": lone.muons.ravel().astype(float),
        "binary": np.where(binary.triggered, counter_estimates(binary, PROFILE)["mu"], 0.0),
        "charge": both.charge["muons"],
        "both": np.where(both.triggered, counter_estimates(both, PROFILE)["mu"], 0.0),
    }


def channel_performance(estimates: Floats, arrived: Floats, muons: float) -> dict[str, float]:
    """Return the resolution and loss of counters that expect `muons`, or NaN if many saturate.

    `arrived` is the number of muons that really crossed each of them.
    """
    used = np.isfinite(estimates)
    found = {"resolution": Estimate(), "loss": Estimate()}
    if used.mean() >= 1 - _MOST_SATURATED:
        found["resolution"] = spread(estimates[used] / muons)
        found["loss"] = excess_spread(estimates, used, baseline=arrived, baseline_used=used)
    return with_errors(found, ("resolution", "loss"))


def _performance(trials: Trials, events: Events, ideal: Any = None) -> dict[str, float]:
    """Return how the fit of both channels does with all events kept, beside any ideal fits."""
    fits: Any = trials.fit("profile_charge", events)
    found = accuracy(fits, "all", trials.mu0_true, ideal)
    found["loss"] = found["pile_up_loss"]
    return with_errors(found, ("bias", "resolution", "coverage", "loss"))


def misjudged_charge(
    trials: Trials, events: Events, *, gain: float = 1.0, spread: float = 1.0
) -> dict[str, float]:
    """Return the performance of a fit that is told these multiples of the true gain and spread."""
    told = replace(events, charge=events.charge / gain, charge_spread=spread * events.charge_spread)
    return _performance(trials, told)


def range_scan(trials: Trials, events: int) -> list[dict[str, float]]:
    """Return the performance on the same events for each of a rising series of ranges.

    The first range is 0, which leaves the hits alone. The others double until no module saturates,
    so the last stands for no limit.
    """
    unlimited = trials.sample(replace(trials.counter, charge_range_muons=None), events)
    ideal = trials.fit("ideal", unlimited)
    ranges = [0.0, _SMALLEST_RANGE]
    while ranges[-1] <= unlimited.charge.max():
        ranges.append(2 * ranges[-1])

    rows = []
    for range_muons in ranges:
        read = clipped(unlimited.charge, range_muons)
        limited = replace(unlimited, charge=read.charge, charge_saturated=read.saturated)
        rows.append({"range_muons": range_muons} | _performance(trials, limited, ideal))
    return rows


def needed_range(ranges: Sequence[float], losses: Sequence[float], most_loss: float) -> float:
    """Return the range from which on the loss stays within `most_loss`, for a scan of ranges.

    It is 0 if no range loses more, infinite if the last one does, and NaN if a loss is not known.
    Between two ranges the loss is taken as linear in ln(1 + range).

    >>> round(needed_range([0, 9, 999], [0.5, 0.3, 0.1], most_loss=0.2))
    99
    """
    if np.isnan(losses).any():
        return math.nan
    too_wide = np.flatnonzero(np.greater(losses, most_loss))
    if not len(too_wide):
        return 0.0
    last = too_wide[-1]
    if last == len(ranges) - 1:
        return math.inf
    share = (losses[last] - most_loss) / (losses[last] - losses[last + 1])
    below, above = np.log1p(ranges[last : last + 2])
    return math.expm1(below + share * (above - below))
