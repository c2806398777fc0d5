"""Faulty data and mismatched options, which a calibration or its fit must not pass in silence."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mock_calibrations as mock
from muonldf import InputError, calibrate, fit_events
from muonldf.calibration.result import StripState
from muonldf.calibration.tables import as_csv, mask_table, modules_table, options_table
from muonldf.simulation.mock.traces import as_traces
from small_arrays import (
    EIGHT_STRIPS,
    SOUND,
    VALUES,
    assert_covers,
    calibrated,
    data,
    empty,
    of_module,
    small_array,
    texts,
)

pytestmark = pytest.mark.filterwarnings("ignore::muonldf.InputWarning")


def two_runs(observatory=SOUND):
    """Return the usual pulses, a second run of this observatory's, and the keywords for both."""
    array, pulses, keywords = data(SOUND)
    clipping = {"corner_clipping": observatory.corner_clipping}
    changed = array._replace(modules=array.modules.assign(**clipping))
    later = mock.simulated(observatory, changed, seed=1, run=2, showers=800)
    join = [pd.concat([keywords["join"][0], later.showers]), array.table]
    return [pulses, later.pulses], keywords | {"join": join}


def write_tables(result, folder):
    tables = {"mask": mask_table, "modules": modules_table, "options": options_table}
    for name, table in tables.items():
        (folder / f"{name}.csv").write_text(as_csv(table(result)))


@pytest.fixture
def fit(tmp_path):
    """A function that fits a few showers with their array's calibration, which is in tmp_path."""
    _, pulses, keywords = data(SOUND)
    write_tables(calibrate(pulses, **keywords), tmp_path)
    few = pulses[pulses["event"] <= 5]
    options = SOUND.counter_options() | {"join": keywords["join"], "calibration": tmp_path}

    def fit(rows=lambda few: few, **changes):
        return fit_events(rows(few), **options | changes)

    return fit


@pytest.mark.parametrize("start_ns", [0, 50])
def test_a_stuck_strip_is_masked_and_spoils_nothing(start_ns):
    _, pulses, keywords = data(SOUND)
    module = of_module(pulses)
    stuck = pulses[module].drop_duplicates("event").assign(segment=5, time_ns=0, width_ns=6400)
    is_replaced = module & (pulses["segment"].fillna(5) == 5)
    quiet_ns = (start_ns, keywords["quiet_ns"][1])
    result = calibrated(pd.concat([pulses[~is_replaced], stuck]), SOUND, quiet_ns=quiet_ns)
    assert mock.found_faults(result) == {(101, 1, 5, "hot")}
    assert texts(result) == ""
    assert_covers(result, SOUND)
    # The station's other modules keep their gains, though one of its strips is always busy.
    sound = calibrated(observatory=SOUND, quiet_ns=quiet_ns)
    assert (result["charge_gain"] / sound["charge_gain"]).values[1:3] == pytest.approx(1, abs=0.003)


def test_a_stuck_strip_needs_neither_widths_nor_a_quiet_window():
    rows = small_array()
    result = calibrate(pd.concat([rows, rows.assign(segment=5, time_ns=0)]), segments=8)
    assert mask_table(result).values.tolist() == [["A", "m", 5, "hot"]]


def test_a_mark_for_a_missing_charge_is_refused_but_a_pedestal_is_not():
    _, pulses, _ = data(SOUND)
    is_marked = of_module(pulses) & (pulses["event"] % 50 == 0)
    with pytest.raises(InputError, match="file 1: station 101, module 1: a charge of -999 is"):
        calibrated(pulses.assign(charge=pulses["charge"].mask(is_marked, -999)), SOUND)
    is_low = is_marked & (pulses["charge"].abs() < 50)
    assert is_low.any()
    assert not empty(calibrated(pulses.assign(charge=pulses["charge"].mask(is_low, -200)), SOUND))


def test_a_charge_that_fails_in_some_events_is_named():
    _, pulses, _ = data(SOUND)
    has_failed = of_module(pulses) & (pulses["event"] % 5 == 0)
    said = texts(calibrated(pulses.assign(charge=pulses["charge"].mask(has_failed, 0)), SOUND))
    assert "next to no charge" in said
    assert said.count("station") == 1 and "station 101, module 1" in said


def test_a_fit_names_each_option_that_differs(fit, tmp_path, warned):
    warned()
    fit()
    assert "options.csv" not in warned()
    changes = {"min_width_ns": None, "efficiency": 1, "window_ns": 25, "dead_time_ns": 0}
    fit(**changes)
    said = warned()
    for name, now in zip(changes, ["not given", "1", "25", "0"], strict=True):
        then = SOUND.counter_options()[name]
        assert f"{name}= was {then:g} in the calibration, but is {now} " in said
    fit(lambda few: few.assign(efficiency=SOUND.efficiency), efficiency=1)
    assert "options.csv" not in warned()

    (tmp_path / "options.csv").write_text("option;value\nwindow_ns;3,125\nefficiency;column\n")
    fit(efficiency=1)
    assert warned().count("options.csv") == 1
    (tmp_path / "options.csv").write_text("option,value\nwindow_ns,fast\n")
    with pytest.raises(InputError, match=r"options\.csv: line 2: window_ns 'fast' is not a number"):
        fit()
    (tmp_path / "options.csv").unlink()
    fit(**changes)
    assert "options.csv" not in warned()


def shortened(pulses):
    traces = as_traces(pulses, SOUND, form="text")
    return traces.assign(trace=traces["trace"].str[:1024])


def test_traces_of_another_length_are_noticed(fit, warned):
    fit(lambda few: as_traces(few, SOUND, form="text"))
    assert "traces last" not in warned()
    fit(shortened)
    assert "traces last 3200 ns, but the calibration's noise is that of 6400 ns" in warned()

    _, pulses, keywords = data(SOUND)
    first, second = (pulses[pulses["event"] == event] for event in (1, 2))
    files = [as_traces(first, SOUND, form="text"), shortened(second)]
    result = mock.calibrated(files, **keywords | {"trace_ns": None})
    assert "[6400 ns in file 1; 3200 ns in file 2]" in texts(result)


def test_the_default_sample_time_of_traces_is_warned_of(warned):
    rows = pd.DataFrame({"event": [1], "station": 1, "distance_m": 500, "segment": 0})
    for task in (fit_events, calibrate):
        task(rows.assign(trace="0110"))
        assert "window_ns=" in warned()
        task(rows.assign(trace="0110"), window_ns=25)
        task(rows.assign(time_ns=25))
        assert "window_ns=" not in warned()


def test_a_mask_by_run_drops_only_what_it_must():
    files, keywords = two_runs()
    whole = mock.calibrated(files, **keywords)
    assert texts(whole) == ""
    mask = pd.DataFrame({"run": 2, "station": [101, 102], "module": 1, "segment": [7, None]})
    result = mock.calibrated(files, **keywords, mask=mask)
    assert mask_table(result).values.tolist() == [["101", "1", 7, "masked"]]
    is_left_out = result["station"] == "102"
    assert (result["readouts"] == whole["readouts"])[~is_left_out].all()
    lost = (whole["readouts"] - result["readouts"])[is_left_out][0].item()
    assert f"[station 102, in {lost:,} of" in texts(result)
    assert "[station 101, module 1, segment 7]" in texts(result)
    assert_covers(result, SOUND, VALUES[:3])
    # The gain takes in the charge of a masked strip, as it does if that is masked in all runs.
    lasting = mock.calibrated(files, **keywords, mask=mask[:1].drop(columns="run"))
    assert result["charge_gain"][0] == pytest.approx(lasting["charge_gain"][0].item(), rel=0.003)

    alone = mock.calibrated(files[1:], **keywords, mask=mask)
    assert (alone["strip_state"] == StripState.MASKED).sum() == 1
    assert "no charge" not in texts(alone) and not empty(alone)
    with pytest.raises(InputError, match="leaves nothing"):
        mock.calibrated([files[1].query("station == 102")], **keywords, mask=mask)


def test_a_change_of_the_clipping_is_named():
    files, keywords = two_runs(replace(SOUND, corner_clipping=SOUND.corner_clipping + 0.1))
    said = texts(mock.calibrated(files, **keywords))
    assert "the clipping differs between files" in said
    assert "lower in file 1 than in file 2" in said


def test_wrong_directions_of_strips_are_warned_of(warned):
    showers, array = data(SOUND)[2]["join"]
    degrees = array["strip_azimuth_deg"]
    turned = calibrated(None, SOUND, join=[showers, array.assign(strip_azimuth_deg=degrees + 90)])
    assert "turned by 90 degrees" in texts(turned)
    assert "radians" not in warned()
    calibrated(None, SOUND, join=[showers, array.assign(strip_azimuth_deg=np.radians(degrees))])
    assert "every strip_azimuth_deg is below 2π" in warned()


@pytest.mark.parametrize("name", ["module_noise_hits", "corner_clipping", "corner_clipping_slope"])
def test_a_deleted_column_is_named(fit, tmp_path, warned, name):
    modules = tmp_path / "modules.csv"
    pd.read_csv(modules).drop(columns=name).to_csv(modules, index=False)
    fit()
    assert f"modules.csv: it has no column {name}," in warned()


def test_a_mistyped_module_is_named(fit, tmp_path, warned):
    modules = tmp_path / "modules.csv"
    pd.read_csv(modules).replace({"module": {1: 9}}).to_csv(modules, index=False)
    fit()
    said = warned()
    assert "stay uncalibrated" in said and "x_m" not in said
    (tmp_path / "mask.csv").write_text("station,module,segment\n101,9,3\n")
    with pytest.raises(InputError, match="module '9', beside '1', '2', '3'"):
        fit(lambda _: data(SOUND)[1])


def test_ids_that_a_table_would_lose(tmp_path):
    rows = small_array(["NA", "a,b", "None"])
    write_tables(calibrate(rows, **EIGHT_STRIPS), tmp_path)
    options = {"segments": 8, "beta": 2.5, "trigger_muons": 1, "stations": True}
    fits = fit_events(rows, calibration=tmp_path, **options)
    assert len(set(fits["counter_mu_high"].values)) == 1
    with pytest.raises(InputError, match="cannot tell the station '007' from '7'"):
        calibrate(small_array(["007", "7"]), **EIGHT_STRIPS)
