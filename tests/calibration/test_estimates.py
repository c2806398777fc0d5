"""The calibration's sums and estimates, against the truth of small mock arrays."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mock_calibrations as mock
from muonldf import InputError, fit_events
from muonldf.calibration.drift import file_record
from muonldf.calibration.estimates import estimate
from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.pairs import Hits, weigh_hits
from muonldf.calibration.result import StripState, notes_of
from muonldf.calibration.summed_files import SummedFiles
from muonldf.calibration.sums import LAYOUT
from muonldf.calibration.tables import mask_table, modules_table
from muonldf.fitting.live_strips import Pulses, count_hits
from muonldf.simulation.mock.traces import as_traces
from small_arrays import (
    SMALL,
    SOUND,
    VALUES,
    assert_covers,
    assert_same_values,
    calibrated,
    data,
    empty,
    of_module,
    texts,
    usual_result,
)


def silenced(pulses, rows):
    """Return the pulses with these rows turned into those of silent modules."""
    pulses = pulses.copy()
    pulses.loc[rows.fillna(False), ["segment", "time_ns", "width_ns"]] = np.nan
    return pulses


def test_weights_and_pairs_of_a_few_hits():
    # A station of 8 strips in two modules. Each hit keeps its strip dead for 10 samples.
    module = np.array([0, 0, 1, 0, 0], np.int32)
    segment = np.array([1, 0, 2, 3, 2], np.int32)
    time = np.array([0.0, 0, 1, 2, 20])
    pulses = Pulses(np.array([0, 5]), 4 * module + segment, time, np.full(5, np.nan))
    hits = Hits(np.zeros(5, np.int32), module, segment, time, busy_for=np.full(5, 10.0))
    weighed = weigh_hits(hits, count_hits(pulses, 1.0, 10.0), np.array([8], np.int32))
    assert weighed.weight == pytest.approx([15 / 14, 15 / 14, 8 / 6, 8 / 5, 1])
    assert weighed.clear_chance == pytest.approx([20 / 56] * 4 + [1])
    assert weighed.near_pairs.tolist() == [0, 1, 0, 0, 0]
    assert weighed.far_pairs.tolist() == [1, 1, 0, 2, 0]


def test_faults_and_values_meet_the_truth():
    result = usual_result()
    faults = mock.true_faults(data()[0])
    assert {fault for *_, fault in faults} == {"dead", "hot"}
    assert mock.found_faults(result) == faults
    assert_covers(result)
    assert result["mean_clipping_error"] < 0.003
    assert result["clipping_covariance"] < 0
    assert texts(result) == ""


def test_a_faultless_array_masks_nothing():
    result = calibrated(observatory=SOUND)
    assert (result["strip_state"] == StripState.WORKING).all()
    assert texts(result) == ""


def test_much_noise_pile_up_and_many_faults_are_allowed_for():
    rough = replace(SMALL, spacing_m=500, strips_in_module=16, module_noise_hits=2, dead_share=0.2)
    rough = replace(rough, corner_clipping=0.15, efficiency=0.8, charge_range_muons=60)
    result = calibrated(observatory=rough)
    assert mock.found_faults(result) == mock.true_faults(data(rough)[0])
    assert_covers(result, rough)


def fitted_mu0(result, pulses, keywords, **options):
    """Return the mu0 of the first events, fitted with a calibration's tables."""
    known = {name: keywords[name] for name in SMALL.counter_options()}
    fits = fit_events(
        pulses[pulses["event"] <= 200],
        mask=mask_table(result),
        join=[*keywords["join"], modules_table(result)[["station", "module", *VALUES]]],
        beta=2.6,
        trigger_muons=1,
        **known | options,
    )
    return fits["mu0"].values


def test_charge_and_hits_count_alike_though_hot_strips_give_charge():
    # The true gains would make the charge count a quarter more muons than the hits.
    hot = replace(SOUND, hot_share=0.2, hot_strip_hits=0.1)
    array, pulses, keywords = data(hot)
    result = calibrated(observatory=hot)
    assert mock.found_faults(result) == mock.true_faults(array)
    assert (result["charge_gain"] / array.modules["charge_gain"].values).mean() > 1.15
    of_hits = fitted_mu0(result, pulses, keywords)
    of_charge = fitted_mu0(result, pulses, keywords, charge_spread=0.05)
    assert np.nanmedian(of_charge / of_hits) == pytest.approx(1, abs=0.03)


def test_the_result_does_not_depend_on_the_files():
    _, pulses, keywords = data()
    # The first file is so short that it lacks stations and strips.
    part = np.digitize(pulses["event"], [2, 700])
    result = mock.calibrated([pulses[part == index] for index in range(3)], **keywords)
    assert_same_values(result, usual_result())
    assert texts(result) == ""


def test_sums_are_stored_and_a_file_leaves_a_small_record(tmp_path):
    _, pulses, keywords = data()
    options = CalibrationOptions(**keywords)
    (sums,) = mock.sums_of([pulses], options)
    assert set(sums.arrays) == set(LAYOUT)
    SummedFiles.of_file("file 1", sums).write(tmp_path / "sums.nc")
    stored = SummedFiles.read(tmp_path / "sums.nc")
    xr.testing.assert_identical(estimate(stored, options), usual_result())
    record_bytes = sum(array.nbytes for array in file_record(sums).arrays.values())
    assert record_bytes < 1000 * len(sums.units)


def test_silent_modules_need_no_row():
    # Without dark pulses most modules are silent. One row stands for each station that was read.
    quiet = replace(SMALL, dark_pulses=0)
    _, pulses, _ = data(quiet)
    readouts = pulses[["run", "event", "station"]].drop_duplicates()
    sparse = pd.concat([pulses.dropna(subset="time_ns"), readouts], ignore_index=True)
    result = calibrated(sparse, quiet)
    full = calibrated(observatory=quiet)
    xr.testing.assert_allclose(result[VALUES[:3]], full[VALUES[:3]], rtol=1e-3)
    assert_covers(result, quiet)
    # The row of a silent station has no charge, so its modules' gains may differ.
    assert np.isfinite(fitted_mu0(result, sparse, data(quiet)[2], charge_spread=0.5)).all()


def test_silent_stations_without_a_row_are_noticed():
    quiet = replace(SMALL, dark_pulses=0, spacing_m=1200, readout_m=2500)
    _, pulses, _ = data(quiet)
    has_fired = pulses.groupby(["event", "station"])["time_ns"].transform("count") > 0
    result = calibrated(pulses[has_fired], quiet)
    assert "no station is ever silent" in texts(result)
    assert "silent" not in texts(calibrated(observatory=quiet))


@pytest.mark.parametrize("first", [0, 1])
def test_dead_strips_at_the_edges(first):
    _, pulses, _ = data(SOUND)
    low = of_module(pulses, module=1) & (pulses["segment"] == 0)
    high = of_module(pulses, module=2) & (pulses["segment"] == 31)
    pulses = silenced(pulses, low | high)
    result = calibrated(pulses.assign(segment=pulses["segment"] + first), SOUND, modules=None)
    assert mock.found_faults(result) == {(101, 1, first, "dead"), (101, 2, 31 + first, "dead")}


def test_an_edge_strip_is_not_masked_if_the_numbering_cannot_be_told():
    _, pulses, _ = data(SOUND)
    result = calibrated(silenced(pulses, pulses["segment"] == 0), SOUND)
    assert mock.found_faults(result) == set()
    assert "count from 0 or from 1" in texts(result)


def test_too_many_segments_mask_nothing():
    result = calibrated(observatory=SOUND, segments=192)
    assert mock.found_faults(result) == set()
    assert "all show only 32" in texts(result)
    assert_covers(result, SOUND)


@pytest.mark.parametrize("has_rows", [True, False])
def test_a_wholly_dead_module(has_rows):
    _, pulses, _ = data(SOUND)
    pulses = silenced(pulses, of_module(pulses)) if has_rows else pulses[~of_module(pulses)]
    result = calibrated(pulses, SOUND)
    assert mock.found_faults(result) == {(101, 1, segment, "dead") for segment in range(32)}
    assert np.isnan(result["module_noise_hits"][0]) and np.isnan(result["charge_gain"][0])
    assert_covers(result, SOUND)


def test_a_module_that_no_table_names_is_said_to_be_absent():
    array, pulses, keywords = data(SOUND)
    join = [keywords["join"][0], array.table[~of_module(array.table)]]
    result = calibrated(pulses[~of_module(pulses)], SOUND, join=join, modules=None)
    assert mock.found_faults(result) == set()
    assert "cannot be named" in texts(result) and "station 101" in texts(result)
    assert_covers(result, SOUND)


def test_the_users_mask_is_kept_apart():
    mask = pd.DataFrame(
        {"station": [101, 102, 103], "module": 1, "segment": [0, None, 5], "event": [None, None, 7]}
    )
    result = calibrated(observatory=SOUND, mask=mask)
    assert mock.found_faults(result) == set()
    assert (result["strip_state"] == StripState.MASKED).sum() == 1 + 32
    assert_covers(result, SOUND, VALUES[:3])
    (note,) = notes_of(result)
    assert "readouts are not used" in note.text and "[station 103, in 1 of" in note.text


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"quiet_ns": None}, "there is no quiet window"),
        ({"trace_ns": None}, "the length of a trace is not known"),
        ({"quiet_ns": (0, 1900)}, "seems to hold the shower"),
        ({"quiet_ns": (2500, 6400)}, "seems to hold the shower"),
        ({"quiet_ns": (0, 2500)}, "hot strips may be missed"),
        ({"trace_ns": 3200}, "check trace_ns="),
        ({"trace_ns": 12800}, "noise would go on to 12800 ns"),
    ],
)
def test_without_the_noise_only_faults_are_found(changes, said):
    result = calibrated(**changes)
    assert said in texts(result)
    assert empty(result) == VALUES
    dead = {fault for fault in mock.true_faults(data()[0]) if fault[3] == "dead"}
    assert dead <= mock.found_faults(result) <= mock.true_faults(data()[0])


def test_a_given_noise_stands_in_for_the_quiet_window():
    noise_hits = data(SOUND)[0].modules["module_noise_hits"].mean() * SOUND.modules
    result = calibrated(observatory=SOUND, quiet_ns=None, noise_hits=noise_hits)
    assert empty(result) == ["module_noise_hits"]
    assert_covers(result, SOUND, VALUES[1:])


@pytest.mark.parametrize("trace_ns", [None, 6400])
def test_a_running_clock_is_noticed(trace_ns):
    _, pulses, _ = data()
    running = pulses.assign(time_ns=pulses["time_ns"] + 1e9 * pulses["event"])
    result = calibrated(running, trace_ns=trace_ns)
    assert "running clock" in texts(result)
    assert empty(result) == VALUES


def test_traces_know_their_length():
    _, pulses, _ = data()
    few = pulses[pulses["event"] <= 40]
    result = calibrated(as_traces(few, SMALL, form="text"), trace_ns=None)
    assert result["trace_ns"] == 6400
    assert_same_values(result, calibrated(few))


def test_without_strip_directions_the_clipping_is_the_mean():
    array, _, keywords = data()
    result = calibrated(join=[keywords["join"][0], array.table.drop(columns="strip_azimuth_deg")])
    assert empty(result) == ["corner_clipping_slope"]
    assert "strip_azimuth_deg" in texts(result)
    assert result["corner_clipping"].values == pytest.approx(usual_result()["mean_clipping"].item())
    assert_covers(result, names=["charge_gain"])


def test_without_a_core_only_the_noise_is_found():
    array, _, keywords = data()
    result = calibrated(join=[keywords["join"][0].drop(columns="core_x_m"), array.table])
    assert empty(result) == VALUES[1:]
    assert "no geometry" in texts(result)


def test_without_a_charge_or_an_efficiency():
    result = calibrated(data()[1].drop(columns=["charge", "charge_saturated"]))
    assert empty(result) == ["charge_gain"]
    assert "no charge" in texts(result)

    result = calibrated(efficiency=1)
    assert "give efficiency=" in texts(result)
    expected = usual_result()["charge_gain"].values / SMALL.efficiency
    assert result["charge_gain"].values == pytest.approx(expected)


@pytest.mark.parametrize("events", [1, 5])
@pytest.mark.parametrize("is_silent", [False, True])
def test_too_few_events_give_nothing(events, is_silent):
    _, pulses, _ = data()
    few = pulses[pulses["event"] <= events]
    result = calibrated(silenced(few, few["event"] > 0) if is_silent else few)
    assert empty(result) == VALUES
    assert mock.found_faults(result) <= mock.true_faults(data()[0])
    assert "too few events" in texts(result)
    assert result["has_too_few_events"].all()


def test_counts_and_wrong_windows_are_refused():
    counts = pd.DataFrame({"event": [1], "station": 1, "distance_m": 500, "bin": 0, "k": 3})
    with pytest.raises(InputError, match="a calibration needs hits"):
        mock.calibrated([counts])
    for quiet_ns in [(-5, 100), (100, 50), (0, 7000), (1, 2), 100]:
        with pytest.raises(InputError, match="quiet"):
            CalibrationOptions(quiet_ns=quiet_ns, trace_ns=6400)


def changed_array(array, change):
    """Return the array with one change to module 1 of station 101."""
    if change in ("dead", "hot"):
        fault = {"station": [101], "module": 1, "segment": 9, "fault": change}
        return array._replace(mask=pd.DataFrame(fault))
    if change == "silent":
        fault = {"station": 101, "module": 1, "segment": range(32), "fault": "dead"}
        return array._replace(mask=pd.DataFrame(fault))
    name, factor = {"noise": ("module_noise_hits", 5), "gain": ("charge_gain", 1.3)}[change]
    modules = array.modules.copy()
    modules.loc[of_module(modules), name] *= factor
    return array._replace(modules=modules)


@pytest.mark.parametrize("change", ["dead", "hot", "silent", "noise", "gain"])
def test_a_change_between_files_is_named(change):
    array, pulses, keywords = data(SOUND)
    later = mock.simulated(SOUND, changed_array(array, change), seed=1, run=2, showers=800)
    join = [pd.concat([keywords["join"][0], later.showers]), array.table]
    result = mock.calibrated([pulses, later.pulses], **keywords | {"join": join})
    (note,) = notes_of(result)
    assert change in note.text.partition(";")[0]
    assert note.text.count("station") == 1 and "station 101, module 1" in note.text
    assert ("between file 1 and file 2" in note.text) == (change in ("noise", "gain"))
