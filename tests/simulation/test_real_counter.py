"""The simulation of a real counter, and the counting of its pulses."""

import math

import numpy as np
import pytest

from helpers import BINARY, fitted, simulated, template
from muonldf.detector import Counter, PulseWidth
from muonldf.fitting.live_strips import Pulses, as_hits, count_hits
from muonldf.simulation.layout import tilted
from muonldf.simulation.real_counter import record_pulses


def pulses_of(mu, count=3000, delays=(0, 300), **detector):
    counters = np.full(count, float(mu)), np.zeros(count)
    rng, delays = np.random.default_rng(5), np.array([delays], float)
    recorded = record_pulses(
        rng, Counter(**detector), delays, mu=counters[0], delay_row=counters[1]
    )
    return recorded.muons, recorded.pulses


def counted_by_hand(pulses, dead):
    """Sample by sample, with a sample of 1 ns."""
    free, found = {}, []
    for sample in np.unique(pulses.time_ns):
        was_dead, now = {s for s in free if free[s] > sample}, pulses.time_ns == sample
        hit = set(pulses.strip[now]) - was_dead
        free |= dict.fromkeys(hit, sample + dead)
        for strip, width in zip(pulses.strip[now], pulses.width_ns[now], strict=True):
            free[strip] = np.fmax(free[strip], sample + width + 1)
        found += [(len(hit), len(was_dead))] * bool(hit)
    return found


@pytest.mark.parametrize("seed", range(6))
def test_counting_follows_its_definition(seed):
    rng, dead = np.random.default_rng(seed), [0, 4, 12][seed % 3]
    width = rng.integers(1, 15, 200) * (1.0 if seed < 3 else np.nan)
    time = np.sort(rng.integers(-50, 150, 200)).astype(float)
    pulses = Pulses(np.array([0, 200]), rng.integers(0, 12, 200, np.int32), time, width)
    counted = count_hits(pulses, 1, dead)
    assert list(zip(counted.k, counted.dead, strict=True)) == counted_by_hand(pulses, dead)
    again = count_hits(as_hits(pulses, counted), 1, dead)
    assert again.is_hit.all() and np.array_equal(again.dead, counted.dead)


def test_the_response_sets_the_mean_and_variance_of_the_pulses():
    response = {"efficiency": 0.8, "corner_clipping": 0.25, "noise_hits": 1.5}
    muons, pulses = pulses_of(10, 20_000, segments=100_000, **response)
    count = np.diff(pulses.first)
    assert muons.mean() == pytest.approx(10, rel=0.01)
    assert count.mean() == pytest.approx(8 * 1.25 + 1.5, rel=0.01)
    assert count.var() == pytest.approx(8 * 1.75 + 1.5, rel=0.04)


def test_a_clipped_corner_fires_a_neighbour_in_the_same_module():
    muons, pulses = pulses_of(1, segments=12, modules=3, corner_clipping=1.0)
    first = pulses.first[:-1][muons == 1]
    one, other = pulses.strip[first], pulses.strip[first + 1]
    assert (abs(one - other) == 1).all() and (one // 4 == other // 4).all()


def test_pulses_have_their_width_and_merge_where_they_touch():
    channel = {"sample_ns": 2.0, "pulse_width_ns": PulseWidth(20, 3)}
    widths = pulses_of(5, segments=100_000, **channel)[1].width_ns
    assert (widths.mean(), widths.std()) == pytest.approx(
        (20, math.hypot(3, 2 / 12**0.5)), rel=0.02
    )
    _, crowded = pulses_of(12, 300, segments=1, **channel)
    gaps = crowded.time_ns[1:] - (crowded.time_ns + crowded.width_ns)[:-1]
    assert np.delete(gaps, crowded.first[1:-1] - 1).min() == 2
    assert crowded.width_ns.max() > 60


def test_a_core_on_a_counter_fires_every_strip_at_a_bounded_cost():
    muons, pulses = pulses_of(1e9, 3, (0, 50), **BINARY)
    assert muons.mean() == pytest.approx(1e9, rel=1e-3)
    assert count_hits(pulses, 3.125, 37.5).k[0] == 192


def test_the_corrected_fit_is_unbiased_where_the_blind_one_is_not():
    events, truth = simulated(19.0, 1000, **BINARY), 30 * 0.75**0.5 * template(19.0).density0
    blind, live = (fitted(method, events) for method in ("profile", "profile_live"))
    assert blind["mu0"].mean() / truth < 0.85
    assert live["mu0"].mean() / truth == pytest.approx(1, abs=0.015)
    # Three standard errors.
    assert np.mean((live["mu0_low"] < truth) & (truth < live["mu0_high"])) == pytest.approx(
        0.683, abs=0.045
    )


def test_a_real_counter_triggers_on_its_hits_and_the_ideal_one_on_muons():
    events = simulated(18.0, 100, efficiency=0.3)
    assert (
        fitted("profile", events)["triggered"] < fitted("ideal", events)["triggered"]
    ).mean() > 0.9
    assert np.array_equal(fitted("ideal", events)["triggered"], (events.muons >= 3).sum(axis=1))


def test_errors_of_the_geometry_change_only_what_the_fit_is_told():
    exact, told = (
        simulated(18.0, 2000),
        simulated(18.0, 2000, core_error_m=20, direction_error_deg=1),
    )
    assert np.array_equal(exact.k, told.k)
    assert (told.told_core - told.core).std(axis=0) == pytest.approx([20, 20], rel=0.05)
    across = (told.told_azimuth - told.azimuth) * 0.5
    assert np.degrees([told.told_zenith.std(), across.std()]) == pytest.approx([1, 1], rel=0.05)
    assert tilted(0.0, np.zeros(1), np.array([[-0.03, 0.04]]))[0] == pytest.approx([0.05])
