"""A workflow imports ours from its git URL, as snakedeploy sets it up."""

import os
import shutil
import subprocess
import sys

import pytest

import muonldf
from helpers import ROOT
from muonldf.simulation.layout import load_positions

DEPLOYED = """
configfile: "config/config.yaml"
module muonldf:
    snakefile: github("lab/muonldf", path="workflow/Snakefile", tag="{tag}")
    config: config
use rule * from muonldf
"""
LAYOUT = "results/layouts/amiga.nc"


def git(folder, *arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    subprocess.run(["git", *identity, *arguments], cwd=folder, check=True, capture_output=True)


@pytest.fixture(scope="module")
def hosted(tmp_path_factory):
    """An environment in which git finds that URL in a folder, with the tags `same` and `other`."""
    host = tmp_path_factory.mktemp("host")
    repository = host / "lab" / "muonldf"
    shutil.copytree(ROOT / "workflow", repository / "workflow", ignore=lambda *_: ["__pycache__"])
    git(repository, "init")
    git(repository, "add", ".")
    git(repository, "commit", "--message", "same")
    git(repository, "tag", "same")
    (repository / "workflow/scripts/muonldf/__init__.py").write_text('__version__ = "9.1.0"')
    git(repository, "commit", "--all", "--message", "other")
    git(repository, "tag", "other")
    return os.environ | {
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{host}/.insteadOf",
        "GIT_CONFIG_VALUE_0": "https://github.com/",
        "GIT_ALLOW_PROTOCOL": "file",
        "GITHUB_TOKEN": "",
        "XDG_CACHE_HOME": str(host / "cache"),
    }


def deployed_run(folder, environment, tag, *options):
    shutil.copytree(ROOT / "config", folder / "config")
    (folder / "workflow").mkdir()
    (folder / "workflow" / "Snakefile").write_text(DEPLOYED.format(tag=tag))
    arguments = [sys.executable, "-m", "snakemake", *options, "--cores", "1"]
    return subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True)


def test_a_module_from_a_git_url_runs_its_scripts(tmp_path, hosted):
    done = deployed_run(tmp_path, hosted, "same", LAYOUT)
    assert done.returncode == 0, done.stderr[-6000:]
    assert len(load_positions(tmp_path / LAYOUT)) == 61


def test_another_version_is_told_what_to_install(tmp_path, hosted):
    done = deployed_run(tmp_path, hosted, "other", "--dry-run")
    assert done.returncode
    assert done.stderr.splitlines()[-1].startswith(
        "error: this workflow needs muonldf 9.1.0 beside Snakemake, "
        f"and finds {muonldf.__version__}"
    )
