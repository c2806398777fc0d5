"""Many files need the memory of one, show their progress, and give few warnings."""

import gc
import itertools
import weakref

import pandas as pd
import pytest
import xarray as xr

from helpers import ROOT
from muonldf import InputError, fit_files
from muonldf.cli import progress
from muonldf.cli.main import main
from muonldf.experiment import event_files, fitted
from muonldf.experiment.masks.mask import Mask
from muonldf.experiment.options.fit import FitOptions

COUNTS = pd.read_csv(ROOT / "resources" / "example_counts.csv", comment="#")


@pytest.fixture
def days(tmp_path, monkeypatch):
    """Six files, each of one run, with a column that is not read."""
    monkeypatch.chdir(tmp_path)
    for day in range(6):
        rows = COUNTS.assign(run=day, weather="fine", zenith_deg=30, area_m2=30)
        rows.to_csv(f"day{day}.csv", index=False)
    return [f"day{day}.csv" for day in range(6)]


def test_the_rows_and_readings_of_earlier_files_are_freed(days, monkeypatch):
    made = []
    alive = []

    def watching(function, part):
        def watched(*arguments):
            result = function(*arguments)
            made.append(weakref.ref(part(result)))
            return result

        return watched

    def count_alive(step, fraction):
        if (step, fraction) == ("reading", 0):
            alive.append(sum(reference() is not None for reference in made))

    fit_files(days[0], stations=True)  # numba keeps the arguments of the call that compiles
    monkeypatch.setattr(event_files, "read_rows", watching(event_files.read_rows, lambda x: x))
    with_readings = watching(fitted.measured_events, lambda events: events.readings.k)
    monkeypatch.setattr(fitted, "measured_events", with_readings)
    gc.disable()  # nothing may wait for the collector of cycles
    try:
        fit_files(days, stations="stations.csv", progress=count_alive)
    finally:
        gc.enable()
    assert len(made) == 12
    assert max(alive) <= 1  # the readings of the latest chunk


@pytest.mark.parametrize("suffix", ["nc", "parquet"])
def test_the_written_counters_are_those_that_are_returned(days, monkeypatch, suffix):
    monkeypatch.setattr("muonldf.experiment.event_files._ROWS_AT_ONCE", 20)
    returned = fit_files(days, stations=True).drop_dims("event")
    names = [name for name in returned if name.startswith("counter_")]
    expected = returned[names].rename({name: name.removeprefix("counter_") for name in names})
    expected = expected.drop_vars("method")
    fit_files(days, stations=f"stations.{suffix}")
    if suffix == "nc":
        xr.testing.assert_identical(xr.load_dataset("stations.nc"), expected)
    else:
        table = expected.to_dataframe().reset_index(drop=True)
        pd.testing.assert_frame_equal(pd.read_parquet("stations.parquet"), table)


@pytest.mark.parametrize("stations", ["stations.csv", "stations.nc", "-"])
def test_a_fault_in_the_last_file_leaves_no_output(days, tmp_path, capfd, stations):
    COUNTS.assign(run=9, k=-1).to_csv(days[-1], index=False)
    with pytest.raises(InputError, match=r"day5.csv: line 2: k is -1"):
        fit_files(days, output="fits.csv", stations=stations, plot="pictures")
    assert sorted(path.name for path in tmp_path.iterdir()) == days
    assert capfd.readouterr().out == ""


def test_too_many_pictures_are_refused(days, monkeypatch):
    monkeypatch.setattr("muonldf.tasks.fit_files._MOST_PLOTS", 8)
    with pytest.raises(InputError, match=r"day2.csv: plot=: .* limit of 8"):
        fit_files(days, plot="pictures")


def test_a_warning_of_every_file_is_summed_up(days, warned):
    pd.read_csv(days[-1]).assign(shift="night").to_csv(days[-1], index=False)
    fit_files(days)
    assert warned().splitlines() == [
        "day0.csv: ignoring column weather",
        "day1.csv: ignoring column weather",
        "day2.csv: ignoring column weather",
        "day5.csv: ignoring column weather, shift",
        "day3.csv and 1 more file: ignoring column weather",
    ]


def test_a_log_shows_the_file_and_the_whole_though_each_step_is_short(monkeypatch, capsys):
    seconds = itertools.count(0, 0.5)
    with monkeypatch.context() as patch, progress.ProgressLine(files=5) as line:
        patch.setattr(progress.time, "monotonic", lambda: next(seconds))
        for step in ["reading", "fitting"] * 5:
            for fraction in (0, 0.4, 1):
                line(step, fraction)
        for fraction in (0, 0.1, 0.2, 0.3, 0.4, 1):
            line("drawing", fraction)
    assert capsys.readouterr().err.splitlines() == [
        "file 1 of 5, fitting: 40% (14% of all)",
        "file 3 of 5, fitting: 0% (50% of all)",
        "file 5 of 5, reading: 40% (84% of all)",
        "drawing: 40%",
    ]


def test_the_command_counts_its_files(days, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_LOG_SECONDS", 0)
    assert main(["fit", *days, "-o", "fits.csv"]) == 0
    assert "file 4 of 6, reading: 0% (50% of all)\n" in capsys.readouterr().err


def dead_strips(mask):
    options = FitOptions()
    with event_files.EventReader(options).opened(COUNTS.head(1)) as opened:
        (chunk,) = fitted.fit_chunks(opened.chunks, options, mask)
    mask.warn_of_unused()
    return options.segments - chunk.events.readings.segments.item()


def test_a_calibrations_mask_adds_to_the_users(tmp_path, warned):
    found = tmp_path / "mask.csv"
    found.write_text("station,module,segment,fault\n31,,4,dead\n31,,5,hot\n999,,1,dead\n")
    users = pd.DataFrame({"station": 31, "segment": [5, 6]})
    assert dead_strips(Mask(None, calibration=found)) == 2
    assert dead_strips(Mask(users, calibration=found)) == 3
    found.write_text("station,module,segment,fault\n")
    assert dead_strips(Mask(users, calibration=found)) == 2
    assert not warned()
