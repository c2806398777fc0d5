"""One set of events gives the same fits, to the last digit, in every form that it may have."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from helpers import ROOT
from muonldf import fit_files
from muonldf.experiment.pulses.order import pulse_order
from muonldf.simulation.mock.array import draw_array
from muonldf.simulation.mock.files import write_array
from muonldf.simulation.mock.run import simulate_run
from muonldf.simulation.mock.settings import Observatory
from muonldf.simulation.mock.traces import as_traces
from muonldf.templates.grid import shipped_grid
from muonldf.templates.sources import SHIPPED_FILE

OBSERVATORY = Observatory(rings=1, trace_samples=768, front_ns=1075, dark_pulses=1)
SIGNALS = {"pulses": ".parquet", "text": ".csv", "array": ".parquet"}
THEIR_TITLES = {"event": "shower", "station": "tank", "trace": "adc", "zenith_deg": "theta"}


def save(table, path):
    (table.to_csv if path.suffix == ".csv" else table.to_parquet)(path, index=False)
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Return a folder with two runs in each form, whose `truth` serves as a calibration."""
    folder = tmp_path_factory.mktemp("forms")
    array = draw_array(OBSERVATORY, 1)
    write_array(folder, array)
    templates = shipped_grid(ROOT / SHIPPED_FILE)
    runs = {
        run: simulate_run(OBSERVATORY, array, templates, seed=1, run=run, showers=8)
        for run in (1, 2)
    }
    showers = pd.concat([simulated.showers for simulated in runs.values()])
    save(showers, folder / "showers.csv")
    for run, (signals, suffix) in product(runs, SIGNALS.items()):
        rows = runs[run].pulses
        assert (rows.width_ns < OBSERVATORY.min_width_ns).any()
        assert rows.segment.isna().any()
        if signals != "pulses":
            rows = as_traces(rows, OBSERVATORY, signals)
        save(rows, folder / f"joined-{signals}-{run}{suffix}")
        flat = rows.merge(showers).merge(array.table)
        save(flat, folder / f"flat-{signals}-{run}{suffix}")
        save(flat.merge(array.modules), folder / f"calibrated-{signals}-{run}{suffix}")
    return folder


def fit(folder, form, signals, **options):
    files = sorted(folder.glob(f"{form}-{signals}-*"))
    if form == "joined":
        options["join"] = [folder / "showers.csv", folder / "array.csv"]
    return fit_files(files, keep="energy_eev", stations=True, **options)


def assert_same_fits(fits, expected):
    assert np.isfinite(expected["mu0"]).all()
    assert expected["run"].values.tolist() == ["1"] * 8 + ["2"] * 8
    xr.testing.assert_equal(fits, expected)


# The charge needs the gains of a calibration.
@pytest.mark.parametrize("calibrated, charge", [(False, False), (True, False), (True, True)])
def test_traces_and_pulses_joined_and_flat_give_identical_fits(folder, calibrated, charge):
    options = OBSERVATORY.fit_options(charge=charge)
    if calibrated:
        options["calibration"] = folder / "truth"
    expected = fit(folder, "joined", "pulses", **options)
    for form, signals in product(["joined", "flat"], SIGNALS):
        assert_same_fits(fit(folder, form, signals, **options), expected)


@pytest.mark.parametrize("signals", SIGNALS)
def test_a_calibration_equals_its_columns_and_its_mask(folder, signals):
    options = OBSERVATORY.fit_options(charge=True)
    expected = fit(folder, "joined", "pulses", calibration=folder / "truth", **options)
    fits = fit(folder, "calibrated", signals, mask=folder / "truth" / "mask.csv", **options)
    assert_same_fits(fits, expected)
    uncalibrated = fit(folder, "joined", "pulses", **OBSERVATORY.fit_options())
    assert not np.isclose(uncalibrated["mu0"], expected["mu0"], rtol=1e-4).any()


def test_renamed_traces_and_tables_give_identical_fits(folder, tmp_path):
    for path in [*folder.glob("joined-text-*"), folder / "showers.csv", folder / "array.csv"]:
        save(pd.read_csv(path, dtype=str).rename(columns=THEIR_TITLES), tmp_path / path.name)
    options = OBSERVATORY.fit_options() | {"calibration": folder / "truth"}
    rename = {theirs: ours for ours, theirs in THEIR_TITLES.items()}
    fits = fit(tmp_path, "joined", "text", rename=rename, **options)
    assert_same_fits(fits, fit(folder, "joined", "pulses", **options))


def test_pulses_are_sorted_stably_in_small_and_large_stations():
    rng = np.random.default_rng(2)
    sizes = [0, 1, 2, 30, 100, 101, 0, 900]
    station = rng.permutation(np.arange(len(sizes), dtype=np.int32).repeat(sizes))
    time_ns = 3.125 * rng.integers(0, 50, len(station))
    order = pulse_order(station, time_ns, first=np.cumsum([0, *sizes]))
    np.testing.assert_array_equal(order, np.lexsort((time_ns, station)))
