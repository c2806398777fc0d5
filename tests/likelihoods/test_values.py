"""The closed forms against the paper's examples and against brute force."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from iminuit import Minuit
from scipy import integrate, optimize

from muonldf import (
    IntegratedLikelihood,
    PoissonLikelihood,
    ProfileLikelihood,
    SingleWindowLikelihood,
)
from muonldf.study import worked_example


def log_likelihood(mu, k, n):
    mu, k = np.asarray(mu), np.asarray(k)
    return np.sum(k * np.log(-np.expm1(-mu / n)) - (n - k) * mu / n)


def exact_log_integral(mu, k, n):
    """The series in whole numbers and 60 digits. Empty bins count."""
    terms = int(mu + 12 * math.sqrt(mu) + 40)
    h = [1] + [0] * terms
    for x in (x for on in k for x in range(1, on + 1)):
        for j in range(1, len(h)):
            h[j] += x * h[j - 1]
    with localcontext(prec=60):
        t, total, factor = Decimal(mu) / n, Decimal(0), Decimal(1)
        for j, coefficient in enumerate(h):
            total += coefficient * factor
            factor *= t / (sum(k) + len(k) + j)
        return float(total.ln() + sum(k) * t.ln() - Decimal(mu))


@pytest.mark.parametrize(
    ("k", "mu", "profile", "integrated"),
    [
        ([96, 48], 165.0, 2.32570758, 2.30667928),
        ([96, 48], 94.2, 54.2301166, 54.1591894),
        ([96, 48], 207.2, 1.30225695, 1.31856068),
        ([192, 96], 1080.0, 2.76988802, 1.83423005),
    ],
)
def test_values_of_an_independent_program(k, mu, profile, integrated):
    assert ProfileLikelihood(k, segments=192)(mu) == pytest.approx(profile, rel=1e-7)
    assert IntegratedLikelihood(k, segments=192)(mu) == pytest.approx(integrated, rel=1e-7)


def test_worked_example():
    assert ProfileLikelihood([96, 48]).mu_hat == pytest.approx(188.3, abs=0.05)
    assert worked_example.window_k([96, 48]) == 120
    assert worked_example.best_split(165) == pytest.approx(116, abs=0.5)
    split = worked_example.best_split(165)
    assert worked_example.bins_cost(split, 165 - split) == pytest.approx(
        ProfileLikelihood([96, 48])(165)
    )


def test_slip_in_the_sign_of_the_two_bin_cost():
    assert worked_example.printed_two_bin_cost(165) == pytest.approx(657.7, abs=0.05)


def test_slip_in_the_start_of_the_two_bin_sum():
    def double_sum(start, mu):
        with localcontext(prec=150):
            t = Decimal(mu) / 192
            e = [(t * i).exp() for i in range(97)]
            return Decimal(-mu).exp() * sum(
                (-1) ** (i + j)
                * math.comb(96, i)
                * math.comb(48, j)
                * (e[i] if i == j else (e[i] - e[j]) / (t * (i - j)))
                for i in range(start, 97)
                for j in range(start, 49)
            )

    f = IntegratedLikelihood([96, 48])
    assert double_sum(1, 165) < 0
    assert -2 * math.log(double_sum(0, 165) / double_sum(0, 200)) == pytest.approx(f(165) - f(200))


@pytest.mark.parametrize(("k", "n"), [([96, 48], 192), ([5, 3, 3, 1], 8), ([64, 30, 2], 64)])
@pytest.mark.parametrize("factor", [0.4, 1.1, 3])
def test_profile_is_the_constrained_minimum(k, n, factor):
    def cost(logits):
        shares = np.exp(np.append(logits, 0))
        return -2 * log_likelihood(mu * shares / shares.sum(), k, n)

    mu = factor * sum(k)
    lowest = optimize.minimize(cost, np.zeros(len(k) - 1), tol=1e-10).fun
    best = sum(on * math.log(on / n) + (n - on) * math.log(max(1 - on / n, 1e-300)) for on in k)
    assert ProfileLikelihood(k, n)(mu) == pytest.approx(lowest + 2 * best, abs=1e-6)


def test_integrated_is_the_integral_over_the_shares():
    def log_integral(mu):
        def integrand(b, a):
            return math.exp(log_likelihood(mu * np.array([a, b, 1 - a - b]), k, n) + 20)

        return math.log(
            integrate.dblquad(integrand, 0, 1, 0, lambda a: 1 - a, epsrel=1e-9, epsabs=0)[0]
        )

    k, n = [7, 4, 1], 10
    f = IntegratedLikelihood(k, n)
    assert f(9.0) - f(35.0) == pytest.approx(2 * (log_integral(35.0) - log_integral(9.0)), abs=1e-7)


@pytest.mark.parametrize(
    "k",
    [
        [3],
        [20, 9, 9, 2, 1],
        [192, 96],
        [190, 150, 60, 7],
        *([96, 48] + [0] * e for e in (2, 10, 254)),
    ],
)
def test_series_and_contour_against_exact_arithmetic(k):
    f = IntegratedLikelihood(k, 192, count_empty_bins=True)
    at_maximum = exact_log_integral(f.mu_hat, k, 192)
    for mu in f.mu_hat * np.array([0.3, 0.98, 1.02, 1.6]):
        expected = 2 * (at_maximum - exact_log_integral(mu, k, 192))
        assert expected > 0
        assert f(mu) == pytest.approx(expected, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("likelihood", [ProfileLikelihood, IntegratedLikelihood])
def test_few_muons_are_poisson(likelihood):
    mu = np.linspace(1, 15, 8)
    assert likelihood([3, 2, 1], segments=10**7)(mu) == pytest.approx(
        PoissonLikelihood(6)(mu), abs=1e-5
    )


def test_one_bin_is_the_single_window():
    mu = np.array([50.0, 188, 400])
    assert IntegratedLikelihood([120])(mu) == pytest.approx(
        SingleWindowLikelihood(120)(mu), abs=1e-8
    )


def test_minuit_takes_a_likelihood_as_it_is():
    f = ProfileLikelihood([96, 48], segments=192)
    minuit = Minuit(f, mu=150).migrad().minos()
    ends = [
        minuit.values["mu"] + side
        for side in (minuit.merrors["mu"].lower, minuit.merrors["mu"].upper)
    ]
    assert minuit.values["mu"] == pytest.approx(f.mu_hat, rel=1e-3)
    assert ends == pytest.approx(f.interval(), rel=1e-3)
