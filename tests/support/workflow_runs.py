"""Running Snakemake as a user would."""

import re
import subprocess
import sys

import xarray as xr
import yaml

import forked_snakemake
from helpers import ROOT

TINY = {
    "events": 300,
    "primaries": ["iron"],
    "zeniths": [30],
    "lg_energies": [18.5],
    "methods": ["profile"],
    "cross_check": {"events": 0},
    "models": [{"name": "transport", "muons": 30000}],
}
EXAMPLE = ROOT / "config" / "measurement.yaml"
# In the example's place, few showers that are bright enough to give the slope.
SMALL_PERIOD = {
    "name": "small",
    "simulate": {"runs": 2, "showers": 150, "observatory": {"rings": 2, "lg_energy_threshold": 18}},
}


def example_with(**section):
    """The config of the example measurement, with other values for these keys."""
    return {"measurement": yaml.safe_load(EXAMPLE.read_text())["measurement"] | section}


def _arguments(folder, config, options, project):
    """`config` is an overlay: a mapping or a file."""
    folder.mkdir(exist_ok=True)
    if isinstance(config, dict):
        (folder / "overlay.yaml").write_text(yaml.safe_dump(config))
        config = folder / "overlay.yaml"
    places = ["--snakefile", project / "Snakefile", "--directory", folder, "--configfile", config]
    return [*options, "--cores", "2", *places]


def command(folder, config, *options, project=ROOT):
    """The command line, for a test that needs the process itself."""
    return [sys.executable, "-m", "snakemake", *_arguments(folder, config, options, project)]


def snakemake_in(cwd, *arguments, fails=False):
    """What Snakemake prints when it is called in this folder with just these arguments."""
    status, printed = forked_snakemake.run(arguments, cwd)
    assert (status != 0) == fails, printed[-6000:]
    return printed


def snakemake(folder, config, *options, project=ROOT, fails=False):
    return snakemake_in(project, *_arguments(folder, config, options, project), fails=fails)


def muonldf_command(folder, *options, **config):
    """The command line of `muonldf run` for the tiny study, with other values for these keys."""
    (folder / "my.yaml").write_text(yaml.safe_dump(TINY | config))
    run = [sys.executable, "-m", "muonldf", "run"]
    return [*run, *options, "--cores", "2", "--configfile", "my.yaml"]


def muonldf_run(folder, *options, fails=False, **config):
    arguments = muonldf_command(folder, *options, **config)
    done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True)
    assert bool(done.returncode) == fails, done.stderr
    # Snakemake names its profile before it has a logger.
    return done.stdout + re.sub(r"\AUsing .*\n", "", done.stderr)


def job_counts(printed):
    """The number of jobs of each rule, from what a dry run has printed."""
    counts = {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", printed, re.M)}
    return {rule: count for rule, count in counts.items() if rule not in ("all", "study", "total")}


def planned(folder, config, project=ROOT):
    """The number of jobs that each rule would run."""
    return job_counts(snakemake(folder, config, "--dry-run", "--quiet", "rules", project=project))


def fits_in(folder):
    return xr.load_dataset(folder / "results" / "fits.nc")
