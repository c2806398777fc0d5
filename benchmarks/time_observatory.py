"""Time `fit` and `calibrate` on the files of a mock observatory, beside a release.

One run of showers is simulated, and written under several run numbers, a Parquet file each. This
checkout reads them in the *joined* form: pulses, a table of showers and a table of the array.

The release knows neither joins, runs nor a least width. It gets the same pulses in the *flat* form,
with the shower and the station on every row, events numbered through all runs, and only the columns
that it uses. It has the same mask, and the array's mean noise and clipping. It takes the short
pulses for muons, which makes its fits slower. So it is also timed on flat files from which they
were cut beforehand, at no cost to it. That spares it many of the rows that this checkout reads.

`make benchmark ARGS=observatory` installs the last release in a temporary folder. For another one,
or for a shorter measurement, see `python benchmarks/time_observatory.py --help`.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from time_release import LAST_RELEASE, ROOT, release_checkout
from timing import Cost, prepare_environment, print_table, process_cost

from muonldf.cli.fit_flags import as_flags
from muonldf.simulation.mock.array import MockArray, draw_array
from muonldf.simulation.mock.files import write_array, write_pulses
from muonldf.simulation.mock.run import simulate_run
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates.grid import shipped_grid

# With so many dark counts in a module's trace, a shower has about 300 pulses.
OBSERVATORY = Observatory(dark_pulses=3.5)
TEMPLATES = ROOT / "resources" / "templates" / "sibyll-2.3d.nc"
SEED = 1

_EVENT = ["run", "event"]
_PULSE_COLUMNS = ["module", "segment", "time_ns", "width_ns"]
_SHOWER_COLUMNS = ["zenith_deg", "azimuth_deg", "core_x_m", "core_y_m"]
_JOINS = ["--join", "showers.csv", "--join", "array.csv"]


class Case(NamedTuple):
    """One command that is timed."""

    label: str
    checkout: Path
    python: Path  # has the packages that the checkout needs
    command: str  # of muonldf
    form: str  # the start of the names of its files: "pulses", "flat" or "cut"
    flags: list[str]

    @property
    def environment(self) -> dict[str, str]:
        """Return an environment in which Python imports the checkout, whatever is installed."""
        return os.environ | {"PYTHONPATH": str(self.checkout / "workflow" / "scripts")}

    def require_own_library(self, folder: Path) -> None:
        """Stop unless a command in this folder imports the library of the case's checkout."""
        words = [str(self.python), "-c", "import muonldf; print(muonldf.__file__)"]
        imported = subprocess.check_output(words, cwd=folder, env=self.environment, text=True)
        if not Path(imported.strip()).is_relative_to(self.checkout / "workflow" / "scripts"):
            sys.exit(f"{self.label} would run {imported.strip()}, not {self.checkout}")

    def cost(self, folder: Path, files: int) -> Cost:
        """Run the command on the first so many files of a folder, and return what it took."""
        names = [file_name(self.form, run) for run in range(1, files + 1)]
        words = [str(self.python), "-m", "muonldf", self.command, *names, *self.flags]
        return process_cost(words, cwd=folder, env=self.environment)


def file_name(form: str, run: int) -> str:
    """Return the name of a run's file in one of the forms."""
    return f"{form}-{run:02d}.parquet"


def flat_table(pulses: pd.DataFrame, showers: pd.DataFrame, array: MockArray) -> pd.DataFrame:
    """Return one run's pulses with their shower and their station's position on every row."""
    positions = array.table.groupby("station", as_index=False)[["x_m", "y_m"]].mean()
    flat = pulses[[*_EVENT, "station", *_PULSE_COLUMNS]]
    flat = flat.merge(showers[[*_EVENT, *_SHOWER_COLUMNS]], on=_EVENT)
    return flat.merge(positions, on="station").drop(columns="run")


def without_short_pulses(flat: pd.DataFrame) -> pd.DataFrame:
    """Return a flat table without its short pulses. A station that has no others becomes silent."""
    is_long = flat["width_ns"] >= OBSERVATORY.min_width_ns
    has_long = is_long.groupby([flat["event"], flat["station"]]).transform("any")
    stands_for_silence = ~has_long & ~flat.duplicated(["event", "station"])
    cut = flat[is_long | stands_for_silence].copy()
    for column in ("segment", "time_ns", "width_ns"):
        cut[column] = cut[column].where(is_long)
    return cut


def prepared_folder(parent: Path, *, showers: int, files: int) -> Path:
    """Return a folder with all forms of so many files. One that an earlier run left is reused."""
    folder = parent / f"{files}-files-of-{showers}-showers"
    # The table of showers is written last.
    if not (folder / "showers.csv").exists():
        shutil.rmtree(folder, ignore_errors=True)
        write_files(folder, showers=showers, files=files)
    return folder


def write_files(folder: Path, *, showers: int, files: int) -> None:
    """Write all forms of so many files, and the tables to join, into a new folder."""
    array = draw_array(OBSERVATORY, SEED)
    write_array(folder, array)
    templates = shipped_grid(TEMPLATES)
    simulated = simulate_run(OBSERVATORY, array, templates, seed=SEED, run=1, showers=showers)
    flat = flat_table(simulated.pulses, simulated.showers, array)
    flat_forms = {"flat": flat, "cut": without_short_pulses(flat)}
    runs = range(1, files + 1)
    for run in runs:
        write_pulses(folder / file_name("pulses", run), simulated.pulses.assign(run=run))
        for form, table in flat_forms.items():
            renumbered = table.assign(event=table["event"] + (run - 1) * showers)
            write_pulses(folder / file_name(form, run), renumbered)
    all_showers = pd.concat([simulated.showers.assign(run=run) for run in runs])
    all_showers.to_csv(folder / "showers.csv", index=False)


def timed_cases(released: Path) -> list[Case]:
    """Return the commands to time. The first is the one that the others are compared with."""
    release_options = OBSERVATORY.fit_options()
    del release_options["min_width_ns"]
    release_options["mask"] = "truth/mask.csv"
    release_options["noise_hits"] = OBSERVATORY.modules * OBSERVATORY.module_noise_hits
    release_options["corner_clipping"] = OBSERVATORY.corner_clipping
    own_python = released / ".venv" / "bin" / "python"
    release = Case(
        label="the release's `fit`, flat",
        checkout=released,
        python=own_python if own_python.exists() else Path(sys.executable),
        command="fit",
        form="flat",
        flags=[*as_flags(release_options), "-o", "fits.nc"],
    )
    fit_options = OBSERVATORY.fit_options() | {"calibration": "truth"}
    fit = Case(
        label="`fit`, joined",
        checkout=ROOT,
        python=Path(sys.executable),
        command="fit",
        form="pulses",
        flags=[*as_flags(fit_options), *_JOINS, "-o", "fits.nc"],
    )
    calibrate = fit._replace(
        label="`calibrate`, joined",
        command="calibrate",
        flags=[*as_flags(OBSERVATORY.calibration_options()), *_JOINS, "-o", "calibration"],
    )
    release_on_cut = release._replace(label="the same, cut beforehand", form="cut")
    return [release, release_on_cut, fit, calibrate]


def print_costs(cases: list[Case], parent: Path, *, showers: int, files: int) -> None:
    """Print each case's CPU time and peak memory, for one file and for all in one command.

    The one file has a folder of its own, so that its table of showers has no other runs.
    """
    with_one = prepared_folder(parent, showers=showers, files=1)
    with_all = prepared_folder(parent, showers=showers, files=files)
    times_ns = pd.read_parquet(with_one / file_name("pulses", 1), columns=["time_ns"])["time_ns"]
    print(f"A file has {showers:,} showers and {times_ns.count():,} pulses.", flush=True)
    of_one = [case.cost(with_one, files=1) for case in cases]
    of_all = [case.cost(with_all, files) for case in cases]
    rows = [
        [
            case.label,
            f"{one.cpu_seconds:.1f}",
            f"{many.cpu_seconds:.1f}",
            f"{many.cpu_seconds / of_all[0].cpu_seconds:.2f}",
            f"{one.peak_mb:.0f}",
            f"{many.peak_mb:.0f}",
            f"{many.peak_mb / one.peak_mb:.2f}",
        ]
        for case, one, many in zip(cases, of_one, of_all, strict=True)
    ]
    times = ["CPU s, 1 file", f"{files} files", "over the release's"]
    memories = ["peak MB, 1 file", f"{files} files", "over 1 file's"]
    print_table(["command", *times, *memories], rows)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description="Time fit and calibrate on a mock observatory's files, beside a release.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    parser.add_argument(
        "release",
        nargs="?",
        default=LAST_RELEASE,
        help="a commit from a24bfa6 on, or the folder of a checkout, whose .venv is used if any",
    )
    parser.add_argument("--showers", type=int, default=30_000, help="in each file")
    parser.add_argument("--files", type=int, default=10, help="in the longer commands")
    parser.add_argument("--folder", type=Path, help="keeps the simulated files for the next run")
    return parser


def main(arguments: Sequence[str] = ()) -> None:
    """Print the comparison that these command-line arguments ask for."""
    options = _parser().parse_args(arguments)
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        cases = timed_cases(release_checkout(options.release, scratch))
        parent = options.folder or scratch
        # A whole file, since some kernels are compiled only for the rare events that need them.
        warm_up = prepared_folder(parent, showers=options.showers, files=1)
        for case in cases:
            case.require_own_library(warm_up)
            case.cost(warm_up, files=1)

        print(f"\nThe release is {options.release}.")
        print_costs(cases, parent, showers=options.showers, files=options.files)


if __name__ == "__main__":
    prepare_environment()
    main(sys.argv[1:])
