"""Tables of events that once gave a wrong number, or none, without a word."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from iminuit import Minuit

from helpers import ROOT, fitted, simulated
from muonldf import EventCost, InputError, IntegratedLikelihood, fit_events
from muonldf.cli.main import main
from muonldf.fitting.results import Status

HITS = pd.read_csv(ROOT / "resources" / "example_hits.csv", comment="#")
COUNTS = pd.read_csv(ROOT / "resources" / "example_counts.csv", comment="#")


@pytest.fixture
def command(tmp_path):
    def command(rows, *options):
        rows.to_csv(tmp_path / "events.csv", index=False)
        assert main(["fit", f"{tmp_path}/events.csv", "-o", f"{tmp_path}/fits.csv", *options]) == 0
        return pd.read_csv(tmp_path / "fits.csv")

    return command


def counts(*stations, event=1):
    rows = [(event, name, distance, 0, k) for name, (distance, k) in enumerate(stations)]
    return pd.DataFrame(rows, columns=["event", "station", "distance_m", "bin", "k"])


@pytest.mark.parametrize("method", ["profile", "single_window"])
def test_a_strip_is_a_module_and_a_segment(method):
    plain = HITS.assign(segment=HITS["segment"] % 192)
    modular = plain.assign(module=plain["segment"] // 64, segment=plain["segment"] % 64)
    xr.testing.assert_equal(fit_events(modular, method), fit_events(plain, method))
    with pytest.raises(InputError, match="all strips of a station"):
        fit_events(modular, segments=64)


def test_counts_of_modules_add_up():
    halves = [COUNTS.assign(module=m, k=(COUNTS["k"] + m) // 2) for m in (0, 1)]
    xr.testing.assert_equal(fit_events(pd.concat(halves)), fit_events(COUNTS))


def test_hardware_numbers_beyond_the_live_strips_point_to_the_mask():
    with pytest.raises(InputError, match="mask="):
        fit_events(HITS.assign(segments=150))


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (COUNTS.assign(segments=192 + 64 * (COUNTS["station"] == 31)), "all the same area"),
        (HITS.assign(time_ns=HITS["time_ns"] * 1e-9), "not seconds"),
        (HITS.assign(time_ns=HITS["time_ns"] * 1e-3), "not seconds or microseconds"),
        (HITS.assign(time_ns=HITS["time_ns"] * 1e3), "not picoseconds"),
        (HITS.assign(distance_m=HITS["distance_m"] / 1000), "not kilometres"),
        (HITS.assign(zenith_deg=0.52), "not radians"),
        (HITS.assign(area_m2=3e5), "square metres"),
        (HITS.assign(segment=HITS["segment"] % 8), "many strips never fire"),
        (HITS.assign(zenith_deg=1), None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_likely_mistakes_are_named(command, capsys, rows, warning):
    command(rows)
    printed = capsys.readouterr().err
    assert ("events.csv" in printed and warning in printed) if warning else not printed


def test_gps_times_keep_their_nanoseconds(command, tmp_path, capsys):
    small = HITS.assign(time_ns=HITS["time_ns"].round().astype("Int64") + 7)
    gps = small.assign(time_ns=small["time_ns"] + 1_400_000_000_000_000_025)
    pd.testing.assert_frame_equal(command(gps), command(small))
    xr.testing.assert_equal(fit_events(gps), fit_events(small))
    rounded = gps.astype({"time_ns": float})
    with pytest.raises(InputError, match="lost its last digits"):
        fit_events(rounded)
    for style in (None, "%.0f"):
        rounded.to_csv(tmp_path / "rounded.csv", index=False, float_format=style)
        assert main(["fit", f"{tmp_path}/rounded.csv"]) == 1
        assert "lost its last digits" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("odd", "status"),
    [
        (counts((0, 192), (750, 9), (1300, 3)), "station_on_axis"),
        (counts((200, 192), (300, 192), (2000, 0)), "only_limits"),
        (counts((400, 30), (400, 35), (400, 31)), "slope_undetermined"),
        (counts((400, 30), (400.1, 35)), "slope_undetermined"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("method", ["profile", "integrated"])
def test_an_odd_event_gets_a_status_and_the_other_its_fit(command, tmp_path, odd, status, method):
    rows = pd.concat([odd, counts((300, 50), (700, 7), event=2)])
    fits = command(rows, "--method", method, "--plot", f"{tmp_path}/plots")
    assert fits["status"].tolist() == [status, "ok"]
    assert fits["mu0"].isna().tolist() == [True, False]


def test_a_known_slope_fits_stations_at_one_distance():
    rows = counts((450, 30), (450, 35))
    for options in ({"beta": 2.8}, {"beta_prior": (2.8, 0.2)}, {"beta_range": (2.5, 3)}):
        assert fit_events(rows, **options)["mu0"].item() == pytest.approx(35.6, abs=0.1)


def test_counters_of_one_segment_give_only_limits():
    fits = fitted("profile", simulated(18.0, 30, segments=1))
    assert set(fits["status"]) == {Status.ONLY_LIMITS}
    assert np.isnan(fits["mu0"]).all()


def test_other_column_names_are_shown():
    with pytest.raises(InputError, match=r"missing column event.*has: event_id"):
        fit_events(pd.read_csv(io.StringIO("event_id,station_id,r,bin,k\n1,a,300,0,50")))


def test_costs_and_minuit_can_be_pickled():
    minuit = Minuit(EventCost(COUNTS[COUNTS["event"] == "A1"]), mu0=10, beta=2)
    assert pickle.loads(pickle.dumps(minuit)).migrad().fval == minuit.migrad().fval
    f = IntegratedLikelihood([96, 48])
    assert pickle.loads(pickle.dumps(f))(150) == f(150)
