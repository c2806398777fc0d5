import os
import signal
import subprocess
import time

import pytest
import xarray as xr

from helpers import ROOT
from workflow_runs import TINY, command, fits_in, planned, snakemake

FITS = "results/fits.nc"


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    folder = tmp_path_factory.mktemp("baseline")
    snakemake(folder, TINY, FITS, "--resources", "mem_mb=800")  # room for one fit at a time
    return fits_in(folder)


def test_a_killed_and_split_run_with_more_cells_and_events_keeps_the_fits(tmp_path, baseline):
    larger = TINY | {"events": 400, "events_per_job": 170, "lg_energies": [18, 18.5]}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        command(tmp_path, larger, FITS), cwd=ROOT, start_new_session=True, **quiet
    ) as running:
        while not list(tmp_path.glob("results/events/**/*.nc")):
            assert running.poll() is None
            time.sleep(0.02)
        os.killpg(running.pid, signal.SIGKILL)
    assert not (tmp_path / FITS).exists()
    snakemake(tmp_path, larger, "--unlock")
    snakemake(tmp_path, larger, FITS)
    xr.testing.assert_equal(fits_in(tmp_path).sel(lg_energy=[18.5], event=slice(299)), baseline)


def test_another_seed_gives_other_events(tmp_path, baseline):
    snakemake(tmp_path, TINY | {"seed": 1}, FITS)
    assert (fits_in(tmp_path)["mu0"] != baseline["mu0"]).mean() > 0.99
    assert planned(tmp_path, TINY)["sample_events"] == 1
