"""The smoke study end to end, in a copy of the project, and what each change to it reruns."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from helpers import ROOT
from workflow_runs import command, fits_in, planned, snakemake

pytestmark = pytest.mark.xdist_group("smoke")
SMOKE = yaml.safe_load((ROOT / "config" / "smoke.yaml").read_text())
ARTICLE = {"draw_figure", "make_table", "quote_numbers", "typeset_article"}
DOWNSTREAM = ARTICLE | {"collect_fits", "summarise_fits"}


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


@pytest.fixture(scope="module")
def run(tmp_path_factory, project):
    folder, before = tmp_path_factory.mktemp("a study"), files_of(project)
    snakemake(folder, SMOKE, project=project)
    assert files_of(project) == before, "the install may be read-only"
    return folder


@contextmanager
def edited(path):
    content, times = path.read_bytes(), path.stat()
    path.write_bytes(content + b"\n")
    try:
        yield
    finally:
        path.write_bytes(content)
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


def test_every_kind_of_output(run):
    results = run / "results"
    captions = yaml.safe_load((ROOT / "paper" / "captions.yaml").read_text())
    absent = {"model_comparison", "detector_design", "template"}
    for kind, suffixes in (("figures", ("pdf", "png")), ("tables", ("csv", "tex"))):
        for name in captions[kind].keys() - absent:
            assert all((results / kind / f"{name}.{s}").stat().st_size > 100 for s in suffixes), (
                name
            )
    assert (results / "paper.pdf").read_bytes().startswith(b"%PDF")
    assert not [log for log in (run / "logs").rglob("*.log") if log.read_text()]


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
            if path.parent.name not in ("layouts", "transport"):
                assert dataset.attrs["seed"] == "2016"
                assert all(len(s) == 64 for s in json.loads(dataset.attrs["input_sha256"]).values())


def test_a_second_run_does_nothing(run, project):
    assert "Nothing to be done" in snakemake(run, SMOKE, project=project)


@pytest.mark.parametrize(
    ("file", "rules"),
    [
        ("paper/main.typ", {"typeset_article"}),
        ("workflow/scripts/muonldf/plots/series.py", {"draw_figure", "typeset_article"}),
        (
            "workflow/scripts/muonldf/likelihoods/profile.py",
            {"compile_fits", "fit_events", *DOWNSTREAM},
        ),
    ],
)
def test_a_change_of_code_reruns_what_depends_on_it(run, project, file, rules):
    with edited(project / file):
        assert set(planned(run, SMOKE, project)) == rules


@pytest.mark.parametrize(
    ("change", "rules", "fit_jobs"),
    [
        ({"fluctuations": {"iron": 0.05}}, {"summarise_fits", *ARTICLE}, None),
        ({"slope_prior": {"min_width": 0.2}}, {"fit_events", *DOWNSTREAM}, 4),
        (
            {"detectors": [{"name": "amiga", "reference_distance_m": 500}]},
            {"fit_events", *DOWNSTREAM},
            22,
        ),
        (
            {"models": [*SMOKE["models"], {"name": "more", "source": "transport"}]},
            {"make_template", "export_templates", "sample_events", "fit_events", *DOWNSTREAM},
            20,
        ),
    ],
)
def test_a_change_of_settings_reruns_what_depends_on_it(run, project, change, rules, fit_jobs):
    jobs = planned(run, SMOKE | change, project)
    assert (set(jobs), jobs.get("fit_events")) == (rules, fit_jobs)


def test_the_report_has_captioned_figures_and_tables(run, project):
    snakemake(run, SMOKE, "--report", run / "report.zip", project=project)
    with zipfile.ZipFile(run / "report.zip") as archive:
        names = {name.rpartition("/")[2] for name in archive.namelist()}
        page = archive.read("report/report.html").decode()
    assert {"bias.png", "performance.csv", "paper.pdf"} <= names
    assert "Relative bias of" in page


def test_a_wrong_config_stops_before_any_job(tmp_path):
    done = subprocess.run(command(tmp_path, {"evnts": 3}), capture_output=True, text=True)
    assert done.returncode
    assert done.stderr.count("config key 'evnts'") == 1
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "results").exists()


def test_init_and_run(tmp_path):
    def muonldf(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "muonldf", *arguments],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )

    assert [muonldf("init").returncode, muonldf("init").returncode] == [0, 1]
    done = muonldf("run", "--dry-run", "--quiet", "rules", "--configfile", "config.yaml")
    assert re.search(r"fit_events +212", done.stdout + done.stderr)
