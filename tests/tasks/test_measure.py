"""`measure`, on tables of fits as a notebook has them."""

import dataclasses
import json
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from mock_calibrations import TEMPLATES, simulated
from muonldf import InputError, InputWarning, fit_events, fit_files, measure
from muonldf.cell import Cell
from muonldf.files.provenance import provenance
from muonldf.ldf import Ldf
from muonldf.measurement.composition import Model
from muonldf.measurement.estimates import Analysis, estimate
from muonldf.measurement.options import MeasurementOptions
from muonldf.measurement.result import Verdict, checks_of
from muonldf.measurement.table_of_fits import sample_of_fits
from muonldf.simulation.mock.array import draw_array
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates.grid import TemplateGrid, shipped_grid
from muonldf.templates.shipped import profiles
from muonldf.templates.template import fit_template
from muonldf.warning_records import gathered_warnings
from toy_showers import INDEX, OPTIONS, RHO35, toy_showers

pytestmark = pytest.mark.filterwarnings("error::muonldf.InputWarning")


@pytest.fixture(scope="module")
def showers():
    return toy_showers(1, runs=4)


@pytest.fixture(scope="module")
def templates():
    cells = {Cell("mine", *values): each for values, each in profiles(str(TEMPLATES)).items()}
    return [fit_template(cell, profile, Ldf(), (100, 2000)) for cell, profile in cells.items()]


def test_faultless_showers_give_the_truth_and_no_warning(showers, tmp_path):
    result = measure(showers, **OPTIONS)
    assert result["rho35"] == pytest.approx(RHO35, abs=3 * result["rho35_error"].item())
    assert result["energy_index"] == pytest.approx(INDEX, abs=0.04)
    errors = [result["rho35_error"], result["energy_index_error"], *result["attenuation_error"]]
    assert np.diag(result["covariance"]) == pytest.approx(np.square(errors))
    verdicts = {name: check.verdict for name, check in checks_of(result).items()}
    assert verdicts == {
        **dict.fromkeys(["runs", "law", "spectrum"], Verdict.PASSED),
        **dict.fromkeys(["stations", "azimuth"], Verdict.NOT_MADE),
    }
    assert json.loads(result.attrs["settings"])["spectral_index"] == 3
    result.to_netcdf(tmp_path / "result.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), result)


def test_cuts_are_counted_in_turn_and_include_their_edges(showers):
    table = showers.assign(period=np.where(showers["run"] == 4, "late", "early"))
    table.loc[:5, "energy_eev"] = [np.nan, -999, 0.2, 10.01, 10, 10**-0.5]
    table.loc[4:5, "density_per_m2"] = [10, 0.5]
    table.loc[6:8, "zenith_deg"] = [np.nan, 45.1, 45]
    table.loc[[7, 1999], "density_per_m2"] = np.nan
    table.loc[1999, "energy_eev"] = 0.5
    left = measure(table, **OPTIONS)["showers_left"]
    assert left["cut"].values.tolist() == ["all", "known", "energy", "zenith", "fitted"]
    assert left.sel(period="early").values.tolist() == [1500, 1497, 1495, 1494, 1494]
    assert left.sel(period="late").values.tolist() == [500, 500, 500, 500, 499]


def test_errors_that_are_not_given_are_unknown(showers):
    result = measure(showers, **OPTIONS)
    assert result["source"][result["source_is_known"]].values.tolist() == ["templates"]
    assert result["systematic_error"].drop_sel(source="templates").isnull().all()
    assert np.isnan(result["rho35_systematic"]) and result["z_systematic"].isnull().all()
    lacks = measure(showers, **OPTIONS, errors={"energy_scale": 0.1})["z_systematic"].attrs["lacks"]
    assert lacks == "noise, clipping, gain, slope, efficiency, energy_resolution"


def test_given_errors_move_the_result_as_the_formulas_say(showers):
    errors = {"efficiency": 0.02, "energy_scale": 0.1, "energy_resolution": 0.05}
    result = measure(showers, **OPTIONS, errors=errors)
    index = result["energy_index"].item()
    per_variance = index * (1.5 - 3 + index / 2)
    expected = {
        "efficiency": 1 - 1 / 1.02,
        "energy_scale": (0.9**-index - 1.1**-index) / 2,
        "energy_resolution": np.ptp(np.exp(per_variance * (0.04 - np.square([0.15, 0.25])))) / 2,
    }
    table = result["systematic_error"].sel(source=list(expected))
    relative = table.sel(parameter="rho35") / result["rho35"]
    assert relative.values == pytest.approx(list(expected.values()), rel=1e-5)
    assert table.sel(parameter="energy_index").values == pytest.approx(0, abs=1e-6)
    total = result["rho35_systematic"] / result["rho35"]
    assert total == pytest.approx(np.linalg.norm(relative))
    proton, iron = result["model_rho35"].values[0]
    of_z = result["z_systematic_error"].sel(source="energy_scale").item()
    assert of_z == pytest.approx(index * np.log(1.1 / 0.9) / 2 / np.log(iron / proton))


@pytest.mark.parametrize(("primary", "z"), [("proton", 0), ("iron", 1)])
def test_pure_showers_have_the_z_of_their_primary(primary, z):
    grid = shipped_grid(TEMPLATES)[primary]
    table = toy_showers(1, 4000, mean=lambda e, zenith: grid.density(18 + np.log10(e), zenith))
    result = measure(table, **OPTIONS).sel(model="sibyll-2.3d")
    assert 0.01 < result["z_error"] < 0.04
    assert result["z"] == pytest.approx(z, abs=3 * result["z_error"].item())
    assert np.all(np.abs(result["energy_bin_z"] - z) < 3 * result["energy_bin_z_error"])
    assert "differ from their fitted LDFs at 450 m by +" in result["model_note"].item()


def test_templates_from_files_give_their_own_z(showers, templates, tmp_path):
    for source, folder in (("cascade", "mine"), ("transport", "tuned")):
        (tmp_path / folder).mkdir()
        attrs = provenance({"model": {"source": source}}, {})
        for number, template in enumerate(templates):
            brighter = dataclasses.replace(template, density0=1.1 * template.density0)
            brighter.save(tmp_path / folder / f"{number}.nc", attrs)
    own = [{"name": name, "templates": f"{tmp_path}/{name}/*.nc"} for name in ("mine", "tuned")]
    models = [{"name": "shipped", "source": "shipped"}, *own, "transport"]
    with pytest.warns(InputWarning, match="gets no z: its number of muons is tuned"):
        result = measure(showers, **OPTIONS, models=models)
    proton, iron = result["model_rho35"].values[0]
    shipped, mine, *tuned = result["z"].values
    assert shipped - mine == pytest.approx(np.log(1.1) / np.log(iron / proton))
    assert np.isnan(tuned).all()


def compared(showers, templates, **options):
    """Return the measurement of some showers with one model, and without its warnings."""
    sample = sample_of_fits(showers, reference_area_m2=None, efficiency_error=None)
    analysis = Analysis(sample, MeasurementOptions(**OPTIONS | options))
    models = [Model("mine", TemplateGrid(templates))]
    with gathered_warnings():
        result = estimate(analysis, models, further_values={}, further_checks=[])
    return result.sel(model="mine")


@pytest.mark.parametrize(("primary", "z"), [("proton", 0), ("iron", 1)])
def test_a_models_own_mean_densities_have_its_z_exactly(showers, templates, primary, z):
    place = (18 + np.log10(showers["energy_eev"]), showers["zenith_deg"])
    table = showers.assign(density_per_m2=TemplateGrid(templates)[primary].density(*place))
    result = compared(table, templates, energy_resolution=0)
    assert np.append(result["z"], result["energy_bin_z"]) == pytest.approx(z, abs=0.002)


@pytest.mark.parametrize(
    ("has", "note", "known"),
    [
        (lambda cell: cell.primary == "iron", "no templates of proton", [False] * 3),
        (lambda cell: cell.zenith <= 30, "(0, 30) do not lie on both sides", [False] * 3),
        (lambda cell: cell.zenith >= 30, "is extrapolated for the showers", [True] * 3),
        (lambda cell: cell.lg_energy >= 18, "outside lg(E / eV) 18 to 19", [True, False, True]),
        (lambda cell: cell.lg_energy > 18, "outside lg(E / eV) 18.25 to", [False, False, True]),
        (lambda cell: cell.lg_energy == 18, "outside lg(E / eV) 18 to 18", [True, False, False]),
    ],
)
def test_a_model_has_no_z_beyond_its_templates(showers, templates, has, note, known):
    result = compared(showers, [each for each in templates if has(each.cell)])
    assert np.isfinite([result["z"], *result["energy_bin_z"][[0, -1]]]).tolist() == known
    assert note in result["model_note"].item()


def test_templates_are_read_at_the_distance_of_the_fits(showers, templates):
    far = showers.assign(reference_m=600)
    ldf = Ldf(reference_m=600)
    at_600 = [fit_template(each.cell, each.profile, ldf, (100, 2000)) for each in templates]
    result = compared(far, templates)
    assert "read at the measurement's 600 m" in result["model_note"].item()
    assert result["z"] == pytest.approx(compared(far, at_600)["z"].item())


def test_the_error_from_the_templates_is_the_scatter_of_z_when_they_are_drawn_anew(
    showers, templates
):
    sample = sample_of_fits(showers, reference_area_m2=None, efficiency_error=None)
    analysis = Analysis(sample, MeasurementOptions(**OPTIONS))
    rng = np.random.default_rng(1)
    drawn = []
    for _ in range(200):
        scattered = [
            dataclasses.replace(each, density0=rng.normal(each.density0, each.density0_error))
            for each in templates
        ]
        band = analysis.averaging.band(Model("mine", TemplateGrid(scattered)), 450)
        drawn.append(band.z(analysis.fit.law.rho35)[0])
    exact = [with_profile(each, each.density(each.profile.distance)) for each in templates]
    result = compared(showers, exact)
    error = result["z_systematic_error"].sel(source="templates")
    assert error == pytest.approx(np.std(drawn), rel=0.15)
    assert result["model_note"] == ""


def with_profile(template, density):
    profile = dataclasses.replace(template.profile, density=density, density_error=0 * density)
    return dataclasses.replace(template, profile=profile)


def test_the_misfit_of_the_templates_is_an_error_of_z_with_a_note(showers, templates):
    misfitted = []
    for each in templates:
        distance = each.profile.distance
        density = each.density(distance) * np.where(distance < 1000, 0.98, 1.2)
        misfitted.append(dataclasses.replace(with_profile(each, density), density0_error=0))
    result = compared(showers, misfitted)
    proton, iron = result["model_rho35"].values
    error = result["z_systematic_error"].sel(source="templates")
    assert error == pytest.approx(-np.log(0.98) / np.log(iron / proton))
    assert result["z"] == compared(showers, templates)["z"]
    assert "by -2.0% for protons and -2.0% for iron" in result["model_note"].item()
    assert '"the LDF form fits badly" (42 of 42)' in result["model_note"].item()


def in_radians(table, rows):
    return table.assign(zenith_deg=table["zenith_deg"] * np.where(rows, np.pi / 180, 1))


BAD_TABLES = {
    "19 showers pass the cuts": lambda t: t[:19],
    r"0 showers pass .*lg\(E / eV\) from 17.5 to 19: 0": lambda t: t.assign(energy_eev=30),
    "all have the zenith 30 degrees": lambda t: t.assign(zenith_deg=30),
    "all have the zenith 0 or 30 degrees": lambda t: t.assign(zenith_deg=t["event"] % 2 * 30),
    "all have the energy 2 EeV": lambda t: t.assign(energy_eev=2),
    "none have a density above 0": lambda t: t.assign(density_per_m2=0),
    "row 2000: event '7' of run '1' repeats row 7": lambda t: pd.concat(
        [t, t[7:8]], ignore_index=True
    ),
    "must be in EeV": lambda t: t.assign(energy_eev=1e9 * t["energy_eev"]),
    r"lg\(E / eV\)": lambda t: t.assign(energy_eev=18 + np.log10(t["energy_eev"])),
    "not in degrees": lambda t: t.assign(zenith_deg=np.radians(t["zenith_deg"])),
    "in period 'b', so it is not in degrees": lambda t: in_radians(t, t["run"] > 2).assign(
        period=np.where(t["run"] > 2, "b", "a")
    ),
    "in run '2', so it is not in degrees": lambda t: in_radians(t, t["run"] == 2),
    "to 20 degrees, and cannot fix .* max_zenith_deg": lambda t: t[t["zenith_deg"] < 20],
    "to 45 degrees, and cannot fix": lambda t: t[t["zenith_deg"] > 40],
    "to 0.4 EeV, and cannot fix .* lg_energy_range": lambda t: t[t["energy_eev"] < 0.4],
    "to 1.1 EeV, and cannot fix": lambda t: t[t["energy_eev"].between(0.9, 1.1)],
    "which is no measurement": lambda t: toy_showers(1, area_m2=3).query("energy_eev < 0.5")[:100],
    "missing column energy_eev; fit with keep": lambda t: t.drop(columns="energy_eev"),
    "density_per_m2": lambda t: t.drop(columns="density_per_m2"),
    "give reference_area_m2": lambda t: t.rename(columns={"density_per_m2": "mu0"}),
    "row 0: density_per_m2 is -1, which is negative": lambda t: t.assign(density_per_m2=-1),
    "row 500: reference_m is 900, but 450": lambda t: t.assign(reference_m=450 * t["run"]),
    "not a list": lambda t: [t],
    "absent.csv: No such file": lambda t: "absent.csv",
    "absent.nc: No such file": lambda t: "absent.nc",
}


@pytest.mark.parametrize("message", BAD_TABLES)
def test_a_table_that_fixes_no_law_is_refused(showers, message):
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match=message):
        measure(BAD_TABLES[message](showers), **OPTIONS)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"energy_resolution": None}, "energy_resolution must be given"),
        ({"spectral_index": None}, "spectral_index must be given"),
        ({"energy_resolution": 15}, "from 0 to 0.5, not 15"),
        ({"spectral_index": -3}, "from 0 to 6, not -3"),
        ({"lg_energy_range": (0.3, 10)}, r"which is lg\(E / eV\)"),
        ({"lg_energy_range": (19, 18)}, "must rise"),
        ({"lg_energy_range": 18}, "two numbers"),
        ({"errors": {"energy": 0.1}}, "there is no 'energy'"),
        ({"errors": {"energy_scale": 14}}, "errors: energy_scale must be a number from 0 to 0.5"),
        ({"models": [{"name": "a", "templates": 3}]}, "models: templates"),
        ({"models": ["epos"]}, "'epos' is not the shipped"),
        ({"models": ["transport", "transport"]}, "two have the name"),
        ({"models": [{"name": "a", "templates": "absent/*.nc"}]}, "matches no file"),
    ],
)
def test_wrong_options_are_refused(showers, options, message):
    with pytest.raises(InputError, match=message):
        measure(showers, **OPTIONS | options)


def with_density(table, rows, factor):
    return table.assign(density_per_m2=table["density_per_m2"] * np.where(rows, factor, 1))


DOUBTFUL_TABLES = {
    "only 60 showers": lambda t: t[:60],
    "100 of the 2000 showers within the cuts have no": lambda t: with_density(
        t, t.index < 100, np.nan
    ),
    r"3 of the \d\d showers from lg\(E / eV\) 18.5 to 19 have no": lambda t: with_density(
        t, t["energy_eev"].rank(ascending=False) <= 3, np.nan
    ),
    "500 of 2000 showers lack": lambda t: t.assign(zenith_deg=t["zenith_deg"].where(t["run"] > 1)),
    "refer to 35 degrees, are extrapolated": lambda t: t[t["zenith_deg"] < 32],
    "no shower of period '4' passes": lambda t: t.assign(
        period=t["run"], energy_eev=t["energy_eev"] * np.where(t["run"] == 4, 100, 1)
    ),
    "500 row.* 'storm' in the column cut": lambda t: t.assign(cut=t["run"].map({2: "storm"})),
    "'True' in the column cut": lambda t: t.assign(cut=True),
    "event '3' of run '1' at .* times the mean": lambda t: with_density(t, t.index == 3, 50),
    "the check of the runs has failed": lambda t: with_density(t, t["run"] == 2, 0.85),
    "does not say with which trigger": lambda t: t.assign(triggered=3),
}


@pytest.mark.parametrize("message", DOUBTFUL_TABLES)
def test_a_doubtful_table_gives_a_warning(showers, message):
    with pytest.warns(InputWarning, match=message):
        measure(DOUBTFUL_TABLES[message](showers), **OPTIONS)


def test_an_empty_column_of_cuts_gives_no_warning(showers):
    assert measure(showers.assign(cut=np.nan), **OPTIONS)["showers"] == len(showers)


def test_energies_with_an_unbiased_logarithm_need_the_documented_factor(showers):
    half_variance = OPTIONS["energy_resolution"] ** 2 / 2
    centred = showers.assign(energy_eev=showers["energy_eev"] * np.exp(half_variance))
    result = measure(showers, **OPTIONS)
    too_low = 1 - measure(centred, **OPTIONS)["rho35"] / result["rho35"]
    assert too_low == pytest.approx(result["energy_index"].item() * half_variance, rel=0.05)


def test_mu0_and_an_area_give_the_same_as_densities(showers):
    mu0 = showers["density_per_m2"] * 30 * np.cos(np.radians(showers["zenith_deg"]))
    table = showers.drop(columns="density_per_m2").assign(mu0=mu0)
    result = measure(table, **OPTIONS, reference_area_m2=30)
    assert result["rho35"] == pytest.approx(measure(showers, **OPTIONS)["rho35"].item())
    with pytest.raises(InputError, match="given as 30, but the fits refer to 10 m2"):
        measure(table.assign(reference_area_m2=10), **OPTIONS, reference_area_m2=30)


def test_a_spreadsheets_file_gives_the_same_as_the_frame(showers, tmp_path):
    path = tmp_path / "fits.csv"
    showers[::-1].to_csv(path, sep=";", decimal=",", index=False, encoding="utf-8-sig")
    assert measure(path, **OPTIONS)["rho35"] == pytest.approx(
        measure(showers, **OPTIONS)["rho35"].item()
    )


def test_fits_in_every_form_count_the_showers_without_a_hit(tmp_path):
    observatory = Observatory(
        rings=1, module_area_m2=0.3, module_noise_hits=0, hot_share=0, dead_share=0, core_error_m=0
    )
    array = draw_array(observatory, 1)
    run = simulated(observatory, array, seed=1, showers=300)
    keywords = observatory.fit_options() | {"beta": 2.3}
    keywords |= {"join": [run.showers, array.table], "keep": ["energy_eev", "zenith_deg"]}
    run.pulses.to_csv(tmp_path / "pulses.csv", index=False)
    with warnings.catch_warnings(action="ignore"):
        fits = fit_events(run.pulses, **keywords)
        high_trigger = fit_events(run.pulses, **keywords | {"trigger_muons": 3})
        forms = [
            fit_files(tmp_path / "pulses.csv", output=tmp_path / name, **keywords)
            for name in ("fits.nc", "fits.csv")
        ]
    options = {"energy_resolution": 0.15, "spectral_index": 3}

    result = measure(fits, **options)
    assert result["showers"] == (fits["energy_eev"] <= 10).sum()
    assert result["empty_showers"] == (fits["triggered"] == 0).sum() > 20
    frame = fits.to_dataframe().assign(trigger_muons=1)
    for form in (forms[0], tmp_path / "fits.nc", frame):
        assert measure(form, **options)["rho35"] == pytest.approx(result["rho35"].item())
    with pytest.warns(InputWarning, match="does not say with which trigger"):
        from_text = measure(tmp_path / "fits.csv", **options)
    assert from_text["rho35"] == pytest.approx(result["rho35"].item())
    with pytest.warns(InputWarning, match="fitted with trigger_muons=3"):
        assert "trigger_muons=3" in str(measure(high_trigger, **options)["note_text"].values)
