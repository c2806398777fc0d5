"""A job's way through a batch of small files: shared tables, bad files, and what it stores."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from mock_calibrations import TEMPLATES
from muonldf import InputError, calibrate
from muonldf.calibration.options import CalibrationOptions
from muonldf.experiment import event_files, joins
from muonldf.imports import load_entry
from muonldf.simulation.mock.files import write_observatory
from muonldf.simulation.mock.settings import Observatory
from muonldf.tasks.steps.calibrate_period import calibrate_period, sum_batch
from muonldf.templates.grid import shipped_grid

OBSERVATORY = Observatory(rings=2, lg_energy_threshold=18, module_noise_hits=2)
KEYWORDS = OBSERVATORY.calibration_options() | {"join": ["showers.csv", "array.csv"]}
FILES = [f"pulses-{run:02d}.parquet" for run in range(1, 7)]
BAD = "run,event,station,module,segment,time_ns\n9,1,101,1,3,soon\n"


@pytest.fixture(autouse=True)
def experiment(tmp_path, monkeypatch):
    write_observatory(tmp_path, OBSERVATORY, shipped_grid(TEMPLATES), seed=1, runs=6, showers=60)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def read(monkeypatch):
    """The names of the tables that have been read, in order."""
    names = []
    for module in (event_files, joins):

        def noting(source, *others, read_rows=module.read_rows):
            names.append(source)
            return read_rows(source, *others)

        monkeypatch.setattr(module, "read_rows", noting)
    return names


def summed(files, name="batch", **changes):
    options = CalibrationOptions(**KEYWORDS | changes)
    return sum_batch(files, options, sums=f"{name}.nc", listing=f"{name}.json")


def edit_showers(change):
    change(pd.read_csv("showers.csv", dtype=str)).to_csv("showers.csv", index=False)


def with_zenith(run):
    return lambda rows: rows.assign(zenith_deg=rows["zenith_deg"].mask(rows["run"] == run, "12"))


def test_the_joined_tables_are_read_once(read):
    summed(FILES)
    assert read == ["showers.csv", "array.csv", *FILES]


def test_batches_give_the_calibration_of_their_files_in_little_room():
    summed(FILES[:4], "a")
    summed(FILES[4:], "b")
    result = Path("calibration.nc")
    options = CalibrationOptions(**KEYWORDS)
    calibrate_period(
        "p", options, sums=["a.nc", "b.nc"], listings=["a.json", "b.json"], output=result
    )
    stored = xr.load_dataset(result)
    assert stored["file"].values.tolist() == FILES
    assert np.isfinite(stored["file_noise_hits"]).any()
    xr.testing.assert_allclose(stored, calibrate(FILES, **KEYWORDS), rtol=1e-10)
    assert Path("a.nc").stat().st_size < 3 * sum(Path(file).stat().st_size for file in FILES[:4])


def test_every_bad_file_is_named_and_the_work_on_the_others_is_kept(read):
    summed(FILES, "clean")
    for name in ("bad.csv", "worse.csv"):
        Path(name).write_text(BAD)
    with pytest.raises(InputError, match=r"^bad.csv: line 2: .*\nworse.csv: line 2: .*$"):
        summed([*FILES[:2], "bad.csv", *FILES[2:5], "worse.csv"])
    assert not list(Path().glob("batch*"))

    read.clear()
    summed(FILES)
    assert read == ["showers.csv", "array.csv", FILES[5]]
    xr.testing.assert_identical(xr.load_dataset("batch.nc"), xr.load_dataset("clean.nc"))
    assert Path("batch.json").read_text() == Path("clean.json").read_text()
    assert not Path(".kept").exists()


@pytest.mark.parametrize(
    ("change", "options", "read_again"),
    [
        (lambda: edit_showers(with_zenith("2")), {}, FILES[1:2]),
        (lambda: Path(FILES[0]).write_bytes(Path(FILES[5]).read_bytes()), {}, FILES[:1]),
        (lambda: None, {"quiet_ns": (0, 900)}, FILES[:3]),
    ],
)
def test_kept_work_is_taken_only_while_it_holds(read, change, options, read_again):
    Path("bad.csv").write_text(BAD)
    with pytest.raises(InputError):
        summed([*FILES[:3], "bad.csv"])
    change()
    read.clear()
    summed(FILES[:3], **options)
    assert read[2:] == read_again


@pytest.mark.parametrize(
    ("change", "is_same"),
    [
        (lambda rows: pd.concat([rows[:60].assign(run="7"), rows]), True),
        (lambda rows: rows[rows["run"] != "6"].assign(remark="not read"), True),
        (with_zenith("3"), True),
        (lambda rows: rows[::-1], True),
        (lambda rows: rows.assign(zenith_deg=rows["zenith_deg"].values[::-1]), False),
        (with_zenith("2"), False),
        (lambda rows: rows[1:], False),
        (lambda rows: rows.assign(core_error_m="20"), False),
        (lambda rows: pd.concat([rows, rows[:1].assign(event="001")]), False),
    ],
)
def test_the_checksum_of_a_joined_table_is_that_of_the_rows_used(tmp_path, change, is_same):
    showers, array = summed(FILES[:2], join=[str(tmp_path / "showers.csv"), "array.csv"])
    assert array.path == "array.csv"
    edit_showers(change)
    assert (load_entry(showers.entry)(**showers.arguments) == showers.checksum) == is_same
