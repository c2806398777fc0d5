"""The workflow's last step, on batches of showers whose variations are known factors."""

import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from mock_calibrations import TEMPLATES
from muonldf import InputError, measure
from muonldf.cell import Cell
from muonldf.files import netcdf
from muonldf.files.provenance import provenance
from muonldf.ldf import Ldf
from muonldf.measurement.azimuth import azimuth_check
from muonldf.measurement.counters import counter_checks
from muonldf.measurement.options import MeasurementOptions
from muonldf.measurement.shower_table import CONVENTIONS, LAYOUT
from muonldf.simulation.mock.settings import Observatory
from muonldf.tasks.steps.write_measurement import write_measurement
from muonldf.templates.shipped import profiles
from muonldf.templates.template import fit_template
from muonldf.warning_records import WarningRecord, to_json
from toy_showers import OPTIONS, toy_showers

# What each variation multiplies the densities by, in the two periods.
FACTORS = {
    "noise": (1.01, np.nan),
    "clipping": (1.03, 1.03),
    "clipping_slope": (1.04, 1.04),
    "efficiency": (1.02, 1.02),
}
PERIODS = ("=early", "late")


@pytest.fixture(scope="module")
def batches(tmp_path_factory):
    """Write two periods of the same showers, each with one counter, and return their files."""
    showers = toy_showers(1, 1000)
    showers.loc[0, "zenith_deg"] = 50
    count = len(showers)
    paths = []
    for number, period in enumerate(PERIODS):
        values = {name: np.ones(count) for name in LAYOUT} | dict(showers.items())
        factors = [both[number] for both in FACTORS.values()]
        values |= {
            "event": showers["event"].astype(str).to_numpy(object),
            "run": [str(number)] * count,
            "period": [period] * count,
            "file": [f"{period}.csv"] * count,
            "status": np.zeros(count, np.int8),
            "exposure_m2": np.full(count, 100.0),
            "stations": np.ones(count, int),
            "variation": list(FACTORS),
            "variation_meaning": [
                f"{name} by {each}" for name, each in zip(FACTORS, factors, strict=True)
            ],
            "varied_density_per_m2": np.outer(factors, showers["density_per_m2"]),
            "convention": CONVENTIONS,
            "azimuth_deviance": np.full((len(CONVENTIONS), count), np.nan),
            "reference_m": 450.0,
            "reference_area_m2": 30.0,
            "station": ["1"],
            "counter_station": np.zeros(count, int),
            "counter_distance_m": np.full(count, 450.0),
            "counter_muons": showers["density_per_m2"].to_numpy(),
            "counter_strips": np.full(count, 192),
        }
        paths.append(tmp_path_factory.mktemp("batch") / "showers.nc")
        attrs = provenance({"trigger_muons": 1}, {f"{period}.csv": "0"}) | {"period": period}
        attrs["warnings"] = to_json([WarningRecord("odd", "the fits are odd")])
        netcdf.write(paths[-1], LAYOUT, values, attrs)
    return paths


def written(batches, folder, **changes):
    keywords = {"slope_file": None, "options": MeasurementOptions(**OPTIONS), "models": {}}
    keywords |= {"output": folder / "measurement.nc", "table": folder / "showers.csv"}
    write_measurement(batches, **keywords | changes)
    return xr.load_dataset(folder / "measurement.nc")


def test_calibrations_are_independent_and_the_efficiency_is_common(batches, tmp_path):
    result = written(batches, tmp_path)
    errors = (result["systematic_error"].sel(parameter="rho35") / result["rho35"]).to_series()
    # Each period moves the mean by half of 3% and of 4%, and the four add in squares.
    assert errors["clipping"] == pytest.approx(0.05 / np.sqrt(2), rel=1e-5)
    assert errors["efficiency"] == pytest.approx(0.02, rel=1e-5)
    assert np.isnan(errors["noise"])
    assert (
        result["source_meaning"].sel(source="noise") == "=early: noise by 1.01. late: noise by nan"
    )
    assert result["rho35_systematic"].attrs["lacks"] == "noise, energy_scale, energy_resolution"
    assert result["note_text"].values.tolist() == ["the fits are odd"]


@pytest.mark.filterwarnings("error::muonldf.InputWarning")
def test_the_table_names_the_cuts_and_gives_the_same_measurement(batches, tmp_path):
    result = written(batches, tmp_path)
    table = pd.read_csv(tmp_path / "showers.csv")
    assert table["cut"].dropna().to_dict() == {0: "zenith", 1000: "zenith"}
    assert table["period"].unique().tolist() == ["'=early", "late"]
    again = measure(tmp_path / "showers.csv", **OPTIONS)
    for name in ("rho35", "energy_index", "covariance", "energy_bin_density"):
        xr.testing.assert_allclose(again[name], result[name], rtol=1e-7)


def test_showers_with_few_muons_get_a_warning(batches, tmp_path):
    small = shutil.copy(batches[0], tmp_path / "small.nc")
    with netCDF4.Dataset(small, "a") as file:
        file["exposure_m2"][:] = 10
    assert "in all its counters" in " ".join(written([small], tmp_path)["note_text"].values)
    assert "in all its counters" not in " ".join(written(batches, tmp_path)["note_text"].values)


@pytest.mark.parametrize(("factor", "warns"), [(1.01, False), (0.9, True)])
def test_a_residual_at_the_reference_distance_is_stated(batches, tmp_path, factor, warns):
    changed = shutil.copy(batches[0], tmp_path / "changed.nc")
    with netCDF4.Dataset(changed, "a") as file:
        file["counter_muons"][:] *= factor
    result = written([changed], tmp_path)
    assert result["reference_residual"] == pytest.approx(factor - 1, abs=0.005)
    assert 0.005 < result["reference_residual_error"] < 0.02
    assert ("that much too high" in " ".join(result["note_text"].values)) == warns


def test_a_station_that_is_weak_in_one_period_is_named_with_it(batches, tmp_path):
    with netCDF4.Dataset(batches[0]) as file:
        values = {name: file[name][...] for name in LAYOUT}
    station = np.arange(len(values["stations"])) % 4
    values |= {"station": list("abcd"), "counter_station": station}
    values["counter_area_m2"] = np.full(len(station), 20.0)
    paths = [tmp_path / f"{number}.nc" for number in range(6)]
    for number, path in enumerate(paths):
        muons = 20 * values["density_per_m2"] * np.where((station == 2) & (number == 4), 0.8, 1)
        attrs = provenance({}, {}) | {"period": path.stem}
        netcdf.write(path, LAYOUT, values | {"counter_muons": muons}, attrs)
    found, check = counter_checks(paths, np.tile(values["density_per_m2"], len(paths)))
    assert found["station_ratio"][2] > 0.95
    assert found["station_is_off"].tolist() == [False, False, True, False]
    assert "by the factor 0.80 in c in period '4'." in check.text


@pytest.mark.parametrize(
    ("wrong_runs", "found"),
    [
        ([], "2 of the 2 periods can confirm it"),
        ([0, 1], "200 inclined showers of period 'A' fit better"),
        (range(2, 8), "600 inclined showers of period 'B' fit better"),
        ([5], "100 inclined showers of run '5' of period 'B' fit better"),
        (range(8), "800 inclined showers fit better"),
    ],
)
def test_the_azimuth_is_judged_in_each_period_and_run(wrong_runs, found):
    run = np.arange(800) // 100
    deviance = np.random.default_rng(1).normal(8, 6, (len(CONVENTIONS), len(run)))
    deviance[0] = 0
    is_wrong = np.isin(run, wrong_runs)
    deviance[:, is_wrong] = (deviance[[1, 0, 2, 3]] - deviance[1])[:, is_wrong]
    texts = {"run": run.astype(str), "period": np.where(run < 2, "A", "B"), "file": [""] * len(run)}
    showers = xr.Dataset({name: ("event", values) for name, values in texts.items()})
    _, check = azimuth_check(showers.assign(azimuth_deviance=(("convention", "event"), deviance)))
    assert found in check.text
    assert (check.verdict == "failed") == ("90 - azimuth_deg" in check.text) == bool(wrong_runs)


def test_the_truth_is_shown_only_if_all_periods_share_it(batches, tmp_path):
    files = []
    for values, profile in profiles(str(TEMPLATES)).items():
        if values[2] in (17.5, 18, 19):
            files.append(tmp_path / f"{len(files)}.nc")
            template = fit_template(Cell("mine", *values), profile, Ldf(), (100, 2000))
            template.save(files[-1], provenance({}, {}))
    iron = (Observatory(iron_share=1), files)
    protons = (Observatory(iron_share=0), files)
    result = written(batches, tmp_path, models={"mine": files}, simulated={"a": iron, "b": iron})
    assert result["true_z"].item() == pytest.approx(1, abs=0.05)
    result = written(batches, tmp_path, simulated={"a": iron, "b": protons})
    assert result["is_simulated"] and np.isnan(result["true_rho35"])
    assert "no truth is shown" in result["note_text"].values[-1]


def test_neither_file_appears_if_one_cannot_be_written(batches, tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        written(batches, tmp_path, table=tmp_path / "absent" / "showers.csv")
    assert not list(tmp_path.iterdir())
