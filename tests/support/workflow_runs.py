"""Running Snakemake as a user would."""

import re
import subprocess
import sys

import xarray as xr
import yaml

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


def command(folder, config, *options, project=ROOT):
    """`config` is an overlay: a mapping or a file."""
    folder.mkdir(exist_ok=True)
    if isinstance(config, dict):
        (folder / "overlay.yaml").write_text(yaml.safe_dump(config))
        config = folder / "overlay.yaml"
    places = ["--snakefile", project / "Snakefile", "--directory", folder, "--configfile", config]
    return [sys.executable, "-m", "snakemake", *options, "--cores", "2", *places]


def snakemake(folder, config, *options, project=ROOT, fails=False):
    arguments = command(folder, config, *options, project=project)
    done = subprocess.run(arguments, cwd=project, text=True, capture_output=True)
    printed = done.stdout + done.stderr
    assert (done.returncode != 0) == fails, printed[-6000:]
    return printed


def job_counts(printed):
    """The number of jobs of each rule, from what a dry run has printed."""
    counts = {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", printed, re.M)}
    return {rule: count for rule, count in counts.items() if rule not in ("all", "study", "total")}


def planned(folder, config, project=ROOT):
    """The number of jobs that each rule would run."""
    return job_counts(snakemake(folder, config, "--dry-run", "--quiet", "rules", project=project))


def fits_in(folder):
    return xr.load_dataset(folder / "results" / "fits.nc")
