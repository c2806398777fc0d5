"""What the command says and leaves behind when the disk is full."""

import os
import resource
import subprocess
import sys

import pytest

from helpers import ROOT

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
