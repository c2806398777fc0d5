"""The Python under which the jobs run."""

import subprocess
import sys

from helpers import ROOT
from muonldf.jobs.interpreter import plainly_named
from workflow_runs import TINY, command


def test_jobs_run_under_a_python_with_an_odd_path(tmp_path, monkeypatch):
    (venv := tmp_path / "it's my $venv").symlink_to(sys.prefix)
    assert plainly_named("/usr/bin/python3") == "/usr/bin/python3"
    monkeypatch.setattr(sys, "executable", str(venv / "bin" / "python"))
    subprocess.run(command(tmp_path, TINY, "results/layouts/amiga.nc"), cwd=ROOT, check=True)
    assert (tmp_path / "results" / "layouts" / "amiga.nc").exists()
