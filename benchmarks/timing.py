"""Clocks and tables for the benchmarks."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

# A child's peak memory starts at its parent's, so a small process stands between.
_WATCHER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def process_cost(*arguments: Any, cwd: Any = None) -> tuple[float, float]:
    """Wall seconds of a command, and the peak MB of the largest of its processes."""
    start = time.perf_counter()
    kilobytes = subprocess.check_output([sys.executable, "-c", _WATCHER, *arguments], cwd=cwd)
    return time.perf_counter() - start, int(kilobytes) / 1024


def print_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print()
    for row in (titles, ["---"] * len(titles), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
