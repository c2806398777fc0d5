"""Where there is a column run, an event is the pair of its run and its id."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from helpers import ROOT
from muonldf import EventCost, InputError, fit_events, fit_files
from muonldf.cli.main import main
from muonldf.documents.plots.event_pictures import file_name

COUNTS = pd.read_csv(ROOT / "resources" / "example_counts.csv", comment="#")
# The three events of the example, of which the first and the last now share their id.
PAIRS = {"A1": (1, 7), "A2": (1, 8), "A3": (2, 7)}
RUNS = COUNTS.assign(
    run=[PAIRS[event][0] for event in COUNTS["event"]],
    event=[PAIRS[event][1] for event in COUNTS["event"]],
)
# Every station, since the events have different ones.
STATIONS = pd.DataFrame({"station": COUNTS["station"].unique(), "segment": 0})
# No bin is full any more, so each has room for a dead strip.
UNSATURATED = RUNS.assign(k=RUNS["k"].clip(upper=150))


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(**tables):
    for name, rows in tables.items():
        rows.to_csv(f"{name}.csv", index=False)
    return [f"{name}.csv" for name in tables]


def masked_events(rows, **scope):
    """Return for each event whether a mask of this scope changes its fit."""
    with_mask = fit_events(rows, mask=STATIONS.assign(**scope))
    return (with_mask["mu0"].values != fit_events(rows)["mu0"].values).tolist()


@pytest.mark.parametrize("rows_at_once", [20, 10**6])
def test_equal_ids_in_two_runs_are_two_events(monkeypatch, rows_at_once):
    monkeypatch.setattr("muonldf.experiment.event_files._ROWS_AT_ONCE", rows_at_once)
    fits = fit_events(RUNS.sample(frac=1, random_state=1), original_ids=True, stations=True)
    events = fits.drop_dims("counter").to_dataframe().reset_index().sort_values(["run", "event"])
    assert events[["run", "event"]].values.tolist() == [[1, 7], [1, 8], [2, 7]]
    assert events["mu0"].tolist() == pytest.approx(fit_events(COUNTS)["mu0"].values)

    keys = ["run", "event", "station"]
    counters = fits.drop_dims("event").to_dataframe()
    hits = counters.set_index([f"counter_{key}" for key in keys])["counter_hits"]
    assert hits.to_dict() == RUNS.groupby(keys)["k"].sum().to_dict()


def test_a_run_is_text_unless_it_is_kept():
    assert fit_events(RUNS)["run"].values.tolist() == ["1", "1", "2"]
    assert fit_events(RUNS, keep="run")["run"].values.tolist() == [1, 1, 2]


@pytest.mark.parametrize("suffix", ["csv", "parquet", "nc"])
def test_every_output_has_the_run(suffix):
    files = saved(a=RUNS[RUNS["run"] == 1], b=RUNS[RUNS["run"] == 2])
    fit_files(files, output=f"fits.{suffix}", stations=f"stations.{suffix}")
    read = {
        "csv": lambda path: pd.read_csv(path, dtype=str),
        "parquet": pd.read_parquet,
        "nc": lambda path: xr.load_dataset(path).to_dataframe().reset_index(),
    }[suffix]
    for name in ("fits", "stations"):
        pairs = read(f"{name}.{suffix}")[["run", "event"]].drop_duplicates()
        assert pairs.values.tolist() == [["1", "7"], ["1", "8"], ["2", "7"]]


def test_keeping_the_run_changes_nothing(capsys):
    saved(a=RUNS)
    printed = []
    for flags in ([], ["--keep", "run"]):
        assert main(["fit", "a.csv", *flags]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    assert printed[0].split()[:3] == ["run", "event", "method"]


@pytest.mark.parametrize("empty", [None, "", "NA"])
def test_a_run_need_stand_on_only_one_row_of_its_event(empty):
    runs = COUNTS["event"].map({"A1": "x", "A2": "y", "A3": empty}).astype(object)
    rows = COUNTS.assign(run=runs.mask(COUNTS.duplicated("event", keep="last"), empty))
    for fits in (fit_events(rows), fit_files(saved(a=rows))):
        assert fits["run"].values.tolist() == ["x", "y", ""]
        xr.testing.assert_equal(fits.drop_vars("run"), fit_events(COUNTS))
    assert fit_events(rows, original_ids=True)["run"].values[:2].tolist() == ["x", "y"]


def test_an_empty_column_of_runs_is_none():
    rows = COUNTS.assign(run=np.nan)
    xr.testing.assert_equal(fit_files(saved(a=rows)), fit_events(COUNTS))
    assert fit_files("a.csv", keep="run")["run"].values.tolist() == [""] * 3


def test_a_row_that_could_be_of_two_runs_is_refused():
    rows = RUNS.assign(run=RUNS["run"].mask(RUNS.index == 3))
    with pytest.raises(InputError, match=r"a.csv: line 5: run is missing.* have an event '7'"):
        fit_files(saved(a=rows))


def test_an_error_names_the_run():
    rows = pd.concat([RUNS, RUNS.tail(1).assign(distance_m=1, bin=999)], ignore_index=True)
    with pytest.raises(InputError, match="of event '7' of run '2'"):
        fit_events(rows)


def test_a_cost_is_that_of_one_pair():
    with pytest.raises(InputError, match="one event, not of 2"):
        EventCost(RUNS[RUNS["event"] == 7])
    expected = EventCost(COUNTS[COUNTS["event"] == "A3"])(400, 3)
    assert EventCost(RUNS[RUNS["run"] == 2])(400, 3) == expected


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ({"run": 1}, {"run": 1.0}, "event '7' of run '1.0' is in a.csv too; give each file once"),
        ({"run": 1}, {}, "event '7' is in a.csv too; only one of the two has a run"),
        ({}, {"run": 2}, "event '7' of run '2' is in a.csv too; only one of the two has a run"),
    ],
)
def test_an_event_in_two_files_is_refused(first, second, message):
    event = COUNTS[COUNTS["event"] == "A1"].assign(event=7)
    between = event.assign(event=70, run=1)
    with pytest.raises(InputError, match=f"c.csv: {message}"):
        fit_files(saved(a=event.assign(**first), b=between, c=event.assign(**second)))


def test_only_a_later_file_has_runs():
    fit_files(saved(a=COUNTS, b=RUNS), output="fits.csv", stations="stations.csv")
    for name in ("fits.csv", "stations.csv"):
        table = pd.read_csv(name, dtype=str, keep_default_na=False)
        assert table["run"].unique().tolist() == ["", "1", "2"]


@pytest.mark.parametrize(
    ("scope", "expected"),
    [
        ({}, [True, True, True]),
        ({"run": 1}, [True, True, False]),
        ({"run": "02"}, [False, False, True]),
        ({"run": 1, "event": 7}, [True, False, False]),
        ({"run": 2, "event": 7}, [False, False, True]),
        ({"event": 8}, [False, True, False]),
    ],
)
def test_a_mask_holds_for_the_events_that_it_names(warned, scope, expected):
    assert masked_events(UNSATURATED, **scope) == expected
    assert not warned()


def test_na_among_a_masks_events_means_all(warned):
    named = pd.concat([STATIONS.assign(run=1, event="7"), STATIONS.assign(run=2, event="NA")])
    fits = fit_events(UNSATURATED, mask=named)
    assert (fits["mu0"] != fit_events(UNSATURATED)["mu0"]).values.tolist() == [True, False, True]
    assert not warned()


def test_a_masks_id_that_two_runs_have_is_refused():
    STATIONS.assign(event=7).to_csv("mask.csv", index=False)
    files = saved(**{f"run{run}": rows for run, rows in UNSATURATED.groupby("run")})
    for sources in (files, saved(both=UNSATURATED)):
        with pytest.raises(InputError, match=r"mask.csv, line 2: both the runs '1' and '2' have"):
            fit_files(sources, mask="mask.csv")


def test_a_mask_with_runs_for_events_without(warned):
    rows = UNSATURATED[UNSATURATED["run"] == 1].drop(columns="run")
    assert masked_events(rows, run=5, event=8) == [False, True]
    assert "it names runs, but events have none" in warned()
    mask = pd.DataFrame({"run": [1, 2], "event": 7, "station": 31, "segment": 0})
    with pytest.raises(InputError, match="event '7' in both the runs '1' and '2'"):
        fit_events(rows, mask=mask)


def test_a_masks_run_that_no_event_has_is_warned_of(warned):
    mask = pd.DataFrame({"run": [3, 2], "event": [None, "8"], "station": 31, "segment": 0})
    fit_events(RUNS, mask=mask)
    assert warned().splitlines() == [
        "the mask: no event has the run 3",
        "the mask: no event has the id 8 of run 2",
    ]


def test_each_pair_has_its_own_picture(tmp_path):
    fit_files(saved(a=RUNS[RUNS["event"] == 7]), plot="pictures")
    names = sorted(path.name for path in tmp_path.glob("pictures/*"))
    assert names == ["run_1_event_7.png", "run_2_event_7.png"]
    pairs = [("2_event_3", "1"), ("3", "1_event_2"), ("3", "a"), ("3", "A"), ("3", "../a")]
    names = {file_name(event, run).lower() for event, run in pairs}
    assert len(names) == len(pairs)
    assert not any("/" in name for name in names)
