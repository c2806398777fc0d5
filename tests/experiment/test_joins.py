"""Joined tables, values of single modules, and a calibration's tables in the fit."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from muonldf import EventCost, InputError, Ldf, fit_events, fit_files
from muonldf.cli.main import main

GEOMETRY = ["zenith_deg", "azimuth_deg", "core_x_m", "core_y_m"]


def observatory():
    """Return pulses, showers and an array. Most modules far from the core have no row."""
    rng = np.random.default_rng(5)
    centres = [(0, 0), (750, 0), (375, 650), (-375, 650), (-750, 0), (0, -900)]
    array = pd.DataFrame(
        [(101 + s, m, x + 6 * m, y - m * m) for s, (x, y) in enumerate(centres) for m in (1, 2, 3)],
        columns=["station", "module", "x_m", "y_m"],
    )
    array["strip_azimuth_deg"] = rng.uniform(0, 180, 18).round(1)
    array["module_noise_hits"] = rng.uniform(0.05, 0.3, 18).round(3)
    array["corner_clipping"] = rng.uniform(0.01, 0.04, 18).round(3)
    array["corner_clipping_slope"] = rng.uniform(0.05, 0.1, 18).round(3)
    showers = pd.DataFrame({"run": np.repeat([1, 2], 6), "event": [*range(1, 7)] * 2})
    for name, (low, high) in zip(
        GEOMETRY, [(5, 45), (0, 360), (-300, 300), (150, 400)], strict=True
    ):
        showers[name] = rng.uniform(low, high, 12).round(1)
    showers["energy_eev"] = rng.uniform(1, 3, 12).round(2)
    rows = []
    for shower in showers.itertuples():
        for station, modules in array.groupby("station"):
            x, y = modules[["x_m", "y_m"]].mean()
            mean = Ldf()(np.hypot(x - shower.core_x_m, y - shower.core_y_m), 8, 2.5)
            strips = rng.choice(192, min(rng.poisson(mean), 100), replace=False)
            key = (shower.run, shower.event, station)
            rows += [(*key, 1 + s // 64, s % 64, rng.uniform(0, 400)) for s in strips]
            rows += [] if len(strips) else [(*key, 1 + shower.event % 3, np.nan, np.nan)]
    pulses = pd.DataFrame(rows, columns=["run", "event", "station", "module", "segment", "time_ns"])
    return pulses, showers, array


PULSES, SHOWERS, ARRAY = observatory()
PLACES = ARRAY[["station", "module", "x_m", "y_m"]]
CALIBRATED = ARRAY.drop(columns=["x_m", "y_m", "strip_azimuth_deg"])
DIRECTED = ARRAY[[*PLACES, "strip_azimuth_deg"]]


def fit(rows=PULSES, *join, **options):
    return fit_events(
        rows, join=list(join), trigger_muons=1, reference_area_m2=30, stations=True, **options
    )


def by_hand(array=ARRAY, works=None):
    """Return the flat table that has only values of whole stations, by the formulas."""
    modules = SHOWERS.merge(array if works is None else array[works], how="cross")
    across = np.abs(np.sin(np.radians(modules.azimuth_deg - modules.strip_azimuth_deg)))
    slant = np.tan(np.radians(modules.zenith_deg)) * across
    modules["corner_clipping"] += modules.corner_clipping_slope * slant
    stations = modules.groupby(["run", "event", "station"], as_index=False).agg(
        corner_clipping=("corner_clipping", "mean"), noise_hits=("module_noise_hits", "mean")
    )
    stations["noise_hits"] *= 3
    places = array.groupby("station", as_index=False)[["x_m", "y_m"]].mean()
    return PULSES.merge(SHOWERS).merge(places).merge(stations)


def assert_close(one, other):
    xr.testing.assert_allclose(one, other, rtol=1e-6)


def calibration(folder, modules=CALIBRATED, mask="station,module,segment,fault\n"):
    modules.to_csv(folder / "modules.csv", index=False)
    (folder / "mask.csv").write_text(mask)
    return folder


def test_a_station_has_the_mean_and_the_sum_of_all_its_modules(warned):
    assert (PULSES.groupby(["run", "event", "station"]).module.nunique() < 3).sum() > 20
    joined = fit(PULSES, SHOWERS, ARRAY)
    assert warned() == ""
    assert np.isfinite(joined["mu0"]).all()
    assert_close(joined, fit(by_hand()))


@pytest.mark.parametrize("options", [{}, {"core": "constrained", "core_error_m": 25}])
@pytest.mark.parametrize("chunk", [1_000_000, 30])
def test_joined_and_flat_fits_are_identical(options, chunk, monkeypatch, warned):
    joined = fit(PULSES, SHOWERS, ARRAY, keep="energy_eev", **options)
    monkeypatch.setattr("muonldf.experiment.event_files._ROWS_AT_ONCE", chunk)
    flat = fit(PULSES.merge(SHOWERS).merge(ARRAY), keep="energy_eev", **options)
    xr.testing.assert_equal(joined, flat)
    assert warned() == ""


def test_values_that_change_between_runs(warned):
    moved = ARRAY.assign(x_m=ARRAY.x_m + ARRAY.module, module_noise_hits=0.5)
    array = pd.concat([ARRAY.assign(run=1), moved.assign(run=2)])
    shown = array.merge(SHOWERS[["run", "event"]].query("event == 1"))[list(PULSES)[:4]]
    pulses = pd.concat([PULSES, shown], ignore_index=True)
    joined = fit(pulses, SHOWERS, array)
    xr.testing.assert_equal(joined, fit(pulses.merge(SHOWERS).merge(array)))
    assert warned() == ""
    is_changed = joined["mu0"] != fit(pulses, SHOWERS, ARRAY)["mu0"]
    assert is_changed.values.tolist() == [False] * 6 + [True] * 6


def test_a_flat_table_warns_of_what_it_cannot_show(warned):
    flat = PULSES.merge(SHOWERS).merge(ARRAY)
    fit(flat.assign(module_noise_hits=flat.module_noise_hits * flat.event))
    assert "module_noise_hits is empty, and is taken to be the mean of the other" in warned()
    fit(flat.query("station != 101 or module != 3"))
    assert "station '101' has 2 of 3" in warned()


def test_a_station_that_moves_between_events_borrows_no_position():
    rows = pd.DataFrame({"event": [1, 1, 2, 2], "station": [1, 2] * 2, "module": [1, 1, 2, 2]})
    rows = rows.assign(x_m=[300, 600, 310, 620], y_m=0, bin=0, k=[30, 5] * 2)
    fits = fit(rows.assign(**dict.fromkeys(GEOMETRY, 0)))
    assert fits["counter_distance_m"].values.tolist() == [300, 600, 310, 620]


def test_files_in_any_format_with_any_spelling_and_their_checksums(tmp_path, capsys):
    names = ["pulses.csv", "showers.parquet", "array.csv", "runs.xlsx", "fits.nc"]
    pulses, showers, array, runs, output = (str(tmp_path / name) for name in names)
    PULSES.rename(columns={"station": "id"}).to_csv(pulses, index=False)
    SHOWERS.astype({"event": float}).rename(columns={"zenith_deg": "th"}).to_parquet(showers)
    spelt = ARRAY.assign(station=ARRAY.station.map("{:05}".format), module=ARRAY.module * 1.0)
    table = pd.concat([spelt, spelt]).rename(columns={"station": "id"}).to_csv(index=False)
    (tmp_path / "array.csv").write_text(f"Station list of run 1\n# each station, module\n{table}")
    pd.DataFrame({"run": [2, 1], "slope": [2.6, 2.4]}).to_excel(runs, index=False)
    joins = [word for table in (showers, array, runs) for word in ("--join", table)]
    options = [
        "--rename",
        "id=station,th=zenith_deg",
        "--beta-column",
        "slope",
        "--trigger-muons=1",
    ]
    assert main(["fit", pulses, *joins, *options, "--keep", "energy_eev", "-o", output]) == 0
    assert "warning" not in capsys.readouterr().err

    flat = PULSES.merge(SHOWERS).merge(ARRAY)
    expected = fit(flat.assign(slope=np.where(flat.run == 1, 2.4, 2.6)), beta_column="slope")
    fits = xr.load_dataset(output)
    np.testing.assert_array_equal(fits["mu0"], expected["mu0"])
    np.testing.assert_array_equal(fits["energy_eev"].astype(float), SHOWERS.energy_eev)
    assert list(json.loads(fits.attrs["input_sha256"])) == [pulses, showers, array, runs]
    settings = json.loads(fits.attrs["settings"])
    assert settings["join"] == [showers, array, runs]
    assert settings["rename"] == {"id": "station", "th": "zenith_deg"}
    renamed = fit_events(PULSES, join=[showers, ARRAY], rename="th=zenith_deg", keep="energy_eev")
    np.testing.assert_array_equal(renamed["energy_eev"], SHOWERS.energy_eev)


def test_the_cost_of_one_event_takes_joined_tables(tmp_path):
    is_one = "run == 2 and event == 3"
    cost = EventCost(
        PULSES.query(is_one), join=[SHOWERS, DIRECTED], calibration=calibration(tmp_path)
    )
    assert cost(8, 2.5) == pytest.approx(EventCost(by_hand().query(is_one))(8, 2.5), rel=1e-9)


def test_events_without_modules_or_runs_take_tables_that_have_them():
    def plain(rows):
        rows = rows.query("run == 2")
        strips = rows.segment + 64 * (rows.module - 1)
        return rows.assign(segment=strips).drop(columns=["run", "module"])

    assert_close(fit(plain(PULSES), SHOWERS.query("run == 2"), ARRAY), fit(plain(by_hand())))
    with pytest.raises(
        InputError, match=r"no column run, .* row 0 \(run '1', event '1'\) and row 6"
    ):
        fit(plain(PULSES), SHOWERS, ARRAY)


def test_one_shower_for_events_of_two_runs_gives_a_warning(warned):
    fit(PULSES, SHOWERS.query("run == 1").drop(columns="run"), ARRAY)
    assert "events of different runs get the same row" in warned()


def changed(table, row, **values):
    table = table.copy()
    for name, value in values.items():
        table.loc[row, name] = value
    return table


@pytest.mark.parametrize(
    ("showers", "array", "message"),
    [
        (SHOWERS.drop(index=7), ARRAY, "s.csv has no row for run '2', event '2'"),
        (SHOWERS, ARRAY.drop(index=1), "a.csv has no row for station '101', module '2'"),
        (SHOWERS, ARRAY.query("station != 106"), "a.csv has no row for station '106'"),
        (changed(SHOWERS, 3, event=1), ARRAY, "s.csv: line 5: run '1', event '1' is in line 2 too"),
        (changed(SHOWERS, 3, zenith_deg=95), ARRAY, "s.csv, line 5: zenith_deg is 95, but must"),
        (changed(SHOWERS, 3, event=np.nan), ARRAY, "s.csv: line 5: event is missing"),
        (
            SHOWERS,
            ARRAY.assign(zenith_deg=3),
            r"a.csv, line 2: zenith_deg is 3, .* in .*s.csv, line 2",
        ),
        (SHOWERS[GEOMETRY], ARRAY, "s.csv: no header .* run or event or station or module"),
        (SHOWERS.assign(time_ns=1), ARRAY, "s.csv: the column time_ns belongs to single pulses"),
        (SHOWERS, ARRAY.assign(area_m2=ARRAY.module), "a.csv, line 3: area_m2 .* whole station"),
        (SHOWERS, changed(ARRAY, 4, x_m=7500), "a.csv, line 6: x_m is 7500, which is"),
        (SHOWERS, changed(ARRAY, [3, 4, 5], x_m=np.nan), "a.csv, line 5: .* x_m is missing"),
        (SHOWERS, ARRAY.drop(columns="strip_azimuth_deg"), "missing column strip_azimuth_deg"),
        (SHOWERS, changed(ARRAY, 4, strip_azimuth_deg=np.nan), "a.csv, line 6: strip_azimuth_deg"),
        (SHOWERS, ARRAY.assign(noise_hits=3), "noise_hits is 3, but the module_noise_hits"),
    ],
)
def test_a_fault_is_reported_at_its_own_file_and_line(showers, array, message, tmp_path):
    showers.to_csv(tmp_path / "s.csv", index=False)
    array.to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(InputError, match=message):
        fit(PULSES, tmp_path / "s.csv", tmp_path / "a.csv")


def test_equal_values_twice_and_bad_rows_that_no_event_needs_are_fine():
    unused = SHOWERS.assign(run=SHOWERS.run + 2, zenith_deg=-999)
    short = SHOWERS.astype(dict.fromkeys(GEOMETRY, "float32"))
    fits = fit(PULSES.merge(SHOWERS), pd.concat([SHOWERS, unused]), short, ARRAY, ARRAY)
    xr.testing.assert_equal(fits, fit(PULSES, SHOWERS, ARRAY))


def test_ids_that_the_fit_keeps_apart_are_never_merged(warned):
    rows = pd.DataFrame({"event": 1, "station": ["7", "007"], "bin": 0, "k": [30, 5]})
    both = pd.DataFrame({"station": ["007", "7"], "distance_m": [600, 300]})
    assert fit(rows, both)["counter_distance_m"].values.tolist() == [600, 300]
    assert "'7' and '007' are taken as two different stations" in warned()
    with pytest.raises(InputError, match="'7' and '007' are two stations"):
        fit(rows, both.tail(1))
    with pytest.raises(InputError, match="the station '07' may be '7' or '007'"):
        fit(rows.assign(station=["07", "8"]), both)


@pytest.mark.parametrize("column", [{"area_m2": 10}, {"segments": 384}, {"noise_hits": 0.1}])
def test_a_value_of_the_station_among_those_of_modules_gives_a_warning(column, warned):
    fit(PULSES, SHOWERS, PLACES.assign(**column))
    assert "is taken as that of their whole station" in warned()
    fit(PULSES.merge(PLACES.assign(**column)), SHOWERS)
    assert "is taken as that of their whole station" in warned()
    fit(PULSES, SHOWERS, PLACES, ARRAY[["station"]].assign(**column))
    assert "whole station" not in warned()


@pytest.mark.parametrize("segments", [[np.nan], range(64)])
def test_a_masked_module_gives_no_noise_and_no_clipping(segments):
    dead = pd.DataFrame({"station": 102, "module": 3, "segment": segments})
    options = {"mask": pd.concat([dead, dead.head(1).assign(module=1, segment=5)]), "modules": 3}
    is_dead = (ARRAY.station == 102) & (ARRAY.module == 3)
    array = changed(ARRAY, is_dead, module_noise_hits=50, corner_clipping=0.9)
    assert_close(fit(PULSES, SHOWERS, array, **options), fit(by_hand(works=~is_dead), **options))


def test_a_calibration_is_its_two_tables_with_the_users_mask(tmp_path, warned):
    modules = CALIBRATED.assign(charge_gain=200, corner_clipping_error=0.01)
    folder = calibration(tmp_path, modules, "station,module,segment,fault\n101,1,5,hot\n")
    own = pd.DataFrame({"station": [101], "module": [2], "segment": [7]})
    rename = {"module": "module", "tank": "station"}
    mask = own.rename(columns={"station": "tank"})
    fits = fit(PULSES, SHOWERS, DIRECTED, calibration=folder, mask=mask, rename=rename)
    assert warned() == ""
    both = pd.concat([own, own.assign(module=1, segment=5)])
    xr.testing.assert_equal(fits, fit(PULSES, SHOWERS, ARRAY, mask=both))
    assert len(json.loads(fits.attrs["input_sha256"])) == 2


@pytest.mark.parametrize("lacks_rows", [False, True])
def test_what_a_calibration_lacks_comes_from_the_options(lacks_rows, tmp_path, warned):
    unknown = dict.fromkeys(list(CALIBRATED)[2:], np.nan)
    lacking = [0, 3, 4, 5]
    modules = (
        CALIBRATED.drop(index=lacking) if lacks_rows else changed(CALIBRATED, lacking, **unknown)
    )
    options = {"corner_clipping": 0.2, "noise_hits": 0.9}
    fits = fit(PULSES, SHOWERS, DIRECTED, calibration=calibration(tmp_path, modules), **options)
    warnings = warned()
    assert "corner_clipping is empty, and is taken to be 0.2" in warnings
    assert "an equal share of the station's 0.9" in warnings
    assert ("stay uncalibrated [station '101', module '1']" in warnings) == lacks_rows
    taken = {"corner_clipping": 0.2, "module_noise_hits": 0.3, "corner_clipping_slope": 0}
    assert_close(fits, fit(PULSES, SHOWERS, changed(ARRAY, lacking, **taken)))


def test_a_station_that_was_mistyped_in_a_calibrations_mask_is_named(tmp_path, warned):
    mask = "station,module,segment\n101,1,4\n0106,1,4\n1O2,1,4\n"
    fit(
        PULSES.query("station != 106"),
        SHOWERS,
        DIRECTED,
        calibration=calibration(tmp_path, mask=mask),
    )
    assert warned() == f"{tmp_path / 'mask.csv'}: no event has the station 1O2"


def test_a_note_of_several_lines_in_a_calibration_changes_nothing(tmp_path):
    mask = "station,fault,module,segment\n101,{},1,4\n102,hot,2,\n"
    folder = calibration(tmp_path, mask=mask.format("dead"))
    expected = fit(PULSES, SHOWERS, DIRECTED, calibration=folder, modules=3)
    modules = CALIBRATED.copy()
    modules.insert(2, "note", ['new cable,\n\n5" long', *[""] * 16, "see\nlog"])
    calibration(tmp_path, modules, mask=mask.format('"dead\nsince May"'))
    xr.testing.assert_equal(fit(PULSES, SHOWERS, DIRECTED, calibration=folder, modules=3), expected)


def test_a_calibration_without_modules_has_the_noise_of_stations(tmp_path):
    stations = pd.DataFrame({"station": range(101, 107), "module": "", "module_noise_hits": 0.6})
    fits = fit(PULSES, SHOWERS, PLACES, calibration=calibration(tmp_path, stations))
    xr.testing.assert_equal(fits, fit(PULSES, SHOWERS, PLACES, noise_hits=0.6))


def test_a_calibration_that_does_not_fit_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"modules.csv, line 2: corner_clipping .* remove that"):
        fit(
            PULSES.assign(corner_clipping=0.5), SHOWERS, DIRECTED, calibration=calibration(tmp_path)
        )
    other = calibration(tmp_path, CALIBRATED.assign(station=CALIBRATED.station + 50))
    with pytest.raises(InputError, match=r"modules.csv has no row for station '101'"):
        fit(PULSES, SHOWERS, DIRECTED, calibration=other)
    with pytest.raises(InputError, match="the calibration must be a folder"):
        fit_files("pulses.csv", calibration=tmp_path / "modules.csv")


def test_the_charge_and_its_gains_may_be_joined():
    keys = ["run", "event", "station", "module"]
    gains = ARRAY.assign(charge_gain=100 + 10 * ARRAY.module)
    charges = PULSES.groupby(keys, as_index=False).agg(charge=("segment", "count"))
    charges["charge"] *= 130
    joined = fit(PULSES, SHOWERS, gains, charges, charge_spread=0.5)
    assert "both" in joined["counter_channel"]
    flat = PULSES.merge(SHOWERS).merge(gains).merge(charges)
    xr.testing.assert_equal(joined, fit(flat, charge_spread=0.5))
    summed = charges.groupby(keys[:3], as_index=False).charge.sum()
    with pytest.raises(InputError, match="has the charge, and so needs the column module"):
        fit(PULSES, SHOWERS, gains, summed, charge_spread=0.5)

    plain = PULSES.assign(segment=PULSES.segment + 64 * (PULSES.module - 1)).drop(columns="module")
    equal_gains = ARRAY.assign(charge_gain=120)
    of_stations = fit(plain, SHOWERS, equal_gains, summed, charge_spread=0.5)
    assert_close(of_stations, fit(PULSES, SHOWERS, equal_gains, charges, charge_spread=0.5))
    assert_close(joined, fit(plain, SHOWERS, gains, charges, charge_spread=0.5))
    with pytest.raises(InputError, match="its modules differ in charge_gain"):
        fit(plain, SHOWERS, gains, summed, charge_spread=0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": "energy"}, "missing column energy; no joined table has it either"),
        ({"rename": "t=time_ns"}, "no table has such a column"),
        ({"rename": "time_ns"}, "write THEIRS=OURS"),
        ({"rename": ["t=time_ns", "t=width_ns"]}, "to both time_ns and width_ns"),
        ({"modules": 5}, "192 segments do not make 5 equal modules"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        fit(PULSES, SHOWERS, ARRAY, **options)


def test_modules_are_checked_against_the_tables_own_segments():
    rows = pd.DataFrame({"event": 1, "station": [1, 2], "distance_m": [300, 600], "bin": 0})
    rows = rows.assign(k=[30, 5], segments=320)
    xr.testing.assert_equal(fit(rows, modules=5), fit(rows))
