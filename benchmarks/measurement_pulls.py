"""Repeat whole measurements of mock arrays, and print how the results and errors meet the truth.

Run it as `python benchmarks/measurement_pulls.py RECORD [--repeats N]`. Each repetition draws a new
array with its faults and new showers, calibrates it, fits the slope law and the showers, and
measures. Odd seeds have pure protons, and even ones pure iron. RECORD is a file that gets a line
for each repetition, so a run that was stopped goes on where it was.

A *pull* is an estimate less the truth, over its statistical error. If the errors cover, pulls have
the mean 0 and the width 1.
"""

import argparse
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from muonldf.calibration.tables import as_csv, mask_table, modules_table
from muonldf.locations import own_file
from muonldf.measurement.azimuth import azimuth_check
from muonldf.measurement.composition import Model
from muonldf.measurement.counters import counter_checks
from muonldf.measurement.estimates import Analysis, estimate
from muonldf.measurement.options import MeasurementOptions
from muonldf.measurement.result import PARAMETERS, Verdict, checks_of
from muonldf.measurement.sample import sample_of_batches
from muonldf.measurement.shower_options import shower_options
from muonldf.measurement.shower_table import read_showers
from muonldf.simulation.mock.files import write_observatory
from muonldf.simulation.mock.settings import Observatory
from muonldf.simulation.mock.truth import true_law
from muonldf.tasks.calibrate import calibrate
from muonldf.tasks.steps.fit_showers import fit_free_slopes, fit_showers, fit_slope_law
from muonldf.templates.grid import shipped_grid
from muonldf.templates.sources import SHIPPED, SHIPPED_FILE
from muonldf.warning_records import gathered_warnings

RUNS = 2
LG_ENERGY_RANGE = (17.5, 19)


def fitted_showers(folder: Path, observatory: Observatory, paths: list[Path], charge: bool) -> Path:
    """Calibrate an observatory's files and fit them as the workflow does, and return that file."""
    sources = [str(path) for path in paths]
    join = [str(folder / "showers.csv"), str(folder / "array.csv")]
    calibration = calibrate(sources, join=join, **observatory.calibration_options())
    (folder / "mask.csv").write_text(as_csv(mask_table(calibration)))
    (folder / "modules.csv").write_text(as_csv(modules_table(calibration)))
    keywords = observatory.fit_options(charge=charge)
    options = shower_options({**keywords, "join": join, "calibration": folder})
    fit_free_slopes(sources, options, folder / "free.nc")
    fit_slope_law([folder / "free.nc"], folder / "slope.nc")
    fit_showers(sources, options, folder / "fits.nc", period="all", slope_file=folder / "slope.nc")
    return folder / "fits.nc"


def measured(observatory: Observatory, *, seed: int, showers: int, charge: bool) -> xr.Dataset:
    """Return the result of one whole measurement, with its truth."""
    templates = shipped_grid(own_file(SHIPPED_FILE))
    options = MeasurementOptions(
        energy_resolution=observatory.energy_resolution,
        spectral_index=observatory.spectral_index,
        lg_energy_range=LG_ENERGY_RANGE,
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = write_observatory(
            folder, observatory, templates, seed=seed, runs=RUNS, showers=showers // RUNS
        )
        fits_file = fitted_showers(folder, observatory, paths, charge)
        batches = read_showers([fits_file])
        analysis = Analysis(sample_of_batches(batches), options)
        _, of_stations = counter_checks([fits_file], analysis.expected_density)
    _, of_azimuth = azimuth_check(batches)
    return estimate(
        analysis,
        [Model(SHIPPED, templates)],
        further_values={},
        further_checks=[of_stations, of_azimuth],
        truth=true_law(observatory, templates, LG_ENERGY_RANGE),
    )


def repetition(seed: int, *, showers: int, charge: bool, module_area_m2: float) -> dict[str, Any]:
    """Return the record of one measurement: each quantity's value, error and truth."""
    iron_share = 1 - seed % 2
    observatory = Observatory(iron_share=iron_share, module_area_m2=module_area_m2)
    with gathered_warnings() as warnings:
        result = measured(observatory, seed=seed, showers=showers, charge=charge)
    record: dict[str, Any] = {"seed": seed}
    record["primary"] = "iron" if iron_share else "proton"
    for pattern in ("{}", "{}_error", "true_{}"):
        names = ("rho35", "energy_index", "attenuation", "z")
        values = np.hstack([result[pattern.format(name)].values for name in names]).tolist()
        record |= zip(map(pattern.format, (*PARAMETERS, "z")), values, strict=True)
    record["true_z"] = iron_share
    record["failed"] = [
        name for name, check in checks_of(result).items() if check.verdict == Verdict.FAILED
    ]
    record["warnings"] = [warning.text for warning in warnings]
    return record


def print_table(records: pd.DataFrame) -> None:
    """Print the pulls of each primary and of both, and the false alarms."""
    print("| quantity | showers | repeats | mean difference | mean error | mean pull | width |")
    print("|---|---|---|---|---|---|---|")
    for quantity in (*PARAMETERS, "z"):
        for primary, rows in [("both", records), *records.groupby("primary")]:
            difference = rows[quantity] - rows[f"true_{quantity}"]
            error = rows[f"{quantity}_error"]
            pull = difference / error
            print(
                f"| {quantity} | {primary} | {len(rows)} "
                f"| {difference.mean():+.4f} ± {difference.sem():.4f} | {error.mean():.4f} "
                f"| {pull.mean():+.2f} ± {pull.sem():.2f} | {pull.std():.2f} |"
            )
    print("\nfailed checks:", records["failed"].explode().value_counts().to_dict())
    print("measurements with a warning:", records["warnings"].map(bool).sum())


def main() -> None:
    """Make the repetitions that the record lacks, and print the table."""
    parser = argparse.ArgumentParser(description="Print the pulls of whole measurements.")
    parser.add_argument("record", type=Path, help="the file that keeps each repetition")
    parser.add_argument("--repeats", type=int, default=200, help="the measurements")
    parser.add_argument("--showers", type=int, default=2000, help="the showers of each")
    parser.add_argument("--charge", action="store_true", help="fit the charge too")
    parser.add_argument(
        "--module-area-m2",
        type=float,
        default=Observatory.module_area_m2,
        help="the area of each of a station's three modules",
    )
    arguments = parser.parse_args()
    if arguments.repeats < 4:
        parser.error("each primary needs at least 2 repeats, so give 4 or more")
    kind = {name: getattr(arguments, name) for name in ("showers", "charge", "module_area_m2")}
    arguments.record.touch()
    records = [json.loads(line) for line in arguments.record.read_text().splitlines()]
    if any(record[name] != value for record in records for name, value in kind.items()):
        parser.error(f"{arguments.record} was made with other options")
    for seed in range(len(records) + 1, arguments.repeats + 1):
        records.append(repetition(seed, **kind) | kind)
        with arguments.record.open("a") as file:
            print(json.dumps(records[-1]), file=file)
    print_table(pd.DataFrame(records[: arguments.repeats]))


if __name__ == "__main__":
    main()
