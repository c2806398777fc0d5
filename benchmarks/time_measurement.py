"""Time whole measurements on two cores from nothing, so with the compilation of the kernels.

The first is the example. The second takes 100,000 showers as an experiment's Parquet files, which
are simulated beforehand and timed apart. Run this file with a number for fewer or more showers.
"""

import sys
import tempfile
from pathlib import Path

import yaml
from time_workflow import stage_costs
from timing import prepare_environment, print_table, process_cost, seconds, with_kernel_cache

from muonldf.locations import MEASUREMENT_CONFIG, own_file
from muonldf.simulation.mock.files import write_observatory
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates.grid import shipped_grid
from muonldf.templates.sources import SHIPPED_FILE

_SHOWERS_IN_FILE = 2000


def write_experiment(folder: Path, showers: int) -> None:
    """Write the files of a mock observatory, and the example's config with a period of them."""
    templates = shipped_grid(own_file(SHIPPED_FILE))
    runs = max(showers // _SHOWERS_IN_FILE, 1)
    write_observatory(folder, Observatory(), templates, seed=1, runs=runs, showers=showers // runs)
    config = yaml.safe_load(MEASUREMENT_CONFIG.read_text(encoding="utf-8"))
    period = {"name": "all", "files": "pulses-*.parquet", "join": ["showers.csv", "array.csv"]}
    config["measurement"]["data"] = [period]
    (folder / "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")


def time_run(name: str, folder: Path, config: Path) -> None:
    """Run a measurement in a folder, and print what it took and what it found."""
    command = [sys.executable, "-m", "muonldf", "run", "--cores", "2", "--configfile", str(config)]
    cost = process_cost(command, cwd=folder, env=with_kernel_cache(folder))
    times = f"{cost.seconds:.0f} s, {cost.cpu_seconds:.0f} s of CPU"
    print(f"\n{name}: {times}, and at most {cost.peak_mb:.0f} MB in any process")
    stages = stage_costs(folder / "logs", folder / "logs" / "measurement")
    print_table(["stage", *stages.columns], stages.map("{:.0f}".format).itertuples())
    print("\n" + (folder / "results/measurement/summary.txt").read_text(encoding="utf-8"))


def main(showers: int = 100_000) -> None:
    """Time the example, and then a measurement of this many showers."""
    with tempfile.TemporaryDirectory() as temporary:
        time_run("the example", Path(temporary), MEASUREMENT_CONFIG)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        simulating = seconds(lambda: write_experiment(folder, showers))
        megabytes = sum(file.stat().st_size for file in folder.glob("*.parquet")) / 1e6
        print(f"Simulating {megabytes:.0f} MB of pulses on one core: {simulating:.0f} s")
        time_run(f"{showers:,} showers", folder, folder / "config.yaml")


if __name__ == "__main__":
    prepare_environment()
    main(*map(int, sys.argv[1:2]))
