"""The charge in users' tables."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from iminuit import Minuit

from helpers import ROOT, fitted
from muonldf import EventCost, InputError, fit_events, simulate_events
from muonldf.cell import Cell
from muonldf.cli.main import main
from muonldf.detector import Counter
from muonldf.simulation.layout import grid_positions
from muonldf.simulation.sampler import sample_events
from muonldf.templates.sources import SHIPPED_FILE, SOURCES
from muonldf.templates.template import make_template

# One time bin of three perfect counters with two modules each. The first is saturated.
COUNTS = pd.DataFrame(
    {
        "event": 1,
        "station": [1, 1, 2, 2, 3, 3],
        "module": [0, 1] * 3,
        "distance_m": [200, 200, 450, 450, 800, 800],
        "zenith_deg": 60,
        "bin": 0,
        "k": [96, 96, 20, 22, 4, 3],
        "charge": [4000, 9000, 440, 900, 70, 130],
        "charge_gain": [10, 20] * 3,
        "charge_saturated": 0,
    }
)
REAL = {
    "name": "real",
    "modules": 3,
    "sample_ns": 3.125,
    "pulse_width_ns": {"mean": 24.375, "sd": 4.6875},
    "dead_time_ns": 37.5,
    "efficiency": 0.985,
    "corner_clipping": 0.05,
    "noise_hits": 0.15,
    "charge_spread": 0.5,
}


def simulate(events, lg_energy=18.5, **detector):
    config = {"models": [{"name": "sibyll-2.3d"}], "detectors": [REAL | detector]}
    return simulate_events(config, lg_energy=lg_energy, events=events)


@pytest.fixture(scope="module")
def pulses():
    return simulate(40, charge_range_muons=362)


def fit(rows, **options):
    return fit_events(rows, charge_spread=0.5, stations=True, reference_area_m2=30, **options)


def fit_simulated(rows, like, **options):
    return fit_events(rows, stations=True, **like.attrs["fit_options"] | options)


def test_each_counter_says_what_its_channels_count_and_which_it_used(warned):
    fits = fit(COUNTS)
    assert fits["counter_channel"].values.tolist() == ["charge", "both", "both"]
    assert fits["counter_mu_charge"].values == pytest.approx([425, 44.5, 6.75])
    binary = -192 * np.log(1 - np.array([42, 7]) / 192)
    assert fits["counter_mu_binary"].values == pytest.approx([np.nan, *binary], nan_ok=True)
    weight = fits["counter_binary_weight"].values[1:]
    weighed = weight * binary + (1 - weight) * [44.5, 6.75]
    assert fits["counter_mu"].values == pytest.approx([425, *weighed])
    assert not fits["saturated"].item()
    assert (fits["counter_residual"] ** 2).sum() == pytest.approx(fits["deviance"].item())
    assert not warned()


def test_without_the_option_the_charge_is_not_used():
    bare = COUNTS.drop(columns=["charge", "charge_gain", "charge_saturated"])
    xr.testing.assert_identical(fit_events(COUNTS.assign(charge="broken")), fit_events(bare))
    assert fit_events(COUNTS)["saturated"].item()


def test_a_station_without_modules_has_one_charge():
    rows = COUNTS.groupby("station", as_index=False).first().drop(columns="module")
    rows = rows.assign(k=[192, 42, 7], charge=[850, 89, 13.5], charge_gain=1)
    xr.testing.assert_allclose(fit(rows)["mu0"], fit(COUNTS)["mu0"])


@pytest.mark.parametrize("flag", [1, True, "TRUE", "1.0e+00"])
def test_a_saturated_module_leaves_its_station_to_the_hits(flag, warned):
    rows = COUNTS.astype({"charge_saturated": object})
    rows.loc[2, "charge_saturated"] = flag
    assert fit(rows)["counter_channel"].values.tolist() == ["charge", "binary", "both"]
    assert not warned()


@pytest.mark.parametrize("column", ["charge", "charge_gain"])
def test_a_missing_value_leaves_its_station_to_the_hits(column, warned):
    rows = COUNTS.astype({column: float})
    rows.loc[3, column] = np.nan
    assert fit(rows)["counter_channel"].values.tolist() == ["charge", "binary", "both"]
    assert "its gain, so their stations are fitted by their hits alone [row 3]" in warned()


def test_a_slightly_negative_charge_counts_as_it_is():
    rows = COUNTS.assign(charge=[4000, 9000, 440, 900, 140, -10])
    assert fit(rows)["counter_mu_charge"].values[2] == pytest.approx(6.75)


def test_an_event_without_a_zenith_is_fitted_by_its_hits(warned):
    fits = fit(COUNTS.assign(zenith_deg=np.nan))
    assert set(fits["counter_channel"].values) == {"binary"}
    assert "lack a zenith_deg" in warned()


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (COUNTS.drop(columns="zenith_deg"), {}, "missing column zenith_deg"),
        (COUNTS.drop(columns="charge"), {}, "missing column charge"),
        (COUNTS.assign(charge_gain=0), {}, "row 0: .*charge_gain must be positive"),
        (COUNTS.assign(charge=-999), {}, "row 0: .*too far below zero"),
        (COUNTS.drop(columns="charge_gain").assign(charge=-12), {}, "without the column charge_g"),
        (COUNTS.assign(charge_saturated=2), {}, "row 0: charge_saturated is '2'"),
        (COUNTS.assign(charge_saturated="#N/A"), {}, "row 0: charge_saturated .*#N/A"),
        (COUNTS.assign(module=0, bin=[0, 1] * 3), {}, "row 1: charge is 9000, but its module in"),
        (COUNTS.assign(module=[0, None] * 3, k=[9, 0] * 3), {}, "row 1: .*lacks its module"),
        *[
            (COUNTS, {"method": method}, f"the method {method} cannot use the charge")
            for method in ("ideal", "single_window", "integrated", "profile_minuit")
        ],
    ],
)
def test_what_cannot_be_used_is_refused(rows, options, message):
    with pytest.raises(InputError, match=message):
        fit(rows, **options)


def test_the_method_of_the_charge_needs_its_spread():
    with pytest.raises(InputError, match="profile_charge needs charge_spread="):
        fit_events(COUNTS, "profile_charge")
    assert fit(COUNTS, method="profile_charge")["mu0"].item() == fit(COUNTS)["mu0"].item()


@pytest.mark.parametrize("factor", [0.01, 0.85, 1.15, 200])
def test_a_wrong_gain_is_noticed(pulses, warned, factor):
    fit_simulated(pulses, pulses)
    assert not warned()
    fit_simulated(pulses.assign(charge_gain=1 / factor), pulses)
    found = float(warned().partition("the charge counts ")[2].split()[0])
    assert found == pytest.approx(factor, rel=0.06)


@pytest.mark.parametrize("spread", [0.1, 1.0])
def test_a_right_gain_gives_no_warning(warned, spread):
    rows = simulate(600, charge_spread=spread)
    fit_events(rows, **rows.attrs["fit_options"])
    assert not warned()


def test_a_clipped_charge_without_a_flag_is_noticed(pulses, warned):
    blurred = pulses["charge"] - 0.01 * pulses["module"] - 0.001 * pulses["station"]
    unflagged = pulses.assign(charge=blurred)
    for rows in (unflagged.drop(columns="charge_saturated"), unflagged.assign(charge_saturated=0)):
        fit_simulated(rows, pulses)
        assert "the highest charge recurs" in warned()


def test_one_station_s_wrong_gain_is_laid_at_its_door(pulses, warned):
    fit_simulated(pulses.assign(charge_gain=np.where(pulses["station"] == 30, 1.5, 1)), pulses)
    assert re.search(r"in 1 station\(s\) .* by the factor 0\.6\d* in 30;", warned())


def test_one_counter_s_wrong_charge_is_named(warned):
    fit(COUNTS.assign(charge=[4000, 9000, 1500, 3000, 70, 130]))
    assert "very different muons" in (warning := warned())
    assert "[station '2' of event '1': 150 against 47]" in warning


@pytest.mark.parametrize(
    ("column", "value", "warning"),
    [
        ("charge", 0, "far too small for its hits"),
        ("charge", -1, "far too small for its hits"),
        ("charge_gain", 0.1, "far more muons than its neighbours"),
    ],
)
def test_a_faulty_module_of_a_saturated_counter_is_noticed(column, value, warning, warned):
    rows = COUNTS.astype({column: float})
    rows.loc[0, column] = value
    fit(rows)
    assert re.search(rf"{warning}.*\[row 0\]", warned())


def test_a_module_s_charge_may_stand_on_one_of_its_rows(pulses):
    sparse = pulses.astype({"charge_saturated": float})
    repeated = sparse.duplicated(["event", "station", "module"], keep="last")
    sparse.loc[repeated, ["charge", "charge_gain", "charge_saturated"]] = np.nan
    xr.testing.assert_equal(fit_simulated(sparse, pulses), fit_simulated(pulses, pulses))


def test_a_masked_module_s_charge_is_left_out_however_it_is_named(pulses, warned):
    stations = pulses["station"].unique()
    whole = pd.DataFrame({"station": stations, "module": 1})
    strips = whole.merge(pd.DataFrame({"segment": range(64)}), how="cross")
    spoilt = pulses.assign(charge=pulses["charge"].where(pulses["module"] != 1, 1e6))
    expected = fit_simulated(pulses, pulses, mask=whole)
    xr.testing.assert_equal(fit_simulated(spoilt, pulses, mask=whole), expected)
    xr.testing.assert_equal(fit_simulated(spoilt, pulses, mask=strips), expected)
    assert not warned()
    ratio = expected["counter_mu_charge"] / fit_simulated(pulses, pulses)["counter_mu_charge"]
    assert ratio[expected["counter_mu_charge"] > 50].median() == pytest.approx(1, abs=0.03)


def test_event_cost_has_the_charge(pulses):
    event = pulses[pulses["event"] == 3]
    options = pulses.attrs["fit_options"]
    minuit = Minuit(EventCost(event, **options), mu0=100, beta=2.8).migrad()
    fits = fit_simulated(event, pulses)
    assert minuit.values["mu0"] == pytest.approx(fits["mu0"].item(), rel=2e-3)
    assert minuit.fval == pytest.approx(fits["deviance"].item(), abs=1e-2)


def test_the_command_s_simulated_table_gives_the_study_s_fits(tmp_path, capsys):

    detector = REAL | {"charge_range_muons": 362}
    config = tmp_path / "charge.json"
    config.write_text(json.dumps({"models": [{"name": "sibyll-2.3d"}], "detectors": [detector]}))
    events = str(tmp_path / "events.csv")
    assert (
        main(
            [
                "simulate",
                "--configfile",
                str(config),
                "--lg-energy",
                "19",
                "--events",
                "6",
                "-o",
                events,
            ]
        )
        == 0
    )
    advice = capsys.readouterr().err.partition("fit these events with")[2].split()
    assert main(["fit", events, *advice, "-o", str(tmp_path / "fits.csv")]) == 0

    template = make_template(
        Cell("sibyll-2.3d", "iron", 30.0, 19.0),
        [str(ROOT / SHIPPED_FILE)],
        loader=SOURCES["shipped"].entry,
        model={"fit_range_m": [100, 2000]},
        ldf={},
    )
    positions = grid_positions("triangular", 750, 4)
    sampled = sample_events(template, Counter.from_settings(detector), positions, 2016, range(6))
    expected = fitted("profile_charge", sampled)["mu0"]
    assert pd.read_csv(tmp_path / "fits.csv")["mu0"].values == pytest.approx(expected, rel=1e-5)
