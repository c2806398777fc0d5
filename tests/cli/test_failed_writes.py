"""Full disks, odd paths and SLURM's names."""

import os
import resource
import subprocess
import sys

import pytest

from helpers import ROOT
from muonldf.jobs.interpreter import plainly_named
from workflow_runs import TINY, snakemake

pytestmark = pytest.mark.xdist_group("others")
FIT = [sys.executable, "-m", "muonldf", "fit", ROOT / "resources" / "example_counts.csv"]


def no_room():
    # Python would leave a cut-off .pyc file, which no later run could import.
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


@pytest.mark.parametrize("name", ["fits.csv", "fits.nc"])
def test_a_failed_write_is_one_line_and_keeps_the_old_file(tmp_path, name):
    (tmp_path / name).write_text("earlier")
    done = subprocess.run(
        [*FIT, "-o", name], cwd=tmp_path, preexec_fn=no_room, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1] == f"error: {name}: cannot be written: File too large"
    assert "Traceback" not in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_full_standard_output():
    with open("/dev/full", "w") as full:
        done = subprocess.run(FIT, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr.endswith("error: standard output: No space left on device\n")


def test_jobs_run_under_a_python_with_an_odd_path(tmp_path, monkeypatch):
    (venv := tmp_path / "it's my $venv").symlink_to(sys.prefix)
    assert plainly_named("/usr/bin/python3") == "/usr/bin/python3"
    monkeypatch.setattr(sys, "executable", str(venv / "bin" / "python"))
    snakemake(tmp_path, TINY, "results/layouts/amiga.nc")
    assert (tmp_path / "results" / "layouts" / "amiga.nc").exists()


def test_slurm_names_stay_text(tmp_path):
    names = ["slurm_account=2024-12", "slurm_partition=all", "slurm_qos=007"]
    printed = snakemake(tmp_path, TINY, "results/layouts/amiga.nc", "--default-resources", *names)
    assert all(name in printed for name in names)
