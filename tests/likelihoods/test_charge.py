"""The charge channel: its likelihood against the formulas, its simulation, and the two together."""

import math

import numpy as np
import pytest

from helpers import BINARY, DEFAULT, POSITIONS, fitted, simulated, template
from muonldf import InputError
from muonldf.detector import Counter
from muonldf.fitting.batch import fit_batch
from muonldf.fitting.flags import screen
from muonldf.fitting.minuit import CompiledCost, fit_each
from muonldf.fitting.readings import RESPONSE, Readings, charge_readings, starts
from muonldf.fitting.settings import FitSettings
from muonldf.jobs.study_plan import Study
from muonldf.likelihoods.kinds import PROFILE
from muonldf.simulation.charge import clipped, record_charges
from muonldf.simulation.events import Events
from muonldf.simulation.readings import simulated_readings
from muonldf.simulation.sampler import sample_events

SPREAD = 0.5
CHARGED = BINARY | {"charge_spread": SPREAD}


def one_counter(k, live, charge_muons=None, response=(0.9, 0.1, 0.5), trigger=1):
    return Readings(
        first_station=starts([1]),
        distance_m=np.array([450.0]),
        relative_area=np.ones(1),
        segments=np.array([64], np.int32),
        triggered=np.array([sum(k) >= trigger]),
        first_bin=starts([len(k)]),
        k=np.array(k, np.int32),
        live=np.array(live, np.int32),
        trigger_muons=trigger,
        response=np.array([response] if response else [], RESPONSE),
        charge=charge_readings([] if charge_muons is None else [charge_muons], SPREAD),
    )


def cost(readings, mu):
    return CompiledCost(readings, PROFILE)(np.array([mu], float))


def poisson(muons, mu):
    return 2 * (mu - muons + muons * math.log(muons / mu))


@pytest.mark.parametrize("response", [(0.9, 0.1, 0.5), None])
@pytest.mark.parametrize(("k", "live"), [([30, 10, 5], [64, 34, 40]), ([3], []), ([60, 7], [])])
def test_the_cost_follows_the_formulas(k, live, response):
    e, p, b = response or (1, 0, 0)
    n, k_i, n_i = 64, np.array(k), np.array(live or [64] * len(k))
    g = e * (1 + p)
    binary = (-n * np.log(1 - k_i / n_i).sum() - b) / g
    v = n**2 * (k_i / (n_i * (n_i - k_i))).sum() * (1 + 3 * p) / (1 + p) / (g**2 * binary) - 1
    w = SPREAD**2 / (v + SPREAD**2)
    muons = w * binary + (1 - w) * 70
    for mu in (2.0, 65.0, 300.0):
        found = cost(one_counter(k, live, 70.0, response), mu)
        assert found == pytest.approx(poisson(muons, mu) / (1 + w * v), rel=1e-10)


def test_the_charge_takes_over_from_saturated_hits():
    saturated = one_counter([40, 24], [64, 24], 500.0)
    assert cost(saturated, 400) == pytest.approx(poisson(500, 400) / (1 + SPREAD**2))
    assert not screen(saturated, FitSettings())["saturated"]


@pytest.mark.parametrize(
    ("k", "live", "charge_muons", "keywords"),
    [
        ([1, 1], [64, 63], 9.0, {}),  # fewer than three hits
        ([3, 1], [64, 61], 9.0, {"trigger": 5}),
        ([3], [64], 9.0, {"response": (1, 0, 5)}),  # less than the noise
        ([30, 10], [64, 34], math.nan, {}),
        ([40, 24], [64, 24], math.nan, {}),
        ([40, 24], [64, 24], -0.2, {}),
        ([3], [64], -50.0, {}),
    ],
)
def test_a_counter_that_cannot_use_its_charge_keeps_its_likelihood(k, live, charge_muons, keywords):
    both, binary = one_counter(k, live, charge_muons, **keywords), one_counter(k, live, **keywords)
    assert [cost(both, mu) for mu in (1, 20, 400)] == [cost(binary, mu) for mu in (1, 20, 400)]
    assert screen(both, FitSettings())["saturated"] == screen(binary, FitSettings())["saturated"]


@pytest.mark.parametrize("muons", [1, 30, 3000])
def test_a_muon_s_charge_has_its_mean_and_spread(muons):
    streams = {"modules": np.random.default_rng(1), "charges": np.random.default_rng(2)}
    seen = np.zeros((40_000, 3), np.int32)
    seen[:, 0] = muons // 2
    arrived = np.full(len(seen), muons, np.int32)
    charge, _ = record_charges(streams.get, Counter(**CHARGED), 60, muons=arrived, seen=seen)
    counted = 0.5 * charge.sum(axis=1, dtype=float)
    assert counted.mean() == pytest.approx(muons, abs=4 * SPREAD * math.sqrt(muons / len(seen)))
    assert counted.var() == pytest.approx(SPREAD**2 * muons, rel=0.06)
    unseen = muons - muons // 2
    assert 0.5 * charge[:, 1].mean() == pytest.approx(unseen / 3, rel=0.03)


def test_the_charge_changes_no_pulse_and_its_range_only_clips():
    plain, free = simulated(19.0, 60, **BINARY), simulated(19.0, 60, **CHARGED)
    limited = simulated(19.0, 60, charge_range_muons=100, **CHARGED)
    for name in ("muons", "edges", "live", "k"):
        np.testing.assert_array_equal(getattr(free, name), getattr(plain, name))
    assert plain.charge is None
    assert limited.charge.max() == 100
    assert limited.charge_saturated.any() and not free.charge_saturated.any()
    np.testing.assert_equal(
        tuple(clipped(free.charge, 100)), (limited.charge, limited.charge_saturated)
    )


def test_an_event_s_charge_does_not_depend_on_the_others(tmp_path):
    whole = simulated(18.5, 300, **CHARGED)
    sample_events(template(18.5), Counter(**CHARGED), POSITIONS, 1, range(240, 260)).save(
        tmp_path / "events.nc", {"format_version": 1}
    )
    part = Events.load(tmp_path / "events.nc")
    np.testing.assert_array_equal(part.charge, whole.charge[240:260])
    expected = fitted("profile_charge", whole.events_between(240, 260))
    np.testing.assert_array_equal(fitted("profile_charge", part)["mu0"], expected["mu0"])


def test_the_fit_nears_the_ideal_counter_and_its_intervals_cover():
    events = simulated(19.0, 1500, **CHARGED)
    truth = Counter().projected_area_m2(30) * template(19.0).density(450)
    fits = {name: fitted(name, events) for name in ("ideal", "profile_live", "profile_charge")}
    spread = {name: fit["mu0"].std() for name, fit in fits.items()}
    both = fits["profile_charge"]
    assert (both["status"] == 0).all() and not both["saturated"].any()
    assert (
        spread["ideal"] < spread["profile_charge"] < 1.2 * spread["ideal"] < spread["profile_live"]
    )
    assert both["mu0"].mean() == pytest.approx(fits["ideal"]["mu0"].mean(), rel=0.01)
    assert np.mean((both["mu0_low"] < truth) & (truth < both["mu0_high"])) == pytest.approx(
        0.68, abs=0.04
    )


@pytest.mark.parametrize("fits_core", [False, True])
def test_the_compiled_fit_agrees_with_minuit(fits_core):
    events = simulated(18.75, 12, core_error_m=20, charge_range_muons=362, **CHARGED)
    readings = simulated_readings(events, "charge", fits_core)
    fast = fit_batch(readings, FitSettings())
    slow = fit_each(readings, FitSettings(), lambda event: CompiledCost(event, PROFILE))
    assert not fast["by_minuit"].any()
    for name in ("mu0", "mu0_low", "mu0_high"):
        np.testing.assert_allclose(fast[name], slow[name], rtol=2e-3)


def test_a_detector_without_a_charge_is_fitted_by_its_hits():
    events = simulated(18.0, 20, **BINARY)
    np.testing.assert_array_equal(
        fitted("profile_charge", events)["mu0"], fitted("profile_live", events)["mu0"]
    )


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"methods": ["profile_charge"]}, r"'methods\[0\]': profile_charge needs a detector with"),
        ({"detectors": [{"name": "a", "charge_range_muons": 9}]}, "give charge_spread too"),
        ({"detectors": [{"name": "a", "charge_spread": 0}]}, "charge_spread"),
    ],
)
def test_a_config_with_half_a_charge_channel_is_refused(overlay, message):
    with pytest.raises(InputError, match=message):
        Study(DEFAULT | overlay)
