import numpy as np
import pytest
import xarray as xr
from scipy import stats

from muonldf import Ldf
from muonldf.study.cramer_rao import information
from muonldf.study.mass_separation import merit_factor
from muonldf.study.optimal_distance import DISTANCES_M, ldf_spread, lowest_point
from muonldf.study.statistics import excess_spread, jackknife, spread


def test_errors_match_the_scatter_of_repeated_samples():
    rng, found = np.random.default_rng(1), []
    for _ in range(400):
        ideal = rng.laplace(size=2000)
        blurred, every = ideal + 0.5 * rng.normal(size=2000), np.ones(2000, bool)
        kept = rng.random(2000) < 0.7
        found.append(
            [
                spread(ideal),
                excess_spread(blurred, kept, ideal, kept),
                excess_spread(ideal, kept, ideal, every),
            ]
        )
    values, errors = np.array(found).T
    assert errors.mean(axis=1) == pytest.approx(values.std(axis=1), rel=0.12)
    assert values.mean(axis=1) == pytest.approx([2**0.5, 1.125**0.5 - 1, 0], abs=0.006)


def test_the_optimal_distance_is_the_pivot():
    rng, ldf = np.random.default_rng(2), Ldf()
    tilt = 0.2 * rng.normal(size=50_000)
    mu0 = 50 * np.exp(0.03 * rng.normal(size=len(tilt)) - tilt * ldf.lever(612.0))
    curves = ldf_spread(ldf, mu0, 3 + tilt)
    best, error = jackknife(lowest_point(curves))
    assert 0 < error < 2
    assert best == pytest.approx(612, abs=3)
    assert curves[0, DISTANCES_M == 450] == pytest.approx(mu0.std(ddof=1) / mu0.mean())
    assert np.isnan(lowest_point(DISTANCES_M))


@pytest.mark.parametrize("mu", [0.3, 2.5, 30.0])
def test_information_of_a_censored_count(mu):
    def chances(mean):
        return np.append(stats.poisson.cdf(2, mean), stats.poisson.pmf(np.arange(3, 90), mean))

    score = np.log(chances(mu * np.exp(1e-5)) / chances(mu * np.exp(-1e-5))) / 2e-5
    assert information(np.array(mu), 3) == pytest.approx(chances(mu) @ score**2, rel=1e-6)


def test_merit_factor():
    columns = {
        "mu0_true": [10.0, 20],
        "resolution": [0.3, 0.2],
        "fluctuation": [1.2, 0],
        "showers": [0, 0],
    }
    columns |= {name: [0.0, 0] for name in ("bias", "bias_error", "resolution_error")}
    summary = xr.Dataset(
        {k: ("primary", v) for k, v in columns.items()}, {"primary": ["proton", "iron"]}
    )
    assert merit_factor(summary, with_showers=False)[0] == pytest.approx(10 / 5)
    assert merit_factor(summary, with_showers=True)[0] == pytest.approx(10 / 13)
