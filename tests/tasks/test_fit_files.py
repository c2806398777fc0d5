"""fit_files does what the command does, and gives what fit_events gives."""

import matplotlib
import pandas as pd
import pytest
import xarray as xr

from helpers import ROOT
from muonldf import InputError, fit_events, fit_files
from muonldf.cli import progress
from muonldf.cli.main import main

COUNTS = ROOT / "resources" / "example_counts.csv"
PULSES = ROOT / "resources" / "example_pulses.csv"
MASK = ROOT / "resources" / "example_mask.csv"


def test_it_writes_the_commands_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = "--dead-time-ns 37.5 --beta-prior 2.8 0.2 --keep energy_eev -o a.nc --stations a.csv"
    assert main(["fit", str(PULSES), "--mask", str(MASK), *flags.split()]) == 0
    options = {"dead_time_ns": 37.5, "beta_prior": [2.8, 0.2], "keep": ["energy_eev"], "mask": MASK}
    fits = fit_files([PULSES], output=tmp_path / "b.nc", stations="b.csv", **options)
    of_command = xr.load_dataset("a.nc")
    for result in (fits, xr.load_dataset("b.nc")):
        xr.testing.assert_equal(result, of_command)
        for attribute in ("settings", "input_sha256"):
            assert result.attrs[attribute] == of_command.attrs[attribute]
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()


def test_several_files_give_the_fits_of_one_frame(tmp_path):
    rows = pd.read_csv(COUNTS, comment="#")
    for event, of_event in rows.groupby("event"):
        of_event.to_csv(tmp_path / f"{event}.csv", index=False)
    mask = pd.DataFrame({"event": ["A1"], "station": [31], "segment": [4]})
    options = {"stations": True, "mask": mask}
    fits = fit_files(sorted(tmp_path.glob("*.csv")), "integrated", **options)
    xr.testing.assert_equal(fits, fit_events(rows, "integrated", **options))


def test_it_reports_each_step_and_leaves_the_callers_style(tmp_path):
    reports = []
    style = dict(matplotlib.rcParams.copy().items())
    fit_files(COUNTS, plot=tmp_path / "pictures", progress=lambda *report: reports.append(report))
    assert [step for step, done in reports if done == 0] == ["reading", "fitting", "drawing"]
    assert reports[-1] == ("drawing", 1)
    assert len(list(tmp_path.glob("pictures/*.png"))) == 3
    assert dict(matplotlib.rcParams.copy().items()) == style


@pytest.mark.parametrize(
    ("files", "keywords", "message"),
    [
        ([], {}, "at least one file"),
        (pd.DataFrame({"event": [1]}), {}, "use fit_events"),
        ([3], {}, "must be a path"),
        ([COUNTS, COUNTS], {"output": "a.csv"}, "event 'A1' is in .* too"),
        (COUNTS, {"output": "a.csv", "stations": "a.csv"}, "would overwrite a.csv"),
        (COUNTS, {"output": "-", "stations": "-"}, "both go to standard output"),
        (COUNTS, {"output": "mask.csv", "mask": "mask.csv"}, "would overwrite mask.csv"),
        (COUNTS, {"output": "a.csv", "windows_ns": 5}, "unknown option 'windows_ns'"),
    ],
)
def test_a_wrong_call_writes_nothing(tmp_path, monkeypatch, files, keywords, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        fit_files(files, **keywords)
    assert list(tmp_path.iterdir()) == []


def test_only_a_long_step_shows_its_progress(monkeypatch, capsys):
    seconds = iter([0, 1, 1, 4, 5, 10, 11])
    reports = [("reading", 0), ("reading", 0.5)]
    reports += [("fitting", done) for done in (0, 0.2, 0.4, 0.6, 1)]
    with monkeypatch.context() as patch, progress.ProgressLine() as line:
        patch.setattr(progress.time, "monotonic", lambda: next(seconds))
        for report in reports:
            line(*report)
    assert capsys.readouterr().err == "fitting: 20%\nfitting: 60%\n"


def test_one_event_in_two_files_is_refused_however_its_id_is_spelt(tmp_path):
    for name, event in (("a.csv", "1"), ("b.csv", "1.0e+00")):
        (tmp_path / name).write_text(f"event,station,distance_m,bin,k\n{event},1,300,0,9\n")
    with pytest.raises(InputError, match=r"b.csv: event '1' is in .*a.csv too"):
        fit_files([tmp_path / "a.csv", tmp_path / "b.csv"])
