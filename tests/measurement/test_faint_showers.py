"""Fits of showers with few hits, which a trigger of one muon keeps."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from muonldf import fit_events
from muonldf.fitting import batch
from muonldf.fitting.minuit import CompiledCost, fit_each
from muonldf.fitting.results import LDF_FIELDS, Status
from muonldf.likelihoods.kinds import PROFILE

OPTIONS = {"core": "constrained", "core_error_m": 25, "trigger_muons": 1}


def shower(core, k, event=0):
    """A vertical shower on a station and the six around it."""
    angles = np.arange(6) * np.pi / 3
    rows = pd.DataFrame({"event": event, "station": range(7), "bin": 0, "k": k})
    rows["x_m"] = np.append(0, 750 * np.cos(angles)).round()
    rows["y_m"] = np.append(0, 750 * np.sin(angles)).round()
    return rows.assign(core_x_m=core[0], core_y_m=core[1], zenith_deg=0, azimuth_deg=0)


@pytest.mark.parametrize(
    ("core", "k"), [((20, 39), [150, 1, 2, 5, 2, 7, 4]), ((17, 31), [150, 1, 5, 5, 2, 5, 5])]
)
def test_a_core_beside_a_counter_gets_the_bounds_of_minos_without_minuit(core, k, monkeypatch):
    calls = []
    monkeypatch.setattr(batch, "_fit_chunk", partial(recording, calls, batch._fit_chunk))
    fit_events(shower(core, k), **OPTIONS)
    ((readings, settings),) = calls
    newton = batch.fit_batch(readings, settings)
    minos = fit_each(readings, settings, partial(CompiledCost, kind=PROFILE))
    assert not newton["by_minuit"].any()
    for name in LDF_FIELDS:
        assert newton[name] == pytest.approx(minos[name], rel=5e-3), name


def recording(calls, function, *arguments):
    calls.append(arguments)
    return function(*arguments)


@pytest.mark.parametrize("beta", [None, 2.5])
def test_only_a_shower_without_a_hit_has_no_triggered_station(beta):
    rows = pd.concat([shower((200, 100), 0), shower((200, 100), [1, 0, 0, 0, 0, 0, 0], event=1)])
    fits = fit_events(rows, beta=beta, **OPTIONS)
    assert fits["triggered"].values.tolist() == [0, 1]
    one_hit = Status.TOO_FEW_STATIONS if beta is None else Status.OK
    assert fits["status"].values.tolist() == [Status.TOO_FEW_STATIONS, one_hit]
