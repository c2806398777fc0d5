"""The study of the charge: its small simulations against what theory expects."""

import math
from dataclasses import replace

import numpy as np
import pytest
import yaml

from helpers import BINARY, DEFAULT, POSITIONS, ROOT, fitted, simulated, template
from muonldf.config.study import checked_settings
from muonldf.detector import Counter
from muonldf.documents.typesetting.topic import load_topic
from muonldf.fitting.settings import FitSettings
from muonldf.study.charge_trials import (
    channel_estimates,
    channel_performance,
    lone_counters,
    misjudged_charge,
    needed_range,
    range_scan,
)
from muonldf.study.counter_trials import Trials
from muonldf.study.scope import Scope

SPREAD = 0.5
CHARGED = BINARY | {"charge_spread": SPREAD}


def trials(lg_energy=19.0, **detector):
    counter = Counter(**CHARGED | detector)
    return Trials(counter, POSITIONS, template(lg_energy), FitSettings(seed=1))


def scope_of(overlay):
    config = yaml.safe_load((ROOT / "config" / overlay).read_text())
    return Scope(checked_settings(DEFAULT | config))


def losses(muons, counters):
    lone = lone_counters(
        trials(charge_range_muons=5), muons=muons, distance_m=300, counters=counters
    )
    estimates = channel_estimates(lone)
    return {
        channel: channel_performance(values, estimates["ideal"], muons)["loss"]
        for channel, values in estimates.items()
    }


def test_the_overlay_has_the_realistic_counter_and_follows_the_charge():
    charge, realistic = scope_of("charge.yaml"), scope_of("realistic.yaml")
    for counter in charge.counters.values():
        assert replace(counter, charge_spread=None, charge_range_muons=None) == realistic.counter
    assert (charge.main_method, realistic.main_method) == ("profile_charge", "profile_live")
    assert load_topic("article/charge", charge) and not load_topic("article/charge", realistic)


def test_both_channels_give_the_variance_of_their_best_weighted_mean():
    loss = losses(100, counters=8000)
    v = (1 + loss["binary"]) ** 2 - 1
    assert loss["ideal"] == 0
    assert loss["charge"] == pytest.approx(math.hypot(1, SPREAD) - 1, abs=0.02)
    assert loss["both"] == pytest.approx(math.sqrt(1 + 1 / (1 / v + SPREAD**-2)) - 1, abs=0.015)


def test_saturated_hits_have_no_resolution_and_leave_it_to_the_charge():
    loss = losses(10_000, counters=50)
    assert math.isnan(loss["binary"])
    assert loss["both"] == pytest.approx(loss["charge"], abs=0.001)


def test_a_scan_runs_from_the_hits_alone_to_no_limit_whatever_the_detector_s_range():
    study = trials(charge_range_muons=100)
    scan = {row["range_muons"]: row["resolution"] for row in range_scan(study, 100)}
    for range_muons, detector in (
        (0, BINARY),
        (512, CHARGED | {"charge_range_muons": 512}),
        (max(scan), CHARGED),
    ):
        mu0 = fitted("profile_charge", simulated(19.0, 100, **detector))["mu0"]
        assert scan[range_muons] == pytest.approx(np.std(mu0 / study.mu0_true, ddof=1))


def test_a_gain_told_too_high_lowers_mu0_and_a_spread_told_too_low_the_coverage():
    study = trials()
    events = study.sample(study.counter, 400)
    right = misjudged_charge(study, events)
    shift = misjudged_charge(study, events, gain=1.1)["bias"] - right["bias"]
    assert 1 / 1.1 - 1 < shift < -0.03
    assert misjudged_charge(study, events, spread=0.1)["coverage"] < right["coverage"]


@pytest.mark.parametrize(
    ("scanned", "expected"),
    [
        ([0.5, 0.4, 0.3, 0.1], 10**2.5 - 1),
        ([0.5, 0.1, 0.3, 0.1], 10**2.5 - 1),  # a dip below the aim does not count
        ([0.2, 0.1, 0.1, 0.1], 0),
        ([0.5, 0.1, 0.1, 0.3], math.inf),
        ([0.5, math.nan, 0.1, 0.1], math.nan),
    ],
)
def test_the_needed_range(scanned, expected):
    found = needed_range([0, 9, 99, 999], scanned, most_loss=0.2)
    assert found == pytest.approx(expected, nan_ok=True)
