"""The workflow on a real SLURM: its numbers, its reservations, and what happens when jobs fail."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import xarray as xr
import yaml

from helpers import ROOT
from mock_calibrations import TEMPLATES
from muonldf.simulation.mock.files import write_observatory
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates.grid import shipped_grid
from private_slurm import TOOLS
from workflow_runs import SMALL_PERIOD, TINY, example_with, fits_in, planned, snakemake

pytestmark = pytest.mark.cluster
SMOKE = ROOT / "config" / "smoke.yaml"
# The private cluster has two cores and no accounting database.
SMALL_CLUSTER = """--cores 2 --slurm-status-command squeue --seconds-between-status-checks 2
    --slurm-init-seconds-before-status-checks 2""".split()
# It keeps the queue closed until a job waits in it, and runs a command before it opens it.
WITH_A_WAIT = """
scontrol update PartitionName=all State=DOWN
{run} &
until squeue --noheader | grep -q .; do kill -0 $! || exit 1; sleep 0.2; done
{meanwhile}
scontrol update PartitionName=all State=UP
wait $!
"""
OBSERVATORY = Observatory(rings=2, lg_energy_threshold=18)
CALIBRATION = "results/measurement/calibration/all"


def on_slurm(folder, *options, config=SMOKE, env=None, meanwhile=None):
    missing = [tool for tool in TOOLS if not shutil.which(tool)]
    assert not missing, "as root: apt-get install slurmctld slurmd slurm-client munge iproute2"
    if isinstance(config, dict):
        (folder / "my.yaml").write_text(yaml.safe_dump(config))
        config = "my.yaml"
    run = [sys.executable, "-m", "muonldf", "run", *options, "--workflow-profile", "slurm"]
    run += [*SMALL_CLUSTER, "--configfile", str(config)]
    run += ["--default-resources", "slurm_partition=all"]
    if meanwhile:
        run = ["bash", "-c", WITH_A_WAIT.format(run=shlex.join(run), meanwhile=meanwhile)]
    arguments = [sys.executable, ROOT / "tests/support/private_slurm.py", *run]
    return subprocess.run(arguments, cwd=folder, env=env, capture_output=True, text=True)


def with_sitecustomize(folder, code):
    """Return an environment in which each Python of a SLURM job first runs this line."""
    (folder / "sitecustomize.py").write_text(
        f"import os, sys\nif 'SLURM_JOB_ID' in os.environ:\n    {code}"
    )
    return os.environ | {"PYTHONPATH": f"{folder}:{ROOT / 'workflow/scripts'}"}


@pytest.fixture
def experiment(tmp_path):
    """The config of an experiment with the runs 2 and 3. Run 1 has not arrived yet."""
    write_observatory(tmp_path, OBSERVATORY, shipped_grid(TEMPLATES), seed=1, runs=3, showers=100)
    (tmp_path / "pulses-01.parquet").rename(tmp_path / "late")
    period = {"name": "all", "files": "pulses-*.parquet", "join": ["showers.csv", "array.csv"]}
    return example_with(data=[period], fit=OBSERVATORY.fit_options())


def test_slurm_gives_the_local_fits(tmp_path):
    (queued := tmp_path / "on slurm").mkdir()
    done = on_slurm(queued)
    assert done.returncode == 0, done.stderr[-6000:]
    assert done.stderr.endswith("Article: results/paper.pdf\n")
    logs = "".join(path.read_text() for path in (queued / ".snakemake" / "log").iterdir())
    submitted = logs.count("has been submitted with SLURM jobid")
    assert submitted == len(re.findall(r"^rule \w+:$", logs, re.M)) > 0
    assert "localrule make_template:" in logs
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
    env = with_sitecustomize(tmp_path, "os.write(2, b'node on fire'); os._exit(9)")
    done = on_slurm(tmp_path, "results/compiled/sampler", env=env)
    assert done.returncode
    assert "earlier run" not in done.stderr
    assert done.stderr.count("Trying compile_kernels again") == 2
    logs = re.findall("SLURM's log: (.*)", done.stderr)
    assert ["node on fire" in (tmp_path / log).read_text() for log in logs] == [True] * 3


def test_each_job_reserves_one_core_for_its_own_time_and_fails_alone(tmp_path):
    config = TINY | {"methods": ["ideal", "profile", "single_window"], "events": 20_000}
    snakemake(tmp_path, config, "results/events/transport/amiga/0", "results/compiled/fits")
    env = with_sitecustomize(
        tmp_path,
        "if sys.argv[0].endswith('fit_events.py') and '/ideal/0' in open(sys.argv[0]).read(): "
        "os._exit(9)",
    )
    listing = "sleep 3; squeue --noheader --format '%C %l' > queue.txt"
    options = ["results/fits.nc", "--retries", "0"]
    done = on_slurm(tmp_path, *options, config=config, env=env, meanwhile=listing)
    # The rule asks for two minutes, and one more for 20,000 events.
    assert (tmp_path / "queue.txt").read_text().splitlines() == ["1 3:00"] * 3
    assert done.returncode
    kept = {file.parts[-3] for file in tmp_path.glob("results/fits/transport/amiga/*/0/*.nc")}
    assert kept == {"profile", "single_window"}
    assert planned(tmp_path, config)["fit_events"] == 1


def test_an_edited_mask_outlives_a_calibration_that_fails_or_is_killed(tmp_path, experiment):
    mask = tmp_path / CALIBRATION / "mask.csv"
    snakemake(tmp_path, experiment, f"{CALIBRATION}/mask.csv")
    options = [f"{CALIBRATION}/mask.csv", "--forcerun", "calibrate_period"]
    fails = "if sys.argv[0].endswith('calibrate_period.py'): os._exit(9)"
    edit = f"echo 101,1,7,dead >> {CALIBRATION}/mask.csv"
    expected = mask.read_text()
    for env, meanwhile in [
        (with_sitecustomize(tmp_path, fails), edit),
        (None, f"{edit}; scancel --user root"),
    ]:
        retries = ["--retries", "1" if env else "0"]
        done = on_slurm(
            tmp_path, *options, *retries, config=experiment, env=env, meanwhile=meanwhile
        )
        assert done.returncode
        expected += "101,1,7,dead\n"
        assert mask.read_text() == expected

    done = on_slurm(tmp_path, *options, config=experiment)
    assert "kept as mask.edited.csv" in done.stderr
    assert mask.with_name("mask.edited.csv").read_text() == expected


def test_a_file_or_a_config_that_arrives_later_waits_for_the_next_run(tmp_path, experiment):
    target = "results/measurement/files.csv"
    meanwhile = """mv late pulses-01.parquet; cp pulses-02.parquet pulses-09.parquet
        sed -i 's/name: all/name: other/' my.yaml"""
    done = on_slurm(tmp_path, target, config=experiment, meanwhile=meanwhile)
    assert done.returncode == 0, done.stderr[-6000:]
    listed = pd.read_csv(tmp_path / target)
    assert listed["file"].tolist() == ["pulses-02.parquet", "pulses-03.parquet"]
    assert set(listed["period"]) == {"all"}

    (tmp_path / "pulses-09.parquet").unlink()
    snakemake(tmp_path, experiment, target)
    assert len(pd.read_csv(tmp_path / target)) == 3


@pytest.mark.parametrize(
    ("name", "change"),
    [("pulses-02.parquet", "cp late pulses-02.parquet"), ("showers.csv", "sed -i 2d showers.csv")],
)
def test_a_file_that_changes_while_its_job_waits_is_named(tmp_path, experiment, name, change):
    options = ["results/measurement/files.csv", "--retries", "0"]
    done = on_slurm(tmp_path, *options, config=experiment, meanwhile=change)
    assert done.returncode
    assert f"error: {name} has changed since this run began" in done.stderr
    assert not list(tmp_path.glob("results/measurement/sums/*/*"))
