"""The workflow makes of the stored files of release b576218 what that release made of them."""

import json

import pytest
import xarray as xr

import released_measurement
import surface
from released_measurement import PUBLIC_NUMBERS, STORED, assert_keeps_table, assert_keeps_variables
from workflow_runs import snakemake


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = released_measurement.copied_to(tmp_path_factory.mktemp("released") / "copy")
    snakemake(folder, folder / "config.yaml")
    return folder / "results"


def test_the_showers_are_the_released_ones(results):
    assert_keeps_table(results / "showers.csv", STORED / "results/showers.csv")


def test_the_numbers_and_the_verdicts_are_the_released_ones(results):
    found = xr.load_dataset(results / "measurement.nc")
    released = xr.load_dataset(STORED / "results/measurement.nc")
    assert_keeps_variables(found, released, [*PUBLIC_NUMBERS, "check_verdict"])
    assert {"check_text", "note_text"} <= set(found)


def test_every_released_figure_table_and_macro_is_made(results):
    released = json.loads((STORED / "surface.json").read_text())
    assert surface.missing_from_study(results / "measurement", released) == []
    assert (results / "measurement.pdf").read_bytes().startswith(b"%PDF")
