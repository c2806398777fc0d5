"""A result follows from the present config, inputs and code, whatever the files' times say.

These tests also fail if Snakemake changes the undocumented attributes that reruns.smk uses.
"""

import os
import shutil

import pytest

from helpers import ROOT
from muonldf.simulation.layout import load_positions
from workflow_runs import TINY, fits_in, job_counts, snakemake

HEXAGON = (ROOT / "resources" / "layouts" / "hexagon.csv").read_text()
FITS, SUMMARY = "results/fits.nc", "results/summary.nc"
CONFIG = TINY | {"events": 20, "detectors": [{"name": "a", "layout": {"positions": "a.csv"}}]}
NARROWER = CONFIG | {"beta_range": [2.9, 3]}
REFITTED = {"fit_events": 1, "collect_fits": 1, "summarise_fits": 1}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    (folder / "a.csv").write_text(HEXAGON)
    snakemake(folder, CONFIG, SUMMARY)
    return folder


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "study")


def dry_run(folder, config, *options, **keywords):
    return snakemake(folder, config, SUMMARY, "--dry-run", *options, **keywords)


def state_of(folder):
    # The tests write the first of these for each run, and Snakemake its cache of files' times.
    others = ("overlay.yaml", "latest.pkl")
    files = [path for path in folder.rglob("*") if path.is_file() and path.name not in others]
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in files}


def test_a_dry_run_names_the_key_and_changes_nothing(study):
    before = state_of(study)
    printed = dry_run(study, NARROWER)
    assert job_counts(printed) == REFITTED
    assert "reason: Params have changed" in printed
    assert "fit_events: the setting beta_range was [0.0, 8.0] and is [2.9, 3.0]" in printed
    assert state_of(study) == before
    assert job_counts(dry_run(study, CONFIG)) == {}


def test_a_dry_run_names_the_input(study):
    (study / "a.csv").write_text(HEXAGON + "5000,5000\n")
    os.utime(study / "a.csv", (1e9, 1e9))
    assert "place_counters: the input a.csv has changed" in dry_run(study, CONFIG)


def test_rerun_triggers_keep_the_fits(study, tmp_path):
    project = tmp_path / "project"
    for name in ("config", "envs", "paper", "resources", "workflow"):
        shutil.copytree(ROOT / name, project / name)
    shutil.copy(ROOT / "Snakefile", project)
    with open(project / "workflow/scripts/muonldf/likelihoods/profile.py", "a") as module:
        module.write("CHANGED = 1\n")

    def fit_jobs(config, *triggers):
        printed = dry_run(study, config, "--rerun-triggers", *triggers, project=project)
        return job_counts(printed).get("fit_events")

    kept = dry_run(study, NARROWER, "--rerun-triggers", "mtime")
    assert job_counts(kept) == {}
    assert "results of fit_events are out of date: the setting beta_range" in kept
    assert fit_jobs(CONFIG, "mtime", "params", "input") is None
    assert fit_jobs(CONFIG, "code") == 1


def test_touch_says_where_it_cannot_take_effect(study):
    (study / "results/layouts/a.nc").touch()
    assert "warning: --touch" not in snakemake(study, CONFIG, SUMMARY, "--touch")
    assert job_counts(dry_run(study, CONFIG)) == {}
    printed = snakemake(study, NARROWER, SUMMARY, "--touch")
    assert "warning: --touch changes only times" in printed
    assert job_counts(dry_run(study, NARROWER)) == REFITTED


def test_fits_from_a_backup_of_another_config_are_noticed(study):
    backup = shutil.copy2(study / FITS, study / "backup.nc")
    snakemake(study, NARROWER, SUMMARY)
    shutil.copy2(backup, study / FITS)
    assert fits_in(study)["beta"].min() < 2.9
    assert "results/fits.nc is not the one that its job wrote" in snakemake(study, NARROWER, FITS)
    assert fits_in(study)["beta"].min() >= 2.9 - 1e-6


def test_deleted_steps_are_remade_only_when_they_have_changed(study):
    shutil.rmtree(study / "results/events")
    shutil.rmtree(study / ".snakemake")
    assert job_counts(dry_run(study, CONFIG)) == {}
    coarser = CONFIG | {"detectors": [CONFIG["detectors"][0] | {"segments": 64}]}
    printed = dry_run(study, coarser)
    assert job_counts(printed) == {"sample_events": 1, **REFITTED}
    assert "the setting detector.segments was 192 and is 64" in printed


def test_results_without_stamps_are_remade(study):
    shutil.rmtree(study / "results/.stamps/fits")
    printed = dry_run(study, CONFIG)
    assert job_counts(printed) == REFITTED
    assert "no stamp says how results/fits/transport/a/profile/0 was made" in printed


@pytest.mark.parametrize("records", ["kept", "lost"])
def test_a_layout_that_is_replaced_by_an_older_one(tmp_path, records):
    table, result = tmp_path / "my {odd} <layout>.csv", "results/layouts/a.nc"
    config = TINY | {"detectors": [{"name": "a", "layout": {"positions": table.name}}]}
    table.write_text(HEXAGON)
    snakemake(tmp_path, config, result)
    table.write_text(HEXAGON + "5000,5000\n")
    os.utime(table, (1e9, 1e9))
    if records == "lost":
        shutil.rmtree(tmp_path / ".snakemake")
        os.utime(tmp_path / result, (4e9, 4e9))  # from a machine whose clock is ahead
    snakemake(tmp_path, config, result)
    assert load_positions(tmp_path / result)[-1].tolist() == [5000, 5000]
    assert job_counts(snakemake(tmp_path, config, result, "--dry-run")) == {}
