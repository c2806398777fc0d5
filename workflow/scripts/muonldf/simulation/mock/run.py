"""One run of a mock observatory: its showers, and their pulses as an experiment writes them.

A *readout* is one module in one shower, and a *pulse* is a run of on samples on one of its strips.
The work is done in batches, so that the memory beyond the finished table is bounded.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from muonldf.array_types import Records
from muonldf.option_fields import Limits
from muonldf.simulation.mock.array import MockArray
from muonldf.simulation.mock.random_streams import stream
from muonldf.simulation.mock.readouts import list_readouts
from muonldf.simulation.mock.settings import Observatory
from muonldf.simulation.mock.showers import draw_showers
from muonldf.simulation.mock.signals import Faults, Signals, record_signals
from muonldf.templates.grid import TemplateGrid

SHOWERS_LIMITS = Limits(1, 1_000_000, whole=True)
# Both sizes are part of the definition of the random streams: others give other pulses.
_SHOWERS_IN_BATCH = 1000
_MUONS_IN_BATCH = 200_000


class MockRun(NamedTuple):
    """The tables of one run."""

    # A row a shower, as measured: run, event, energy_eev, zenith_deg, azimuth_deg, core_x_m and
    # core_y_m.
    showers: pd.DataFrame
    # Their true values, with primary, fluctuation, density_per_m2 and beta, as `Showers` has them.
    truth: pd.DataFrame
    # A row a pulse: run, event, station, module, segment, time_ns, width_ns, and the module's
    # charge and charge_saturated. A silent module has one row, with no segment, time or width.
    pulses: pd.DataFrame


def _faults_of(observatory: Observatory, array: MockArray) -> Faults:
    """Return the strips that the array's mask names."""
    numbered = array.table[["station", "module"]].assign(row=np.arange(len(array.table)))
    faulty = array.mask.merge(numbered, on=["station", "module"])
    fault = np.full((len(array.table), observatory.strips_in_module), "", object)
    fault[faulty["row"].to_numpy(int), faulty["segment"].to_numpy(int)] = faulty["fault"]
    return Faults(is_dead=fault == "dead", is_hot=fault == "hot")


def _batches(readouts: Records) -> Iterator[Records]:
    """Yield the readouts in order, in parts that expect a bounded number of muons."""
    batch_number = np.cumsum(readouts["mu"]) // _MUONS_IN_BATCH
    yield from np.split(readouts, np.flatnonzero(np.diff(batch_number)) + 1)


def _pulse_table(
    observatory: Observatory,
    array: MockArray,
    showers: pd.DataFrame,
    *,
    readouts: Records,
    signals: Signals,
) -> pd.DataFrame:
    """Return a row for each pulse of the readouts, and one for each readout that has none."""
    pulses = signals.pulses
    pulse_counts = np.bincount(pulses.readout, minlength=len(readouts))
    row_counts = np.maximum(pulse_counts, 1)
    is_pulse = np.repeat(pulse_counts > 0, row_counts)

    columns = {}
    for name in ("run", "event"):
        columns[name] = showers[name].to_numpy()[readouts["shower_row"]].repeat(row_counts)
    for name in ("station", "module"):
        columns[name] = array.table[name].to_numpy()[readouts["module_row"]].repeat(row_counts)
    segment = np.zeros(len(is_pulse), np.int64)
    segment[is_pulse] = pulses.strip
    columns["segment"] = pd.arrays.IntegerArray(segment, mask=~is_pulse)
    for name, samples in (("time_ns", pulses.start), ("width_ns", pulses.width)):
        columns[name] = np.full(len(is_pulse), np.nan)
        columns[name][is_pulse] = observatory.sample_ns * samples
    columns["charge"] = signals.charge.repeat(row_counts)
    columns["charge_saturated"] = signals.is_saturated.astype(np.int8).repeat(row_counts)
    return pd.DataFrame(columns, copy=False)


def simulate_run(
    observatory: Observatory,
    array: MockArray,
    templates: TemplateGrid,
    *,
    seed: int,
    run: int,
    showers: int,
) -> MockRun:
    """Simulate a run of this many kept showers. It is independent of any other seed or run."""
    SHOWERS_LIMITS.check("showers", showers)
    shower_rng = stream("showers", seed, run)
    measured, truth = draw_showers(observatory, templates, shower_rng, run=run, count=showers)

    rng = stream("signals", seed, run)
    faults = _faults_of(observatory, array)
    tables = []
    for first in range(0, showers, _SHOWERS_IN_BATCH):
        some_showers = truth.iloc[first : first + _SHOWERS_IN_BATCH]
        for readouts in _batches(list_readouts(observatory, array, some_showers, templates.ldf)):
            signals = record_signals(rng, observatory, templates, readouts=readouts, faults=faults)
            table = _pulse_table(
                observatory, array, some_showers, readouts=readouts, signals=signals
            )
            tables.append(table)
    return MockRun(measured, truth, pd.concat(tables, ignore_index=True))
