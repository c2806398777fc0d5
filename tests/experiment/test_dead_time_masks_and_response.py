"""Tables of real counters: dead time, live segments, masks and a response."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from helpers import ROOT
from muonldf import InputError, ProfileLikelihood, fit_events, simulate_events

REALISTIC = [
    ROOT / "config" / "realistic.yaml",
    {"models": [{"name": "transport", "muons": 30000}]},
]
SAMPLED = {"window_ns": 3.125, "dead_time_ns": 37.5}
KEY = ["event", "station", "distance_m"]


@pytest.fixture(scope="module")
def pulses():
    return simulate_events(REALISTIC, events=8, lg_energy=18.5)


def one_station(**columns):
    return pd.DataFrame({"event": 1, "station": 1, "distance_m": 450, **columns})


def test_hits_with_a_dead_time_equal_counts_with_live():
    time, width = [0, 0, 10, 20, 30, 50], [10, 40, 10, 10, np.nan, 10]
    hits = one_station(segment=[0, 1, 2, 0, 3, 0], time_ns=time, width_ns=width)
    counts = one_station(bin=[0, 1, 3, 5], k=[2, 1, 1, 1], live=[8, 6, 5, 7])
    expected = ProfileLikelihood(counts["k"], 8, live=counts["live"]).mu_hat
    for rows, options in ((hits, {"window_ns": 10, "dead_time_ns": 30}), (counts, {})):
        assert fit_events(rows, segments=8, beta=2, **options)["mu0"].item() == pytest.approx(
            expected
        )


def test_a_window_wider_than_the_sample_stays_right(pulses):
    fine, coarse = (fit_events(pulses, dead_time_ns=37.5, window_ns=w)["mu0"] for w in (3.125, 25))
    assert (coarse / fine).mean() == pytest.approx(1, abs=0.02)


def test_a_dead_time_that_is_not_given_is_noticed(pulses, warned):
    fit_events(pulses.drop(columns="width_ns"))
    assert "as if it had a dead time" in warned()
    fit_events(
        simulate_events([*REALISTIC, {"detectors": [{"name": "a", "sample_ns": 3.125}]}], events=8)
    )
    fit_events(pulses, **SAMPLED)
    assert not warned()


def test_the_response_as_columns_or_options(pulses):
    response = {"efficiency": 0.9, "corner_clipping": 0.1, "noise_hits": 0.3}
    expected = fit_events(pulses, **SAMPLED, **response)
    xr.testing.assert_equal(fit_events(pulses.assign(**response), **SAMPLED), expected)
    some = pulses.assign(efficiency=np.where(pulses["station"] == 30, 0.9, np.nan))
    xr.testing.assert_equal(fit_events(some, **SAMPLED, **response), expected)
    halved = (
        fit_events(pulses, **SAMPLED, efficiency=0.5)["mu0"] / fit_events(pulses, **SAMPLED)["mu0"]
    )
    assert halved.values == pytest.approx(2)


@pytest.mark.parametrize(("method", "options"), [("profile", SAMPLED), ("integrated", {})])
def test_a_mask_makes_a_smaller_counter(pulses, method, options):
    mask = pd.DataFrame(
        {"station": [30, 30, 30, 31], "module": [2, 2, 0, 1], "segment": [None, 5, 7, 7]}
    )
    at_30, at_31, module = pulses["station"] == 30, pulses["station"] == 31, pulses["module"]
    seventh = pulses["segment"] == 7
    dead = (at_30 & ((module == 2) | ((module == 0) & seventh))) | (at_31 & (module == 1) & seventh)
    working = np.select([at_30, at_31], [127, 191], 192)
    # Renumbered, so that the smaller counters have no gap.
    closed_up = (pulses["segment"] > 7) & ((at_30 & (module == 0)) | (at_31 & (module == 1)))
    smaller = pulses.assign(
        segments=working, area_m2=30 * working / 192, segment=pulses["segment"] - closed_up
    )
    found = fit_events(pulses, method, mask=mask, **options)
    xr.testing.assert_allclose(found, fit_events(smaller[~dead.fillna(False)], method, **options))


def test_a_mask_of_one_event_or_of_a_whole_station(pulses):
    mask = pd.DataFrame({"event": 0, "station": "030", "module": [0, 1, 2]})
    found = fit_events(pulses, mask=mask, stations=True, **SAMPLED)
    expected = fit_events(pulses.query("event != 0 or station != 30"), **SAMPLED)
    assert found["mu0"].values == pytest.approx(expected["mu0"].values)


def test_a_station_that_no_event_has_is_named(pulses, warned):
    fit_events(
        pulses, mask=pd.DataFrame({"station": ["Kathy"], "module": 1, "segment": 1}), **SAMPLED
    )
    assert "no event has the station Kathy" in warned()


@pytest.mark.parametrize(
    ("part", "options"),
    [
        ({"module": 3}, {}),
        ({"module": 3, "segment": 5}, {"modules": 3}),
        ({"module": 1, "segment": 100}, {}),
    ],
)
def test_a_masked_part_that_the_station_cannot_have_is_refused(pulses, part, options):
    with pytest.raises(InputError, match="row 0: station 30 cannot have this part"):
        fit_events(pulses, mask=pd.DataFrame({"station": [30], **part}), **SAMPLED, **options)


def test_a_mask_may_be_empty_and_may_say_strip(pulses, tmp_path, warned):
    (path := tmp_path / "mask.csv").write_text("station,module,segment\n")
    xr.testing.assert_equal(fit_events(pulses, mask=path, **SAMPLED), fit_events(pulses, **SAMPLED))
    masks = (pd.DataFrame({"station": [30], "module": 1, key: 5}) for key in ("segment", "Strip"))
    xr.testing.assert_equal(*(fit_events(pulses, mask=mask, **SAMPLED) for mask in masks))
    fit_events(pulses, mask=pd.DataFrame({"event": [99], "station": 30, "module": 1}), **SAMPLED)
    assert warned() == "the mask: no event has the id 99"


def test_times_that_single_precision_has_rounded_are_warned_of(pulses, warned):
    fit_events(pulses.astype({"time_ns": "f4"}), **SAMPLED)
    assert not warned()
    fit_events(pulses.assign(time_ns=(pulses["time_ns"] + 1e8).astype("f4")), **SAMPLED)
    assert "round it to 8 ns" in warned()


COUNTS = one_station(bin=[0, 1], k=[5, 3])
HITS = one_station(segment=[0, 1], time_ns=[0, 5])


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (HITS, {"method": "integrated", "dead_time_ns": 30}, "integrated cannot use a dead time"),
        (HITS, {"method": "single_window", "noise_hits": 1}, "single_window cannot use an eff"),
        (HITS.assign(efficiency=0.9), {"method": "profile_minuit"}, "cannot use an efficiency"),
        (COUNTS.assign(live=100), {"method": "ideal"}, "ideal cannot use the column live"),
        (COUNTS, {"dead_time_ns": 30}, "with counts, give live"),
        (HITS.assign(live=100), {}, "live belongs to counts"),
        (COUNTS.assign(live=4), {}, "row 0: k is 5, above the 4 that are live"),
        (COUNTS.assign(live=[192, None]), {}, "row 1: live is missing"),
        (HITS.assign(efficiency=98.5), {}, "row 0: efficiency is 98.5, but must be at most 1"),
        (HITS.assign(width_ns=-1), {"dead_time_ns": 0}, "row 0: width_ns is -1"),
        (HITS, {"mask": pd.DataFrame({"station": [1], "module": 1})}, "gives no module"),
        (COUNTS, {"mask": pd.DataFrame({"station": [1], "module": 1})}, "give modules="),
        (HITS, {"mask": pd.DataFrame({"station": [1], "segment": 500})}, "row 0: segment 500"),
        (HITS, {"mask": pd.DataFrame({"station": [1], "wire": 5})}, "missing column module or"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_used_is_refused(rows, options, message):
    with pytest.raises(InputError, match=message):
        fit_events(rows, **options)


def test_an_offset_of_the_clock_biases_nothing():
    rows = simulate_events(REALISTIC, events=300, lg_energy=18.5)
    shifted = rows.assign(time_ns=rows["time_ns"] + 1.37)
    ratio = fit_events(shifted, **SAMPLED)["mu0"] / fit_events(rows, **SAMPLED)["mu0"]
    assert ratio.std() > 0
    assert ratio.mean() == pytest.approx(1, abs=0.002)
