"""From a config to jobs, without running any."""

import subprocess
import sys
from collections import Counter as Tally
from dataclasses import asdict

import pytest
import yaml

from helpers import DEFAULT, ROOT
from muonldf.cell import Cell
from muonldf.detector import Counter
from muonldf.study.article import Article
from muonldf.study.plan import Study
from muonldf.topics.registry import CHAPTERS
from surface import config_keys


def jobs(**overlay):
    Article(study := Study(DEFAULT | overlay))
    return {job.name: job for job in study.jobs.values()}


def changed(before, after):
    return [
        job
        for name, job in after.items()
        if name not in before or before[name].digest != job.digest
    ]


def test_the_default_study_is_few_jobs_that_fill_32_cores():
    scripts = Tally(job.script for job in jobs().values())
    assert scripts.total() <= 100
    assert scripts["fit_events"] >= 32


@pytest.mark.parametrize(("events", "most"), [(10_000, 50_000), (700, 300), (300, 700), (5, 5)])
def test_every_event_is_in_one_job_within_the_cap(events, most):
    planned = jobs(events=events, events_per_job=most, cross_check={"events": 0}).values()
    assert max(job.events for job in planned) <= most
    assert sum(job.events for job in planned if job.script == "sample_events") == 42 * events
    assert sum(job.events for job in planned if job.script == "fit_events") == 5 * 42 * events


@pytest.mark.parametrize("method", ["profile_prior", "profile_minuit"])
def test_adding_a_method_computes_only_that(method):
    before = {"primaries": ["helium"], "methods": ["profile"]}
    new = changed(jobs(**before), jobs(**before | {"methods": [method, "profile"]}))
    assert {job.wildcards[2] for job in new if job.script == "fit_events"} == {method}
    assert not {"make_template", "sample_events"} & {job.script for job in new}


def test_adding_a_model_computes_only_that():
    models = [*DEFAULT["models"], {"name": "more", "source": "transport"}]
    new = changed(jobs(), jobs(models=models))
    assert {job.wildcards[0] for job in new if len(job.wildcards) > 1} == {"more"}


def test_the_design_overlay_shares_templates():
    design = jobs(**yaml.safe_load((ROOT / "config" / "design.yaml").read_text()))
    assert Tally(job.script for job in design.values())["make_template"] == 7


def test_the_prior_is_blind_to_the_primary():
    study = Study(DEFAULT | {"primaries": ["iron", "helium"]})
    iron, helium = (study.prior_templates(Cell("transport", p, 0, 18)) for p in ("iron", "helium"))
    assert iron == helium
    assert len(iron) == 2


def test_the_config_the_schema_and_the_library_have_one_counter():
    (bare,) = Study(DEFAULT | {"detectors": [{"name": "amiga"}]}).settings["detectors"]
    assert [bare] == Study(DEFAULT).settings["detectors"]
    assert Counter.from_settings(bare) == Counter()
    assert {f"detectors.{key}" for key in asdict(Counter())} <= set(config_keys())


def test_a_topic_is_a_module_a_section_and_a_registration():
    registered = {name for names in CHAPTERS.values() for name in names}
    modules = {p.stem for p in (ROOT / "workflow/scripts/muonldf/topics").glob("[a-z]*.py")}
    assert modules - {"registry"} == registered
    assert {path.stem for path in (ROOT / "paper" / "sections").iterdir()} == registered


def test_planning_imports_nothing_heavy():
    code = """import sys, yaml
from muonldf.study.article import Article, Study
Article(Study(yaml.safe_load(open("config/config.yaml"))))
print({"numba", "pandas", "xarray", "matplotlib", "netCDF4", "scipy"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
