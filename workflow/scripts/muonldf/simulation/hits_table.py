"""Simulated events as the table of hits that a user would have, with the truth beside it.

The table has a row for each *hit*, which is one segment turning on at one time. A station
without hits has one row with empty entries in their place. With a charge channel so has each module
without hits, and a module's charge stands on all its rows. Columns with "true" in their names
hold what only a simulation knows. The other columns of the core, direction and distance hold
what the fit is told, which may include errors of reconstruction.

mu0 is the expected number of muons in a counter at the reference distance from the axis, and
beta is the slope of their lateral distribution.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.detector import Counter
from muonldf.fitting.live_strips import Pulses
from muonldf.simulation.events import Events
from muonldf.simulation.readings import simulated_readings, told_geometry
from muonldf.simulation.sampler import Block
from muonldf.templates.template import Template


def _rows(hits: Pulses, counter: Counter) -> tuple[NDArray[np.int64], ...]:
    """Return the reading, the module and the hit of each row; the hit is -1 in an empty row.

    A reading is one station in one event, numbered as in the flattened arrays of the events.
    Without a charge, modules need no rows of their own, and all count as module 0.
    """
    modules = (counter.modules or 1) if counter.charge_spread else 1
    readings = len(hits.first) - 1
    reading_of_hit = np.arange(readings).repeat(np.diff(hits.first))
    group_of_hit = reading_of_hit * modules + hits.strip // (counter.segments // modules)
    hits_in_group = np.bincount(group_of_hit, minlength=readings * modules)
    group = np.arange(readings * modules).repeat(np.maximum(hits_in_group, 1))
    hit = np.full(len(group), -1)
    hit[hits_in_group[group] > 0] = np.argsort(group_of_hit, kind="stable")
    return *np.divmod(group, modules), hit


def _hit_columns(hits: Pulses, counter: Counter) -> dict[str, NDArray[Any]]:
    """Return the columns that have a value for each hit."""
    module, segment = np.divmod(hits.strip, counter.segments // (counter.modules or 1))
    columns: dict[str, NDArray[Any]] = {}
    if counter.modules:
        columns["module"] = module
    columns["segment"] = segment
    columns["time_ns"] = hits.time_ns
    if counter.pulse_width_ns:
        columns["width_ns"] = hits.width_ns
    return columns


def _told_columns(events: Events, counter: Counter) -> dict[str, Any]:
    """Return what the fit is told of each event, as one value or as a value for each."""
    core, zenith, azimuth = told_geometry(events)
    columns = {
        "core_x_m": core[:, 0],
        "core_y_m": core[:, 1],
        "core_error_m": float(counter.core_error_m),
        "zenith_deg": np.degrees(zenith).round(12),
        "azimuth_deg": np.degrees(azimuth) % 360,
        "segments": counter.segments,
    }
    # A fit refers mu0 to the default area. Told of another, it would no longer match mu0_true.
    if counter.area_m2 == Counter.area_m2:
        columns["area_m2"] = counter.area_m2
    return columns


def _truth_columns(
    events: Events, counter: Counter, template: Template, reference_m: float
) -> dict[str, Any]:
    """Return the truth of each event, as one value or as a value for each."""
    projected_area_m2 = counter.projected_area_m2(events.zenith)
    return {
        "mu0_true": projected_area_m2 * float(template.density(reference_m)),
        "beta_true": template.beta,
        "core_x_true_m": events.core[:, 0],
        "core_y_true_m": events.core[:, 1],
        "zenith_true_deg": events.zenith,
        "azimuth_true_deg": np.degrees(events.azimuth + np.pi) % 360,
    }


def hits_table(
    block: Block, counter: Counter, template: Template, reference_m: float
) -> pd.DataFrame:
    """Return the table of a block of events that were drawn from this template with their hits."""
    events, hits = block
    assert hits is not None, "the block must list its hits"
    event_count, stations = events.muons.shape
    reading, module, hit = _rows(hits, counter)
    event, station = np.divmod(reading, stations)
    row_is_hit = hit >= 0

    table = {
        "event": events.event[event],
        "station": station,
        "distance_m": simulated_readings(events, "muons").distance_m[reading],
        "x_m": events.position[station, 0],
        "y_m": events.position[station, 1],
    }
    for name, values in _hit_columns(hits, counter).items():
        table[name] = np.full(len(reading), np.nan)
        table[name][row_is_hit] = values[hit[row_is_hit]]
    if events.charge is not None:
        if counter.modules:
            table["module"] = module
        table["charge"] = events.charge[event, station, module].astype(float)
        table["charge_gain"] = np.ones(len(reading))
        table["charge_saturated"] = events.charge_saturated[event, station, module].astype(np.int8)
    told = _told_columns(events, counter)
    truth = _truth_columns(events, counter, template, reference_m)
    for name, values in (told | truth).items():
        table[name] = np.broadcast_to(values, event_count)[event]
    table["distance_true_m"] = events.distance_m.ravel()[reading]
    table["muons_true"] = events.muons.ravel()[reading]
    nullable_integers = {name: "Int32" for name in ("module", "segment") if name in table}
    return pd.DataFrame(table).astype(nullable_integers)
