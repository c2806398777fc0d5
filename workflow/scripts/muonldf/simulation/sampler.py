"""Drawing the events that an array of counters records from the showers of one template.

A *template* gives the mean density of muons and their delays at any distance from the axis, for
one *cell*: a model, primary, zenith angle and energy. Each event gets a random core and azimuth.
A counter at the distance r then expects mu = area cos(zenith) density(r) muons, and what it
records of them is simulated, for an idealised or a real counter.

A real counter gives *pulses* on its strips. A pulse is a *hit* if its strip was *live*, that is,
not still dead from an earlier pulse. Its start is also called a rising *edge*.

Events are numbered, and drawn in *blocks* that each have a random stream of their own. So an
event is the same however the work is split into jobs.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from muonldf.array_types import Floats
from muonldf.detector import Counter
from muonldf.fitting.live_strips import BinnedHits, Pulses, as_hits, count_hits
from muonldf.fitting.readings import starts, sum_runs
from muonldf.simulation.charge import Charges, record_charges
from muonldf.simulation.events import Events
from muonldf.simulation.ideal_counter import record_ideal
from muonldf.simulation.layout import axis_distances, core_region, draw_cores, tilted
from muonldf.simulation.real_counter import record_pulses
from muonldf.templates.delays import delay_quantiles
from muonldf.templates.template import Template

# This is part of the definition of the random streams: another size gives other events.
EVENTS_IN_BLOCK = 250
# The distances at which the delays are tabulated.
_DELAY_GRID_M = np.geomspace(5, 10_000, 128)
# This keeps the count within 32 bits for a core right on a counter.
_MOST_MUONS = 1e9

# The fields of `Events` that say what the counters recorded, by their names.
SignalFields = dict[str, Any]


class Block(NamedTuple):
    """The events of one block, and the hits behind them."""

    events: Events
    hits: Pulses | None  # of all counters, by event and station; None if they are not listed


def _count_edges(pulses: Pulses, counter: Counter) -> BinnedHits:
    """Return the hits and the dead strips in each sample of time."""
    return count_hits(pulses, counter.tick_ns, counter.dead_time_ns or 0.0)


def counted_hits(
    hits: Pulses, counter: Counter, shape: tuple[int, ...], edges: BinnedHits | None = None
) -> SignalFields:
    """Return the fields of `Events` that follow from the hits of real counters.

    `shape` is (events, stations). `edges` is the hits' count in each sample, if that is at hand.
    """
    if edges is None:
        edges = _count_edges(hits, counter)
    triggered = sum_runs(edges.k, starts(edges.bins)) >= counter.trigger_muons

    # The methods made for idealised counters see only when each hit began.
    hit_is_kept = triggered.repeat(np.diff(hits.first))
    hit_starts = hits.only(hit_is_kept).without_widths()
    in_time_bins = count_hits(hit_starts, counter.window_ns)
    window_k = np.zeros(len(triggered), np.int32)
    window_k[triggered] = count_hits(hit_starts, math.inf).k

    # The samples are most of an event's memory, so they get the smallest signed type that fits.
    sample_is_kept = triggered.repeat(edges.bins)
    small_integer = np.min_scalar_type(-1 - counter.segments)
    return {
        "window_k": window_k.reshape(shape),
        "bins": in_time_bins.bins.reshape(shape),
        "k": in_time_bins.k,
        "samples": (edges.bins * triggered).reshape(shape),
        "edges": edges.k[sample_is_kept].astype(small_integer),
        "live": (counter.segments - edges.dead[sample_is_kept]).astype(small_integer),
        "response": None if counter.is_perfect else np.array(counter.response, float),
    }


def _delay_rows(distance_m: Floats) -> Floats:
    """Return each distance's fractional row in the table of delays, as a flat array."""
    last_row = len(_DELAY_GRID_M) - 1
    rows_per_log = last_row / math.log(_DELAY_GRID_M[-1] / _DELAY_GRID_M[0])
    rows = rows_per_log * np.log(distance_m / _DELAY_GRID_M[0])
    return np.clip(rows, 0, last_row).ravel()


def _real_signals(
    rng: np.random.Generator,
    counter: Counter,
    delays_ns: Floats,
    *,
    mu: Floats,
    distance_m: Floats,
    charges_of: Callable[..., Charges],
) -> tuple[SignalFields, Pulses]:
    """Return what real counters record, and their hits. The arrays are by event and station."""
    delay_row = _delay_rows(distance_m)
    recorded = record_pulses(rng, counter, delays_ns, mu=mu.ravel(), delay_row=delay_row)
    edges = _count_edges(recorded.pulses, counter)
    hits = as_hits(recorded.pulses, edges)
    signals = counted_hits(hits, counter, mu.shape, edges)
    signals["muons"] = recorded.muons.reshape(mu.shape)
    if counter.charge_spread is not None:
        charges = charges_of(muons=signals["muons"], seen=recorded.seen.reshape(*mu.shape, -1))
        signals["charge"] = charges.charge
        signals["charge_saturated"] = charges.saturated
        signals["charge_spread"] = counter.charge_spread
    return signals, hits


def _ideal_signals(
    rng: np.random.Generator,
    counter: Counter,
    delays_ns: Floats,
    *,
    mu: Floats,
    distance_m: Floats,
    list_hits: bool,
) -> tuple[SignalFields, Pulses | None]:
    """Return what idealised counters record, and their hits if these are to be listed."""
    delay_row = _delay_rows(distance_m)
    recorded = record_ideal(
        rng, counter, delays_ns, mu=mu.ravel(), delay_row=delay_row, list_hits=list_hits
    )
    signals = {
        "muons": recorded.muons.reshape(mu.shape),
        "window_k": recorded.window_k.reshape(mu.shape),
        "bins": recorded.bins.reshape(mu.shape),
        "k": recorded.k,
    }
    if not list_hits:
        return signals, None
    counter_of_hit, time_bin, segment = recorded.hits.T
    hits = Pulses(
        first=starts(np.bincount(counter_of_hit, minlength=mu.size)),
        strip=segment,
        time_ns=counter.window_ns * time_bin,
        width_ns=np.full(len(segment), np.nan),
    )
    return signals, hits


def _with_told_geometry(events: Events, counter: Counter, rng: np.random.Generator) -> Events:
    """Return the events with the cores and directions that the fit is told, which have errors."""
    normal = rng.standard_normal((2, EVENTS_IN_BLOCK, 2))[:, : len(events.event)]
    shift_m = counter.core_error_m * normal[0]
    tilt = math.radians(counter.direction_error_deg) * normal[1]
    zenith, azimuth = tilted(math.radians(events.zenith), events.azimuth, tilt)
    return replace(
        events,
        told_core=events.core + shift_m,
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
    """Yield the blocks that hold the events with these numbers, for counters at `positions`.

    Every block begins with its own first event, even if that lies before `numbers`. The hits of
    real counters are always listed, and those of idealised ones only with `list_hits`.
    """
    cell = template.cell
    region = core_region(positions)
    delays_ns = delay_quantiles(template.profile, _DELAY_GRID_M)
    projected_area_m2 = counter.projected_area_m2(cell.zenith)
    first_block = numbers.start // EVENTS_IN_BLOCK
    for block in range(first_block, math.ceil(numbers.stop / EVENTS_IN_BLOCK)):
        first_event = block * EVENTS_IN_BLOCK
        count = min(numbers.stop - first_event, EVENTS_IN_BLOCK)
        rng = cell.stream(seed, "events", block)
        # These are drawn for a whole block, so that the later draws do not depend on `count`.
        cores = draw_cores(region, rng, EVENTS_IN_BLOCK)
        azimuth = rng.uniform(0, 2 * np.pi, EVENTS_IN_BLOCK)
        distance_m = axis_distances(positions, cores, azimuth, cell.zenith)[:count]
        mu = np.minimum(projected_area_m2 * template.density(distance_m), _MOST_MUONS)
        if counter.is_idealised:
            signals, hits = _ideal_signals(
                rng, counter, delays_ns, mu=mu, distance_m=distance_m, list_hits=list_hits
            )
        else:
            stream = partial(cell.stream, seed, block=block)
            charges_of = partial(record_charges, stream, counter, cell.zenith)
            signals, hits = _real_signals(
                rng, counter, delays_ns, mu=mu, distance_m=distance_m, charges_of=charges_of
            )
        events = Events(
            event=first_event + np.arange(count),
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
    """Return the events with these numbers. They do not depend on which others are asked for."""
    blocks = sample_blocks(template, counter, positions, seed, numbers)
    events = Events.joined([block.events for block in blocks])
    return events.events_between(numbers.start % EVENTS_IN_BLOCK, len(events.event))
