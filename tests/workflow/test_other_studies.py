"""Studies that are unlike the paper's: users' models and detectors, and the smallest grids."""

import json
import os

import pandas as pd
import pytest
import xarray as xr

from corsika_writer import file_bytes, transport_shower
from helpers import ROOT, template
from muonldf.templates import export
from workflow_runs import TINY, planned, snakemake

CHARGE_ALONE = TINY | {
    "events": 100,
    "lg_energies": [12, 18.5],
    "methods": ["profile_charge"],
    "detectors": [
        {"name": "plain"},
        {"name": "a", "charge_spread": 0.3, "charge_range_muons": 512},
    ],
}
WITHOUT_FITS = TINY | {
    "events": 3,
    "lg_energies": [12],
    "primaries": ["proton", "carbon"],
    "methods": ["ideal", "profile", "profile_prior"],
    "cross_check": {"events": 1},
    "pathvars": {"results": "other one/", "logs": "its logs"},
}


def test_users_models_and_detectors(tmp_path):
    helium = template(18.0, "helium", 45.0)
    (showers := tmp_path / "my $howers; [1] {a}").mkdir()
    for seed in (1, 2):
        data = file_bytes([transport_shower(helium.cell, seed, 100_000, scale=200 + 20 * seed)])
        (showers / f"DAT00000{seed}").write_bytes(data)
    (showers / "DAT000003").write_bytes(data)
    (showers / "DAT000001.long").write_text("a side file")
    export.write_densities(tmp_path / "ldf.csv", [helium])
    export.write_times(tmp_path / "times.csv", [helium])
    config = TINY | {
        "primaries": ["He"],
        "zeniths": [45],
        "lg_energies": [18],
        "methods": ["profile_prior"],
        "models": [
            {"name": "epos_lhc-1.0", "source": "corsika", "files": f"{showers.name}/DAT*"},
            {"name": "1", "source": "tables", "ldf": "ldf.csv", "times": "times.csv"},
        ],
        "detectors": [
            {
                "name": "hexagon",
                "layout": {"positions": str(ROOT / "resources/layouts/hexagon.csv")},
            },
            {"name": "square", "segments": 64, "layout": {"grid": "square", "rings": 2}},
        ],
    }
    snakemake(tmp_path, config)
    summary = xr.load_dataset(tmp_path / "results" / "summary.nc").squeeze(drop=True)
    assert summary["mu0_true"].sel(model="1").values == pytest.approx(
        30 * 0.5**0.5 * helium.density0
    )
    assert summary["fluctuation"].sel(model="epos_lhc-1.0").values == pytest.approx(
        20 / 230 / 2**0.5, rel=0.1
    )
    assert abs(summary["bias"]).max() < 0.03
    assert (
        r"epos\_lhc-1.0" in (tmp_path / "results" / "tables" / "model_comparison.tex").read_text()
    )
    assert (tmp_path / "results" / "figures" / "detector_design.png").exists()
    facts = json.loads((tmp_path / "results" / "article" / "facts.json").read_text())
    assert not facts["logic"]["prior_is_blind"]
    assert sum("a repeated shower counts once" in text for text in facts["logic"]["warnings"]) == 1

    (showers / "DAT000002").write_bytes(data[:-9])
    os.utime(showers / "DAT000002", (1e9, 1e9))
    jobs = planned(tmp_path, config)
    assert [jobs[rule] for rule in ("read_source", "make_template", "fit_events")] == [1, 1, 2]
    printed = snakemake(tmp_path, config, fails=True)
    assert "DAT000002: truncated" in printed.rpartition("Exiting because")[2]
    assert "Traceback" not in printed


@pytest.fixture(scope="module")
def two_studies(tmp_path_factory):
    """The folder in which both have run, and what the one without fits has printed."""
    folder = tmp_path_factory.mktemp("two studies")
    snakemake(folder, CHARGE_ALONE)
    return folder, snakemake(folder, WITHOUT_FITS)


def test_two_studies_live_side_by_side(two_studies):
    folder, _ = two_studies
    assert (folder / "other one" / "paper.pdf").exists()
    assert (folder / "its logs" / "typeset_article.log").exists()
    assert planned(folder, CHARGE_ALONE) == planned(folder, WITHOUT_FITS) == {}


def test_a_study_in_which_no_event_can_be_fitted(two_studies):
    folder, printed = two_studies
    results = folder / "other one"
    assert "100% of a cell's events have no fit" in printed
    performance = pd.read_csv(results / "tables" / "performance.csv")
    assert (performance["failed_fraction"] == 1).all()
    assert performance["resolution"].isna().all()
    assert "nan" not in (results / "tables" / "numbers.tex").read_text().lower()
    assert (results / "paper.pdf").exists()


def test_a_study_of_the_charge_alone_with_an_energy_that_cannot_be_fitted(two_studies):
    folder, _ = two_studies
    results = folder / "results"
    place = {"detector": "a", "lg_energy": 18.5, "selection": "all"}
    resolution = xr.load_dataset(results / "summary.nc")["resolution"].sel(place).item()
    facts = json.loads((results / "article" / "facts.json").read_text())
    assert facts["texts"]["charge_top_both"] == f"{resolution:.1%}"
    assert facts["logic"]["charge_bias_gaps"] == {"missing": 1, "of": 2}
    needed = pd.read_csv(results / "tables" / "charge_range.csv")["needed"]
    assert needed.isna().tolist() == [True, False]
    assert "nan" not in (results / "tables" / "numbers.tex").read_text().lower()
