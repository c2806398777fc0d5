import math

import numpy as np
import pytest

from muonldf import InputError, IntegratedLikelihood, PoissonLikelihood, ProfileLikelihood

both = pytest.mark.parametrize("likelihood", [ProfileLikelihood, IntegratedLikelihood])


def counters(count=60):
    rng = np.random.default_rng(7)
    for _ in range(count):
        n = int(rng.choice([2, 8, 64, 192]))
        yield np.ceil(n * rng.random(rng.integers(1, 12)) ** 3).astype(int), n, rng


@both
def test_order_of_bins_and_empty_bins_do_not_matter(likelihood):
    for k, n, rng in counters():
        mu = k.sum() * np.array([0.5, 1.2, 4])
        shuffled = rng.permutation(np.append(k, [0, 0, 0]))
        assert np.array_equal(likelihood(k, n)(mu), likelihood(shuffled, n)(mu))


def test_profile_is_convex():
    for k, n, _ in counters():
        assert np.diff(ProfileLikelihood(k, n)(np.linspace(0.1, 5, 50) * k.sum()), 2).min() > -1e-7


@both
def test_zero_at_the_maximum_and_sigma_squared_at_the_ends(likelihood):
    for k, n, _ in counters():
        f = likelihood(k, n)
        assert f.saturated == (k.max() == n)
        if math.isfinite(f.mu_hat):
            assert f(f.mu_hat) < 1e-8 < min(f([0.95 * f.mu_hat, 1.05 * f.mu_hat]))
        for end in filter(math.isfinite, f.interval(sigma=2)):
            assert f(end) == pytest.approx(4, abs=1e-6)


@both
def test_extreme_mu(likelihood):
    for k, n, _ in counters(20):
        f = likelihood(k, n)
        small, large = f([1e-300, 1e-12, 1e-3]), f([1e6, 1e12, 1e300])
        assert np.isfinite([small, large]).all()
        assert (np.diff(small) < 0).all()
        assert f.saturated or (np.diff(large) > 0).all()
        assert f(0.0) == f(-1.0) == math.inf


@both
def test_a_full_counter_gives_a_lower_limit(likelihood):
    f = likelihood([192, 192])
    assert f.mu_hat == f.interval()[1] == math.inf
    assert f(1e12) < 1e-6 < f(5000.0) < f(2000.0)


@both
def test_no_signal_is_poisson_zero(likelihood):
    f = likelihood([0, 0])
    assert (f.mu_hat, f(3.0), f.interval()) == (0, 6, (0, 0.5))


def test_shape_of_the_argument_is_kept():
    f = PoissonLikelihood(4)
    assert isinstance(f(2), float)
    assert f(np.ones((2, 3))).shape == (2, 3)


@pytest.mark.parametrize("k", [[193], [-1], [1.5], [math.nan], [[1, 2]], "many"])
def test_impossible_counts_are_refused(k):
    with pytest.raises(InputError, match="k must"):
        ProfileLikelihood(k, segments=192)


@pytest.mark.parametrize("kind", ["profile", "live", "integrated"])
def test_the_pile_up_term_is_as_near_a_parabola_as_the_fit_assumes(kind):
    rng = np.random.default_rng(5)
    for _ in range(200):
        n, shape = int(rng.choice([8, 64, 192])), (2, rng.integers(1, 30))
        k, dead = (n * rng.random((2, 1)) * rng.random(shape) ** rng.uniform(0.2, 8)).astype(int)
        k = np.maximum(k, 1)
        live = np.maximum(n - dead * (kind == "live"), k)
        f = (
            IntegratedLikelihood(k, n)
            if kind == "integrated"
            else ProfileLikelihood(k, n, live=live)
        )
        share, step = rng.uniform(0.1, 0.47), 0.03
        mu = share * n * k.sum() / (n - live + k).max() * (1 + step * np.array([-2, -1, 1, 2]))
        third = (f(mu) + 2 * k.sum() * np.log(mu)) @ [-0.5, 1, -1, 0.5] / step**3
        assert abs(third) < k.sum() * share**3
