"""The steps of a measurement that read events, on mock observatories whose truth is known."""

from itertools import count

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from mock_calibrations import simulated
from muonldf import InputError, Ldf, fit_files
from muonldf.calibration.result import with_notes
from muonldf.files.provenance import FORMAT_VERSION
from muonldf.fitting.results import Status
from muonldf.measurement.azimuth import azimuth_check
from muonldf.measurement.counters import counter_checks
from muonldf.measurement.result import Verdict, result_dataset
from muonldf.measurement.shower_options import refuse_other_energy_units, shower_options
from muonldf.measurement.shower_table import read_showers
from muonldf.measurement.slope import SlopeLaw, secants, slope_law
from muonldf.simulation.mock.array import draw_array
from muonldf.simulation.mock.settings import Observatory
from muonldf.tasks.steps.fit_showers import fit_free_slopes, fit_showers, fit_slope_law
from muonldf.tasks.steps.write_measurement import earlier_warnings
from muonldf.warning_records import WarningRecord, from_json, once_for_all_files, to_json


class Experiment:
    """One run of a mock observatory in a folder, with its true calibration."""

    def __init__(self, folder, showers, **settings):
        self.folder = folder
        self.observatory = Observatory(rings=2, dark_pulses=0.1, **settings)
        self.array = draw_array(self.observatory, 5)
        self.showers, self.truth, self.pulses = simulated(
            self.observatory, self.array, seed=5, showers=showers
        )
        self._numbers = count()

    def new_path(self, ending):
        return self.folder / f"{next(self._numbers)}{ending}"

    def file(self, pulses):
        path = self.new_path(".parquet")
        pulses.to_parquet(path, index=False)
        return str(path)

    def first(self, showers):
        return self.pulses[self.pulses["event"].isin(self.showers["event"][:showers])]

    def keywords(self, *, showers=None, modules=None, **more):
        calibration = self.new_path("")
        calibration.mkdir()
        modules = self.array.modules if modules is None else modules
        modules.to_csv(calibration / "modules.csv", index=False)
        self.array.mask.to_csv(calibration / "mask.csv", index=False)
        join = [self.showers if showers is None else showers, self.array.table]
        return self.observatory.fit_options() | {"calibration": calibration, "join": join} | more

    def fitted(self, tables, keywords, law_file=None, **final):
        """Return the files of showers of some tables, a batch each, and that of the slope law."""
        options = shower_options(keywords)
        batches = [[self.file(table)] for table in tables]
        if law_file is None:
            free_files = [self.new_path(".nc") for _ in batches]
            for batch, path in zip(batches, free_files, strict=True):
                fit_free_slopes(batch, options, path)
            law_file = self.new_path(".nc")
            fit_slope_law(free_files, law_file)
        paths = [self.new_path(".nc") for _ in batches]
        for batch, path in zip(batches, paths, strict=True):
            fit_showers(batch, options, path, period="one", slope_file=law_file, **final)
        return paths, law_file

    def showers_of(self, table, keywords, law_file=None, **final):
        return read_showers(self.fitted([table], keywords, law_file, **final)[0])


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return Experiment(tmp_path_factory.mktemp("usual"), 1200)


@pytest.fixture(scope="module")
def whole(usual):
    return usual.fitted([usual.pulses], usual.keywords())


@pytest.fixture(scope="module")
def law_file(whole):
    return whole[1]


def test_densities_and_slopes_are_the_true_ones(usual, whole):
    showers = read_showers(whole[0])
    ratio = showers["density_per_m2"].values / usual.truth["density_per_m2"]
    assert ratio.notna().all()
    assert abs(ratio.mean() - 1) < 3 * ratio.sem() < 0.015
    assert showers["energy_eev"].values == pytest.approx(usual.showers["energy_eev"])

    law = SlopeLaw.read(whole[1])
    b0, b1 = law.coefficients
    secant = secants(usual.truth["zenith_deg"].to_numpy())
    assert showers["beta"].values == pytest.approx(b0 + b1 * secant)
    is_bright = usual.showers["energy_eev"] > 0.6
    assert abs((showers["beta"].values - usual.truth["beta"])[is_bright].mean()) < 0.07
    true_b1 = np.polyfit(secant, usual.truth["beta"], 1)[0]
    assert abs(b1 - true_b1) < 3 * np.sqrt(law.covariance[1, 1]) < 0.7
    assert result_dataset(law.values)["slope_bin_showers"].sum() == law.showers


def test_the_fits_are_those_of_fit_files(usual, whole):
    showers = read_showers(whole[0]).isel(event=slice(50))
    with_slopes = usual.showers[:50].assign(slope=showers["beta"].values)
    keywords = usual.keywords(showers=with_slopes, beta_column="slope")
    fits = fit_files(usual.file(usual.first(50)), **keywords)
    for name in ("density_per_m2", "mu0_low", "core_x_m"):
        assert showers[name].values == pytest.approx(fits[name].values)


def test_batches_give_what_one_file_gives(usual, whole):
    is_early = usual.pulses["event"] <= 100
    paths, law_file = usual.fitted(
        [usual.pulses[is_early], usual.pulses[~is_early]], usual.keywords()
    )
    assert SlopeLaw.read(law_file).covariance == pytest.approx(SlopeLaw.read(whole[1]).covariance)
    parts = read_showers(paths)
    xr.testing.assert_allclose(parts["density_per_m2"], read_showers(whole[0])["density_per_m2"])
    assert len(set(parts["file"].values)) == 2

    density = usual.truth["density_per_m2"].to_numpy()
    of_parts, _ = counter_checks(paths, density)
    of_whole, _ = counter_checks(whole[0], density)
    xr.testing.assert_allclose(result_dataset(of_parts), result_dataset(of_whole))


def test_the_slope_law_is_unbiased_where_errors_follow_the_slope():
    rng = np.random.default_rng(1)
    pulls = []
    for _ in range(200):
        energy_eev = 0.3 * rng.random(400) ** -0.5
        zenith_deg = rng.uniform(0, 50, 400)
        mu0 = 40 * energy_eev**0.9 / secants(zenith_deg)
        deviation = rng.normal(size=400)
        free = {
            "energy_eev": energy_eev,
            "zenith_deg": zenith_deg,
            "nearest_m": np.full(400, 300.0),
            "information": np.full(400, 0.5),
            "beta": 4.5 - 1.4 * secants(zenith_deg) + deviation * (0.5 * mu0) ** -0.5,
            "rough_mu0": mu0 * np.exp(0.3 * deviation),
        }
        law = slope_law(free)
        pulls.append((law.coefficients - [4.5, -1.4]) / law.values["slope_law_error"])
    assert np.mean(pulls, axis=0) == pytest.approx([0, 0], abs=0.22)
    assert np.std(pulls, axis=0) == pytest.approx([1, 1], abs=0.15)

    of_one_zenith = slope_law(free | {"zenith_deg": np.full(400, 30.0)})
    assert of_one_zenith.coefficients[1] == of_one_zenith.covariance[1, 1] == 0

    drifting = 4.5 - 1.4 * secants(zenith_deg) + 0.2 * np.log10(energy_eev)
    assert slope_law(free | {"beta": drifting}).with_energy == pytest.approx([4.5, -1.4, 0.2])
    of_one_energy = slope_law(free | {"energy_eev": np.full(400, 2.0)})
    assert of_one_energy.with_energy == pytest.approx([*of_one_energy.coefficients, 0])


def _poisson_counts(rng, mu0, beta, *, distance_m, events, noise=0.0):
    """Return a table of counts of very large counters, for showers of 1 EeV at 60 degrees."""
    rows = pd.DataFrame({"event": np.arange(events).repeat(len(distance_m))})
    rows["station"] = np.tile(range(len(distance_m)), events)
    rows["distance_m"] = np.tile(distance_m, events)
    rows["k"] = rng.poisson(Ldf()(rows["distance_m"], mu0, beta) + noise)
    return rows.assign(bin=0, energy_eev=1.0, zenith_deg=60.0)


_LARGE = {"segments": 10_000, "reference_area_m2": 2}


def test_the_skew_of_free_slopes_is_taken_out(usual):
    rng = np.random.default_rng(2)
    rows = _poisson_counts(rng, 9, 2.8, distance_m=[220, 600, 700, 900, 1200], events=8000)
    _, law_file = usual.fitted([rows], _LARGE)
    free_file = usual.new_path(".nc")
    fit_free_slopes([usual.file(rows)], shower_options(_LARGE), free_file)
    corrected = xr.load_dataset(free_file)["beta"].to_series()
    plain = fit_files(usual.file(rows), trigger_muons=1, **_LARGE)["beta"].to_series()
    assert plain.mean() - 2.8 > 6 * plain.sem()
    assert abs(corrected.mean() - 2.8) < 3 * corrected.sem()
    assert SlopeLaw.read(law_file).coefficients[0] == pytest.approx(corrected.mean(), abs=0.01)


@pytest.mark.parametrize("trigger", [1, 3])
def test_faint_showers_count(usual, trigger, warned):
    rng = np.random.default_rng(3)
    rows = _poisson_counts(rng, 0.5, 2.8, distance_m=[300, 500, 800], events=2000)
    showers = usual.showers_of(rows, _LARGE | {"beta": 2.8, "trigger_muons": trigger})
    assert ("trigger_muons is 3" in warned()) == (trigger == 3)
    density = showers["density_per_m2"].to_series()
    hits = rows.groupby("event")["k"].sum().to_numpy()
    assert density.notna().all()
    assert ((density == 0) == (hits == 0)).all()
    assert (hits == 0).sum() > 200
    assert (showers["status"][hits == 0] == Status.TOO_FEW_STATIONS).all()
    if trigger == 1:
        assert density.to_numpy() == pytest.approx(hits / showers["exposure_m2"].values, rel=1e-3)
        assert abs(density.mean() - 0.5) < 3 * density.sem()


def test_hits_that_could_be_noise_give_a_density(usual):
    # One counter at the reference distance expects mu0 + 2 hits.
    rows = pd.DataFrame({"event": [1, 2, 3], "station": 1, "distance_m": 450, "k": [1, 3, 30]})
    rows = rows.assign(bin=0, energy_eev=1.0, zenith_deg=60.0)
    showers = usual.showers_of(rows, _LARGE | {"beta": 2.8, "noise_hits": 2})
    assert showers["density_per_m2"].values == pytest.approx([0, 1, 28], rel=3e-3)
    assert showers["mu0_low"].values[:2].tolist() == [0, 0]
    hits = showers["mu0_high"].values[1] + 2
    assert 2 * (hits - 3 - 3 * np.log(hits / 3)) == pytest.approx(1, abs=1e-4)


def test_showers_that_nothing_is_known_of_get_no_density(usual, law_file):
    table = usual.showers.copy()
    table.loc[0, "zenith_deg"] = np.nan
    table.loc[1, "core_x_m"] = np.nan
    table.loc[2, "energy_eev"] = np.nan
    pulses = usual.first(6)
    switched_off = pulses.loc[pulses["event"] == table["event"][3], ["event", "station", "module"]]
    keywords = usual.keywords(showers=table, mask=switched_off.drop_duplicates(), keep="energy_eev")
    paths, _ = usual.fitted([pulses], keywords, law_file, efficiency_error=0.01)
    showers = read_showers(paths)
    lacks_density = [True, True, False, True, False, False]
    assert np.isnan(showers["density_per_m2"]).values.tolist() == lacks_density
    assert (showers["status"][lacks_density] == Status.MISSING_INPUT).all()
    assert np.isnan(showers["energy_eev"][2])
    assert azimuth_check(showers)[1].verdict == Verdict.NOT_MADE
    for density in (1.0, np.nan):
        values, check = counter_checks(paths, np.full(6, density))
        assert check.verdict == Verdict.NOT_MADE
        assert result_dataset(values).sizes["station"] == 0


def test_variations_equal_fits_with_another_calibration(usual, law_file):
    modules = usual.array.modules
    independent = np.sqrt(len(modules))
    with_errors = modules.assign(
        module_noise_hits_error=0.1 * independent * modules["module_noise_hits"],
        charge_gain_error=0.02 * independent * modules["charge_gain"],
        corner_clipping_error=0.005,
        corner_clipping_slope_error=0.02,
    )
    result_file = usual.new_path(".nc")
    errors = {"clipping_intercept_error": 0.005, "clipping_slope_error": 0.02}
    result = xr.Dataset(errors | {"clipping_covariance": -0.6 * 0.005 * 0.02})
    result.assign_attrs(format_version=FORMAT_VERSION).to_netcdf(result_file)
    pulses = usual.first(60)
    showers = usual.showers_of(
        pulses,
        usual.keywords(modules=with_errors, charge_spread=0.5),
        law_file,
        efficiency_error=0.02,
        calibration_file=result_file,
    )

    def moved(**factors_and_steps):
        columns = {name: modules[name] * a + b for name, (a, b) in factors_and_steps.items()}
        return modules.assign(**columns)

    law = SlopeLaw.read(law_file)
    tilt = law.covariance[1] / np.sqrt(law.covariance[1, 1])
    slopes = showers["beta"].values + tilt[0] + tilt[1] * secants(showers["zenith_deg"].values)
    terms = [np.ones(60), secants(showers["zenith_deg"].values), np.log10(showers["energy_eev"])]
    by_energy = law.with_energy @ np.array(terms)
    changes = {
        "slope_by_energy": {"showers": usual.showers[:60].assign(b=by_energy), "beta_column": "b"},
        "noise": {"modules": moved(module_noise_hits=(1.1, 0))},
        "gain": {"modules": moved(charge_gain=(1.02, 0))},
        "clipping": {"modules": moved(corner_clipping=(1, 0.004), charge_gain=(1.0038, 0))},
        "clipping_slope": {
            "modules": moved(corner_clipping=(1, -0.003), corner_clipping_slope=(1, 0.02))
        },
        "efficiency": {"efficiency": 0.95, "modules": moved(charge_gain=(0.95 / 0.97, 0))},
        "slope_tilt": {"showers": usual.showers[:60].assign(b=slopes), "beta_column": "b"},
    }
    nominal = showers["density_per_m2"].values
    for name, change in changes.items():
        fits = fit_files(usual.file(pulses), **_with_slopes(usual, showers, change))
        shift = showers["varied_density_per_m2"].sel(variation=name).values - nominal
        expected_shift = fits["density_per_m2"].values - nominal
        assert np.abs(shift - expected_shift).sum() < 0.1 * np.abs(expected_shift).sum(), name


def _with_slopes(experiment, showers, change):
    slopes = experiment.showers[: showers.sizes["event"]].assign(b=showers["beta"].values)
    return experiment.keywords(
        **{"showers": slopes, "beta_column": "b", "charge_spread": 0.5} | change
    )


def test_errors_that_nobody_gave_are_unknown(whole):
    varied = read_showers(whole[0])["varied_density_per_m2"]
    is_known = np.isfinite(varied).any("event").to_series()
    assert is_known[is_known].index.tolist() == ["slope", "slope_tilt", "slope_by_energy"]
    assert "gain" not in is_known


@pytest.mark.parametrize(
    ("given", "spread"),
    [({"beta": 2.5}, 0), ({"beta_column": "b"}, 0), ({"beta_prior": [2.5, 0.05]}, 0.15)],
)
def test_a_slope_that_the_user_sets_is_honoured(usual, given, spread):
    keywords = usual.keywords(showers=usual.showers.assign(b=2.5), **given)
    paths, law_file = usual.fitted([usual.first(10)], keywords)
    showers = read_showers(paths)
    assert not SlopeLaw.read(law_file).is_used
    assert showers["beta"].values == pytest.approx(2.5, abs=spread)
    assert (showers["beta"].std() > 0) == (spread > 0)
    assert np.isnan(showers["varied_density_per_m2"].sel(variation="slope")).all()


@pytest.mark.parametrize(
    ("counted", "core", "found"),
    [
        (lambda azimuth: azimuth, "constrained", None),
        (lambda azimuth: azimuth - 180, "fixed", None),
        (lambda azimuth: 90 - azimuth, "constrained", "90 - azimuth_deg"),
        (lambda azimuth: azimuth - 90, "fixed", "90 + azimuth_deg"),
        (lambda azimuth: -azimuth, "constrained", "360 - azimuth_deg"),
    ],
)
def test_the_azimuths_convention_is_told_even_with_a_wrong_ldf(usual, counted, core, found):
    table = usual.showers.assign(azimuth_deg=counted(usual.showers["azimuth_deg"]))
    keywords = usual.keywords(showers=table, core=core, beta=2.0, ldf={"alpha": 1.2})
    if core == "fixed":
        del keywords["core_error_m"]
    values, check = azimuth_check(usual.showers_of(usual.first(300), keywords))
    assert check.verdict == (Verdict.FAILED if found else Verdict.PASSED)
    assert (found or "as it is given") in check.text
    assert result_dataset(values)["azimuth_deviance"][0] == 0


def test_given_distances_cannot_tell_the_azimuth(usual):
    rows = _poisson_counts(np.random.default_rng(4), 30, 2.8, distance_m=[300, 700], events=50)
    showers = usual.showers_of(rows.assign(azimuth_deg=40), _LARGE | {"beta": 2.8})
    assert azimuth_check(showers)[1].verdict == Verdict.NOT_MADE


def test_the_mean_ldf_allows_for_pile_up_noise_and_silence(usual):
    rng = np.random.default_rng(5)
    distance_m = [180, 450, 900, 1400]
    rows = _poisson_counts(rng, 3, 2.5, distance_m=distance_m, events=3000, noise=0.5)
    rows["k"] = [len(set(rng.integers(32, size=hits))) for hits in rows["k"]]
    keywords = {"segments": 32, "reference_area_m2": 2, "noise_hits": 0.5, "beta": 3.0}
    paths, _ = usual.fitted([rows], keywords)
    values, _ = counter_checks(paths, np.full(3000, 3.0))
    assert values["ring_m"] == pytest.approx(distance_m)
    assert values["ring_fitted_ldf"] == pytest.approx(Ldf()(distance_m, 1, 3.0))
    pulls = (values["ring_ldf"] - Ldf()(distance_m, 1, 2.5)) / values["ring_ldf_error"]
    assert np.abs(pulls).max() < 3
    assert values["ring_ldf_error"][1] == pytest.approx(np.sqrt(3.5 / 3000) / 3, rel=0.1)


def test_a_weak_station_is_found_with_its_true_factor(usual, whole):
    density = usual.truth["density_per_m2"].to_numpy()
    values, check = counter_checks(whole[0], density)
    assert check.verdict == Verdict.PASSED
    assert np.std((values["station_ratio"] - 1) / values["station_ratio_error"]) < 1.4

    # Every fourth strip of the busiest station gives nothing, and the mask does not know.
    station = usual.pulses["station"].mode()[0]
    pulses = usual.pulses.copy()
    is_lost = (pulses["station"] == station) & (pulses["segment"] % 4 == 0).fillna(False)
    pulses.loc[is_lost, ["segment", "time_ns", "width_ns"]] = np.nan
    paths, _ = usual.fitted([pulses], usual.keywords(), whole[1])
    values, check = counter_checks(paths, density)
    is_off = values["station_is_off"]
    assert check.verdict == Verdict.FAILED
    assert values["station_name"][is_off].tolist() == [str(station)]
    assert abs(values["station_ratio"][is_off] - 0.75) < 3 * values["station_ratio_error"][is_off]


def notes_in(showers):
    return " ".join(warning.text for warning in from_json(showers.attrs["warnings"]))


def test_files_without_their_silent_stations_are_noticed(usual, whole, warned):
    assert not notes_in(read_showers(whole[0]))
    pulses = usual.first(200)
    has_hit = pulses["width_ns"] >= usual.observatory.min_width_ns
    pulses = pulses[has_hit.groupby([pulses["event"], pulses["station"]]).transform("any")]
    showers = usual.showers_of(pulses, usual.keywords(), whole[1])
    assert "too few stations are without a hit" in warned()
    assert "too few stations are without a hit" in notes_in(showers)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda table: table.drop(columns="energy_eev"), r"parquet: missing column energy_eev"),
        (
            lambda table: table.assign(energy_eev=table["energy_eev"] * 1e9),
            "joined DataFrame 1.*must be in EeV",
        ),
        (lambda table: table.assign(energy_eev=np.nan), "only 0 of 30 showers.*give beta"),
    ],
)
def test_showers_without_usable_energies_are_refused(usual, spoil, cause):
    with pytest.raises(InputError, match=cause):
        usual.fitted([usual.first(30)], usual.keywords(showers=spoil(usual.showers)))


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ({"reference_area_m2": None}, "needs the counters' area"),
        ({"core": "free", "core_error_m": 0}, "cannot use a free core"),
        ({"keep": "weather"}, "cannot keep the column weather"),
    ],
)
def test_options_that_cannot_give_a_mean_are_refused(usual, option, cause):
    with pytest.raises(InputError, match=cause):
        usual.fitted([usual.first(3)], usual.keywords(**option))


def test_logarithms_of_energies_are_refused(usual):
    energy_eev = usual.showers["energy_eev"].to_numpy()
    for lg_unit, named in ((0, "eV"), (9, "GeV"), (18, "EeV")):
        with pytest.raises(InputError, match=rf"lg\(E / {named}\)"):
            refuse_other_energy_units(np.log10(energy_eev) + 18 - lg_unit)
    refuse_other_energy_units(np.append(energy_eev[:30], [-1.0] * 30 + [0, np.nan]))
    refuse_other_energy_units(30 * energy_eev)
    refuse_other_energy_units(np.full(50, 10.0))
    with pytest.raises(InputError, match=r"lg\(E / eV\)"):
        refuse_other_energy_units(np.repeat([17.5, 17.6], 10))


def test_an_efficiency_that_nothing_gives_is_warned_of(usual, law_file, warned):
    def notes(keywords):
        return notes_in(usual.showers_of(usual.first(5), keywords, law_file))

    keywords = usual.keywords()
    del keywords["efficiency"]
    assert "no efficiency is given" in notes(keywords)
    assert "no efficiency is given" in warned()
    assert not notes(keywords | {"efficiency": 1})
    with_column = [usual.showers, usual.array.table.assign(efficiency=0.9)]
    assert not notes(keywords | {"join": with_column})


def test_a_calibration_without_noise_or_clipping_is_warned_of(usual, law_file, warned):
    keywords = usual.keywords(modules=usual.array.modules[["station", "module", "charge_gain"]])
    notes = notes_in(usual.showers_of(usual.first(5), keywords, law_file))
    for name in ("module_noise_hits", "corner_clipping"):
        assert f"no column {name}," in notes


def test_a_warning_of_many_files_and_steps_stands_once_with_their_number(usual, law_file, warned):
    keywords = usual.keywords()
    del keywords["efficiency"]
    files = [usual.file(pulses) for _, pulses in usual.first(6).groupby("event")]
    path = usual.new_path(".nc")
    fit_showers(files, shower_options(keywords), path, period="one", slope_file=law_file)
    assert warned().count("no efficiency is given") == 4
    of_fits = from_json(read_showers([path]).attrs["warnings"])
    of_mask = WarningRecord("odd", "it is odd", file="mask.csv")
    of_others = of_fits[3]._replace(more_files=2)
    reading, calibration = usual.new_path(".json"), usual.new_path(".nc")
    reading.write_text(to_json([of_fits[0], of_mask]))
    notes = [of_others, of_mask, WarningRecord("no noise", "no noise")]
    with_notes(xr.Dataset(), notes).to_netcdf(calibration)
    earlier = earlier_warnings(reading, {"one": calibration})
    assert [each.text for each in once_for_all_files(earlier + of_fits, files)] == [
        f"{files[0]} and 5 more files: {of_fits[0].text.removeprefix(f'{files[0]}: ')}",
        "mask.csv: it is odd",
        "calibration of 'one': no noise",
    ]
