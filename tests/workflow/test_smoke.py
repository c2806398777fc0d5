"""The smoke study end to end, in a copy of the project, and what each change to it reruns."""

import json
import os
import re
import shutil
import zipfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from numba.core.caching import UserProvidedCacheLocator

import surface
from helpers import DEFAULT, ROOT
from muonldf import compiled
from workflow_runs import fits_in, job_counts, planned, snakemake

SMOKE = yaml.safe_load((ROOT / "config" / "smoke.yaml").read_text())
RELEASE = ROOT / "tests" / "release"
ARTICLE = {"present", "typeset_article"}
DOWNSTREAM = ARTICLE | {"collect_fits", "summarise_fits"}


def stages(jobs):
    return {"present" if rule.startswith("present_") else rule for rule in jobs}


def files_of(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path: path.stat().st_mtime_ns for path in paths}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    copy = tmp_path_factory.mktemp("the project")
    for name in ("config", "envs", "paper", "resources", "workflow"):
        shutil.copytree(ROOT / name, copy / name)
    shutil.copy(ROOT / "Snakefile", copy)
    shutil.copytree(ROOT / "profiles", copy / "profiles")
    return copy


def lend_kernels(project, cache):
    """Fill a cache for the copy from our own. numba files kernels under their source's folder."""
    subfolder = UserProvidedCacheLocator.get_suitable_cache_subpath
    own_cache = compiled._cache_folder(Path(compiled.__file__)).parent
    for package in ROOT.glob("workflow/scripts/muonldf/**/__init__.py"):
        in_copy = subfolder(project / package.relative_to(ROOT))
        for kernels in own_cache.glob(f"*/{subfolder(package)}"):
            shutil.copytree(kernels, cache / own_cache.name / kernels.parent.name / in_copy)


@pytest.fixture(scope="module")
def run(tmp_path_factory, project):
    folder, before = tmp_path_factory.mktemp("a study"), files_of(project)
    lend_kernels(project, cache := tmp_path_factory.mktemp("kernels"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(cache))
        snakemake(folder, SMOKE, project=project)
        assert files_of(project) == before, "the install may be read-only"
        yield folder


@contextmanager
def edited(path, addition=None):
    addition = addition or (b"\nCHANGED = 1\n" if path.suffix == ".py" else b"\n")
    content, times = path.read_bytes(), path.stat()
    path.write_bytes(content + addition)
    try:
        yield
    finally:
        path.write_bytes(content)
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


def test_every_released_path_column_and_macro(run):
    results = run / "results"
    assert surface.missing_from_smoke_study(results) == []
    assert (results / "paper.pdf").read_bytes().startswith(b"%PDF")
    assert not [log for log in (run / "logs").rglob("*.log") if log.read_text()]


@pytest.mark.parametrize("name", ["fits.nc", "summary.nc"])
def test_the_datasets_equal_the_released_ones(run, name):
    released, found = xr.load_dataset(RELEASE / name), xr.load_dataset(run / "results" / name)
    for dataset in (released, found) if "bias" in released else ():
        dataset["bias"] += 1  # the tolerance is that of mu0, of which this is the mean
    xr.testing.assert_allclose(found[list(released)], released, rtol=1e-6, atol=1e-9)


def test_the_summary_follows_from_the_fits(run):
    fits, summary = fits_in(run), xr.load_dataset(run / "results" / "summary.nc")
    assert fits["mu0"].dims == (
        "model",
        "detector",
        "primary",
        "zenith",
        "lg_energy",
        "method",
        "event",
    )
    assert (fits["status"] <= 1).all()
    for selection, used in (("all", True), ("unsaturated", ~fits["saturated"])):
        ratio, own = fits["mu0"].where(used) / fits["mu0_true"], summary.sel(selection=selection)
        inside = (fits["mu0_low"] <= fits["mu0_true"]) & (fits["mu0_true"] <= fits["mu0_high"])
        np.testing.assert_allclose(own["bias"], ratio.mean("event") - 1, atol=1e-6)
        np.testing.assert_allclose(own["resolution"], ratio.std("event", ddof=1), rtol=1e-5)
        np.testing.assert_allclose(own["coverage"], inside.where(used).mean("event"))
    np.testing.assert_allclose(summary["saturated_fraction"], fits["saturated"].mean("event"))
    assert 0.6 < summary["coverage"].mean() < 0.76
    assert summary["optimal_distance"].dims == ("model", "detector", "method")


def test_the_article_quotes_the_summary(run):
    cell = {"primary": "iron", "lg_energy": 18, "method": "profile", "selection": "unsaturated"}
    value = xr.load_dataset(run / "results" / "summary.nc")["resolution"].sel(cell).item()
    macros = (run / "results" / "tables" / "numbers.tex").read_text()
    assert rf"\newcommand{{\ldfResolutionProfile}}{{{100 * value:.1f}\%}}" in macros
    assert all(re.match(r"\\newcommand\{\\[A-Za-z]+\}", line) for line in macros.splitlines())
    assert macros.isascii()
    published = pd.read_csv(run / "results" / "tables" / "published_values.csv", index_col="key")
    assert published["verdict"][["profile_maximum", "integrated_maximum"]].tolist() == [
        "agrees",
        "differs",
    ]
    assert published["verdict"]["window_saturation"].endswith("(tuned)")


def test_every_netcdf_file_has_provenance_and_units(run):
    for path in (run / "results").rglob("*.nc"):
        with xr.open_dataset(path) as dataset:
            assert dataset.attrs["format_version"] == 1
            assert json.loads(dataset.attrs["settings"])
            assert "numpy" in json.loads(dataset.attrs["versions"])
            assert all("units" in variable.attrs for variable in dataset.data_vars.values()), path
            if not {"layouts", "templates"} & set(path.parts):
                assert dataset.attrs["seed"] == "2016"
                assert all(len(s) == 64 for s in json.loads(dataset.attrs["input_sha256"]).values())


def test_a_second_run_does_nothing(run, project):
    assert "Nothing to be done" in snakemake(run, SMOKE, project=project)


@pytest.mark.parametrize(
    ("file", "rules"),
    [
        ("paper/main.typ", {"typeset_article"}),
        ("paper/sections/mass_separation.typ", {"typeset_article"}),
        ("workflow/scripts/muonldf/documents/plots/series.py", ARTICLE),
        (
            "workflow/scripts/muonldf/likelihoods/profile.py",
            {"compile_kernels", "fit_events", *DOWNSTREAM},
        ),
    ],
)
def test_a_change_of_code_reruns_what_depends_on_it(run, project, file, rules):
    with edited(project / file):
        printed = snakemake(run, SMOKE, "--dry-run", project=project)
    assert stages(job_counts(printed)) == rules
    assert re.search(rf"{re.escape(file.rpartition('scripts/')[2])} has changed", printed)


def test_comments_and_docstrings_rerun_nothing(run, project):
    library = project / "workflow/scripts/muonldf"
    with ExitStack() as edits:
        for path in (*library.rglob("*.py"), *project.glob("workflow/rules/*.smk")):
            edits.enter_context(edited(path, b"\n# A remark.\n"))
        profile = library / "likelihoods/profile.py"
        profile.write_text(profile.read_text().replace('"""', '"""In other words. ', 1))
        assert planned(run, SMOKE, project) == {}


def test_an_edit_to_a_topic_reruns_that_topic_alone(run, project):
    with edited(project / "workflow/scripts/muonldf/documents/topics/article/mass_separation.py"):
        assert planned(run, SMOKE, project) == {"present_mass_separation": 1, "typeset_article": 1}


NEW_TOPIC = """
from muonldf.documents.typesetting.table import BIAS, by_method
from muonldf.documents.typesetting.topic import Exhibit, Topic

def topic(scope):
    table = Exhibit(lambda results: by_method(results, "all", scope.methods, [BIAS]), "A caption.")
    return Topic(lambda facts, results: facts.count("answer", 42), tables={"novelty": table})
"""


def test_a_new_topic_takes_a_module_a_section_and_a_registration(run, project, tmp_path):
    library = project / "workflow/scripts/muonldf"
    (library / "documents/topics/article/novelty.py").write_text(NEW_TOPIC)
    section = '#import "../results.typ": *\n== New\n#n.answer, see #tab-ref("novelty").'
    (project / "paper/sections/novelty.typ").write_text(section)
    shutil.copytree(run, copy := tmp_path / "copy")
    with edited(library / "documents/topics/registry.py", b'CHAPTERS["beyond"] += ("novelty",)'):
        assert planned(copy, SMOKE, project) == {"present_novelty": 1, "typeset_article": 1}
        snakemake(copy, SMOKE, project=project)
    assert "\\ldfAnswer" in surface.macros(copy / "results")
    assert (copy / "results/tables/novelty.csv").exists()


def test_a_copy_without_snakemake_s_records_knows_what_changed(run, project, tmp_path):
    shutil.copytree(run, copy := tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))
    assert planned(copy, SMOKE | {"beta_range": [1, 7]}, project)["fit_events"] == 7
    fewer = SMOKE | {"methods": ["profile", "integrated"]}
    assert stages(planned(copy, fewer, project)) == DOWNSTREAM
    assert planned(copy, SMOKE, project) == {}


@pytest.mark.parametrize(
    ("change", "rules", "fit_jobs"),
    [
        ({"fluctuations": {"iron": 0.05}}, {"summarise_fits", *ARTICLE}, None),
        ({"methods": [*DEFAULT["methods"], "profile_live"]}, {"fit_events", *DOWNSTREAM}, 1),
        ({"slope_prior": {"min_width": 0.2}}, {"fit_events", *DOWNSTREAM}, 1),
        (
            {"detectors": [{"name": "amiga", "reference_distance_m": 500}]},
            {"fit_events", *DOWNSTREAM},
            7,
        ),
        (
            {"models": [*SMOKE["models"], {"name": "more", "source": "transport"}]},
            {"make_template", "export_templates", "sample_events", "fit_events", *DOWNSTREAM},
            5,
        ),
    ],
)
def test_a_change_of_settings_reruns_what_depends_on_it(run, project, change, rules, fit_jobs):
    jobs = planned(run, SMOKE | change, project)
    assert (stages(jobs), jobs.get("fit_events")) == (rules, fit_jobs)


def test_the_report_has_captioned_figures_and_tables(run, project):
    snakemake(run, SMOKE, "--report", run / "report.zip", project=project)
    with zipfile.ZipFile(run / "report.zip") as archive:
        names = {name.rpartition("/")[2] for name in archive.namelist()}
        page = archive.read("report/report.html").decode()
    assert {"bias.png", "performance.csv", "paper.pdf"} <= names
    assert "Relative bias of" in page
