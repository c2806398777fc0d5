"""Time a measurement of the same showers in 50 files and in 2,000, beside a release's of the 50.

The three take turns, each from nothing and on two cores, and the table has their median CPU time.
For another release or fewer showers, see `python benchmarks/time_small_files.py --help`.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from time_measurement import write_experiment
from time_release import LAST_RELEASE, ROOT, Version, measurement_difference, release_checkout
from timing import prepare_environment, print_table, process_cost

_PIECES_OF_FILE = 40


class Case(NamedTuple):
    """One of the measurements that are compared."""

    name: str
    version: Version
    data: Path  # the folder of its files and its config


def cut_into_pieces(whole: Path, cut: Path) -> None:
    """Copy an experiment's folder, with each file of pulses cut into files of fewer events."""
    shutil.copytree(whole, cut, ignore=shutil.ignore_patterns("*.parquet"))
    for file in whole.glob("*.parquet"):
        pulses = pd.read_parquet(file)
        event_number, events = pd.factorize(pulses["event"])
        for piece, rows in pulses.groupby(event_number * _PIECES_OF_FILE // len(events)):
            name = f"{file.stem}-{piece:02d}.parquet"
            rows.to_parquet(cut / name, index=False, compression="zstd")


def megabytes(files: Sequence[Path]) -> float:
    return sum(file.stat().st_size for file in files if file.is_file()) / 1e6


def compare(cases: Sequence[Case], turns: int, scratch: Path) -> None:
    """Print each case's CPU time and size, and how far its numbers are from the first case's."""
    cpu_seconds: dict[str, list[float]] = {case.name: [] for case in cases}
    folders = {}
    for turn in range(turns):
        for number, case in enumerate(cases):
            folder = shutil.copytree(case.data, scratch / f"run-{turn}-{number}")
            command = [str(case.version.python), "-m", "muonldf", "run", "--cores", "2"]
            command += ["--configfile", "config.yaml"]
            cost = process_cost(command, cwd=folder, env=case.version.environment(folder))
            cpu_seconds[case.name].append(cost.cpu_seconds)
            folders[case.name] = folder
            print(f"{case.name}: {cost.cpu_seconds:.0f} s, {cost.peak_mb:.0f} MB", file=sys.stderr)

    rows = []
    for name, folder in folders.items():
        events_mb = megabytes(list(folder.glob("*.parquet")))
        results_mb = megabytes(list((folder / "results").rglob("*")))
        difference = measurement_difference(folder / "results", folders[cases[0].name] / "results")
        median = statistics.median(cpu_seconds[name])
        rows.append([name, f"{median:.0f}", f"{events_mb:.0f}", f"{results_mb:.0f}"])
        rows[-1].append(f"{difference:.0e}")
    print_table(["files", "s of CPU", "MB of events", "MB of results", "differs by"], rows)


def main(arguments: Sequence[str] = ()) -> None:
    """Print the comparison that these command-line arguments ask for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", nargs="?", default=LAST_RELEASE, help="a commit or a checkout")
    parser.add_argument("--showers", type=int, default=100_000)
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        released = release_checkout(options.release, scratch)
        release = Version(released, released / ".venv" / "bin" / "python", scratch)
        checkout = Version(ROOT, Path(sys.executable), scratch)
        whole = scratch / "whole"
        whole.mkdir()
        write_experiment(whole, options.showers)
        cut_into_pieces(whole, scratch / "cut")
        files = len(list(whole.glob("*.parquet")))
        cases = [
            Case(f"{files}, the release", release, whole),
            Case(f"{files}", checkout, whole),
            Case(f"{files * _PIECES_OF_FILE:,}", checkout, scratch / "cut"),
        ]
        compare(cases, options.turns, scratch)


if __name__ == "__main__":
    prepare_environment()
    main(sys.argv[1:])
