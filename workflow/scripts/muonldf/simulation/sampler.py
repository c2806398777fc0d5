"""Events from a template, in blocks that each have a random stream of their own."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from muonldf.arrays import Floats
from muonldf.detector import Counter
from muonldf.fitting.live_strips import BinnedHits, Pulses, as_hits, count_hits
from muonldf.fitting.readings import starts, sum_runs
from muonldf.simulation.array import axis_distances, central_cell, draw_cores, tilted
from muonldf.simulation.events import Events
from muonldf.simulation.pulses import record_pulses
from muonldf.simulation.readout import record
from muonldf.templates.delays import delay_quantiles
from muonldf.templates.template import Template

# Part of the definition of the streams: another size gives other events.
BLOCK = 250
_DELAY_GRID_M = np.geomspace(5, 10_000, 128)
# Keeps the count within 32 bits for a core right on a counter.
_MOST_MUONS = 1e9


class Block(NamedTuple):
    events: Events
    hits: Pulses | None  # of all counters, by event and station


def counted_hits(
    hits: Pulses, counter: Counter, shape: tuple[int, ...], known: BinnedHits | None = None
) -> dict[str, Any]:
    """The variables of `Events` that follow from a real counter's hits.

    `known` is the count of their rising edges, if that is at hand.
    """
    edges = known or count_hits(hits, counter.tick_ns, counter.dead_time_ns or 0.0)
    triggered = sum_runs(edges.k, starts(edges.bins)) >= counter.trigger_muons
    seen = hits.only(triggered.repeat(np.diff(hits.first))).without_widths()
    timed, window = count_hits(seen, counter.window_ns), np.zeros(len(triggered), np.int32)
    window[triggered] = count_hits(seen, math.inf).k
    # Long traces are most of an event's memory.
    kept, narrow = triggered.repeat(edges.bins), np.min_scalar_type(-1 - counter.segments)
    return {
        "window_k": window.reshape(shape),
        "bins": timed.bins.reshape(shape),
        "k": timed.k,
        "samples": (edges.bins * triggered).reshape(shape),
        "edges": edges.k[kept].astype(narrow),
        "live": (counter.segments - edges.dead[kept]).astype(narrow),
        "response": None if counter.is_perfect else np.array(counter.response, float),
    }


def _read(
    rng: np.random.Generator,
    counter: Counter,
    delays: Floats,
    mu: Floats,
    row: Floats,
    listed: bool,
) -> tuple[dict[str, Any], Pulses | None]:
    counters = mu.ravel(), row.ravel()
    if not counter.is_idealised:
        muons, pulses = record_pulses(rng, counter, delays, counters)
        edges = count_hits(pulses, counter.tick_ns, counter.dead_time_ns or 0.0)
        signals = counted_hits(hits := as_hits(pulses, edges), counter, mu.shape, edges)
        return signals | {"muons": muons.reshape(mu.shape)}, hits
    out = record(rng, counter, delays, counters, list_hits=listed)
    signals = {name: getattr(out, name).reshape(mu.shape) for name in ("muons", "window_k", "bins")}
    if not listed:
        return signals | {"k": out.k}, None
    owner, time_bin, strip = out.hits.T
    first, no_widths = starts(np.bincount(owner, minlength=mu.size)), np.full(len(strip), np.nan)
    return signals | {"k": out.k}, Pulses(first, strip, counter.window_ns * time_bin, no_widths)


def _with_told_geometry(events: Events, counter: Counter, rng: np.random.Generator) -> Events:
    shift, tilt = rng.standard_normal((2, BLOCK, 2))[:, : len(events.event)]
    tilt *= math.radians(counter.direction_error_deg)
    zenith, azimuth = tilted(math.radians(events.zenith), events.azimuth, tilt)
    return replace(
        events,
        told_core=events.core + counter.core_error_m * shift,
        told_zenith=zenith,
        told_azimuth=azimuth,
        core_error_m=counter.core_error_m,
    )


def sample_blocks(
    template: Template,
    counter: Counter,
    positions: Floats,
    seed: int,
    numbers: range,
    *,
    list_hits: bool = False,
) -> Iterator[Block]:
    """Each from its first event on. A real counter always lists its hits."""
    cell, core_region = template.cell, central_cell(positions)
    delays = delay_quantiles(template.profile, _DELAY_GRID_M)
    exposure = counter.area_m2 * math.cos(math.radians(cell.zenith))
    rows_per_log = (len(_DELAY_GRID_M) - 1) / math.log(_DELAY_GRID_M[-1] / _DELAY_GRID_M[0])
    for block in range(numbers.start // BLOCK, -(-numbers.stop // BLOCK)):
        rng, count = cell.stream(seed, "events", block), min(numbers.stop - block * BLOCK, BLOCK)
        cores, azimuth = draw_cores(core_region, rng, BLOCK), rng.uniform(0, 2 * np.pi, BLOCK)
        distance = axis_distances(positions, cores, azimuth, cell.zenith)[:count]
        mu = np.minimum(exposure * template.density(distance), _MOST_MUONS)
        row = np.clip(rows_per_log * np.log(distance / _DELAY_GRID_M[0]), 0, len(_DELAY_GRID_M) - 1)
        signals, hits = _read(rng, counter, delays, mu, row, list_hits)
        events = Events(
            event=block * BLOCK + np.arange(count),
            position=positions,
            core=cores[:count],
            azimuth=azimuth[:count],
            zenith=cell.zenith,
            segments=counter.segments,
            trigger_muons=counter.trigger_muons,
            **signals,
        )
        if not counter.knows_geometry:
            events = _with_told_geometry(events, counter, cell.stream(seed, "geometry", block))
        yield Block(events, hits)


def sample_events(
    template: Template, counter: Counter, positions: Floats, seed: int, numbers: range
) -> Events:
    """The events with these numbers. They do not depend on which others are asked for."""
    blocks = sample_blocks(template, counter, positions, seed, numbers)
    events = Events.joined([block.events for block in blocks])
    return events.part(numbers.start % BLOCK, len(events.event))
