"""Time the reduction of a CORSIKA particle file of about 1 GB that is in the system's cache.

The reduction keeps what a template needs of the file's muons. Its speed depends on the share of
particles that are muons, so two shares are timed.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import print_table, process_cost

from corsika_writer import file_bytes, shower_blocks, transport_shower
from muonldf.cell import Cell

SHOWERS = 10
PARTICLES_A_SHOWER = 3_000_000
MUON_SHARES = (0.1, 1.0)
REPEATS = 3
# A thinned particle is a row of eight numbers. The first is 1000 id + 10 generation + level.
_ROW_LENGTH = 8
_PHOTON = 1011
# A process of its own reduces the file, so that the peak memory is that of the reduction.
_REDUCE = """import sys
from muonldf.templates.corsika.reduce import read
read(sys.argv[1:2], sys.argv[2])"""


def write_particle_file(path: Path, muon_share: float) -> None:
    """Write equal showers in which this share of the particles are muons, and the rest photons."""
    blocks = transport_shower(Cell("", "iron", 30, 18), 1, 400_000)
    muons = blocks[1:-2].reshape(-1, _ROW_LENGTH)  # the blocks that are full of particles
    particles = np.resize(muons, (PARTICLES_A_SHOWER, _ROW_LENGTH))
    is_photon = np.random.default_rng(1).random(PARTICLES_A_SHOWER) > muon_share
    particles[is_photon, 0] = _PHOTON
    path.write_bytes(file_bytes([shower_blocks(particles)] * SHOWERS))


def main() -> None:
    """Print the speed and memory of the quickest of the repeats, for each share of muons."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "DAT000001")
        command = [sys.executable, "-c", _REDUCE, str(path), f"{path}.nc"]
        for share in MUON_SHARES:
            write_particle_file(path, share)
            costs = [process_cost(command) for _ in range(REPEATS)]
            quickest = min(costs, key=lambda cost: cost.seconds)
            size_mb = path.stat().st_size / 1e6
            speed = size_mb / quickest.seconds
            rows.append(
                [f"{share:.0%}", f"{size_mb:.0f}", f"{speed:.0f}", f"{quickest.peak_mb:.0f}"]
            )
    print_table(["rows that are muons", "MB", "MB/s", "peak MB"], rows)
