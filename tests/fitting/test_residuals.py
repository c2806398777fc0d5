"""The counters' residuals, whose squares make up the deviance of their event."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

from helpers import ROOT
from muonldf import fit_events
from muonldf.fitting.methods import METHODS

PULSES = pd.read_csv(ROOT / "resources" / "example_pulses.csv", comment="#")
CHARGES = pd.read_csv(ROOT / "resources" / "example_charge.csv", comment="#")
REAL = {"window_ns": 3.125, "dead_time_ns": 37.5, "corner_clipping": 0.05, "noise_hits": 0.5}


def counts(*stations):
    """Return one event from each station's distance and the k of its bins."""
    rows = [
        (1, station, distance_m, number, k)
        for station, (distance_m, bins) in enumerate(stations)
        for number, k in enumerate(bins)
    ]
    return pd.DataFrame(rows, columns=["event", "station", "distance_m", "bin", "k"])


def squares(fits):
    residuals = fits[["counter_event", "counter_residual"]].to_pandas()
    return (residuals["counter_residual"] ** 2).groupby(residuals["counter_event"]).sum().values


@pytest.mark.parametrize("method", METHODS)
def test_the_squares_add_up_for_every_method(method):
    # Neither a prior this wide nor a free core adds to the deviance.
    core = "free" if METHODS[method].fits_core else "fixed"
    rows, spread = (CHARGES, 0.5) if METHODS[method].observable == "charge" else (PULSES, None)
    fits = fit_events(
        rows, method, beta_prior=(2.5, 1e6), core=core, stations=True, charge_spread=spread
    )
    error = 0.1 if method == "integrated_vegas" else 1e-4
    assert squares(fits) == pytest.approx(fits["deviance"].values, abs=error)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"noise_hits": 6, "efficiency": 0.8},
        {"trigger_muons": 1},
        {"trigger_muons": 7},
        {"mask": ROOT / "resources" / "example_mask.csv"},
        {"mask": pd.DataFrame({"station": 30, "module": [0, 1, 2]})},
        {"core": "free"},
    ],
)
def test_the_squares_add_up_with_noise(options):
    fits = fit_events(PULSES, stations=True, **REAL | options)
    assert squares(fits) == pytest.approx(fits["deviance"].values, abs=1e-4)


def test_the_deviance_also_holds_the_prior_and_the_constraint():
    fits = fit_events(PULSES, stations=True, beta_prior=(2.2, 0.1), core="constrained", **REAL)
    given = PULSES.groupby("event").first()
    shift_m = np.hypot(*(fits[name].values - given[name] for name in ("core_x_m", "core_y_m")))
    others = ((fits["beta"].values - 2.2) / 0.1) ** 2 + (shift_m / given["core_error_m"]) ** 2
    assert squares(fits) + others.values == pytest.approx(fits["deviance"].values, abs=1e-4)


@pytest.mark.parametrize(
    ("method", "options"), [("profile", {"noise_hits": 5}), ("profile", {}), ("integrated", {})]
)
def test_the_squares_add_up_with_limits(method, options):
    rows = counts((150, [192, 40]), (400, [50, 20]), (700, [12]), (1200, [3]), (1500, [1]))
    fits = fit_events(rows, method, stations=True, **options)
    assert fits["counter_saturated"][0] and not fits["counter_triggered"][-1]
    assert squares(fits) == pytest.approx(fits["deviance"].values, abs=1e-4)


def test_too_few_hits_for_the_noise_give_a_negative_residual():
    rows = counts((400, [60]), (700, [20]), (5000, [3]), (5000, [0]))
    fits = fit_events(rows, noise_hits=6, stations=True)
    few, silent = fits["counter_residual"].values[2:]
    hits = 6 + fits["counter_mu_fit"].values[3]
    assert silent == pytest.approx(-np.sqrt(-2 * poisson.logcdf(2, hits)))
    assert few == pytest.approx(-np.sqrt(2 * (hits - 3 - 3 * np.log(hits / 3))), rel=0.02)


def test_a_full_bin_among_nearly_empty_ones_can_ask_for_fewer_muons():
    """The integrated likelihood of such a counter has a maximum, which the fit here exceeds."""
    rows = counts((30, [8, 1, 1, 1]), *[(450, [5, 5, 5])] * 6)
    fits = fit_events(rows, "integrated", segments=8, beta=2.5, stations=True)
    assert fits["counter_saturated"][0]
    assert fits["counter_residual"][0] < -1
