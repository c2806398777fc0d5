"""Small arrays to calibrate: a mock observatory of seven stations, and eight strips by hand."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import xarray as xr

import mock_calibrations as mock
from muonldf.calibration.result import notes_of
from muonldf.simulation.mock.array import draw_array
from muonldf.simulation.mock.settings import Observatory

# The options for the hits of `small_array`.
EIGHT_STRIPS = {"segments": 8, "quiet_ns": (0, 1000), "trace_ns": 2000}
SMALL = Observatory(rings=1, strips_in_module=32, dead_share=0.03, hot_share=0.01)
SOUND = replace(SMALL, dead_share=0, hot_share=0)
VALUES = ["module_noise_hits", "corner_clipping", "corner_clipping_slope", "charge_gain"]


@cache
def data(observatory=SMALL, showers=1500):
    """Return an array, its pulses, and the keywords to calibrate them with."""
    array = draw_array(observatory, seed=1)
    run = mock.simulated(observatory, array, seed=1, showers=showers)
    return array, run.pulses, mock.keywords_of(observatory, array, [run])


def calibrated(pulses=None, observatory=SMALL, **changes):
    _, usual, keywords = data(observatory)
    return mock.calibrated([usual if pulses is None else pulses], **keywords | changes)


@cache
def usual_result():
    return calibrated()


def texts(result):
    return "\n".join(note.text for note in notes_of(result))


def empty(result):
    return [name for name in VALUES if result[name].isnull().all()]


def assert_covers(result, observatory=SMALL, names=VALUES):
    truth = mock.true_modules(observatory, data(observatory)[0], result)
    for name in names:
        pull = ((result[name] - truth[name].values) / result[f"{name}_error"]).dropna("unit")
        assert len(pull) and abs(pull).max() < 4, name
        if name in ("module_noise_hits", "charge_gain"):
            assert abs(pull.mean()) < 1 and 0.5 < pull.std() < 1.6, name


def assert_same_values(result, other):
    names = [*VALUES, *(f"{name}_error" for name in VALUES), "strip_state"]
    xr.testing.assert_allclose(result[names], other[names], rtol=1e-9)


def of_module(pulses, station=101, module=1):
    return (pulses["station"] == station) & (pulses["module"] == module)


def small_array(stations=("A",), module="m", events=400):
    """Return one hit for each event and station of eight strips, of which strip 5 never fires."""
    rows = pd.DataFrame({"event": range(events), "module": module, "distance_m": 900})
    rows["segment"] = np.resize([0, 1, 2, 3, 4, 6, 7], events)
    rows["time_ns"] = 25 * (rows["event"] % 80)
    return pd.concat([rows.assign(station=station) for station in stations], ignore_index=True)
