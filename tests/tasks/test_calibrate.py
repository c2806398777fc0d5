"""From traces through `calibrate` to calibrated fits, as a user meets them."""

import json
import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import surface
from helpers import ROOT
from muonldf import InputError, calibrate, fit_files
from muonldf.calibration.summed_files import SummedFiles
from muonldf.calibration.tables import mask_table
from muonldf.cli.main import main
from muonldf.documents.plots.calibration import fits_figure
from muonldf.documents.typesetting.topic import load_topic
from muonldf.tasks.calibrate import calibration_options, calibration_result, file_sums
from small_arrays import EIGHT_STRIPS, small_array

EXAMPLE = ROOT / "resources" / "example_array"
RUNS = [str(EXAMPLE / "run1.csv.xz"), str(EXAMPLE / "run2.csv.xz")]
COUNTER = {
    "join": [EXAMPLE / "showers.csv", EXAMPLE / "array.csv"],
    "window_ns": 3.125,
    "dead_time_ns": 37.5,
    "min_width_ns": 12.5,
    "efficiency": 0.97,
    "core": "constrained",
    "core_error_m": 25,
}
FILES = ["calibration.pdf", "mask.csv", "modules.csv", "options.csv"]
ESTIMATES = ["module_noise_hits", "corner_clipping", "corner_clipping_slope", "charge_gain"]
EIGHT_STRIPS_FLAGS = "--segments 8 --quiet-ns 0 1000 --trace-ns 2000".split()


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def texts_of(figure):
    return [text.get_text() for ax in figure.axes for text in ax.texts]


@pytest.fixture
def events(tmp_path, monkeypatch):
    """The name of a small file of events in the working folder."""
    monkeypatch.chdir(tmp_path)
    small_array().to_csv("events.csv", index=False)
    return "events.csv"


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The result of calibrating the example's traces, and its folder."""
    folder = tmp_path_factory.mktemp("example")
    return calibrate(RUNS, output=folder, quiet_ns=(0, 1000), **COUNTER), folder


def test_the_tables_of_the_example_hold_its_truth(example):
    result, folder = example
    assert sorted(contents(folder)) == FILES
    pd.testing.assert_frame_equal(
        pd.read_csv(folder / "mask.csv"), pd.read_csv(EXAMPLE / "truth" / "mask.csv")
    )
    found = pd.read_csv(folder / "modules.csv", index_col=["station", "module"])
    truth = pd.read_csv(EXAMPLE / "truth" / "modules.csv", index_col=["station", "module"])
    assert list(found) == [name + ending for name in ESTIMATES for ending in ("", "_error")]
    for name in ESTIMATES:
        pulls = (found[name] - truth[name]) / found[f"{name}_error"]
        assert (pulls.dropna().abs() < 4).all(), name
    # The middle station is seldom far enough from the axis to be free of pile-up.
    assert found.index[found.isna().any(axis=1)].tolist() == [(104, 3)]
    (note,) = result["note_text"].values
    assert note.startswith("charge_gain is left empty") and "station 104, module 3" in note


def test_calibrated_fits_are_close_to_those_that_know_the_truth(example):
    _, folder = example

    def total_mu0(calibration):
        fits = fit_files(RUNS[0], calibration=calibration, beta=2.6, trigger_muons=1, **COUNTER)
        return float(np.log(fits["mu0"]).mean())

    true = total_mu0(EXAMPLE / "truth")
    assert abs(total_mu0(folder) - true) < 0.02
    assert abs(total_mu0(None) - true) > 0.1


def test_the_steps_one_by_one_give_the_same(example, tmp_path):
    options = calibration_options({"quiet_ns": (0, 1000), **COUNTER})
    for number, run in enumerate(RUNS):
        (sums,) = file_sums([run], options)
        sums.write(tmp_path / f"{number}.nc")
    stored = (SummedFiles.read(tmp_path / f"{number}.nc") for number in range(len(RUNS)))
    result = calibration_result(stored, options)
    xr.testing.assert_equal(result.drop_dims("note"), example[0].drop_dims("note"))


def test_the_command_writes_the_librarys_files_and_says_what_is_missing(events, capsys):
    assert main(["calibrate", events, "-o", "new/folder", *EIGHT_STRIPS_FLAGS]) == 0
    printed, warnings = capsys.readouterr()
    assert "left empty" not in warnings
    assert "1 dead and 0 hot" in printed
    assert "gain      not found" in printed
    assert any("charge" in line for line in printed.splitlines() if line.startswith("missing"))
    calibrate(events, output="library", **EIGHT_STRIPS)
    for table in FILES[1:]:
        assert contents("library")[table] == contents("new/folder")[table]
    assert Path("library/mask.csv").read_text() == "station,module,segment,fault\nA,m,5,dead\n"
    assert Path("library/modules.csv").read_text().endswith(",,\n")


def test_the_flags_of_the_counters_serve_both_commands():
    own = set(surface.flags("calibrate")) - set(surface.flags("fit"))
    assert own == {"--quiet-ns", "--trace-ns"}
    assert {"--join", "--rename", "--core", "--core-error-m"} < set(surface.flags("calibrate"))


def test_a_frame_gives_what_its_file_gives_and_nothing_is_written(events):
    of_file = calibrate(events, **EIGHT_STRIPS)
    of_frame = calibrate(small_array(), **EIGHT_STRIPS)
    xr.testing.assert_equal(*(one.drop_dims(["file", "note"]) for one in (of_file, of_frame)))
    assert list(json.loads(of_file.attrs["input_sha256"])) == [events]
    assert list(contents(".")) == [events]


def test_it_reports_each_step_and_leaves_the_callers_style(events):
    reports = []
    style = dict(matplotlib.rcParams.copy().items())
    calibrate(events, output="out", progress=lambda *report: reports.append(report), **EIGHT_STRIPS)
    assert [step for step, done in reports if done == 0] == ["reading", "summing", "drawing"]
    assert dict(matplotlib.rcParams.copy().items()) == style


def test_a_warning_of_the_reader_is_issued_once_and_kept_as_a_note(events, warned):
    small_array().assign(weather="fine").to_csv(events, index=False)
    result = calibrate(events, **EIGHT_STRIPS)
    assert warned().count("weather") == 1
    assert sum("weather" in text for text in result["note_text"].values) == 1


@pytest.mark.parametrize("module", ["=B2", "02", None])
def test_odd_ids_reach_the_fit(tmp_path, module):
    ids = ["=1+1", "a,b", 'say "x"', "007", "-3", "@x", "#5", "%p", r"$\frac$", "北", "+n", "'q"]
    rows = small_array(ids, module)
    if module is None:
        del rows["module"]
    rows.to_csv(tmp_path / "events.csv", index=False)
    calibrate(tmp_path / "events.csv", output=tmp_path, **EIGHT_STRIPS)
    for table in ("mask.csv", "modules.csv"):
        written = pd.read_csv(tmp_path / table)
        assert len(written) == len(ids)
        assert not any(name.startswith(("=", "@", "+")) for name in written["station"])

    # The stations are all alike, so one whose id was lost would get another value.
    options = {"segments": 8, "beta": 2.5, "trigger_muons": 1, "stations": True}
    fits = fit_files(tmp_path / "events.csv", calibration=tmp_path, **options)
    noise = pd.read_csv(tmp_path / "modules.csv")["module_noise_hits"]
    mask = mask_table(calibrate(rows, **EIGHT_STRIPS))
    told = fit_files(tmp_path / "events.csv", mask=mask, noise_hits=noise[0], **options)
    assert len(set(fits["counter_mu_high"].values)) == 1
    np.testing.assert_allclose(told["counter_mu_high"], fits["counter_mu_high"], rtol=1e-4)
    unmasked = fit_files(tmp_path / "events.csv", noise_hits=noise[0], **options)
    assert not np.allclose(unmasked["counter_mu_high"], fits["counter_mu_high"], rtol=1e-2)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"quiet_ns": (500, 100)}, "the end of the quiet window"),
        ({"quiet_ns": 5}, "two numbers"),
        ({"quiet_ns": (0, 3000)}, "the end of the quiet window"),
        ({"trace_ns": -1}, "trace_ns must be"),
        ({"beta": 2}, "unknown option 'beta'"),
        ({"core": "loose"}, "unknown core"),
        ({"output": "-"}, "must be a folder"),
        ({"output": ""}, "must be a folder"),
        ({"output": 3}, "must be a path"),
        ({"output": "events.csv"}, "this is a file"),
        ({"output": "events.csv/below"}, "events.csv/below: Not a directory"),
    ],
)
def test_a_wrong_option_is_refused_before_the_work(events, keywords, message):
    def fail(*_):
        pytest.fail("the work has begun")

    with pytest.raises(InputError, match=message):
        calibrate(events, progress=fail, **(EIGHT_STRIPS | {"output": "out"} | keywords))
    assert list(contents(".")) == [events]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (["events.csv", "absent.csv"], "absent.csv: No such file"),
        (["events.csv", "events.csv"], "is in events.csv too"),
        ([ROOT / "resources" / "example_counts.csv"], "example_counts.csv: .*counts"),
        ([], "at least one file"),
    ],
)
def test_bad_events_leave_no_folder(events, files, message):
    with pytest.raises(InputError, match=message):
        calibrate(files, output="new/folder", **EIGHT_STRIPS)
    assert list(contents(".")) == [events]


@pytest.mark.parametrize("option", ["files", "mask", "join"])
def test_no_input_is_overwritten(events, option):
    shutil.copy(events, "mask.csv")
    before = contents(".")
    with pytest.raises(InputError, match="would overwrite this input"):
        calibrate(**({"files": events, option: "mask.csv"} | EIGHT_STRIPS), output=".")
    assert contents(".") == before


def test_a_failed_drawing_leaves_the_old_files(events, monkeypatch):
    calibrate(small_array(["B"]), output="out", **EIGHT_STRIPS)
    before = contents("out")

    def fill_the_disk(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("typst.compile", fill_the_disk)
    with pytest.raises(InputError, match=r"calibration.pdf: cannot be written: No space"):
        calibrate(events, output="out", **EIGHT_STRIPS)
    assert contents("out") == before


def test_a_rerun_keeps_edits_and_other_files(events, warned):
    calibrate(small_array(["B"]), output=".", **EIGHT_STRIPS)
    calibrate(events, output=".", **EIGHT_STRIPS)
    fresh = contents(".")
    assert sorted(fresh) == sorted([*FILES, events])

    edits = {"mask.edited.csv": b"A,m,1,loose\n", "mask.edited-2.csv": b"A,m,2,wet\n"}
    for kept, line in edits.items():
        Path("mask.csv").write_bytes(fresh["mask.csv"] + line)
        calibrate(events, output=".", **EIGHT_STRIPS)
        assert f"kept as {kept}" in warned()
    assert contents(".") == fresh | {kept: fresh["mask.csv"] + edits[kept] for kept in edits}


def test_the_users_mask_goes_into_the_calibrations(events):
    mask = pd.DataFrame({"station": ["A"], "module": "m", "segment": 2})
    calibrate(events, output="out", mask=mask, **EIGHT_STRIPS)
    assert Path("out/mask.csv").read_text().splitlines()[1:] == ["A,m,2,masked", "A,m,5,dead"]


@pytest.mark.parametrize(
    "rows",
    [small_array(events=2), small_array(events=2).assign(segment=np.nan, time_ns=np.nan)],
    ids=["two hits", "no hit"],
)
def test_too_few_events_leave_empty_tables_that_change_no_fit(events, rows, warned):
    result = calibrate(rows, output="out", segments=8)
    assert "quiet" in warned()
    assert Path("out/mask.csv").read_text() == "station,module,segment,fault\n"
    assert pd.read_csv("out/modules.csv").iloc[:, 2:].isna().all(axis=None)
    assert texts_of(fits_figure(result, row_height=2)).count("Not found") == 4
    options = {"segments": 8, "beta": 2.5, "trigger_muons": 1}
    calibrated = fit_files(events, calibration="out", **options)
    xr.testing.assert_equal(calibrated, fit_files(events, **options))


@pytest.mark.parametrize("modules", [3, 21, 504, 1110])
def test_the_map_marks_every_fault_and_no_labels_overlap(example, modules):
    result = example[0].isel(unit=np.arange(modules) % example[0].sizes["unit"])
    result = result.assign_coords(station=("unit", (np.arange(modules) // 3).astype(str)))
    maps = load_topic("calibration/strips", result).figures.values()
    figures = [exhibit.make(result) for exhibit in maps]
    for figure in figures:
        figure.draw_without_rendering()
    axes = [ax for figure in figures for ax in figure.axes]
    markers = sum(len(line.get_xdata()) for ax in axes for line in ax.lines)
    assert markers == len(mask_table(result)) > 0
    assert sum(len(texts_of(figure)) for figure in figures) >= modules / 3
    for ax in axes:
        boxes = [text.get_window_extent() for text in ax.texts]
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)
