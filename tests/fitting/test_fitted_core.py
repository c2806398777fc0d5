"""Positions in place of distances, and fits of the core."""

import io
import os
import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from iminuit import Minuit

from helpers import BINARY, fitted, simulated, template
from muonldf import EventCost, InputError, Ldf, fit_events
from muonldf.fitting import batch, moving_core
from muonldf.fitting.minuit import CompiledCost, fit_each
from muonldf.fitting.results import LDF_FIELDS, Status, has_result
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.likelihoods.kinds import PROFILE
from muonldf.simulation.readings import simulated_readings


def exact_event(xy, core, zenith=40.0, azimuth=70.0, z=0.0, mu0=300):
    """With the expected number of muons in every counter, for the method `ideal`."""
    theta, phi = np.radians([zenith, azimuth])
    axis = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    apart = np.column_stack([xy, np.broadcast_to(z, len(xy))]) - np.array([*core, 0])
    distance = np.linalg.norm(np.cross(apart, axis), axis=1)
    rows = pd.DataFrame(xy, columns=["x_m", "y_m"]).assign(event=1, station=range(len(xy)), bin=0)
    geometry = {"zenith_deg": zenith, "azimuth_deg": azimuth, "z_m": z, "core_z_m": 0}
    rows = rows.assign(k=Ldf()(distance, mu0, 2.7).round(), segments=10**6, **geometry)
    return rows.assign(core_x_m=core[0], core_y_m=core[1]), distance


GRID = 500.0 * np.array([(x, y) for x in range(-2, 3) for y in range(-2, 3)])


def test_positions_give_the_distances():
    rows, distance = exact_event(GRID + 6e6, (6e6 + 90, 6e6 - 170), z=GRID[:, 0] / 10)
    found = fit_events(rows, "ideal", stations=True, original_ids=True)
    order = np.argsort(found["counter_station"].values)
    assert found["counter_distance_m"].values[order] == pytest.approx(distance)


def test_a_core_s_height_from_another_origin_is_warned_of(warned):
    fit_events(exact_event(GRID, (90, -170))[0].assign(core_z_m=1452), "ideal")
    assert "must have the origin of z_m" in warned()


def test_a_distance_that_contradicts_the_positions_is_warned_of(warned):
    rows, distance = exact_event(GRID, (90, -170))
    fit_events(rows.assign(distance_m=distance, azimuth_deg=90 - 70), "ideal")
    assert "does not follow from the positions" in warned()


@pytest.mark.parametrize("core", [(90, -170), (510, 15), (250, 250), (1150, 40)])
def test_a_free_core_is_found_from_the_counters_alone(core):
    rows = exact_event(GRID, core)[0].drop(columns=["core_x_m", "core_y_m"])
    found = fit_events(rows, "ideal", core="free")
    assert [found["core_x_m"].item(), found["core_y_m"].item()] == pytest.approx(core, abs=3)
    assert found["mu0"].item() == pytest.approx(300, rel=0.01)


def test_the_errors_take_in_a_second_minimum():
    """A line of counters cannot tell on which side the core is."""
    line = np.column_stack([np.arange(-900, 901, 300.0), np.zeros(7)])
    found = fit_events(exact_event(line, (40, 250), zenith=0)[0], "ideal", core="free", beta=2.7)
    assert abs(found["core_y_m"].item()) == pytest.approx(250, abs=10)
    assert found["core_y_error_m"].item() > 450


def test_odd_events_get_a_status():
    rows = exact_event(GRID, (90, -170))[0].assign(core_error_m=20)
    few, unknown = rows.head(3).assign(event=2), rows.assign(event=3, azimuth_deg=np.nan)
    found = fit_events(pd.concat([rows, few, unknown]), "ideal", core="free")["status"]
    assert found.values.tolist() == [Status.OK, Status.TOO_FEW_STATIONS, Status.MISSING_INPUT]
    fixed, held = (
        fit_events(rows.assign(core_error_m=0), core=c) for c in ("fixed", "constrained")
    )
    assert (held["mu0"], held["core_x_m"], held["core_x_error_m"]) == (fixed["mu0"], 90, 0)


@pytest.mark.parametrize(
    ("dropped", "core", "message"),
    [
        ("azimuth_deg", "fixed", "missing column azimuth_deg; in place of distance_m"),
        ("core_y_m", "constrained", "missing column core_y_m; for a constrained core"),
        ("z_m", "constrained", "needs the column core_error_m"),
    ],
)
def test_missing_geometry_is_named(dropped, core, message):
    with pytest.raises(InputError, match=message):
        fit_events(exact_event(GRID, (0, 90))[0].drop(columns=dropped), core=core)


@pytest.mark.parametrize("slope", [Slope(), Slope(2.8, 2.8), Slope(0, 8, 2.5, 0.2)])
@pytest.mark.parametrize("lg_energy", [18.0, 19.0])
def test_the_compiled_fit_agrees_with_minos(lg_energy, slope):
    events, settings = simulated(lg_energy, 12, core_error_m=20, **BINARY), FitSettings(slope=slope)
    readings = simulated_readings(events, "edges", fits_core=True)
    newton = batch.fit_batch(readings, settings)
    minos = fit_each(readings, settings, partial(CompiledCost, kind=PROFILE))
    solved = has_result(minos["status"])
    assert not newton["by_minuit"].any() and solved.sum() >= 11
    for name, tolerance in [*((n, {"rel": 2e-3}) for n in LDF_FIELDS), ("core_x_m", {"abs": 0.5})]:
        assert newton[name][solved] == pytest.approx(minos[name][solved], **tolerance), name
    assert newton["core_y_error_m"][solved] == pytest.approx(
        minos["core_y_error_m"][solved], rel=0.1
    )


def test_the_careful_search_finds_the_same_bounds(monkeypatch):
    """Uncompiled, so that the quick search can be made to fail."""
    events = simulated(18.0, 1, core_error_m=20)
    expected, original = fitted("profile_core", events), moving_core._fit_events.py_func

    def as_records(value):
        if isinstance(value, np.ndarray):
            return value.view(np.recarray) if value.dtype.names else value
        return type(value)(*map(as_records, value)) if hasattr(value, "_fields") else value

    monkeypatch.setattr(moving_core, "bound", lambda *_: np.nan)
    monkeypatch.setattr(moving_core, "_fit_events", lambda *a: original(*map(as_records, a)))
    found = fitted("profile_core", events)
    assert not found["by_minuit"].any()
    for name in LDF_FIELDS:
        assert found[name] == pytest.approx(expected[name], rel=1e-3)


def test_fitting_the_core_restores_the_coverage():
    events, truth = simulated(18.0, 2000, core_error_m=20), 30 * 0.75**0.5 * template().density0
    told, moved = (fitted(method, events) for method in ("profile", "profile_core"))
    coverage = [np.mean((f["mu0_low"] < truth) & (truth < f["mu0_high"])) for f in (told, moved)]
    assert coverage[0] < 0.62
    assert coverage[1] == pytest.approx(0.683, abs=0.032)  # three standard errors


def test_an_event_s_cost_has_the_core_as_parameters():
    rows = exact_event(GRID, (90, -170))[0].assign(core_x_m=110, core_error_m=20)
    cost = pickle.load(io.BytesIO(pickle.dumps(EventCost(rows, core="constrained"))))
    minuit = Minuit(cost, mu0=250, beta=3, core_x_m=110, core_y_m=-170).migrad()
    expected = fit_events(rows, core="constrained")
    assert list(minuit.values) == pytest.approx(
        [expected[name].item() for name in minuit.parameters], rel=1e-3
    )
    assert cost(**minuit.values.to_dict()) == minuit.fval


@pytest.mark.skipif("REFERENCE_FITS" not in os.environ, reason="REFERENCE_FITS names no folder")
@pytest.mark.parametrize("case", ["dead_time", "response", "core"])
def test_an_independent_program_s_fits_of_pulses(case):
    folder = Path(os.environ["REFERENCE_FITS"])
    expected = pd.read_csv(folder / "pulse_fits.csv").query("case == @case")
    options = {"window_ns": 3.125, "dead_time_ns": 37.5}
    if case != "dead_time":
        options |= {name: BINARY[name] for name in ("efficiency", "corner_clipping", "noise_hits")}
    core = "constrained" if case == "core" else "fixed"
    found = fit_events(pd.read_csv(folder / "pulses.csv"), core=core, **options)
    for name in ("mu0", "mu0_low", "mu0_high"):
        assert found[name].values == pytest.approx(expected[name].values, rel=1e-4)
    for name in {"core_x_m", "core_y_m"} & set(found):
        assert found[name].values == pytest.approx(expected[name].values, abs=0.1)
