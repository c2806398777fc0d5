"""Time this checkout beside a release, and say how far their numbers differ.

It times the fitting kernels, the default study, and the examples of a measurement and of a
calibration. The two versions take turns, so that the machine's drift hits them alike. A ratio is
this checkout's time over the release's, so above 1 this checkout is the slower.

`make benchmark ARGS=release` installs the last release in a temporary folder. For another one, or
for a shorter measurement, see `python benchmarks/time_release.py --help`.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from timing import prepare_environment, print_table, process_cost, with_kernel_cache

from muonldf.array_types import Floats

ROOT = Path(__file__).resolve().parent.parent
LAST_RELEASE = "b576218"
_ESTIMATES = ["mu0", "mu0_low", "mu0_high", "beta", "beta_low", "beta_high"]
_CALIBRATION_FLAGS = """--window-ns 3.125 --dead-time-ns 37.5 --min-width-ns 12.5 --efficiency 0.97
    --quiet-ns 0 1000 -o results"""

# Prints the µs an event of sampling and of each method, as JSON, for the number of events in its
# argument. The public functions would mostly time their tables, so it calls the kernels through
# `simulated` and `fitted` of each version's own helpers.py, among its tests.
_TIME_KERNELS = """
import json, sys, timeit
from helpers import BINARY, fitted, simulated

count = int(sys.argv[1])
times = {}

def measure(name, work):
    work()  # compiles
    times[name] = 1e6 * min(timeit.repeat(work, number=1, repeat=3)) / count

for lg_energy in (18.0, 19.0):
    for signal, detector, methods in (
        ("counts", {}, ("ideal", "single_window", "profile", "integrated")),
        ("pulses", BINARY | {"core_error_m": 20}, ("profile_live", "profile_core")),
    ):
        at = f"lg E = {lg_energy:g}"
        measure(f"sampling {signal}, {at}", lambda: simulated(lg_energy, count, **detector))
        events = simulated(lg_energy, count, **detector)
        for method in methods:
            measure(f"{method}, {at}", lambda: fitted(method, events))
print(json.dumps(times))
"""


class Version(NamedTuple):
    """One of the two versions that are compared."""

    checkout: Path
    python: Path  # has the packages that the checkout needs
    scratch: Path  # a folder for all that its runs write

    def environment(self, kernel_cache: Path) -> dict[str, str]:
        """Return an environment in which Python imports this checkout, whatever is installed."""
        return with_kernel_cache(kernel_cache) | {
            "PYTHONPATH": str(self.checkout / "workflow" / "scripts"),
        }


def release_checkout(release: str, scratch: Path) -> Path:
    """Return a checkout with a .venv: the folder `release`, or that commit installed anew."""
    if Path(release).is_dir():
        return Path(release).resolve()
    checkout = scratch / "checkout"
    checkout.mkdir()
    archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=checkout, check=True)
    subprocess.run(["make", ".venv/installed"], cwd=checkout, check=True, stdout=sys.stderr)
    return checkout


def kernel_microseconds(version: Version, events: int) -> dict[str, float]:
    """Return the time that each kernel takes for an event, as the least of three runs."""
    printed = subprocess.check_output(
        [version.python, "-c", _TIME_KERNELS, str(events)],
        cwd=next((version.checkout / "tests").rglob("helpers.py")).parent,
        env=version.environment(kernel_cache=version.scratch),
    )
    return dict(json.loads(printed))


def compare_kernels(release: Version, checkout: Version, *, turns: int, events: int) -> None:
    """Print each kernel's least time over all turns, in both versions."""
    release_turns = []
    checkout_turns = []
    for _ in range(turns):
        release_turns.append(kernel_microseconds(release, events))
        checkout_turns.append(kernel_microseconds(checkout, events))
    rows = []
    for kernel in release_turns[0]:
        before = min(times[kernel] for times in release_turns)
        now = min(times[kernel] for times in checkout_turns)
        rows.append([kernel, f"{before:.1f}", f"{now:.1f}", f"{now / before:.2f}"])
    print_table(["µs an event", "release", "this checkout", "ratio"], rows)


def _largest_difference(pairs: Iterable[Sequence[Floats]]) -> float:
    """Return the largest |a - b| / max(|b|, 1). It is infinite if only one of the two is NaN."""
    largest = 0.0
    for values, released in pairs:
        if (np.isnan(values) != np.isnan(released)).any():
            return np.inf
        differs = np.nan_to_num(values) != np.nan_to_num(released)
        scale = np.maximum(np.abs(released[differs]), 1)
        largest = (np.abs(values[differs] - released[differs]) / scale).max(initial=largest)
    return largest


def _numbers_of_table(file: Path, released_file: Path) -> list[Floats]:
    released = pd.read_csv(released_file).select_dtypes("number")
    return [pd.read_csv(file)[list(released)].to_numpy(float), released.to_numpy(float)]


def study_difference(results: Path, released: Path) -> float:
    """Return how far any estimate or end of an interval is from the release's."""
    fits = [xr.load_dataset(folder / "fits.nc")[_ESTIMATES] for folder in (results, released)]
    return _largest_difference([[each.to_dataarray().values for each in fits]])


def measurement_difference(results: Path, released: Path) -> float:
    """Return how far any number in measurement.nc or showers.csv is from the release's."""
    pairs = [_numbers_of_table(results / "showers.csv", released / "showers.csv")]
    result = xr.load_dataset(results / "measurement.nc")
    for name, variable in xr.load_dataset(released / "measurement.nc").data_vars.items():
        if variable.dtype.kind == "f":
            pairs.append([result[name].values, variable.values])
    return _largest_difference(pairs)


def calibration_difference(results: Path, released: Path) -> float:
    """Return how far any number in mask.csv or modules.csv is from the release's."""
    tables = ("mask.csv", "modules.csv")
    return _largest_difference(
        _numbers_of_table(results / name, released / name) for name in tables
    )


class Task(NamedTuple):
    """A command of muonldf that writes to the folder `results`."""

    name: str
    arguments: list[str]
    difference: Callable[[Path, Path], float]


def _tasks(overrides: Sequence[str]) -> list[Task]:
    run = ["run", "--cores", "2"]
    study = [*run, "--config", *overrides] if overrides else run
    measurement = [*run, "--configfile", str(ROOT / "config" / "measurement.yaml")]
    array = ROOT / "resources" / "example_array"
    calibration = ["calibrate", str(array / "run1.csv.xz"), str(array / "run2.csv.xz")]
    calibration += ["--join", str(array / "showers.csv"), "--join", str(array / "array.csv")]
    calibration += _CALIBRATION_FLAGS.split()
    return [
        Task(" ".join(overrides) or "the default study", study, study_difference),
        Task("the example measurement", measurement, measurement_difference),
        Task("the example calibration", calibration, calibration_difference),
    ]


def compare_tasks(release: Version, checkout: Version, tasks: Sequence[Task], turns: int) -> None:
    """Print each task's median CPU time, and how far its numbers are from the release's.

    Each run starts from nothing, so it includes the compilation.
    """
    rows = []
    for number, task in enumerate(tasks):
        seconds: dict[Version, list[float]] = {release: [], checkout: []}
        results = {}
        for turn in range(turns):
            for version in (release, checkout):
                folder = version.scratch / f"task{number}-{turn}"
                folder.mkdir(parents=True)
                command = [str(version.python), "-m", "muonldf", *task.arguments]
                cost = process_cost(command, cwd=folder, env=version.environment(folder))
                seconds[version].append(cost.cpu_seconds)
                results[version] = folder / "results"
        before = statistics.median(seconds[release])
        now = statistics.median(seconds[checkout])
        difference = task.difference(results[checkout], results[release])
        times = [f"{before:.1f}", f"{now:.1f}", f"{now / before:.2f}"]
        rows.append([task.name, *times, f"{difference:.0e}"])
    print_table(["s of CPU", "release", "this checkout", "ratio", "differs by"], rows)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description="Time this checkout in turns with a release.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    parser.add_argument(
        "release",
        nargs="?",
        default=LAST_RELEASE,
        help="a commit from a24bfa6 on, or the folder of a checkout that has its .venv",
    )
    parser.add_argument("--kernel-turns", type=int, default=5, help="0 skips the kernels")
    parser.add_argument("--kernel-events", type=int, default=5000, help="events in each timing")
    parser.add_argument("--turns", type=int, default=3, help="0 skips the study and the examples")
    parser.add_argument(
        "--config", nargs="+", default=[], metavar="KEY=VALUE", help="changes to the default study"
    )
    return parser


def main(arguments: Sequence[str] = ()) -> None:
    """Print the comparison that these command-line arguments ask for."""
    options = _parser().parse_args(arguments)
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        released = release_checkout(options.release, scratch)
        release = Version(released, released / ".venv" / "bin" / "python", scratch / "release")
        checkout = Version(ROOT, Path(sys.executable), scratch / "now")
        print(f"\nThe release is {options.release}.")
        if options.kernel_turns > 0:
            compare_kernels(
                release, checkout, turns=options.kernel_turns, events=options.kernel_events
            )
        if options.turns > 0:
            compare_tasks(release, checkout, _tasks(options.config), options.turns)


if __name__ == "__main__":
    prepare_environment()
    main(sys.argv[1:])
