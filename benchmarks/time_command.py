"""`muonldf fit` from CSV to CSV, on events of 61 stations (iron at 30 degrees, lg E = 18)."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import print_table, process_cost

from helpers import simulated

BATCH = 5000


def write_counts(path: Path, count: int) -> int:
    """One batch of events, repeated under new ids. Returns the number of rows."""
    events = simulated(18.0, BATCH)
    rows_each = np.maximum(events.bins.ravel(), 1)
    station = np.arange(len(rows_each)).repeat(rows_each)
    k = np.zeros(len(station), int)
    k[(events.bins.ravel() > 0)[station]] = events.k
    rows = pd.DataFrame({"event": station // 61, "station": station % 61})
    rows["distance_m"] = events.distance_m.ravel()[station].round(1).clip(0.1)
    rows["bin"], rows["k"] = rows.groupby(["event", "station"]).cumcount(), k
    for first in range(0, count, BATCH):
        batch = rows.assign(event=rows["event"] + first)
        batch.to_csv(path, index=False, header=not first, mode="a" if first else "w")
    return len(rows) * count // BATCH


def main() -> None:
    table = []
    with tempfile.TemporaryDirectory() as folder:
        events, fits = Path(folder, "events.csv"), Path(folder, "fits.csv")
        for count in (10_000, 30_000, 100_000):
            rows = write_counts(events, count)
            wall, memory = process_cost(sys.executable, "-m", "muonldf", "fit", events, "-o", fits)
            table.append((f"{count:,}", f"{rows:,}", f"{wall:.1f}", f"{memory:.0f}"))
    print_table(["events", "rows", "seconds", "peak MB"], table)
