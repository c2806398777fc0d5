"""What `muonldf run` does without starting Snakemake."""

import subprocess
import sys

MUONLDF = [sys.executable, "-m", "muonldf"]


def test_the_help_fits_on_a_screen():
    lines = subprocess.check_output([*MUONLDF, "run", "--help"], text=True).splitlines()
    assert 10 < len(lines) <= 23
    assert max(map(len, lines)) <= 80
