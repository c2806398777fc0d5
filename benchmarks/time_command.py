"""Time `muonldf fit` from CSV to CSV, on events of 61 stations (iron at 30 degrees, lg E = 18).

The events come in two forms. Counts have a row for each time bin of a station, with the number `k`
of segments that are on. Pulses have a row for each pulse of a segment. Either file is one batch of
simulated events, repeated under new ids.
"""

import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from timing import print_table, process_cost

from helpers import ROOT, simulated
from muonldf import simulate_events

EVENTS = 100_000
WARM_UP_EVENTS = 5000
COUNT_BATCH = 5000
PULSE_BATCH = 1000
# The counter of config/realistic.yaml.
PULSE_OPTIONS = """--window-ns 3.125 --dead-time-ns 37.5
    --efficiency 0.985 --corner-clipping 0.05 --noise-hits 0.15""".split()


def batch_of_counts() -> pd.DataFrame:
    """Return a batch of events as a table of counts. A silent station has one row, with k = 0."""
    events = simulated(18.0, COUNT_BATCH)
    stations = events.bins.shape[1]
    # A counter is one station in one event.
    bins_of_counter = events.bins.ravel()
    counter_of_row = np.arange(len(bins_of_counter)).repeat(np.maximum(bins_of_counter, 1))
    k = np.zeros(len(counter_of_row), int)
    k[bins_of_counter[counter_of_row] > 0] = events.k

    rows = pd.DataFrame({"event": counter_of_row // stations, "station": counter_of_row % stations})
    rows["distance_m"] = events.distance_m.ravel()[counter_of_row].round(1).clip(0.1)
    rows["bin"] = rows.groupby(["event", "station"]).cumcount()
    rows["k"] = k
    return rows


def write_counts(path: Path, events: int) -> int:
    """Write this many events as counts, and return the number of rows."""
    rows = batch_of_counts()
    rows.head(0).to_csv(path, index=False)
    for first_event in range(0, events, COUNT_BATCH):
        renumbered = rows.assign(event=rows["event"] + first_event)
        renumbered.to_csv(path, index=False, header=False, mode="a")
    return len(rows) * events // COUNT_BATCH


def write_pulses(path: Path, events: int) -> int:
    """Write this many events as pulses, and return the number of rows.

    Every row holds the station's position and the core, as an experiment would have them.
    """
    config = ROOT / "config" / "realistic.yaml"
    rows = simulate_events(config, detector="amiga-core", events=PULSE_BATCH)
    rows = rows.drop(columns=[*rows.filter(like="true"), "segments", "area_m2"]).round(3)
    header, *lines = rows.to_csv(index=False).splitlines(keepends=True)
    with open(path, "w") as file:
        file.write(header)
        for batch in range(events // PULSE_BATCH):
            # The event's id is the first column, so a prefix of the line renames the event.
            prefix = f"{batch}-"
            file.write(prefix + prefix.join(lines))
    return len(rows) * events // PULSE_BATCH


def time_fit(write: Callable[[Path, int], int], options: Sequence[str]) -> list[str]:
    """Return the rows and MB of the file that `write` makes, and the seconds and MB of its fit."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "events.csv")
        fits = Path(folder, "fits.csv")
        command = [sys.executable, "-m", "muonldf", "fit", str(table), "-o", str(fits), *options]
        write(table, WARM_UP_EVENTS)
        process_cost(command)  # compiles
        row_count = write(table, EVENTS)
        cost = process_cost(command)
        size_mb = table.stat().st_size / 1e6
    return [f"{row_count:,}", f"{size_mb:.0f}", f"{cost.seconds:.0f}", f"{cost.peak_mb:.0f}"]


def main() -> None:
    """Print the size of each form's file, and the cost of fitting it."""
    rows = [
        ["counts", *time_fit(write_counts, options=[])],
        ["pulses", *time_fit(write_pulses, options=PULSE_OPTIONS)],
    ]
    print_table([f"{EVENTS:,} events as", "rows", "MB", "seconds", "peak MB"], rows)
