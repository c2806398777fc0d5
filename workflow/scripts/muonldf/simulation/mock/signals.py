"""The simulation of what the modules of a mock array record, muon by muon and pulse by pulse.

A *readout* is one module in one shower. Each of its strips has a *trace* of on or off *samples*.
A run of on samples is a *pulse*, and a pulse that is long enough is a *hit*.

- A Poisson number of muons falls on random strips, each at its own delay behind the front.
- A muon is *seen* with the chance called the efficiency, and makes a hit. Any other leaves a pulse
  that is too short. A seen muon may *clip* the corner of a neighbouring strip, and fire that too.
- Noise makes hits, and the photosensors make short *dark* pulses, on any strip and at any time.
  A *hot* strip has further noise. A *dead* strip gives nothing, though its muons may clip others.
- Pulses on one strip merge unless an off sample lies between them, and end with the trace.
- Every muon on a strip that is not dead adds to the module's charge, if it comes within the trace.

Times and widths are counted in samples from the trace's start.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats, Records
from muonldf.simulation.charge import clipped, summed_charges
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates.grid import TemplateGrid

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Faults(NamedTuple):
    """The faulty strips, by the module's row in the array's table and by strip."""

    is_dead: Flags
    is_hot: Flags


class StripPulses(NamedTuple):
    """Pulses, with an entry for each in every array."""

    readout: Integers  # its index among the readouts
    strip: Integers
    start: Integers  # the first sample that is on
    width: Integers  # in samples


class Signals(NamedTuple):
    """What some readouts recorded."""

    pulses: StripPulses  # in the order of readout, strip and time
    charge: Floats  # of each readout, in the unit of its gain
    is_saturated: Flags  # whether that charge has reached the module's range


class _Muons(NamedTuple):
    """Muons, with an entry for each in every array."""

    readout: Integers
    strip: Integers
    time: Floats  # in samples


def _owners(rng: np.random.Generator, means: Floats) -> Integers:
    """Draw a Poisson number for each mean, and return the mean's index that many times."""
    return np.repeat(np.arange(len(means)), rng.poisson(means))


def _draw_muons(
    rng: np.random.Generator, observatory: Observatory, templates: TemplateGrid, readouts: Records
) -> _Muons:
    """Draw the muons that cross the modules."""
    readout = _owners(rng, readouts["mu"])
    probability = rng.random(len(readout))
    is_iron = readouts["is_iron"][readout]
    delay_ns = np.empty(len(readout))
    for primary in observatory.primary_shares:
        of_primary = is_iron if primary == "iron" else ~is_iron
        rows = readout[of_primary]
        delay_ns[of_primary] = templates[primary].delays_ns(
            lg_energy=readouts["lg_energy"][rows],
            zenith_deg=readouts["zenith_deg"][rows],
            distance_m=readouts["distance_m"][rows],
            probability=probability[of_primary],
        )
    # The front passes at any moment between two samples.
    front = observatory.front_ns / observatory.sample_ns + rng.random(len(readouts))
    return _Muons(
        readout=readout,
        strip=rng.integers(observatory.strips_in_module, size=len(readout)),
        time=front[readout] + delay_ns / observatory.sample_ns,
    )


def _hit_widths(rng: np.random.Generator, observatory: Observatory, count: int) -> Integers:
    """Draw Gaussian widths. None is too short for a hit, since the efficiency counts those."""
    width_ns = rng.normal(observatory.pulse_width_ns, observatory.pulse_width_sd_ns, count)
    width = np.rint(width_ns / observatory.sample_ns).astype(np.int64)
    return np.maximum(width, observatory.min_width_samples)


def _short_widths(rng: np.random.Generator, observatory: Observatory, count: int) -> Integers:
    """Draw widths that are too short for a hit."""
    return rng.integers(1, observatory.min_width_samples, size=count)


def _starts(rng: np.random.Generator, observatory: Observatory, time: Floats) -> Integers:
    """Draw the sample at which the pulse of a muon at each time begins."""
    jitter = rng.normal(0, observatory.jitter_ns / observatory.sample_ns, len(time))
    return np.floor(time + jitter).astype(np.int64)


def _neighbours(rng: np.random.Generator, strip: Integers, strips_in_module: int) -> Integers:
    """Draw one of the strips beside each of these, within the module."""
    step = rng.choice([-1, 1], len(strip))
    step[strip == 0] = 1
    step[strip == strips_in_module - 1] = -1
    return np.asarray(strip + step)


def _muon_pulses(
    rng: np.random.Generator, observatory: Observatory, readouts: Records, muons: _Muons
) -> list[StripPulses]:
    """Draw the pulses on the muons' own strips, and those on the strips that they clip."""
    count = len(muons.readout)
    is_seen = rng.random(count) < observatory.efficiency
    width = _hit_widths(rng, observatory, count)
    width[~is_seen] = _short_widths(rng, observatory, count - int(is_seen.sum()))
    direct = StripPulses(muons.readout, muons.strip, _starts(rng, observatory, muons.time), width)

    clips = is_seen & (rng.random(count) < readouts["clipping"][muons.readout])
    on_neighbours = StripPulses(
        readout=muons.readout[clips],
        strip=_neighbours(rng, muons.strip[clips], observatory.strips_in_module),
        start=_starts(rng, observatory, muons.time[clips]),
        width=_hit_widths(rng, observatory, int(clips.sum())),
    )
    return [direct, on_neighbours]


def _background_pulses(
    rng: np.random.Generator, observatory: Observatory, readouts: Records, faults: Faults
) -> list[StripPulses]:
    """Draw the noise hits, the dark pulses, and the further hits of hot strips."""

    def at_any_time(readout: Integers, strip: Integers, width: Integers) -> StripPulses:
        start = rng.integers(observatory.trace_samples, size=len(readout))
        return StripPulses(readout, strip, start, width)

    def on_any_strip(readout: Integers, width: Integers) -> StripPulses:
        strip = rng.integers(observatory.strips_in_module, size=len(readout))
        return at_any_time(readout, strip, width)

    with_noise = _owners(rng, readouts["noise_hits"])
    noise = on_any_strip(with_noise, _hit_widths(rng, observatory, len(with_noise)))

    with_dark = _owners(rng, np.full(len(readouts), observatory.dark_pulses))
    dark = on_any_strip(with_dark, _short_widths(rng, observatory, len(with_dark)))

    hot_readout, hot_strip = np.nonzero(faults.is_hot[readouts["module_row"]])
    fired = _owners(rng, np.full(len(hot_strip), observatory.hot_strip_hits))
    hot_width = _hit_widths(rng, observatory, len(fired))
    hot = at_any_time(hot_readout[fired], hot_strip[fired], hot_width)
    return [noise, dark, hot]


def merged(pulses: StripPulses, *, strips_in_module: int, trace_samples: int) -> StripPulses:
    """Return the runs of on samples that pulses make, in the order of readout, strip and time.

    Every pulse must start within its trace.
    """
    # Lay all traces end to end on one line, with an off sample after each.
    stride = trace_samples + 1
    trace_start = (pulses.readout * strips_in_module + pulses.strip) * stride
    # Which end belongs to which start does not change what is on, so both are sorted alone.
    starts = np.sort(trace_start + pulses.start)
    ends = np.sort(trace_start + np.minimum(pulses.start + pulses.width, trace_samples))
    begins_run = np.ones(len(starts), bool)
    begins_run[1:] = starts[1:] > ends[:-1]
    ends_run = np.roll(begins_run, -1)

    trace, start = np.divmod(starts[begins_run], stride)
    readout, strip = np.divmod(trace, strips_in_module)
    return StripPulses(readout, strip, start, width=ends[ends_run] - starts[begins_run])


def _draw_charges(
    rng: np.random.Generator, observatory: Observatory, readouts: Records, muon_counts: Integers
) -> tuple[Floats, Flags]:
    """Draw the charge of each readout's number of muons, and return whether it saturates too."""
    vertical = summed_charges(rng, muon_counts, observatory.charge_spread)
    slanted = vertical / np.cos(np.radians(readouts["zenith_deg"]))
    pedestal = rng.normal(0, observatory.pedestal_muons, len(readouts))
    in_muons = clipped(slanted + pedestal, observatory.charge_range_muons)
    return readouts["charge_gain"] * in_muons.charge, in_muons.saturated


def record_signals(
    rng: np.random.Generator,
    observatory: Observatory,
    templates: TemplateGrid,
    *,
    readouts: Records,
    faults: Faults,
) -> Signals:
    """Draw the pulses and the charges of some readouts, which are records of `READOUT`."""

    def is_recorded(readout: Integers, strip: Integers, time: Floats | Integers) -> Flags:
        is_dead = faults.is_dead[readouts["module_row"][readout], strip]
        return np.asarray(~is_dead & (time >= 0) & (time < observatory.trace_samples))

    muons = _draw_muons(rng, observatory, templates, readouts)
    kinds = _muon_pulses(rng, observatory, readouts, muons)
    kinds += _background_pulses(rng, observatory, readouts, faults)
    drawn = StripPulses(*(np.concatenate(column) for column in zip(*kinds, strict=True)))
    is_kept = is_recorded(drawn.readout, drawn.strip, drawn.start)
    pulses = merged(
        StripPulses(*(column[is_kept] for column in drawn)),
        strips_in_module=observatory.strips_in_module,
        trace_samples=observatory.trace_samples,
    )

    gives_charge = is_recorded(muons.readout, muons.strip, muons.time)
    muon_counts = np.bincount(muons.readout[gives_charge], minlength=len(readouts))
    charge, is_saturated = _draw_charges(rng, observatory, readouts, muon_counts)
    return Signals(pulses, charge, is_saturated)
