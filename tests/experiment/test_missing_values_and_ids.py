"""Values, columns and ids that could be lost on the way, which must never pass without a word."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from muonldf import EventCost, InputError, fit_events, fit_files
from muonldf.cli.main import main
from muonldf.simulation.layout_table import read_positions

STATIONS = [(30, 300, 0, 80), (31, 500, 0, 30), (32, 800, 0, 9), (33, 1500, 0, 0)]
COUNTS = pd.DataFrame(
    [(event, *station) for event in (1, 2) for station in STATIONS],
    columns=["event", "station", "distance_m", "bin", "k"],
)
PLACED = COUNTS.drop(columns="distance_m").assign(
    x_m=COUNTS["distance_m"], y_m=0, z_m=5, core_x_m=0, core_y_m=0, zenith_deg=0, azimuth_deg=0
)
# The last station is silent.
HITS = pd.DataFrame(
    {"event": 1, "station": [1, 1, 2, 3], "distance_m": [300, 300, 500, 900], "module": 0}
).assign(segment=[1, 2, 3, None], time_ns=[0, 50, 100, None], width_ns=[25, 25, 25, None])
ERRORS = ["#N/A", "#DIV/0!", "#VALUE!", "#NAME?", "#NV", "#N/D", "#¡VALOR!", "#ЗНАЧ!", "Err:502"]


@pytest.fixture
def saved(tmp_path):
    def saved(rows, name="events.csv"):
        path = tmp_path / name
        if name.endswith(".parquet"):
            rows.to_parquet(path)
        elif name.endswith(".xlsx"):
            rows.to_excel(path, index=False)
        else:
            rows.to_csv(path, index=False)
        return path

    return saved


def in_event_2(value, otherwise):
    return [value if event == 2 else otherwise for event in COUNTS["event"]]


@pytest.mark.parametrize("error", ERRORS)
@pytest.mark.parametrize("column", ["efficiency", "event", "station", "module"])
@pytest.mark.parametrize("comes_first", [False, True])
def test_an_error_value_is_refused_in_any_column(saved, error, column, comes_first):
    rows = COUNTS.assign(efficiency=0.5, module=0).astype(str)
    rows.loc[5, column] = error
    if comes_first:
        rows = rows[[column, *rows.columns.drop(column)]]
    with pytest.raises(InputError, match=f"line 7: {column} .* is a spreadsheet's error"):
        fit_files(saved(rows))
    with pytest.raises(InputError, match=f"row 5: {column} .* is a spreadsheet's error"):
        fit_events(rows)


@pytest.mark.parametrize("name", ["events.xlsx", "events.parquet"])
def test_an_error_value_is_refused_in_any_format(saved, name):
    with pytest.raises(InputError, match="efficiency '#N/A' is a spreadsheet's error"):
        fit_files(saved(COUNTS.assign(efficiency=in_event_2("#N/A", "0.5")), name))


@pytest.mark.parametrize("column", ["event", "station", "module", "segment"])
def test_an_error_value_is_refused_in_a_mask(saved, column):
    mask = pd.DataFrame({"event": 1, "station": 1, "module": 0, "segment": 2, column: ["#N/A"]})
    with pytest.raises(InputError, match=f"mask.csv: line 2: {column} '#N/A' is a spreadsheet's"):
        fit_events(HITS, mask=saved(mask, "mask.csv"))


def test_an_error_value_that_no_fit_uses_does_no_harm(saved):
    fits = fit_files(saved(COUNTS.assign(note="#N/A", energy="#DIV/0!")), keep="note")
    assert fits["note"].values.tolist() == ["#N/A", "#N/A"]


@pytest.mark.parametrize(
    ("rows", "column", "value", "options", "default"),
    [
        (COUNTS, "efficiency", 0.5, {}, "1"),
        (COUNTS, "efficiency", 0.5, {"efficiency": 0.9}, "0.9"),
        (COUNTS, "corner_clipping", 0.1, {}, "0"),
        (COUNTS, "noise_hits", 0.1, {}, "0"),
        (COUNTS, "segments", 192, {}, "192"),
        (PLACED, "core_error_m", 20, {"core": "constrained", "core_error_m": 30}, "30"),
        (PLACED, "core_z_m", 5, {}, "the z_m next to the core"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_default_among_values_is_named(warned, rows, column, value, options, default):
    fit_events(rows.assign(**{column: in_event_2(np.nan, value)}), **options)
    cause = f"{column} is empty, and is taken to be {default}"
    assert warned() == f"the DataFrame: {cause} [row 4]"
    fit_events(rows.assign(**{column: np.nan}), **options)
    assert warned() == f"the DataFrame: {cause} [row 0]"
    fit_events(rows.assign(**{column: value}), **options)
    assert not warned()


def test_a_default_is_named_though_its_chunk_has_no_value(warned, monkeypatch):
    monkeypatch.setattr("muonldf.experiment.event_files._ROWS_AT_ONCE", 4)
    fit_events(COUNTS.assign(efficiency=in_event_2(np.nan, 0.5)))
    assert "taken to be 1 [row 4]" in warned()


def test_a_hit_without_a_width_is_named_and_a_silent_station_is_not(warned):
    fit_events(HITS, dead_time_ns=10)
    assert not warned()
    fit_events(HITS.assign(width_ns=[25, None, 25, None]), dead_time_ns=10)
    assert "width_ns is empty" in (warning := warned()) and "[row 1]" in warning


def test_a_bin_without_live_is_named_and_a_silent_station_is_not(warned):
    rows = COUNTS.assign(live=np.where(COUNTS["k"] > 0, 150, np.nan))
    fit_events(rows)
    assert not warned()
    fit_events(pd.concat([rows, rows.head(1).assign(bin=1, k=0, live=np.nan)], ignore_index=True))
    assert "live is empty" in (warning := warned()) and "[row 8]" in warning


def test_a_value_on_the_first_row_of_its_station_or_event_is_enough(warned):
    full = pd.concat([PLACED, PLACED.assign(bin=1)], ignore_index=True)
    full = full.assign(efficiency=0.5, core_z_m=5)
    sparse = full.assign(
        efficiency=full["efficiency"].mask(full.duplicated(["event", "station"])),
        core_z_m=full["core_z_m"].mask(full.duplicated("event")),
    )
    xr.testing.assert_equal(fit_events(sparse), fit_events(full))
    assert not warned()


@pytest.mark.parametrize(
    ("title", "meant"),
    [
        ("efficency", "efficiency?"),
        ("eff", "efficiency?"),
        ("noise", "noise_hits?"),
        ("n_segments", "segments?"),
        ("lvie", "live?"),
        ("area", "area_m2, with values in m2?"),
        ("area [cm2]", "area_m2, with values in m2?"),
        ("zenith_rad", "zenith_deg, with values in deg?"),
    ],
)
def test_a_near_miss_is_named_alike_from_every_source(saved, warned, capsys, title, meant):
    rows = COUNTS.assign(**{title: 0.5})
    expected = f": ignoring column {title}; did you mean {meant}"
    fit_events(rows)
    assert warned() == "the DataFrame" + expected
    EventCost(rows.head(4))
    assert warned() == "the DataFrame" + expected
    for name in ("events.csv", "events.parquet", "events.xlsx"):
        assert main(["fit", str(path := saved(rows, name))]) == 0
        assert f"warning: {path}{expected}\n" in capsys.readouterr().err


def test_unrelated_columns_of_a_dataframe_pass_in_silence(warned):
    titles = ["energy", "run", "model", "time", "time [s]", "zenith_deg_true", "event_time", "n"]
    rows = COUNTS.assign(efficiency=0.9, efficiency_error=0.01, **dict.fromkeys(titles, 1))
    rows[5] = 0
    fit_events(rows)
    assert not warned()


@pytest.mark.parametrize("style", ["%.18e", "%.1e", "%.1f"])
def test_a_mask_finds_ids_that_either_side_wrote_as_floats(tmp_path, warned, style):
    def as_floats(rows, name):
        ids = {column: [style % value for value in rows[column]] for column in mask.columns[:3]}
        rows.assign(**ids).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    rows = COUNTS.assign(module=2)
    mask = pd.DataFrame({"event": [2], "station": 30, "module": 2})
    expected = fit_events(rows, mask=mask, modules=3)["mu0"].values
    assert expected[1] < 0.9 * expected[0]
    found = fit_files(as_floats(rows, "events.csv"), mask=mask, modules=3)
    assert found["mu0"].values == pytest.approx(expected)
    assert found["event"].values.tolist() == [style % 1, style % 2]
    found = fit_events(rows, mask=as_floats(mask, "mask.csv"), modules=3)
    assert found["mu0"].values == pytest.approx(expected)
    assert "no event has" not in warned()


@pytest.mark.parametrize("empty", ["NA", "nan"])
def test_a_mask_s_missing_event_means_all_events(saved, empty):
    mask = pd.DataFrame({"station": [30], "segment": 2})
    found = fit_events(COUNTS, mask=saved(mask.assign(event=empty), "mask.csv"))
    xr.testing.assert_equal(found, fit_events(COUNTS, mask=mask))


@pytest.mark.parametrize("column", ["event", "station"])
@pytest.mark.parametrize("style", ["%.9e", "%.1f"])
def test_two_spellings_in_one_table_are_one_id(warned, column, style):
    later = COUNTS.assign(bin=1)
    expected = fit_events(pd.concat([COUNTS, later]), stations=True)
    later[column] = [style % value for value in later[column]]
    xr.testing.assert_equal(fit_events(pd.concat([COUNTS, later]), stations=True), expected)
    assert f"are taken as one {column}" in warned()


@pytest.mark.parametrize(
    "ids", [("7", "007"), ("1000", "1e3"), ("1.1", "1.10"), ("1", "1.000"), ("100001", "1e+05")]
)
def test_ids_that_differ_stay_apart_and_as_typed(warned, ids):
    fits = fit_events(COUNTS.assign(event=in_event_2(ids[1], ids[0])))
    assert tuple(fits["event"].values) == ids
    assert not warned()


def test_an_id_in_full_width_digits_is_the_same_id(warned):
    fits = fit_events(COUNTS.assign(event=["1", "１"] * 2 + ["2"] * 4))
    assert fits["mu0"].values.tolist() == fit_events(COUNTS)["mu0"].values.tolist()
    assert "are taken as one event" in warned()


def test_ids_that_only_a_mask_takes_for_one_are_named(warned):
    mask = pd.DataFrame({"event": [7], "station": 30, "segment": 2})
    fit_events(COUNTS.assign(event=in_event_2("007", "7")), mask=mask)
    assert "the mask cannot tell the event '7' from '007'" in warned()


@pytest.mark.parametrize(
    "ids",
    [
        ("1.23457E+11", "1.23458E+11"),
        ("999999", "1e+06"),
        ("1400000000000000000", "1.400000000000000000e+18"),
    ],
)
def test_ids_that_a_float_has_rounded_are_warned_of(warned, ids):
    assert fit_events(COUNTS.assign(event=in_event_2(ids[1], ids[0]))).sizes["event"] == 2
    assert "may have lost its last digits" in warned()


@pytest.mark.parametrize("column", ["event", "station"])
def test_na_among_numbers_is_a_lost_id(saved, column):
    rows = COUNTS.astype(str)
    rows.loc[2, column] = "NA"
    with pytest.raises(InputError, match=f"line 4: {column} is missing"):
        fit_files(saved(rows))


def test_a_layout_is_read_in_any_format_and_a_foreign_one_is_named(tmp_path):
    layout = pd.DataFrame({"x_m": [0, 500, 1000] * 3, "y_m": np.repeat([0, 500, 1000], 3)})
    layout.to_parquet(tmp_path / "layout.parquet")
    assert read_positions(tmp_path / "layout.parquet").tolist() == layout.values.tolist()
    np.save(tmp_path / "layout.npy", layout.values)
    with pytest.raises(InputError, match=r"layout.npy: this is .*NumPy.* it reads Parquet"):
        read_positions(tmp_path / "layout.npy")


def test_a_near_miss_in_a_mask_s_frame_is_named(warned):
    fit_events(COUNTS, mask=pd.DataFrame({"station": [1], "segment": 3, "evnt": 1}))
    assert "ignoring column evnt; did you mean event" in warned()
