"""Time this checkout beside a release, and say how far their fits differ.

It times the fitting kernels and the default study. The two versions take turns, so that the
machine's drift hits them alike. A ratio is this checkout's time over the release's, so above 1
this checkout is the slower.

`make benchmark ARGS=release` installs the last release in a temporary folder. For another one, or
for a shorter measurement, see `python benchmarks/time_release.py --help`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr
from timing import prepare_environment, print_table, process_cost, with_kernel_cache

ROOT = Path(__file__).resolve().parent.parent
LAST_RELEASE = "b576218"
_ESTIMATES = ["mu0", "mu0_low", "mu0_high", "beta", "beta_low", "beta_high"]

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

    def study_folder(self, turn: int) -> Path:
        """Return the working directory of this version's study in a turn."""
        return self.scratch / f"study{turn}"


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


def study_seconds(version: Version, turn: int, overrides: Sequence[str]) -> float:
    """Return the wall time of the study on two cores from nothing, so with compilation."""
    folder = version.study_folder(turn)
    folder.mkdir(parents=True)
    command = [str(version.python), "-m", "muonldf", "run", "--cores", "2"]
    if overrides:
        command += ["--config", *overrides]
    return process_cost(command, cwd=folder, env=version.environment(kernel_cache=folder)).seconds


def largest_difference(release_study: Path, checkout_study: Path) -> float:
    """Return the largest |new - old| / max(|old|, 1) of any estimate or end of an interval.

    It is infinite if an event has a result in only one of the studies.
    """
    old = xr.load_dataset(release_study / "results" / "fits.nc")[_ESTIMATES].to_dataarray().values
    new = xr.load_dataset(checkout_study / "results" / "fits.nc")[_ESTIMATES].to_dataarray().values
    if (np.isnan(old) != np.isnan(new)).any():
        return np.inf
    return float(np.nanmax(np.abs(new - old) / np.maximum(np.abs(old), 1)))


def compare_studies(
    release: Version, checkout: Version, *, turns: int, overrides: Sequence[str]
) -> None:
    """Print the study's time in each turn, and how far the fits of the first turn differ."""
    rows = []
    for turn in range(1, turns + 1):
        before = study_seconds(release, turn, overrides)
        now = study_seconds(checkout, turn, overrides)
        rows.append([f"turn {turn}", f"{before:.0f}", f"{now:.0f}", f"{now / before:.2f}"])
    study = " ".join(overrides) or "the default study"
    print_table([f"seconds of {study}", "release", "this checkout", "ratio"], rows)
    difference = largest_difference(release.study_folder(1), checkout.study_folder(1))
    print(f"\nLargest difference of any fit or bound: {difference:.1e}")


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
    parser.add_argument("--study-turns", type=int, default=2, help="0 skips the study")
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
        if options.study_turns > 0:
            compare_studies(release, checkout, turns=options.study_turns, overrides=options.config)


if __name__ == "__main__":
    prepare_environment()
    main(sys.argv[1:])
