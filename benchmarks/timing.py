"""What the benchmarks share: the time of a call, the cost of a command, and Markdown tables."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

# A child's peak memory starts at its parent's, so a small process stands between. It runs the
# command in its arguments, and prints the CPU seconds of all below it and the peak kB of the
# largest.
_WATCHER = """import resource, subprocess, sys
done = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
if done.returncode:
    sys.exit(done.stdout[-4000:] or done.returncode)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)"""


class Cost(NamedTuple):
    """What a command took."""

    seconds: float  # wall time
    cpu_seconds: float  # user and system time of all its processes and threads
    peak_mb: float  # resident memory of the largest of its processes


def prepare_environment() -> None:
    """Give one thread to each child process, and to this one if it has not imported numpy yet."""
    os.environ["OMP_NUM_THREADS"] = "1"
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # With it, every job would compile the library's Python anew.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def seconds(work: Callable[[], object]) -> float:
    """Call `work`, and return its wall time in seconds."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def process_cost(
    command: Sequence[str | Path], *, cwd: Path | None = None, env: dict[str, str] | None = None
) -> Cost:
    """Run a command, and return its time and memory. Its output is shown only if it fails."""
    start = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", _WATCHER, *command], cwd=cwd, env=env)
    wall_seconds = time.perf_counter() - start
    cpu_seconds, peak_kb = printed.split()
    return Cost(seconds=wall_seconds, cpu_seconds=float(cpu_seconds), peak_mb=int(peak_kb) / 1024)


def with_kernel_cache(folder: Path) -> dict[str, str]:
    """Return the environment of a process that keeps its compiled kernels in `folder`.

    With a new folder the process compiles them all, as in a user's first run.
    """
    return os.environ | {"NUMBA_CACHE_DIR": str(folder)}


def print_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, after an empty line."""
    print()
    for row in (titles, ["---"] * len(titles), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
