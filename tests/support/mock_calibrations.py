"""Calibrations of the mock observatory, and their truth, for tests and benchmarks."""

from pathlib import Path

import numpy as np
import pandas as pd

from muonldf.calibration.estimates import estimate
from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.result import StripState
from muonldf.calibration.summed_files import SummedFiles
from muonldf.calibration.summing import sum_chunks
from muonldf.experiment.event_files import EventReader
from muonldf.simulation.mock.run import simulate_run
from muonldf.templates.grid import shipped_grid

TEMPLATES = Path(__file__).parents[2] / "resources" / "templates" / "sibyll-2.3d.nc"


def simulated(observatory, array, *, seed, run=1, showers):
    """Return one run of an array of the mock observatory."""
    templates = shipped_grid(TEMPLATES)
    return simulate_run(observatory, array, templates, seed=seed, run=run, showers=showers)


def sums_of(tables, options):
    """Yield the sums of each table of pulses."""
    reader = EventReader(options, charge=True)
    for source in reader.each_of(tables):
        with source as opened:
            sums = sum_chunks(opened.chunks, options, reader.mask)
        yield sums


def calibrated(tables, **keywords):
    """Return the calibration from tables of pulses, which are called "file 1" and so on."""
    options = CalibrationOptions(**keywords)
    names = [f"file {number}" for number in range(1, len(tables) + 1)]
    files = map(SummedFiles.of_file, names, sums_of(tables, options))
    return estimate(SummedFiles.of_all(files), options)


def keywords_of(observatory, array, runs):
    """Return the options of a calibration that is told all that an experiment knows."""
    showers = pd.concat([run.showers for run in runs], ignore_index=True)
    return observatory.calibration_options() | {"join": [showers, array.table]}


def found_faults(result):
    """Return the station, module, segment and fault of each dead or hot strip that was found."""
    state = result["strip_state"].values
    stations = result["station"].values
    modules = result["module"].values
    return {
        (int(stations[unit]), int(modules[unit]), int(segment), fault.name.lower())
        for fault in (StripState.DEAD, StripState.HOT)
        for unit, segment in np.argwhere(state == fault)
    }


def true_faults(array):
    """Return the same of the strips that are faulty in truth."""
    return set(array.mask[["station", "module", "segment", "fault"]].itertuples(index=False))


def true_modules(observatory, array, result):
    """Return the true values of the result's modules, with the gain that makes the fit right.

    A hot strip is masked, but still gives its muons' charge.
    """
    units = [result[name].values.astype(int) for name in ("station", "module")]
    index = pd.MultiIndex.from_arrays(units)
    truth = array.modules.set_index(["station", "module"]).reindex(index)
    faults = {
        fault: array.mask[array.mask["fault"] == fault].groupby(["station", "module"]).size()
        for fault in ("dead", "hot")
    }
    alive = observatory.strips_in_module - faults["dead"].reindex(index, fill_value=0)
    working = alive - faults["hot"].reindex(index, fill_value=0)
    return truth.assign(charge_gain=truth["charge_gain"] * alive / working)
