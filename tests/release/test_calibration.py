"""What release b576218 stored of a calibration and a measurement still serves."""

import shlex

import pandas as pd
import pytest
import xarray as xr

import released_measurement
from muonldf import measure
from muonldf.cli.main import main
from muonldf.fitting.results import STATUS_WORDS
from released_measurement import STORED, assert_keeps_table, assert_keeps_variables

COUNTERS = shlex.split(
    "--join data/showers.csv --join data/array.csv --modules 3 --window-ns 3.125"
    " --dead-time-ns 37.5 --min-width-ns 12.5 --efficiency 0.97"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(released_measurement.copied_to(tmp_path / "copy"))
    return tmp_path / "copy"


def test_the_stored_calibration_gives_the_released_fits(folder):
    options = [*COUNTERS, "--calibration", "calibration", "-o", "fits.csv"]
    assert main(["fit", "data/pulses-01.parquet", *options]) == 0
    assert_keeps_table("fits.csv", STORED / "calibrated_fits.csv")


def test_a_new_calibration_has_the_released_tables_and_sets_aside_only_an_edited_one(folder):
    with open("calibration/mask.csv", "a") as mask:
        mask.write("101,1,7,dead\n")
    files = ["data/pulses-01.parquet", "data/pulses-02.parquet"]
    options = [*COUNTERS, "--quiet-ns", "0", "1800", "--trace-ns", "6400", "-o", "calibration"]
    assert main(["calibrate", *files, *options]) == 0
    for table in ("mask.csv", "modules.csv", "options.csv"):
        assert_keeps_table(f"calibration/{table}", STORED / "calibration" / table)
    assert [path.name for path in folder.glob("calibration/*edited*")] == ["mask.edited.csv"]


def test_the_stored_showers_give_the_released_law():
    released = xr.load_dataset(STORED / "results/measurement.nc")
    found = measure(
        STORED / "results/showers.csv",
        energy_resolution=0.15,
        spectral_index=3.0,
        lg_energy_range=(18, 19),
        max_zenith_deg=45,
    )
    assert_keeps_variables(found, released, ["rho35", "energy_index", "attenuation"])


def test_a_status_keeps_its_number():
    released = """ok slope_at_limit too_few_stations all_saturated failed only_limits
        slope_undetermined station_on_axis missing_input""".split()
    assert [STATUS_WORDS[number] for number in range(len(released))] == released


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.drop(columns="beta"),
        lambda table: table.assign(mu0=table["mu0"] * 1.00001),
        lambda table: table[1:],
    ],
    ids=["a lost column", "another number", "a lost row"],
)
def test_a_table_may_only_gain_columns(tmp_path, change):
    released = STORED / "results/showers.csv"
    table = pd.read_csv(released).assign(new=1)
    table.to_csv(tmp_path / "found.csv", index=False)
    assert_keeps_table(tmp_path / "found.csv", released)
    change(table).to_csv(tmp_path / "found.csv", index=False)
    with pytest.raises(AssertionError):
        assert_keeps_table(tmp_path / "found.csv", released)
