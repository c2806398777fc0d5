"""The profile likelihood with dead segments, and the response."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from muonldf import EventCost, InputError, ProfileLikelihood
from muonldf.fitting.loading import load_only_event, room_for
from muonldf.likelihoods.cost import counter_cost
from muonldf.likelihoods.kinds import PROFILE

RESPONSE = {"efficiency": 0.9, "corner_clipping": 0.2, "noise_hits": 0.4}


# From an independent program.
@pytest.mark.parametrize(
    ("k", "live", "mu", "f"),
    [
        ([96, 48], [192, 96], 144, 40.1971024),
        ([5, 9, 3, 1], [192, 187, 178, 180], 54, 29.12700703),
        ([40, 60, 30, 8], [192, 152, 92, 102], 1380, 633.8893361),
        ([150, 42, 20], [192, 42, 150], 2120, 0.007098187224),
        ([1], [7], 0.5, 6.193510251),
    ],
)
def test_reference_values(k, live, mu, f):
    assert ProfileLikelihood(k, 192, live=live)(mu) == pytest.approx(f, abs=1e-6)


def brute_force(k, live, n, mu):
    def cost(t):
        return -2 * np.sum(stats.binom.logpmf(k, live, -np.expm1(-np.clip(t, 1e-12, 30))))

    def of_shares(roots):
        return cost(mu / n * roots**2 / np.sum(roots**2))

    best = optimize.minimize(of_shares, np.sqrt(k + 0.5), method="BFGS", options={"gtol": 1e-9})
    return best.fun + 2 * np.sum(stats.binom.logpmf(k, live, k / live))


@pytest.mark.parametrize("seed", range(12))
def test_the_closed_form_against_brute_force(seed):
    """Any live counts: also full bins, ties, and empty bins with few live segments."""
    rng = np.random.default_rng(seed)
    live = rng.integers(1, 13, rng.integers(2, 5))
    k = rng.integers(0, live + 1)
    k[0] = max(k[0], 1)
    for mu in k.sum() * np.array([0.5, 2, 6]):
        expected = brute_force(k, live, 12, mu)
        assert ProfileLikelihood(k, 12, live=live)(mu) == pytest.approx(expected, abs=2e-4)


def test_all_segments_live_is_the_plain_likelihood():
    mu = np.geomspace(1, 1e4, 9)
    for k in ([96, 48], [192, 3, 3, 0]):
        assert np.array_equal(
            ProfileLikelihood(k, live=[192] * len(k))(mu), ProfileLikelihood(k)(mu)
        )


def test_estimate_saturation_and_no_signal():
    f = ProfileLikelihood([40, 60], live=[192, 152])
    assert f.mu_hat == pytest.approx(-192 * math.log((1 - 40 / 192) * (1 - 60 / 152)))
    assert ProfileLikelihood([150, 42], live=[192, 42]).interval()[1] == math.inf
    silent = ProfileLikelihood([0], live=[96])
    assert (silent(3.0), silent.interval()) == (3, (0, 1))


@pytest.mark.parametrize(
    ("live", "message"), [([192], "1 bins"), ([192, 4], "5 in bin 1"), ([193, 9], "live must")]
)
def test_impossible_live_counts(live, message):
    with pytest.raises(InputError, match=message):
        ProfileLikelihood([3, 5], live=live)


def one_counter(k, **options):
    rows = pd.DataFrame({"event": 1, "station": 1, "distance_m": 450, "bin": [0], "k": [k]})
    return EventCost(rows, **RESPONSE, **options)


def test_a_triggered_counter_with_a_response():
    expected = ProfileLikelihood([40])(0.9 * 1.2 * 30 + 0.4) * 1.2 / 1.6
    assert one_counter(40)(30, 2) == pytest.approx(expected)


@pytest.mark.parametrize("trigger", [1, 2, 3, 6])
def test_an_untriggered_counter_with_a_response(trigger):
    doubles = np.arange(trigger)
    few_singles = stats.poisson.cdf(trigger - 1 - 2 * doubles, 0.9 * 4 * 0.8 + 0.4)
    chance = stats.poisson.pmf(doubles, 0.9 * 4 * 0.2) @ few_singles
    assert one_counter(0, trigger_muons=trigger)(4, 2) == pytest.approx(-2 * math.log(chance))


@pytest.mark.parametrize("k", [0, 40])
def test_the_derivatives_with_a_response(k):
    event = one_counter(k, trigger_muons=5)._event
    states, groups = room_for(event)
    load_only_event(event, PROFILE, states, groups)
    # Uncompiled, the kernels need arrays whose fields are attributes.
    state = states.view(np.recarray)[0]
    groups = groups.view(np.recarray)
    below, at, above = (counter_cost(state, groups, 6 * math.exp(s)) for s in (-1e-4, 0, 1e-4))
    assert (above.value - below.value) / 2e-4 == pytest.approx(at.derivative, rel=1e-5)
    assert (above.derivative - below.derivative) / 2e-4 == pytest.approx(at.curvature, rel=1e-4)
