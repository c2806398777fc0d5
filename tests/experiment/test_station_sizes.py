"""Arrays whose stations differ in size: no station is sized by another."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from muonldf import InputError, InputWarning, fit_events

MODULE = pd.DataFrame({"station": [2], "module": 2})


def event(*builds, number=1, hits=150):
    """Return the hits of stations 1, 2 and so on, each given by its modules and their strips."""
    rng = np.random.default_rng(number)
    stations = [
        pd.DataFrame(
            {
                "event": number,
                "station": station,
                "distance_m": 200 + 100 * station,
                "segments": modules * strips,
                "area_m2": modules * strips / 6.4,
                "module": rng.integers(0, modules, hits),
                "segment": rng.integers(0, strips, hits),
                "time_ns": rng.uniform(0, 500, hits),
            }
        )
        for station, (modules, strips) in enumerate(builds, 1)
    ]
    return pd.concat(stations, ignore_index=True)


def strips_of_module(strips, **columns):
    return pd.DataFrame({"station": 2, "module": 2, "segment": range(strips), **columns})


@pytest.mark.filterwarnings("error::muonldf.InputWarning")
@pytest.mark.parametrize(
    ("other", "modules"),
    [((3, 128), 3), ((3, 128), None), ((3, 32), 3), ((4, 64), None), ((6, 32), None)],
)
def test_a_masked_module_has_the_size_of_its_own_station(other, modules):
    rows = event(other, (3, 64), (3, 64))
    found = fit_events(rows, mask=MODULE, modules=modules)
    xr.testing.assert_equal(found, fit_events(rows, mask=strips_of_module(64)))


def test_a_station_may_change_its_size_between_events():
    rows = pd.concat([event((3, 64), (3, 64)), event((3, 64), (3, 32), number=2)])
    strips = pd.concat([strips_of_module(64, event=1), strips_of_module(32, event=2)])
    xr.testing.assert_equal(fit_events(rows, mask=MODULE), fit_events(rows, mask=strips))


def test_a_part_must_fit_its_own_station():
    mask = pd.DataFrame({"station": [2], "module": 1, "segment": 100})
    with pytest.raises(InputError, match=r"station 2 cannot have this part.*192 segments"):
        fit_events(event((3, 128), (3, 64)), mask=mask)


def test_a_number_of_modules_that_suits_only_other_stations_is_refused():
    rows = event((4, 64), (3, 64)).query("station == 1 or module < 2")
    with pytest.raises(InputError, match="48 strips in station 2, but one there spans 6"):
        fit_events(rows, mask=MODULE, modules=4)


def test_the_size_of_a_module_does_not_depend_on_the_chunks(monkeypatch):
    rich = event((4, 48), (4, 48))
    poor = event((4, 48), (4, 48), number=2).query("module < 3")
    expected = fit_events(pd.concat([rich, poor]), mask=strips_of_module(48))
    monkeypatch.setattr("muonldf.experiment.event_files._ROWS_AT_ONCE", 10)
    xr.testing.assert_equal(fit_events(pd.concat([rich, poor]), mask=MODULE), expected)
    with pytest.raises(InputError, match="the first events do not show how many station 2 has"):
        fit_events(pd.concat([poor, rich]), mask=MODULE)


def test_a_small_station_does_not_hide_the_silent_strips_of_a_large_one():
    rows = event((3, 64), (1, 64), hits=600).drop(columns="module")
    with pytest.warns(InputWarning, match=r"many strips never fire.*64 of 192"):
        fit_events(rows)


def test_a_large_station_does_not_hide_the_dead_time_of_a_small_one():
    rows = event((1, 64), (1, 64)).drop_duplicates(["station", "segment"])
    rows["time_ns"] /= 5
    large = event((1, 100_000), number=2, hits=1)
    with pytest.warns(InputWarning, match="as if it had a dead time"):
        fit_events(pd.concat([rows, large]))
