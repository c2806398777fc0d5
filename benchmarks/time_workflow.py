"""Time whole studies on two cores from nothing, so with the compilation of the kernels.

For each study it prints the wall time, and the time and memory of each stage. A stage is a folder
of logs/, such as `fits`, or a single job whose log lies in logs/ itself.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from timing import print_table, process_cost, with_kernel_cache

REALISTIC = str(Path(__file__).resolve().parent.parent / "config" / "realistic.yaml")
# Real counters fill most memory at the highest energy, so that cell stands for the rest.
_FULLEST_CELL = ["--configfile", REALISTIC, "--config", "primaries=[iron]", "lg_energies=[19]"]
# The options of `muonldf run` for each study.
STUDIES = {
    "default": ["--config", "events=10000"],
    "ten times the events": ["--config", "events=100000"],
    "real counters, one cell of 100,000": [*_FULLEST_CELL, "events=100000"],
}


def stage_costs(logs: Path, *inner: Path) -> pd.DataFrame:
    """Return a row for each stage, from the .tsv file that Snakemake writes beside a job's log.

    The `inner` folders lie within that of the logs, and hold stages of their own.
    """
    jobs = []
    for path in logs.rglob("*.tsv"):
        folder = next(folder for folder in (*inner, logs) if path.is_relative_to(folder))
        stage = path.relative_to(folder).parts[0].removesuffix(".tsv")
        jobs.append(pd.read_csv(path, sep="\t").assign(stage=stage))
    by_stage = pd.concat(jobs).groupby("stage")
    return pd.DataFrame(
        {
            "jobs": by_stage.size(),
            "seconds in all": by_stage["s"].sum(),
            "longest": by_stage["s"].max(),
            "peak MB": by_stage["max_rss"].max(),
        }
    )


def main() -> None:
    """Run each study in a temporary folder, and print what it took."""
    for name, options in STUDIES.items():
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            command = [sys.executable, "-m", "muonldf", "run", "--cores", "2", *options]
            cost = process_cost(command, cwd=folder, env=with_kernel_cache(folder))
            # The config may name another folder of logs.
            stages = stage_costs(next((folder / "logs").rglob("collect_fits.tsv")).parent)
        print(f"\n{name}: {cost.seconds:.0f} s, and at most {cost.peak_mb:.0f} MB in any process")
        print_table(["stage", *stages.columns], stages.map("{:.0f}".format).itertuples())
