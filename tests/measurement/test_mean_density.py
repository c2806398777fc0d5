"""The statistics of a measurement, on tables whose truth is known."""

import numpy as np
import pytest

from muonldf.density_law import Law
from muonldf.measurement.bins import energy_bins, zenith_bins
from muonldf.measurement.checks import check_law, check_runs, check_spectrum
from muonldf.measurement.mean_density import Migration, Points, fit_law
from muonldf.measurement.result import Verdict
from toy_showers import OPTIONS, RHO35, TRUTH, law, toy_showers

MIGRATION = Migration(*OPTIONS.values())


def fitted(showers, migration=MIGRATION):
    columns = showers[["energy_eev", "zenith_deg", "density_per_m2"]].to_numpy().T
    return fit_law(Points(*columns, migration))


def runs_checked(showers):
    return check_runs(
        fitted(showers), showers.assign(period="a", file="", run=showers["run"].map(str))
    )


@pytest.mark.parametrize("area_m2", [50, 3], ids=["bright", "a third have no muon"])
def test_pulls_of_the_parameters_and_the_bins_are_standard(area_m2):
    pulls = []
    distances = []
    for seed in range(200):
        fit = fitted(toy_showers(seed, 1000, area_m2=area_m2))
        by_energy = energy_bins(fit, 17.5, 19)
        by_zenith = zenith_bins(fit)
        offset = np.subtract(fit.law, TRUTH)
        of_energies = (by_energy.value - law(by_energy.middle, 35)) / by_energy.error
        of_zeniths = (by_zenith.value - law(1, by_zenith.middle) / RHO35) / by_zenith.error
        pulls.append([*offset / fit.errors, *of_energies[[0, 3]], *of_zeniths[[0, 2, -1]]])
        distances.append(offset @ np.linalg.solve(fit.covariance, offset))
    # Of 200 pulls, the mean has the error 0.07 and the width 0.05.
    assert np.mean(pulls, axis=0) == pytest.approx(0, abs=0.25)
    assert np.std(pulls, axis=0) == pytest.approx(1, abs=0.17)
    assert np.mean(distances) == pytest.approx(4, abs=0.7)


def test_migration_is_that_of_energies_which_are_smeared_one_by_one():
    showers = toy_showers(1, 100_000)
    ratio = showers["density_per_m2"] / law(showers["energy_eev"], showers["zenith_deg"])
    assert ratio.mean() == pytest.approx(MIGRATION.factor(TRUTH[1]), abs=3 * ratio.sem())
    assert ratio.mean() < 1 - 30 * ratio.sem()


def test_gradient_is_that_of_the_expected_density():
    points = fitted(toy_showers(1, 50)).points
    for parameter, step in enumerate(1e-6 * np.eye(4)):
        up, down = (np.log(points.expected(Law(*TRUTH + each))) for each in (step, -step))
        gradient = points.ln_gradient(Law(*TRUTH))[:, parameter]
        assert gradient == pytest.approx((up - down) / 2e-6, abs=1e-8)


def test_densities_without_any_scatter_give_their_law():
    showers = toy_showers(1, 200)
    showers["density_per_m2"] = law(showers["energy_eev"], showers["zenith_deg"])
    fit = fitted(showers, Migration(0, 0))
    assert fit.law == pytest.approx(TRUTH)
    assert fit.errors == pytest.approx([0] * 4, abs=1e-9)


def test_model_variance_finds_the_scatter_and_the_area():
    variance = fitted(toy_showers(1, 50_000, area_m2=20)).variance
    # The showers' own 20%, and the energies' resolution times the index.
    assert variance.fluctuation == pytest.approx(np.expm1(0.2**2 + (0.2 * TRUTH[1]) ** 2), rel=0.1)
    assert variance.counting == pytest.approx(1 / 20, rel=0.1)


def test_sparse_bins_are_joined_and_hold_every_shower():
    bins = energy_bins(fitted(toy_showers(1, 300)), 17.1, 20)
    assert bins.showers.sum() == 300
    assert bins.showers.min() >= 10
    assert bins.edges[:3].tolist() == [17.5, 17.7, 17.9]
    lg_energies = 18 + np.log10(bins.middle)
    assert np.all((bins.edges[:-1] < lg_energies) & (lg_energies < bins.edges[1:]))


@pytest.mark.parametrize("runs", [2, 12, 600])
def test_faultless_runs_raise_no_more_alarms_than_the_p_value_says(runs):
    showers = toy_showers(runs, 3000, runs=runs).assign(period="a", file="")
    showers["run"] = showers["run"].map(str)
    fit = fitted(showers)
    rng = np.random.default_rng(1)
    p_values = []
    for _ in range(100):
        order = rng.permutation(len(showers))
        shuffled = fit._replace(ratio=fit.ratio[order], weight=fit.weight[order])
        p_values.append(check_runs(shuffled, showers)[1].p_value)
    assert 0 < np.mean(np.less(p_values, 0.2)) < 0.3
    assert np.sum(np.less(p_values, 0.002)) <= 2


def test_a_run_that_is_off_is_named():
    showers = toy_showers(1, 6000, runs=12)
    showers.loc[showers["run"] == 10, "density_per_m2"] *= 0.88
    values, check = runs_checked(showers)
    assert check.verdict == Verdict.FAILED
    assert "most in 10 (-" in check.text
    assert values["run_group_name"] == [str(run) for run in range(1, 13)]
    assert np.flatnonzero(values["run_group_is_off"]).tolist() == [9]


@pytest.mark.parametrize("bad", [1, 2, 3])
def test_one_bad_run_of_three_is_the_only_one_named(bad):
    showers = toy_showers(1, 3000, runs=3)
    showers.loc[showers["run"] == bad, "density_per_m2"] *= 0.8
    values, check = runs_checked(showers)
    assert np.flatnonzero(values["run_group_is_off"]).tolist() == [bad - 1]
    assert f"in 1 of 3 runs or groups of small runs, most in {bad} (-" in check.text


def test_a_step_among_hundreds_of_small_runs_is_found():
    showers = toy_showers(1, 6000, runs=600)
    showers.loc[showers["run"] > 300, "density_per_m2"] *= 1.06
    values, check = runs_checked(showers)
    assert (check.verdict, values["run_group_name"][1]) == (Verdict.FAILED, "6 to 10")
    assert "steps or drifts by +" in check.text


def test_runs_that_scatter_are_found():
    showers = toy_showers(1, 6000, runs=100)
    showers["density_per_m2"] *= 1 + 0.05 * (-1) ** showers["run"]
    assert "scatters" in runs_checked(showers)[1].text


def test_one_wild_shower_does_not_condemn_its_run():
    showers = toy_showers(1, 2000, runs=10)
    showers.loc[5, "density_per_m2"] *= 30
    assert runs_checked(showers)[1].verdict == Verdict.PASSED


def test_one_run_cannot_be_checked():
    assert runs_checked(toy_showers(1))[1].verdict == Verdict.NOT_MADE


@pytest.mark.parametrize(
    ("factor", "verdict"),
    [
        (lambda energy, zenith: 1, Verdict.PASSED),
        (lambda energy, zenith: np.maximum(energy, 1) ** -0.25, Verdict.FAILED),
        (lambda energy, zenith: 1 + 0.15 * (abs(zenith - 30) < 3), Verdict.FAILED),
    ],
    ids=["power law", "knee", "bump in zenith"],
)
def test_check_of_the_law(factor, verdict):
    fit = fitted(toy_showers(1, 20_000, mean=lambda *place: law(*place) * factor(*place)))
    assert check_law(energy_bins(fit, 17.5, 19), zenith_bins(fit)).verdict == verdict


@pytest.mark.parametrize(
    ("migration", "verdict"),
    [((0.2, 3), Verdict.PASSED), ((0.2, 2), Verdict.FAILED), ((0, 0), Verdict.NOT_MADE)],
)
def test_check_of_the_spectrum(migration, verdict):
    assert check_spectrum(fitted(toy_showers(1), Migration(*migration))).verdict == verdict
