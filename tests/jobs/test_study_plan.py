"""From a config to jobs, without running any."""

import subprocess
import sys
from dataclasses import asdict

import pytest

from helpers import DEFAULT, ROOT
from muonldf.detector import Counter
from muonldf.documents.topics.registry import CHAPTERS
from muonldf.jobs.study_plan import Study
from surface import config_keys


@pytest.mark.parametrize(("events", "most"), [(10_000, 50_000), (700, 300), (300, 700), (5, 5)])
def test_every_event_is_in_one_job_within_the_cap(events, most):
    overlay = {"events": events, "events_per_job": most, "cross_check": {"events": 0}}
    study = Study(DEFAULT | overlay)
    sampled = [sum(span.events for span in spans) for spans in study.event_batches.values()]
    fitted = [sum(span.events for span in spans) for spans in study.fit_batches.values()]
    assert max(sampled + fitted) <= most
    assert (sum(sampled), sum(fitted)) == (42 * events, 5 * 42 * events)


@pytest.mark.parametrize("method", ["profile_prior", "profile_minuit"])
def test_adding_a_method_leaves_the_other_jobs_as_they_are(method):
    before = Study(DEFAULT | {"primaries": ["helium"], "methods": ["profile"]})
    after = Study(DEFAULT | {"primaries": ["helium"], "methods": [method, "profile"]})
    assert after.template_cells("transport", 18) == before.template_cells("transport", 18)
    assert after.event_batches == before.event_batches
    assert before.fit_batches.items() <= after.fit_batches.items()
    assert {key[1] for key in after.fit_batches.keys() - before.fit_batches.keys()} == {method}


def test_the_prior_is_blind_to_the_primary():
    study = Study(DEFAULT | {"primaries": ["iron", "helium"]})
    assert study.prior_primaries("transport") == ["iron", "proton"]
    made = {cell.primary for cell in study.template_cells("transport", 18)}
    assert made == {"iron", "helium", "proton"}


def test_the_config_the_schema_and_the_library_have_one_counter():
    (bare,) = Study(DEFAULT | {"detectors": [{"name": "amiga"}]}).settings["detectors"]
    assert [bare] == Study(DEFAULT).settings["detectors"]
    assert Counter.from_settings(bare) == Counter()
    assert {f"detectors.{key}" for key in asdict(Counter())} <= set(config_keys())


def test_a_topic_is_a_module_a_section_and_a_registration():
    registered = {name for names in CHAPTERS.values() for name in names}
    modules = (ROOT / "workflow/scripts/muonldf/documents/topics/article").glob("[a-z]*.py")
    assert {path.stem for path in modules} == registered
    assert {path.stem for path in (ROOT / "paper" / "sections").iterdir()} == registered


def test_planning_imports_nothing_heavy():
    code = """import sys, yaml
from muonldf.jobs.document_plan import Article
from muonldf.jobs.study_plan import Study
Article(Study(yaml.safe_load(open("config/config.yaml"))))
print({"numba", "pandas", "xarray", "matplotlib", "netCDF4", "scipy"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
