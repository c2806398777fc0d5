"""Writing a mock observatory as an experiment's files, with the truth in a folder apart.

    pulses-01.parquet, ...   each run's pulses, or its traces
    showers.csv              the measured energy, direction and core of each shower of all runs
    array.csv                the place and direction of each module
    truth/showers.csv        the showers as they were
    truth/modules.csv        each module's noise, clipping and gain
    truth/mask.csv           the dead and hot strips

The last two have the layout of a calibration, so `truth` can be given to a fit as one.
"""

from pathlib import Path

import pandas as pd

from muonldf.errors import located
from muonldf.files.atomic import PathLike, atomic, write_text
from muonldf.imports import extra
from muonldf.option_fields import Limits
from muonldf.simulation.mock.array import MockArray, draw_array
from muonldf.simulation.mock.run import SHOWERS_LIMITS, MockRun, simulate_run
from muonldf.simulation.mock.settings import Observatory
from muonldf.simulation.mock.traces import as_traces, check_trace_form
from muonldf.templates.grid import TemplateGrid

_RUNS_LIMITS = Limits(1, 10_000, whole=True)


def _write_csv(path: Path, table: pd.DataFrame) -> None:
    write_text(path, table.to_csv(index=False, lineterminator="\n"))


def write_array(folder: Path, array: MockArray) -> None:
    """Write the array's table and its truth, and make their folders if they are missing."""
    with located(folder):
        (folder / "truth").mkdir(parents=True, exist_ok=True)
    _write_csv(folder / "array.csv", array.table)
    _write_csv(folder / "truth" / "modules.csv", array.modules)
    _write_csv(folder / "truth" / "mask.csv", array.mask)


def write_pulses(path: Path, pulses: pd.DataFrame) -> None:
    """Write a run's pulses or traces as a Parquet file."""
    extra("pyarrow", "formats")
    with atomic(path) as scratch, open(scratch, "wb") as file:
        # The default compression shrinks the long runs of zeros in traces far less.
        pulses.to_parquet(file, index=False, compression="zstd")


def write_run(run: MockRun, *, pulses: Path, showers: Path, truth: Path) -> None:
    """Write the three tables of one run. The pulses go to a .parquet or a .csv.zst file."""
    if pulses.suffix == ".parquet":
        write_pulses(pulses, run.pulses)
    else:
        with atomic(pulses) as scratch:
            run.pulses.to_csv(scratch, index=False, lineterminator="\n", compression="zstd")
    _write_csv(showers, run.showers)
    _write_csv(truth, run.truth)


def write_observatory(
    folder: PathLike,
    observatory: Observatory,
    templates: TemplateGrid,
    *,
    seed: int,
    runs: int,
    showers: int,
    traces: str | None = None,
) -> list[Path]:
    """Simulate runs of `showers` showers each into a folder, and return their files of pulses.

    With `traces`, which is "text" or "array", those files hold traces in that form.
    """
    _RUNS_LIMITS.check("runs", runs)
    SHOWERS_LIMITS.check("showers", showers)
    if traces is not None:
        check_trace_form(traces)
    folder = Path(folder)
    array = draw_array(observatory, seed)
    write_array(folder, array)

    paths = []
    measured_by_run = []
    truth_by_run = []
    for run in range(1, runs + 1):
        simulated = simulate_run(observatory, array, templates, seed=seed, run=run, showers=showers)
        table = simulated.pulses
        if traces is not None:
            table = as_traces(table, observatory, traces)
        path = folder / f"pulses-{run:02d}.parquet"
        write_pulses(path, table)
        paths.append(path)
        measured_by_run.append(simulated.showers)
        truth_by_run.append(simulated.truth)
    _write_csv(folder / "showers.csv", pd.concat(measured_by_run))
    _write_csv(folder / "truth" / "showers.csv", pd.concat(truth_by_run))
    return paths
