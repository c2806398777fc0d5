import os
import re
import shutil
import subprocess
import sys

import pytest
import xarray as xr
import yaml

from helpers import ROOT
from private_slurm import TOOLS
from workflow_runs import SMALL_PERIOD, example_with, fits_in, planned, snakemake

pytestmark = pytest.mark.cluster
SMOKE = ROOT / "config" / "smoke.yaml"
# The private cluster has two cores and no accounting database.
SMALL_CLUSTER = """--cores 2 --slurm-status-command squeue --seconds-between-status-checks 2
    --slurm-init-seconds-before-status-checks 2""".split()


def on_slurm(folder, *options, config=SMOKE, env=None):
    missing = [tool for tool in TOOLS if not shutil.which(tool)]
    assert not missing, "as root: apt-get install slurmctld slurmd slurm-client munge iproute2"
    run = [sys.executable, "-m", "muonldf", "run", *options, "--workflow-profile", "slurm"]
    arguments = [sys.executable, ROOT / "tests" / "private_slurm.py", *run, *SMALL_CLUSTER]
    arguments += ["--configfile", config, "--default-resources", "slurm_partition=all"]
    return subprocess.run(arguments, cwd=folder, env=env, capture_output=True, text=True)


def test_slurm_gives_the_local_fits(tmp_path):
    (queued := tmp_path / "on slurm").mkdir()
    done = on_slurm(queued)
    assert done.returncode == 0, done.stderr[-6000:]
    assert done.stderr.endswith("Article: results/paper.pdf\n")
    logs = "".join(path.read_text() for path in (queued / ".snakemake" / "log").iterdir())
    assert 0 < logs.count("has been submitted with SLURM jobid") < 15
    assert (queued / "results" / "paper.pdf").exists()
    snakemake(tmp_path / "local", SMOKE, "results/fits.nc")
    xr.testing.assert_equal(fits_in(queued), fits_in(tmp_path / "local"))
    assert planned(queued, SMOKE) == {}


def test_slurm_gives_the_local_measurement(tmp_path):
    config = tmp_path / "small.yaml"
    config.write_text(yaml.safe_dump(example_with(data=[SMALL_PERIOD], lg_energy_range=[18, 19])))
    (queued := tmp_path / "on slurm").mkdir()
    done = on_slurm(queued, config=config)
    assert done.returncode == 0, done.stderr[-6000:]
    assert done.stderr.endswith("Report: results/measurement.pdf\n")
    local = tmp_path / "local"
    snakemake(local, config, "results/measurement.nc")
    results = [xr.load_dataset(folder / "results/measurement.nc") for folder in (queued, local)]
    assert results[0]["rho35"] > 0
    xr.testing.assert_equal(*results)
    tables = [(folder / "results/showers.csv").read_text() for folder in (queued, local)]
    assert tables[0] == tables[1]
    assert planned(queued, config) == {}


def test_a_job_that_dies_on_its_node_is_retried_and_given_slurm_s_log(tmp_path):
    (old := tmp_path / "logs/compile/sampler.log").parent.mkdir(parents=True)
    old.write_text("error: of an earlier run\n")
    (tmp_path / "sitecustomize.py").write_text(
        "import os\nif 'SLURM_JOB_ID' in os.environ: os.write(2, b'node on fire'); os._exit(9)"
    )
    env = os.environ | {"PYTHONPATH": f"{tmp_path}:{ROOT / 'workflow/scripts'}"}
    done = on_slurm(tmp_path, "results/compiled/sampler", env=env)
    assert done.returncode
    assert "earlier run" not in done.stderr
    assert done.stderr.count("Trying compile_kernels again") == 2
    logs = re.findall("SLURM's log: (.*)", done.stderr)
    assert ["node on fire" in (tmp_path / log).read_text() for log in logs] == [True] * 3
