"""What a run takes from its config and its command line, and what it refuses before any job."""

import re
import subprocess
import sys

from workflow_runs import TINY, command, snakemake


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
    assert re.search(r"fit_events +32", done.stdout + done.stderr)


def test_slurm_names_stay_text(tmp_path):
    names = ["slurm_account=2024-12", "slurm_partition=all", "slurm_qos=007"]
    printed = snakemake(tmp_path, TINY, "results/layouts/amiga.nc", "--default-resources", *names)
    assert all(name in printed for name in names)


def test_plain_snakemake_is_checked_too(tmp_path):
    (config := tmp_path / "my.yaml").write_text("zeniths: [00, 030, 045]")
    assert "line 1: YAML reads 030" in snakemake(tmp_path, config, "-n", fails=True)


def test_a_cell_that_is_not_shipped_is_refused_before_any_job(tmp_path):
    config = TINY | {"models": [{"name": "sibyll-2.3d"}], "zeniths": [30, 60]}
    printed = snakemake(tmp_path, config, fails=True)
    assert "cell (iron, zenith 60, lg E 18.5): the shipped templates lack it" in printed
    assert "iron, zenith 45, lg E 17.5 17.75 18 18.25 18.5 18.75 19" in printed
    assert not list(tmp_path.glob("results/**/*.nc"))
