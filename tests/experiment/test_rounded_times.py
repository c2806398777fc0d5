"""Sampled times and widths give the same fits with however many digits they were saved."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from muonldf import InputWarning, fit_events, fit_files
from muonldf.experiment.pulses.rounded_clock import possible_clocks
from muonldf.experiment.pulses.rounded_times import SavedTimes, restore_samples
from muonldf.fitting.live_strips import Pulses
from muonldf.fitting.readings import starts
from muonldf.tabular.table import InputTable, Labels

pytestmark = pytest.mark.filterwarnings("error:.*digits:muonldf.InputWarning")


def sampled(sample_ns, offset_ns=0.0, events=3):
    """Return crowded events, in which a pulse that slips by a sample changes the fit."""
    rng = np.random.default_rng(3)
    size = events * 3 * 150
    station = np.arange(size) // 150 % 3
    return pd.DataFrame(
        {
            "event": np.arange(size) // 450,
            "station": station,
            "distance_m": 300 + 200 * station,
            "segment": rng.integers(0, 192, size),
            "time_ns": offset_ns + sample_ns * rng.integers(200, 330, size),
            "width_ns": sample_ns * rng.integers(5, 16, size),
        }
    )


def saved(rows, style, columns=("time_ns", "width_ns")):
    """Return the rows as they are read back after saving these columns in a style."""
    if style == "float32":
        return rows.astype(dict.fromkeys(columns, "f4"))
    write = (lambda value: str(np.float32(value))) if style == "short float32" else style.__mod__
    return rows.assign(**{name: rows[name].map(write).astype(float) for name in columns})


def fits(rows, window_ns, dead_time_ns):
    return fit_events(rows, window_ns=window_ns, dead_time_ns=dead_time_ns, beta=2)


def moved_events(time_ns, window_ns):
    """Return how many events are changed, where each row of the times is one."""
    events, size = time_ns.shape
    times = np.sort(time_ns).ravel()
    pulses = Pulses(starts([size] * events), np.zeros(len(times), "i4"), times.copy(), times * 0)
    table = InputTable({}, {"event": Labels(None, [""] * events)}, str, "events")
    as_saved = SavedTimes(times, times * 0)
    restore_samples(table, pulses, as_saved, np.arange(events), possible_clocks(window_ns, 0))
    return (pulses.time_ns != times).reshape(events, size).any(axis=1).sum()


@pytest.mark.parametrize("style", ["%.2f", "%.1f", "%.0f", "%g", "float32", "short float32"])
@pytest.mark.parametrize("sample_ns", [3.125, 1000 / 120, 1000 / 62.5, 1000 / 300, 7.3456789])
@pytest.mark.parametrize(("samples_a_bin", "offset_ns"), [(1, 0), (8, 0), (1, 1.2345)])
def test_rounded_samples_give_the_exact_fits(style, sample_ns, samples_a_bin, offset_ns):
    rows = sampled(sample_ns, offset_ns)
    options = (samples_a_bin * sample_ns, 12 * sample_ns)
    xr.testing.assert_equal(fits(saved(rows, style), *options), fits(rows, *options))


@pytest.mark.parametrize("style", ["%r", "%.3f", "%.1f", "float32"])
@pytest.mark.parametrize(
    ("sample_ns", "window_ns", "dead_time_ns"),
    [
        (25 / 3, 8.33, 91.67),
        (25 / 3, 8.3, 91.7),
        (25 / 3, 8.333, 11 * 8.333),
        (25 / 3, 8.33333, 91.6667),
        (3.125, 3.12, 34.4),
        (3.125, 3.1, 34.4),
        (1000 / 40.08, 24.95, 274.45),
    ],
)
def test_a_window_may_be_typed_with_few_digits(style, sample_ns, window_ns, dead_time_ns):
    rows = sampled(sample_ns)
    found = fits(saved(rows, style), window_ns, dead_time_ns)
    xr.testing.assert_equal(found, fits(rows, sample_ns, 11 * sample_ns))


@pytest.mark.parametrize("style", ["%g", "%.1f", "float32", "short float32"])
@pytest.mark.parametrize("start_ns", [-2000, 9000, 98_000, 3e6])
def test_the_digits_may_change_within_an_event(style, start_ns):
    rows = sampled(25 / 3)
    late = saved(rows.assign(time_ns=rows["time_ns"] + start_ns), style)
    if style == "%g" and start_ns > 1e6:
        with pytest.warns(InputWarning, match="too few digits"):
            fits(late, 25 / 3, 50)
    else:
        xr.testing.assert_equal(fits(late, 25 / 3, 50), fits(rows, 25 / 3, 50))


@pytest.mark.parametrize("column", ["time_ns", "width_ns"])
def test_one_column_alone_may_be_rounded(column):
    rows = sampled(3.125)
    found = fits(saved(rows, "%.1f", [column]), 3.125, 20)
    xr.testing.assert_equal(found, fits(rows, 3.125, 20))


def test_widths_may_be_differences_of_rounded_times():
    rows = sampled(25 / 3)
    start_ns = rows["time_ns"].round(2)
    end_ns = (rows["time_ns"] + rows["width_ns"]).round(2)
    found = fits(rows.assign(time_ns=start_ns, width_ns=end_ns - start_ns), 25 / 3, 50)
    xr.testing.assert_equal(found, fits(rows, 25 / 3, 50))


@pytest.mark.parametrize("start_ns", [10**6, 10**8, 10**12, 14 * 10**17])
@pytest.mark.parametrize(("sample_ns", "window_ns"), [(3.125, 3.125), (25 / 3, 8.33)])
def test_the_times_may_be_those_of_a_running_clock(tmp_path, start_ns, sample_ns, window_ns):
    rows = sampled(sample_ns)
    hundredths = [100 * start_ns + round(100 * time_ns) for time_ns in rows["time_ns"]]
    typed = [f"{number // 100}.{number % 100:02}" for number in hundredths]
    rows.assign(time_ns=typed).to_csv(tmp_path / "hits.csv", index=False, float_format="%.2f")
    found = fit_files(tmp_path / "hits.csv", window_ns=window_ns, dead_time_ns=50, beta=2)
    xr.testing.assert_equal(found, fits(rows, sample_ns, 50))


def test_each_event_is_judged_alone(monkeypatch):
    rows = sampled(25 / 3)
    rows["time_ns"] += np.where(rows["event"] == 1, np.linspace(0, 50, len(rows)), 0)
    rows = saved(rows, "%.2f")
    alone = xr.concat([fits(event, 8.33, 50) for _, event in rows.groupby("event")], "event", "all")
    together = fits(rows, 8.33, 50)
    assert together["mu0"].values.tolist() == alone["mu0"].values.tolist()
    monkeypatch.setattr("muonldf.experiment.event_files._ROWS_AT_ONCE", 500)
    xr.testing.assert_equal(fits(rows, 8.33, 50), together)


@pytest.mark.parametrize("window_ns", [3.125, 8.33, 25])
@pytest.mark.parametrize("decimals", [0, 1, 2, 12])
def test_continuous_times_are_never_moved(window_ns, decimals):
    rng = np.random.default_rng(1)
    for size in (1, 2, 3, 5, 10, 40):
        time_ns = rng.exponential(100, (2000, size))
        time_ns[::2, 0] = 0
        assert moved_events(time_ns.round(decimals), window_ns) == 0


@pytest.mark.parametrize("window_ns", [3.125, 4.3, 7.77, 12.5, 25])
@pytest.mark.parametrize("sample_ns", [1, 2, 2.5, 3, 3.125, 4, 5, 8, 12.5, 25])
def test_exact_times_of_any_clock_are_not_moved(window_ns, sample_ns):
    rng = np.random.default_rng(2)
    for offset_ns in (0, 1):
        time_ns = offset_ns + sample_ns * rng.integers(0, 100, (300, 30)).astype(float)
        assert moved_events(time_ns, window_ns) == 0


def test_widths_on_no_grid_stay_as_they_are():
    rows = sampled(3.125)
    rows["width_ns"] += np.linspace(0, 3, len(rows)).round(2)
    found = fits(saved(rows, "%.2f", ["time_ns"]), 3.125, 20)
    xr.testing.assert_equal(found, fits(rows, 3.125, 20))


@pytest.mark.parametrize("window_ns", [3.125, 25])
def test_digits_that_cannot_tell_the_sample_give_a_warning(window_ns):
    rows = saved(sampled(3.125, offset_ns=2e6), "%g")
    with pytest.warns(InputWarning, match=r"too few digits.*event '0': steps of 10 ns"):
        fits(rows, window_ns, 37.5)


def test_an_event_too_small_to_prove_its_grid_gives_a_warning():
    rows = saved(sampled(3.125), "%.1f")
    small = rows.head(2).assign(event=7, time_ns=[628.1, 634.4])
    with pytest.warns(InputWarning, match=r"too few hits and digits.*event '7'"):
        fits(pd.concat([rows, small]), 3.125, 37.5)


@pytest.mark.parametrize("style", ["%r", "%.1f"])
@pytest.mark.parametrize("sample_ns", [3.125, 25 / 3])
def test_widths_may_be_whole_nanoseconds_beside_finer_times(style, sample_ns):
    rows = sampled(sample_ns)
    rounded = saved(saved(rows, "%.0f", ["width_ns"]), style, ["time_ns"])
    xr.testing.assert_equal(fits(rounded, sample_ns, 20), fits(rows, sample_ns, 20))
