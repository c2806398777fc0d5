"""Reducing a CORSIKA file of about 1 GB that is in the system's cache."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import print_table, process_cost

from corsika_writer import file_bytes, shower_blocks, transport_shower
from muonldf.cell import Cell

REDUCE = """import sys
from muonldf.templates.corsika.reduce import read
read(sys.argv[1:2], sys.argv[2])"""
ROWS, SHOWERS = 3_000_000, 10


def write_library(path: Path, muon_share: float) -> None:
    muons = transport_shower(Cell("", "iron", 30, 18), 1, 400_000)[1:-2].reshape(-1, 8)
    rows = np.resize(muons, (ROWS, 8))
    rows[np.random.default_rng(1).random(ROWS) > muon_share, 0] = 1011
    path.write_bytes(file_bytes([shower_blocks(rows)] * SHOWERS))


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "DAT000001")
        for share in (0.1, 1.0):
            write_library(path, share)
            wall, memory = min(
                process_cost(sys.executable, "-c", REDUCE, path, f"{path}.nc") for _ in range(3)
            )
            size = path.stat().st_size / 1e6
            rows.append((f"{share:.0%}", f"{size:.0f}", f"{size / wall:.0f}", f"{memory:.0f}"))
    print_table(["rows that are muons", "MB", "MB/s", "peak MB"], rows)
