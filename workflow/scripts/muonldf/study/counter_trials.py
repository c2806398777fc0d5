"""Small simulations of a real counter, which vary what a study's own events hold fixed.

A muon makes a pulse on one of a counter's strips (its segments), which is read out in samples of
one tick. A hit is a pulse that starts on a live strip, and leaves it dead for the dead time. The
blind fit counts hits in time bins and knows nothing else. The corrected fit knows the live strips
and the response: efficiency, corner clipping and noise. mu0 is the fitted number of muons at the
reference distance.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from muonldf.array_types import Floats, Records
from muonldf.detector import Counter
from muonldf.fitting.live_strips import BinnedHits, Pulses, count_hits
from muonldf.fitting.methods import METHODS
from muonldf.fitting.readings import starts
from muonldf.fitting.settings import FitSettings
from muonldf.simulation.events import Events
from muonldf.simulation.readings import simulated_readings
from muonldf.simulation.real_counter import record_pulses
from muonldf.simulation.sampler import Block, counted_hits, sample_blocks
from muonldf.study.bias_and_resolution import accuracy, outcomes
from muonldf.study.results import Results
from muonldf.study.statistics import Estimate, mean
from muonldf.templates.delays import delay_quantiles
from muonldf.templates.template import Template

_MOST_SATURATED = 0.1  # share of the counters
_ROUNDING = 1e-9  # of a bin, so that a time on a bin's edge falls into the bin that it starts


def with_errors(estimates: Mapping[str, Any], names: Sequence[str]) -> dict[str, float]:
    """Return the named estimates as a table's row, with each error under `<name>_error`."""
    row = {}
    for name in names:
        row[name] = estimates[name].value
        row[f"{name}_error"] = estimates[name].error
    return row


def _repeated(pulses: Pulses, *, count: Floats, first_ns: Floats, step_ns: float) -> Pulses:
    """Return each pulse as `count` pulses without a width, `step_ns` apart from `first_ns` on."""
    copies = np.maximum(count, 1).astype(int)
    first_copy = starts(copies)
    original = np.arange(len(copies)).repeat(copies)
    steps = np.arange(len(original)) - first_copy[original]
    time_ns = first_ns[original] + step_ns * steps

    station = np.arange(len(pulses.first) - 1).repeat(np.diff(pulses.first))
    order = np.lexsort((time_ns, station[original]))
    return Pulses(
        first=first_copy[pulses.first],
        strip=pulses.strip[original][order],
        time_ns=time_ns[order],
        width_ns=np.full(len(original), np.nan),
    )


def ways_of_counting(pulses: Pulses, counter: Counter) -> dict[str, BinnedHits]:
    """Return the same pulses, counted in four ways.

    on: a strip counts in every time bin that its pulse touches.
    starts: a hit counts in the time bin where it starts, and all strips are taken as live.
    patterns: any run of ones as long as the shortest pulse counts, if its strip is live.
    edges: a rising edge counts, if its strip is live.
    """
    tick_ns = counter.tick_ns
    window_ns = counter.window_ns
    dead_ns = counter.dead_time_ns or 0.0
    width_ns = np.nan_to_num(pulses.width_ns, nan=tick_ns)

    first_bin = np.floor(pulses.time_ns / window_ns + _ROUNDING)
    last_bin = np.floor((pulses.time_ns + width_ns - tick_ns) / window_ns + _ROUNDING)
    in_every_bin = _repeated(
        pulses, count=last_bin - first_bin + 1, first_ns=first_bin * window_ns, step_ns=window_ns
    )

    runs = np.rint((width_ns - width_ns.min(initial=np.inf)) / tick_ns) + 1
    at_every_run = _repeated(pulses, count=runs, first_ns=pulses.time_ns, step_ns=tick_ns)

    edges = count_hits(pulses, tick_ns, dead_ns)
    return {
        "on": count_hits(in_every_bin, window_ns),
        "starts": count_hits(pulses.only(edges.is_hit).without_widths(), window_ns),
        "patterns": count_hits(at_every_run, tick_ns, dead_ns),
        "edges": edges,
    }


def relative_bias(counted: BinnedHits, segments: int, muons: float) -> Estimate:
    """Return the mean relative bias of the unsaturated counters, or NaN if many are saturated.

    A counter of n segments estimates −n Σ ln(1 − kᵢ/nᵢ) muons, with kᵢ hits on nᵢ live strips.
    """
    live = segments - counted.dead
    with np.errstate(divide="ignore"):
        muons_in_bin = -segments * np.log1p(-counted.k / live)
    counters = len(counted.bins)
    counter_of_bin = np.arange(counters).repeat(counted.bins)
    estimates = np.bincount(counter_of_bin, weights=muons_in_bin, minlength=counters)
    is_unsaturated = np.isfinite(estimates)
    if is_unsaturated.mean() < 1 - _MOST_SATURATED:
        return Estimate()
    return mean(estimates[is_unsaturated] / muons - 1)


class Trials(NamedTuple):
    """One detector and the showers of one cell, to simulate and fit in varied ways."""

    counter: Counter
    positions: Floats  # x and y of each counter, in metres
    template: Template  # the density and the delays of the showers' muons
    settings: FitSettings

    @classmethod
    def of_study(cls, results: Results, detector: str, lg_energy: float) -> "Trials":
        """Return the trials of a study's detector, with the showers in focus at this energy."""
        return cls(
            counter=results.counters[detector],
            positions=results.layouts[detector],
            template=results.template_of(results.focus.cell._replace(lg_energy=lg_energy)),
            settings=results.fit_settings_of(detector),
        )

    def pulses(self, *, muons: float, distance_m: float, counters: int) -> Pulses:
        """Return the pulses of some counters with a perfect response, which each expect `muons`."""
        rng = self.template.cell.stream(self.settings.seed, f"counters of {muons:g}")
        perfect = replace(self.counter, efficiency=1.0, corner_clipping=0.0, noise_hits=0.0)
        delays = delay_quantiles(self.template.profile, [distance_m])
        expected = np.full(counters, muons)
        row_of_delays = np.zeros(counters)
        return record_pulses(rng, perfect, delays, mu=expected, delay_row=row_of_delays).pulses

    def blocks(self, counter: Counter, events: int) -> Iterator[Block]:
        """Return blocks of events with their pulses, for this counter and an exact geometry."""
        exact = replace(counter, core_error_m=0.0, direction_error_deg=0.0)
        return sample_blocks(
            self.template, exact, self.positions, self.settings.seed, range(events)
        )

    def sample(self, counter: Counter, events: int) -> Events:
        """Return the events of those blocks, joined and without their pulses."""
        return Events.joined([block.events for block in self.blocks(counter, events)])

    @property
    def mu0_true(self) -> float:
        """Return the muons that the showers give a counter at the reference distance."""
        exposed_m2 = self.counter.projected_area_m2(self.template.cell.zenith)
        return exposed_m2 * float(self.template.density(self.settings.ldf.reference_m))

    def fit(self, method: str, events: Events) -> Records:
        """Return the fits of these events by the named method."""
        readings = simulated_readings(events, METHODS[method].observable)
        return METHODS[method].fit(readings, self.settings)

    def performance(self, counter: Counter, events: int) -> dict[str, float]:
        """Return the blind fit's bias and the corrected fit's performance, with all events kept."""
        sample = self.sample(counter, events)
        corrected: Any = self.fit("profile_live", sample)
        blind: Any = self.fit("profile", sample)
        estimates = accuracy(corrected, "all", self.mu0_true, ideal=None) | outcomes(corrected)
        estimates["blind_bias"] = accuracy(blind, "all", self.mu0_true, ideal=None)["bias"]
        names = ("blind_bias", "bias", "resolution", "coverage", "saturated_fraction")
        return with_errors(estimates, names)

    def misjudged(self, blocks: Sequence[Block], *, widths: bool = True, **believed: Any) -> Floats:
        """Return each event's mu0 from a corrected fit that believes these values of the counter.

        With `widths` false, the fit is not told how long the pulses are.
        """
        counter = replace(self.counter, **believed)
        recounted = []
        for events, pulses in blocks:
            assert pulses is not None, "a real counter lists its pulses"
            told = pulses if widths else pulses.without_widths()
            recounted.append(replace(events, **counted_hits(told, counter, events.muons.shape)))
        return self.fit("profile_live", Events.joined(recounted))["mu0"]
