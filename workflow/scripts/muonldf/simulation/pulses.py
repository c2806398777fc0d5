"""A real counter: muons and noise make pulses on strips, which merge where they touch."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Counts, Floats
from muonldf.compiled import allocating, inner, kernel
from muonldf.detector import Counter, PulseWidth
from muonldf.fitting.live_strips import Pulses
from muonldf.simulation.arrivals import Clock, arrive, clock_of, poisson

TRACE_NS = 6400.0  # over which the noise is spread
# With this many muons a strip in one sample, more would fire no further strip.
_FLOOD = 25


class _Channel(NamedTuple):
    """Times are in samples."""

    efficiency: float
    clipping: float
    noise: float
    strips_in_module: int
    width: float  # 0 if pulses are over within their sample
    width_sd: float
    phases: int  # of a time bin against the samples
    noise_in_sample: NDArray[np.int64]  # scratch, zero between counters
    last_pulse: NDArray[np.int64]  # scratch: the latest on each strip


@allocating
def _normal(rng: np.random.Generator) -> float:
    return rng.standard_normal()


@inner
def _fire(
    rng: np.random.Generator, channel: _Channel, strip: int, at: int, out: Pulses, counter: int
) -> None:
    """Begin a pulse, or prolong the last one if no off sample would lie between them."""
    width = 0.0
    if channel.width:
        drawn = channel.width + channel.width_sd * _normal(rng)
        width = max(np.rint(max(drawn, channel.width / 2)), 1.0)
    last, new = channel.last_pulse[strip], out.first[counter + 1]
    if last >= out.first[counter] and at <= out.time_ns[last] + out.width_ns[last]:
        out.width_ns[last] = max(out.width_ns[last], at + width - out.time_ns[last])
    else:
        out.strip[new], out.time_ns[new], out.width_ns[new] = strip, at, width
        channel.last_pulse[strip], out.first[counter + 1] = new, new + 1


@inner
def _neighbour(rng: np.random.Generator, strip: int, in_module: int) -> int:
    place = strip % in_module
    return strip + (1 if place == 0 or (place < in_module - 1 and rng.random() < 0.5) else -1)


@inner
def _detect(
    rng: np.random.Generator, channel: _Channel, muons: int, at: int, out: Pulses, counter: int
) -> None:
    strips = len(channel.last_pulse)
    for _ in range(min(muons, int(_FLOOD * strips / channel.efficiency))):
        if rng.random() < channel.efficiency:
            strip = int(rng.random() * strips)
            _fire(rng, channel, strip, at, out, counter)
            if channel.strips_in_module > 1 and rng.random() < channel.clipping:
                _fire(
                    rng, channel, _neighbour(rng, strip, channel.strips_in_module), at, out, counter
                )


@inner
def _add_noise(rng: np.random.Generator, channel: _Channel) -> int:
    used = 0
    for _ in range(poisson(rng, channel.noise)):
        sample = int(rng.random() * len(channel.noise_in_sample))
        channel.noise_in_sample[sample] += 1
        used = max(used, sample + 1)
    return used


@kernel
def _record(
    rng: np.random.Generator,
    clock: Clock,
    channel: _Channel,
    counters: tuple[Floats, Floats],
    muons: Counts,
    out: Pulses,
) -> None:
    (mu, row), strips = counters, len(channel.last_pulse)
    for counter in range(len(mu)):
        out.first[counter + 1] = out.first[counter]
        muons[counter], used = arrive(rng, clock, row[counter], mu[counter])
        noisy, phase = _add_noise(rng, channel), int(rng.random() * channel.phases)
        for sample in range(max(used, noisy)):
            if clock.muons_in_bin[sample]:
                _detect(rng, channel, clock.muons_in_bin[sample], phase + sample, out, counter)
                clock.muons_in_bin[sample] = 0
            if sample < noisy:
                for _ in range(channel.noise_in_sample[sample]):
                    _fire(rng, channel, int(rng.random() * strips), phase + sample, out, counter)
                channel.noise_in_sample[sample] = 0


def record_pulses(
    rng: np.random.Generator, counter: Counter, delays_ns: Floats, counters: tuple[Floats, Floats]
) -> tuple[Counts, Pulses]:
    """The muons of each counter and its pulses. The arguments are those of `record`."""
    tick, width, mu = counter.tick_ns, counter.pulse_width_ns or PulseWidth(0), counters[0]
    trace = math.ceil(TRACE_NS / tick)
    clock = clock_of(delays_ns, tick, trace)
    channel = _Channel(
        float(counter.efficiency),
        float(counter.corner_clipping),
        float(counter.noise_hits),
        counter.segments // (counter.modules or 1),
        width.mean / tick,
        width.sd / tick,
        min(math.ceil(counter.window_ns / tick), 10**6),
        np.zeros(trace, np.int64),
        np.full(counter.segments, -1),
    )
    # The room is certain to suffice, and the system only backs the part that is used.
    most = 4 * (mu + counter.noise_hits) + 100
    room = int(np.minimum(most, counter.segments * len(clock.muons_in_bin)).sum())
    first, muons = np.zeros(len(mu) + 1, np.int64), np.zeros(len(mu), np.int32)
    out = Pulses(first, np.empty(room, np.int32), np.empty(room), np.empty(room))
    _record(rng, clock, channel, counters, muons, out)
    strip, start, samples = (
        out.strip[: first[-1]],
        out.time_ns[: first[-1]],
        out.width_ns[: first[-1]],
    )
    width_ns = tick * samples if width.mean else np.full(len(strip), np.nan)
    return muons, Pulses(first, strip.copy(), tick * start, width_ns)
