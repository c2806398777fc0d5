import math

import numpy as np
import pytest
from scipy import stats

from helpers import BINARY, POSITIONS, simulated, template
from muonldf import InputError
from muonldf.detector import Counter
from muonldf.simulation.events import Events
from muonldf.simulation.ideal_counter import record_ideal
from muonldf.simulation.layout import axis_distances, core_region, draw_cores, grid_positions
from muonldf.simulation.layout_table import read_positions
from muonldf.simulation.sampler import sample_events


def recorded(mu, delays_ns, count=20_000, **detector):
    return record_ideal(
        np.random.default_rng(3),
        Counter(trigger_muons=1, **detector),
        np.array([delays_ns], float),
        mu=np.full(count, float(mu)),
        delay_row=np.zeros(count),
    )


# The two means take the sampler's two ways of timing muons.
@pytest.mark.parametrize("mu", [40, 450])
def test_segments_on_follow_the_binomial_law(mu):
    k = recorded(mu, [0, 200]).window_k
    law = stats.binom(192, -math.expm1(-mu / 192))
    edges = np.unique(np.append(law.ppf(np.linspace(0.02, 0.98, 12)), [-1, 192])) + 0.5
    assert (
        stats.chisquare(np.histogram(k, edges)[0], len(k) * np.diff(law.cdf(edges))).pvalue > 1e-3
    )


@pytest.mark.parametrize("mu", [200, 450])
def test_a_random_phase_splits_the_signal_over_bins(mu):
    """Delays that span one bin fall into two, in the shares u and 1 - u for a uniform u."""
    signals, t = recorded(mu, [0, 25]), mu / 192
    assert signals.k.sum() / len(signals.bins) == pytest.approx(
        2 * 192 * (1 + math.expm1(-t) / t), rel=4e-3
    )
    assert signals.muons.mean() == pytest.approx(mu, rel=3e-3)
    assert signals.muons.var() == pytest.approx(mu, rel=0.04)


def test_a_core_on_a_counter_saturates_it():
    signals = recorded(1e9, [0, 50], count=20)
    assert (signals.window_k == 192).all()
    assert signals.muons.mean() == pytest.approx(1e9, rel=1e-4)


def test_only_triggered_counters_have_a_signal(iron_18):
    assert np.array_equal(iron_18.bins > 0, iron_18.muons >= 3)
    totals = np.bincount(
        np.arange(iron_18.bins.size).repeat(iron_18.bins.ravel()), iron_18.k, iron_18.bins.size
    )
    assert (iron_18.window_k.ravel() <= totals).all()
    assert (totals <= iron_18.muons.ravel()).all()


def test_muons_follow_the_template(iron_18):
    distance = iron_18.distance_m
    expected = 30 * math.cos(math.radians(30)) * template().density(distance)
    ring = (distance > 400) & (distance < 1500)
    assert iron_18.muons[ring].sum() == pytest.approx(expected[ring].sum(), rel=0.006)


@pytest.mark.parametrize("detector", [{}, BINARY | {"core_error_m": 20}])
def test_events_do_not_depend_on_the_split(detector):
    spans = range(130), range(130, 510), range(510, 600)
    parts = Events.joined(
        [sample_events(template(), Counter(**detector), POSITIONS, 1, span) for span in spans]
    )
    for name, value in vars(simulated(18.0, 777, **detector).first(600)).items():
        assert np.array_equal(getattr(parts, name), value), name


@pytest.mark.parametrize(
    ("grid", "count", "mean_square"), [("triangular", 61, 5 / 36), ("square", 81, 1 / 6)]
)
def test_cores_are_uniform_over_the_central_cell(grid, count, mean_square):
    positions = grid_positions(grid, 1.0, 4)
    cores = draw_cores(core_region(positions), np.random.default_rng(0), 50_000)
    assert len(positions) == count
    assert (cores**2).sum(axis=1).mean() == pytest.approx(mean_square, rel=0.01)


def test_distances_are_in_the_shower_plane():
    counters = np.array([[100.0, 0], [0, 100]])
    assert axis_distances(counters, np.zeros((1, 2)), np.zeros(1), 60)[0] == pytest.approx(
        [50, 100]
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0\n1,0\n2,0", "neighbours on all sides"),
        ("0,0\n5,5\n0,0", "line 4: this position repeats line 2"),
    ],
)
def test_bad_layouts(tmp_path, rows, message):
    (path := tmp_path / "layout.csv").write_text(f"x_m,y_m\n{rows}\n")
    with pytest.raises(InputError, match=f"layout.csv.*{message}"):
        read_positions(str(path))
