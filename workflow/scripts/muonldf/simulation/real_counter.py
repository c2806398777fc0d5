"""The simulation of real counters, in which muons and noise make pulses on strips.

A counter is cut into *strips* (its segments), which are grouped into modules, and each strip is
read as on or off once in every *sample* of time. A muon falls on a strip at random, and makes a
pulse there with a probability called the *efficiency*. With the probability of *corner
clipping* it then also makes one on a neighbouring strip of that module. *Noise* makes a Poisson
number of pulses, on any strip and at any time of the trace. A pulse has a Gaussian width, and
pulses on one strip merge unless an off sample lies between them.

The functions marked `kernel`, `inner` or `allocating` are compiled by numba, and fill arrays
made for them. They count time in samples.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts, Floats
from muonldf.compiled import allocating, inner, kernel
from muonldf.detector import Counter, PulseWidth
from muonldf.fitting.live_strips import Pulses
from muonldf.simulation.arrivals import Arrivals, draw_arrivals, empty_arrivals, poisson

# The length of a counter's trace, over which the noise is spread.
TRACE_NS = 6400.0
# With this many detected muons a strip in one sample, more would fire no further strip.
_MOST_MUONS_A_STRIP = 25


class RealSignals(NamedTuple):
    """What a series of counters recorded."""

    muons: Counts  # for each counter, the muons that hit it
    seen: Counts  # by counter and module, those that made a pulse; empty without a charge channel
    pulses: Pulses


class _Response(NamedTuple):
    """How a counter answers to muons."""

    efficiency: float
    corner_clipping: float
    noise_hits: float  # the mean number in a counter's trace
    strips: int
    strips_in_module: int
    mean_width: float  # in samples; 0 if a pulse is over within its sample
    width_sd: float  # in samples
    samples_in_bin: int  # in a time bin of the analysis


class _PulseList(NamedTuple):
    """The pulses so far. Those of counter c are first[c] up to first[c + 1], in order of time."""

    first: NDArray[np.int64]
    strip: Counts
    start: Floats  # in samples
    width: Floats  # in samples
    latest_on_strip: NDArray[np.int64]  # the index of each strip's latest pulse, or -1


@allocating
def _standard_normal(rng: np.random.Generator) -> float:
    return rng.standard_normal()


@inner
def _draw_width(rng: np.random.Generator, response: _Response) -> float:
    """Draw a pulse's width in whole samples. It is at least one, and half the mean."""
    if response.mean_width == 0:
        return 0.0
    width = response.mean_width + response.width_sd * _standard_normal(rng)
    width = max(width, response.mean_width / 2)
    return float(max(np.rint(width), 1.0))


@inner
def _add_pulse(pulses: _PulseList, counter: int, strip: int, start: int, width: float) -> None:
    """Begin a pulse, or prolong the strip's latest if no off sample would lie between them."""
    latest = pulses.latest_on_strip[strip]
    is_of_this_counter = latest >= pulses.first[counter]
    if is_of_this_counter and start <= pulses.start[latest] + pulses.width[latest]:
        pulses.width[latest] = max(pulses.width[latest], start + width - pulses.start[latest])
    else:
        new = pulses.first[counter + 1]
        pulses.strip[new] = strip
        pulses.start[new] = start
        pulses.width[new] = width
        pulses.latest_on_strip[strip] = new
        pulses.first[counter + 1] = new + 1


@inner
def _draw_neighbour(rng: np.random.Generator, strip: int, strips_in_module: int) -> int:
    """Draw one of the strips beside this one, within its module."""
    place_in_module = strip % strips_in_module
    if place_in_module == 0:
        return strip + 1
    if place_in_module == strips_in_module - 1:
        return strip - 1
    return strip + (1 if rng.random() < 0.5 else -1)


@inner
def _detect_muons(
    rng: np.random.Generator,
    response: _Response,
    pulses: _PulseList,
    counter: int,
    muons: int,
    start: int,
    seen: Counts,
) -> None:
    """Add the pulses of the muons that hit a counter in the sample `start`.

    `seen` counts the muons that have made a pulse, by counter and module.
    """
    most_muons = int(_MOST_MUONS_A_STRIP * response.strips / response.efficiency)
    for _ in range(min(muons, most_muons)):
        if rng.random() >= response.efficiency:
            continue
        strip = int(rng.random() * response.strips)
        if len(seen):
            seen[counter, strip // response.strips_in_module] += 1
        _add_pulse(pulses, counter, strip, start, _draw_width(rng, response))
        if response.strips_in_module > 1 and rng.random() < response.corner_clipping:
            neighbour = _draw_neighbour(rng, strip, response.strips_in_module)
            _add_pulse(pulses, counter, neighbour, start, _draw_width(rng, response))


@inner
def _draw_noise(rng: np.random.Generator, mean: float, noise_in_sample: NDArray[np.int64]) -> int:
    """Spread one counter's noise over the trace, and return the number of samples in use."""
    used_samples = 0
    for _ in range(poisson(rng, mean)):
        sample = int(rng.random() * len(noise_in_sample))
        noise_in_sample[sample] += 1
        used_samples = max(used_samples, sample + 1)
    return used_samples


@kernel
def _record_counters(
    rng: np.random.Generator,
    arrivals: Arrivals,
    response: _Response,
    mu: Floats,
    delay_row: Floats,
    noise_in_sample: NDArray[np.int64],
    muons: Counts,
    seen: Counts,
    pulses: _PulseList,
) -> None:
    """Fill `muons`, `pulses`, and `seen` unless it is empty.

    `noise_in_sample` is working room, which starts and ends at 0.
    """
    for counter in range(len(mu)):
        pulses.first[counter + 1] = pulses.first[counter]
        arrived, muon_samples = draw_arrivals(rng, arrivals, delay_row[counter], mu[counter])
        muons[counter] = arrived
        noise_samples = _draw_noise(rng, response.noise_hits, noise_in_sample)
        # The shower front falls on any sample of a time bin.
        front_sample = int(rng.random() * response.samples_in_bin)
        for sample in range(max(muon_samples, noise_samples)):
            start = front_sample + sample
            in_sample = arrivals.muons_in_bin[sample]
            if in_sample:
                _detect_muons(
                    rng, response, pulses, counter, muons=in_sample, start=start, seen=seen
                )
                arrivals.muons_in_bin[sample] = 0
            if sample < noise_samples:
                for _ in range(noise_in_sample[sample]):
                    strip = int(rng.random() * response.strips)
                    _add_pulse(pulses, counter, strip, start, _draw_width(rng, response))
                noise_in_sample[sample] = 0


def _response_of(counter: Counter) -> _Response:
    width_ns = counter.pulse_width_ns or PulseWidth(0)
    return _Response(
        efficiency=float(counter.efficiency),
        corner_clipping=float(counter.corner_clipping),
        noise_hits=float(counter.noise_hits),
        strips=counter.segments,
        strips_in_module=counter.segments // (counter.modules or 1),
        mean_width=width_ns.mean / counter.tick_ns,
        width_sd=width_ns.sd / counter.tick_ns,
        samples_in_bin=min(math.ceil(counter.window_ns / counter.tick_ns), 10**6),
    )


def record_pulses(
    rng: np.random.Generator, counter: Counter, delays_ns: Floats, *, mu: Floats, delay_row: Floats
) -> RealSignals:
    """Return the signals of a series of counters of one design.

    `delays_ns` holds quantiles of the muons' delays, with a row for each of some distances.
    `mu` is each counter's expected number of muons, and `delay_row` its fractional row there.
    """
    sample_ns = counter.tick_ns
    trace_samples = math.ceil(TRACE_NS / sample_ns)
    arrivals = empty_arrivals(delays_ns, sample_ns, least_bins=trace_samples)
    response = _response_of(counter)

    # The arrays are far longer than needed, but the system only backs the part that is used.
    most_pulses = 4 * (mu + counter.noise_hits) + 100
    room = int(np.minimum(most_pulses, counter.segments * len(arrivals.muons_in_bin)).sum())
    muons = np.zeros(len(mu), np.int32)
    seen = np.zeros((len(mu) if counter.charge_spread else 0, counter.modules or 1), np.int32)
    pulses = _PulseList(
        first=np.zeros(len(mu) + 1, np.int64),
        strip=np.empty(room, np.int32),
        start=np.empty(room),
        width=np.empty(room),
        latest_on_strip=np.full(counter.segments, -1),
    )
    _record_counters(
        rng,
        arrivals,
        response,
        mu=mu,
        delay_row=delay_row,
        noise_in_sample=np.zeros(trace_samples, np.int64),
        muons=muons,
        seen=seen,
        pulses=pulses,
    )

    count = pulses.first[-1]
    width_ns = sample_ns * pulses.width[:count] if response.mean_width else np.full(count, np.nan)
    recorded = Pulses(
        first=pulses.first,
        strip=pulses.strip[:count].copy(),
        time_ns=sample_ns * pulses.start[:count],
        width_ns=width_ns,
    )
    return RealSignals(muons, seen, recorded)
