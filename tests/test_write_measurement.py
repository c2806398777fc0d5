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
from muonldf.measurement.options import MeasurementOptions
from muonldf.measurement.shower_table import CONVENTIONS, LAYOUT
from muonldf.simulation.mock.settings import Observatory
from muonldf.tasks.measure import write_measurement
from muonldf.templates.shipped import profiles
from muonldf.templates.template import fit_template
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
            "note_text": ["a doubt of the fits"],
            "station": ["1"],
            "counter_station": np.zeros(count, int),
            "counter_distance_m": np.full(count, 450.0),
        }
        paths.append(tmp_path_factory.mktemp("batch") / "showers.nc")
        attrs = provenance({"trigger_muons": 1}, {f"{period}.csv": "0"}) | {"period": period}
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
    assert result["note_text"].values.tolist() == ["a doubt of the fits"]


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
