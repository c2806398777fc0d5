"""The cut on the width of pulses."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from muonldf import InputError, InputWarning, fit_events
from muonldf.fitting.live_strips import Pulses, count_hits

SAMPLE_NS = 3.125


def pulses_table(sample_ns=SAMPLE_NS, events=4, size=60, seed=0):
    """Pulses of 1 to 9 samples, which never touch on one strip."""
    rng = np.random.default_rng(seed)
    stations = []
    for event in range(events):
        for station, distance_m in enumerate([250, 450, 700]):
            count = size // (station + 1) ** 2 + 1
            rows = {
                "segment": rng.choice(192, count, replace=False),
                "time_ns": rng.integers(600, 660, count) * sample_ns,
                "samples": rng.integers(1, 10, count),
            }
            stations.append(
                pd.DataFrame(rows).assign(event=event, station=station, distance_m=distance_m)
            )
    table = pd.concat(stations, ignore_index=True)
    return table.assign(width_ns=table["samples"] * sample_ns)


def without_short(table, least_samples):
    """The same stations, with a silent row in place of each short pulse."""
    cut = table.astype({"segment": float})
    cut.loc[cut["samples"] < least_samples, ["segment", "time_ns", "width_ns"]] = np.nan
    return cut


def fits(table, method="profile", **options):
    options = {"window_ns": SAMPLE_NS, "beta": 2.5} | options
    result = fit_events(table.drop(columns="samples"), method, stations=True, **options)
    return result.drop_attrs()


def warnings_of(table, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        fits(table, **options)
    return " ".join(str(warning.message) for warning in caught)


def counted_by_hand(pulses, is_short, dead):
    """Sample by sample, with a sample of 1 ns."""
    free, found = {}, []
    for sample in np.unique(pulses.time_ns):
        was_dead = {strip for strip in free if free[strip] > sample}
        now = pulses.time_ns == sample
        hit = set(pulses.strip[now & ~is_short]) - was_dead
        free |= dict.fromkeys(hit, sample + dead)
        for strip, width in zip(pulses.strip[now], pulses.width_ns[now], strict=True):
            free[strip] = max(free.get(strip, sample), sample + width + 1)
        if hit:
            found.append((len(hit), len(was_dead)))
    return found


@pytest.mark.parametrize("dead", [0, 4, 12])
def test_counting_with_short_pulses_follows_its_definition(dead):
    rng = np.random.default_rng(dead)
    width = rng.integers(1, 8, 600).astype(float)
    time = np.sort(rng.integers(-50, 450, 600)).astype(float)
    pulses = Pulses(np.array([0, 600]), rng.integers(0, 12, 600, np.int32), time, width)
    counted = count_hits(pulses, 1, dead, is_short=width < 4)
    expected = counted_by_hand(pulses, width < 4, dead)
    assert list(zip(counted.k, counted.dead, strict=True)) == expected
    assert counted.is_hit.sum() == counted.k.sum()
    assert not counted.is_hit[width < 4].any()


def test_a_short_pulse_blocks_its_strip_for_one_sample_more_and_starts_no_dead_time():
    strip = np.array([0, 1, 2, 0], np.int32)
    pulses = Pulses(np.array([0, 4]), strip, np.array([0.0, 2, 3, 4]), np.array([2.0, 5, 5, 5]))
    counted = count_hits(pulses, 1, 12, is_short=pulses.width_ns < 4)
    assert counted.is_hit.tolist() == [False, True, True, True]
    assert counted.dead.tolist() == [1, 1, 2]


@pytest.mark.parametrize(
    "method", ["ideal", "single_window", "profile", "integrated", "profile_live"]
)
def test_without_a_dead_time_short_pulses_are_as_if_they_were_not_there(method):
    table = pulses_table()
    # These come just before a long pulse on the same strip, in the same wide time bin.
    early = table.assign(time_ns=table["time_ns"] - 2 * SAMPLE_NS, samples=1, width_ns=SAMPLE_NS)
    table = pd.concat([table, early])
    cut = fits(table, method, window_ns=25, min_width_ns=12.5)
    xr.testing.assert_identical(cut, fits(without_short(table, 4), method, window_ns=25))


def test_with_a_dead_time_short_pulses_leave_fewer_live_strips_but_do_not_trigger():
    table = pulses_table()
    table.loc[table["station"] == 2, ["samples", "width_ns"]] = [3, 3 * SAMPLE_NS]
    cut = fits(table, dead_time_ns=37.5, min_width_ns=12.5)
    absent = fits(without_short(table, 4), dead_time_ns=37.5)
    assert (cut["triggered"] == 2).all()
    assert (cut["mu0"] > absent["mu0"]).all()
    assert cut["mu0"].values == pytest.approx(absent["mu0"].values, rel=0.02)


SAVED = {
    "exactly": lambda ns: ns,
    "in 32 bits": lambda ns: ns.astype(np.float32),
    "with two decimals": lambda ns: ns.round(2),
    "with one decimal": lambda ns: ns.round(1),
    "with no decimal": lambda ns: ns.round(0),
}


@pytest.mark.parametrize("size", [2, 60])
@pytest.mark.parametrize("method", ["profile", "single_window"])
@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize(
    ("sample_ns", "window_ns", "least_samples", "min_width_ns"),
    [
        (3.125, 3.125, 4, 12.5),
        (3.125, 3.125, 3, 9.4),
        (3.125, 25, 3, 9.375),
        (25 / 3, 25 / 3, 4, 100 / 3),
        (25 / 3, 8.33, 2, 16.67),
        (25 / 3, 25, 2, 16.7),
        (20 / 3, 6.67, 2, 13.34),
    ],
)
def test_a_width_that_equals_the_minimum_counts_however_it_was_saved(
    sample_ns, window_ns, least_samples, min_width_ns, saved, method, size
):
    table = pulses_table(sample_ns, events=10, size=size)
    table["width_ns"] = SAVED[saved](table["width_ns"])
    options = {"window_ns": window_ns, "trigger_muons": 1}
    cut = fits(table, method, min_width_ns=min_width_ns, **options)
    absent = fits(without_short(table, least_samples), method, **options)
    xr.testing.assert_identical(cut["counter_hits"], absent["counter_hits"])


@pytest.mark.parametrize(("width_ns", "min_width_ns"), [(12.49, 12.5), (12.4, 12.5), (12.5, 12.51)])
def test_a_width_just_below_the_minimum_is_short(width_ns, min_width_ns):
    table = pulses_table()
    table.loc[table["samples"] == 4, "width_ns"] = width_ns
    cut = fits(table, min_width_ns=min_width_ns)
    xr.testing.assert_identical(cut, fits(without_short(table, 5)))


def test_a_width_whose_digits_leave_the_cut_open_gives_a_warning():
    table = pulses_table()
    table["width_ns"] = np.where(table["event"] == 0, 12.0, table["samples"] + 8.0)
    assert "too few digits to tell whether" in warnings_of(table, min_width_ns=12.5)


def test_the_cut_refuses_tables_without_widths():
    table = pulses_table()
    with pytest.raises(InputError, match="missing column width_ns"):
        fits(table.drop(columns="width_ns"), min_width_ns=12.5)
    table.loc[7, "width_ns"] = np.nan
    with pytest.raises(InputError, match=r"7.*width_ns is missing, which min_width_ns= needs"):
        fits(table, min_width_ns=12.5)
    counts = pd.DataFrame({"event": 1, "station": [1, 2], "distance_m": 300, "bin": 0, "k": 5})
    with pytest.raises(InputError, match="not counts"):
        fit_events(counts, min_width_ns=12.5)


def test_a_cut_that_leaves_no_pulse_gives_a_warning():
    assert "every pulse is shorter" in warnings_of(pulses_table(), min_width_ns=12_500)


def test_only_a_peak_of_uncut_dark_counts_gives_a_warning():
    table = pulses_table(events=20)
    assert "dark counts" not in warnings_of(table)
    table["width_ns"] = np.where(table["samples"] < 4, 1, 7) * SAMPLE_NS
    assert "dark counts" in warnings_of(table)
    assert "dark counts" not in warnings_of(table, window_ns=25)
    assert "dark counts" not in warnings_of(table, min_width_ns=0)
    assert "dark counts" not in warnings_of(table, min_width_ns=12.5)
