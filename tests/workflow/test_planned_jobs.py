"""The jobs that a dry run lists for a config."""

from helpers import ROOT
from workflow_runs import EXAMPLE, example_with, job_counts, planned, snakemake


def test_the_default_study_is_few_jobs_that_fill_32_cores(tmp_path):
    jobs = planned(tmp_path, {"seed": 2016})
    assert sum(jobs.values()) <= 100
    assert jobs["fit_events"] >= 32


def test_the_design_overlay_shares_templates(tmp_path):
    assert planned(tmp_path, ROOT / "config" / "design.yaml")["make_template"] == 7


def test_the_config_of_format_1_plans_a_study(tmp_path):
    assert planned(tmp_path, ROOT / "tests/format_1/config.yaml")["typeset_article"] == 1


def test_the_default_target_is_the_report_and_no_job_of_the_study(tmp_path):
    jobs = planned(tmp_path, EXAMPLE)
    assert (jobs["simulate_run"], jobs["fit_showers"], jobs["typeset_report"]) == (4, 4, 1)
    of_study = {"sample_events", "fit_events", "export_templates", "typeset_article"}
    assert not of_study & set(jobs)


def test_every_source_of_muons_has_templates_apart_from_the_study_s(tmp_path):
    (tmp_path / "DAT1").touch()
    for name in ("a1.csv", "a2.csv"):
        (tmp_path / name).write_text("event\n")
    models = [
        {"name": "transport", "muons": 20_000},  # the study has another of this name
        {"name": "c", "source": "corsika", "files": "DAT1"},
        {"name": "t", "source": "tables", "ldf": "a1.csv", "times": "a2.csv"},
        {"name": "h", "source": "cascade", "generator": "sibyll-2.1"},
    ]
    config = example_with(models=models) | {"zeniths": [0, 45], "lg_energies": [17.5, 18]}
    targets = ["results/measurement.nc", "results/templates/transport/ldf.csv"]
    printed = snakemake(tmp_path, config, *targets, "--dry-run")
    jobs = job_counts(printed)
    # Two energies for each of these and for the study, and the shipped seven to simulate from.
    assert (jobs["make_template"], jobs["read_source"], jobs["run_cascade"]) == (17, 2, 8)
    assert "output: results/templates/measurement/transport/e18\n" in printed
    assert "output: results/templates/transport/e18\n" in printed
