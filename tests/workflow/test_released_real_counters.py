"""The workflow makes of the stored config of release a24bfa6 what that release made of it."""

import json

import pytest
import xarray as xr

import surface
from surface import RELEASES
from workflow_runs import snakemake

REAL_COUNTERS = RELEASES["a24bfa6"] / "real_counters"


@pytest.fixture(scope="module")
def real_counter_results(tmp_path_factory):
    """The results of this checkout for the stored config of real counters."""
    folder = tmp_path_factory.mktemp("real counters")
    snakemake(folder, REAL_COUNTERS / "config.yaml")
    return folder / "results"


def test_real_counters_give_every_released_path_column_and_macro(real_counter_results):
    released = json.loads((REAL_COUNTERS / "surface.json").read_text())
    assert surface.missing_from_study(real_counter_results, released) == []
    assert (real_counter_results / "paper.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("name", ["fits.nc", "summary.nc"])
def test_real_counters_give_the_released_datasets(real_counter_results, name):
    released = xr.load_dataset(REAL_COUNTERS / name)
    found = xr.load_dataset(real_counter_results / name)[list(released)]
    if "bias" in released:
        # The tolerance is that of mu0, so compare the mean of mu0 / mu0_true.
        released["bias"] += 1
        found["bias"] += 1
    xr.testing.assert_allclose(found, released, rtol=1e-6, atol=1e-9)
