"""Small simulations of a real counter, which vary what the study's own events hold fixed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from muonldf.analysis.performance import accuracy, outcomes
from muonldf.analysis.statistics import Estimate, mean
from muonldf.arrays import Floats
from muonldf.detector import Counter
from muonldf.fitting.live_strips import BinnedHits, Pulses, count_hits
from muonldf.fitting.methods import METHODS
from muonldf.fitting.readings import starts
from muonldf.fitting.settings import FitSettings
from muonldf.simulation.events import Events
from muonldf.simulation.pulses import record_pulses
from muonldf.simulation.readings import simulated_readings
from muonldf.simulation.sampler import Block, counted_hits, sample_blocks
from muonldf.templates.delays import delay_quantiles
from muonldf.templates.template import Template

_MOST_SATURATED = 0.1


def _repeated(pulses: Pulses, count: Any, first_ns: Floats, step_ns: float) -> Pulses:
    """Each pulse as `count` short ones."""
    count = np.maximum(count, 1).astype(int)
    owner = np.arange(len(count)).repeat(count)
    time = first_ns[owner] + step_ns * (np.arange(len(owner)) - starts(count)[owner])
    station = np.arange(len(pulses.first) - 1).repeat(np.diff(pulses.first))[owner]
    order = np.lexsort((time, station))
    first = starts(count)[pulses.first]
    return Pulses(first, pulses.strip[owner][order], time[order], np.full(len(owner), np.nan))


def ways_of_counting(pulses: Pulses, counter: Counter) -> dict[str, BinnedHits]:
    tick, window, dead = counter.tick_ns, counter.window_ns, counter.dead_time_ns or 0.0
    width, edges = np.nan_to_num(pulses.width_ns, nan=tick), count_hits(pulses, tick, dead)
    first, last = (
        np.floor(t / window + 1e-9) for t in (pulses.time_ns, pulses.time_ns + width - tick)
    )
    # A pattern of ones as long as the shortest pulse.
    patterns = np.rint((width - width.min(initial=np.inf)) / tick) + 1
    return {
        "on": count_hits(_repeated(pulses, last - first + 1, first * window, window), window),
        "starts": count_hits(pulses.only(edges.is_hit).without_widths(), window),
        "patterns": count_hits(_repeated(pulses, patterns, pulses.time_ns, tick), tick, dead),
        "edges": edges,
    }


def relative_bias(counted: BinnedHits, segments: int, muons: float) -> Estimate:
    """Of the counters that are not saturated; NaN if many are."""
    with np.errstate(divide="ignore"):
        each = -segments * np.log1p(-counted.k / (segments - counted.dead))
    station = np.arange(len(counted.bins)).repeat(counted.bins)
    estimates = np.bincount(station, each, len(counted.bins))
    is_finite = np.isfinite(estimates)
    return (
        mean(estimates[is_finite] / muons - 1)
        if is_finite.mean() >= 1 - _MOST_SATURATED
        else Estimate()
    )


class Trials(NamedTuple):
    """A detector and one cell's showers."""

    counter: Counter
    positions: Floats
    template: Template
    settings: FitSettings

    def pulses(self, muons: float, distance_m: float, count: int) -> Pulses:
        """Of that many counters with a perfect response."""
        rng = self.template.cell.stream(self.settings.seed, f"counters of {muons:g}")
        counter = replace(self.counter, efficiency=1.0, corner_clipping=0.0, noise_hits=0.0)
        delays = delay_quantiles(self.template.profile, [distance_m])
        return record_pulses(rng, counter, delays, (np.full(count, muons), np.zeros(count)))[1]

    def blocks(self, counter: Counter, events: int) -> Iterator[Block]:
        exact = replace(counter, core_error_m=0.0, direction_error_deg=0.0)
        return sample_blocks(
            self.template, exact, self.positions, self.settings.seed, range(events)
        )

    def fits(self, name: str, events: Events) -> Any:
        return METHODS[name].fit(
            simulated_readings(events, METHODS[name].observable), self.settings
        )

    def performance(self, counter: Counter, events: int) -> dict[str, float]:
        """Of the corrected fit with all events kept, and the bias of the blind one."""
        sample = Events.joined([block.events for block in self.blocks(counter, events)])
        exposure = counter.area_m2 * math.cos(math.radians(sample.zenith))
        truth = exposure * float(self.template.density(self.settings.ldf.reference_m))
        fits = self.fits("profile_live", sample)
        found: Any = accuracy(fits, "all", truth, None) | outcomes(fits)
        found["blind_bias"] = accuracy(self.fits("profile", sample), "all", truth, None)["bias"]
        names = ("blind_bias", "bias", "resolution", "coverage", "saturated_fraction")
        return {key: v for n in names for key, v in zip((n, f"{n}_error"), found[n], strict=True)}

    def misjudged(self, blocks: Sequence[Block], *, widths: bool = True, **believed: float) -> Any:
        """The fitted mu0 of these events if the fit believes other values of the counter."""
        counter, parts = replace(self.counter, **believed), []  # type: ignore[arg-type]
        for events, hits in blocks:
            assert hits is not None, "a real counter lists its hits"
            seen = hits if widths else hits.without_widths()
            parts.append(replace(events, **counted_hits(seen, counter, events.muons.shape)))
        return self.fits("profile_live", Events.joined(parts))["mu0"]
