"""The batch fit against iminuit and the reference methods, and in its limits."""

import math
from functools import partial

import numpy as np
import pytest

from helpers import fitted, simulated, template
from muonldf import Ldf
from muonldf.fitting import batch
from muonldf.fitting.minuit import CompiledCost, fit_each
from muonldf.fitting.results import LDF_FIELDS, Status, has_result
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.likelihoods.kinds import INTEGRATED, PROFILE
from muonldf.simulation.readings import simulated_readings
from muonldf.study.cramer_rao import resolution_bound


def assert_same_fits(found, expected, rel):
    assert np.array_equal(found["status"], expected["status"])
    assert has_result(found["status"]).all()
    for name in LDF_FIELDS:
        tolerance = {"rel": rel} if name.startswith("mu0") else {"abs": 10 * rel}
        assert found[name] == pytest.approx(expected[name], **tolerance), name


@pytest.mark.parametrize("kind", [PROFILE, INTEGRATED])
@pytest.mark.parametrize("slope", [Slope(), Slope(2.8, 2.8), Slope(0, 8, 2.5, 0.2), Slope(0, 2.7)])
def test_newton_agrees_with_minos(iron_19, kind, slope):
    readings, settings = (
        simulated_readings(iron_19.first(20), "bins"),
        FitSettings(slope=slope, likelihood=kind),
    )
    newton = batch.fit_batch(readings, settings)
    minos = fit_each(readings, settings, partial(CompiledCost, kind=kind))
    assert newton["saturated"].any() and not newton["by_minuit"].any()
    # With the slope at a limit, MINOS now and then finds no valid interval to compare with.
    solved = has_result(minos["status"])
    assert has_result(newton["status"]).all() and solved.sum() >= 18
    assert_same_fits(newton[solved], minos[solved], rel=1e-3)


@pytest.mark.parametrize(
    ("reference", "twin", "rel"),
    [("profile_minuit", "profile", 1e-3), ("integrated_vegas", "integrated", 5e-3)],
)
def test_reference_methods_agree(iron_18, iron_19, reference, twin, rel):
    saturated = int(np.argmax(fitted(twin, iron_19.first(50))["saturated"]))
    for events in (iron_18.first(5), iron_19.first(saturated + 1)):
        assert_same_fits(fitted(reference, events), fitted(twin, events), rel)


def test_vegas_is_seeded(iron_18):
    first, again, other = (
        fitted("integrated_vegas", iron_18.first(1), seed=s)["mu0"] for s in (1, 1, 2)
    )
    assert first == again != other


def test_an_unsettled_event_goes_to_minuit(iron_18, monkeypatch):
    expected = fitted("profile", iron_18.first(5))
    monkeypatch.setattr(batch, "fit_fixed", lambda *_: None)
    found = fitted("profile", iron_18.first(5))
    assert found["by_minuit"].all()
    assert_same_fits(found, expected, rel=1e-3)


def test_every_faint_event_has_a_result_or_a_reason():
    events = simulated(16.5, 1500)
    fits = fitted("profile", events)
    assert np.array_equal(
        fits["status"] == Status.TOO_FEW_STATIONS, (events.muons >= 3).sum(axis=1) < 2
    )
    assert np.array_equal(np.isfinite(fits["mu0"]), has_result(fits["status"]))
    assert {Status.OK, Status.TOO_FEW_STATIONS} <= set(fits["status"])
    assert Status.FAILED not in fits["status"]


def test_very_many_segments_approach_the_ideal_counter():
    def gap(segments):
        events = simulated(18.0, 200, segments=segments)
        return np.median(
            np.abs(fitted("profile", events)["mu0"] / fitted("ideal", events)["mu0"] - 1)
        )

    assert gap(1_000_000) < 1e-4 < 1e-3 < gap(192)


def test_one_long_window_is_the_single_window():
    events = simulated(18.5, 200, window_ns=1e12)
    for method in ("profile", "integrated"):
        assert_same_fits(fitted(method, events), fitted("single_window", events), rel=1e-4)


def test_the_ideal_fit_reaches_the_bound(iron_19):
    mu = (
        30
        * math.cos(math.radians(30))
        * template(19.0).density([450.0, *iron_19.distance_m.ravel()])
    )
    lever = Ldf().lever(iron_19.distance_m)
    bound = resolution_bound(mu[1:].reshape(lever.shape), lever, 3, free_slope=True)
    fits = fitted("ideal", iron_19)
    # Three standard errors of 2000 events.
    assert fits["mu0"].std() / mu[0] == pytest.approx(bound, rel=0.05)
    assert np.mean((fits["mu0_low"] < mu[0]) & (mu[0] < fits["mu0_high"])) == pytest.approx(
        0.683, abs=0.032
    )


def test_timing_saturates_less_and_resolves_better(iron_19):
    fits = [fitted(method, iron_19) for method in ("ideal", "profile", "single_window")]
    assert np.diff([each["saturated"].mean() for each in fits]).min() > 0.1
    assert np.diff([each["mu0"][~each["saturated"]].std() for each in fits]).min() > 0


def test_a_prior_covers_the_slopes_it_spans():
    assert Slope().spanning([2.0, 3.0, 2.2], 0.1)[2:] == (2.5, 0.5)
    assert Slope().spanning([2.5], 0.1)[2:] == (2.5, 0.1)
