"""Fresh venvs: the two kinds of install, `--sdm conda`, and each script with only its env."""

import json
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import stand_in_conda
import surface
from corsika_writer import file_bytes, transport_shower
from environments import RULES, env_of, lowest_pins, make_venv, pins, shared_venv
from helpers import DEFAULT, ROOT, template
from muonldf.simulation.mock.array import draw_array
from muonldf.simulation.mock.files import write_array
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates import export
from workflow_runs import SMALL_PERIOD, TINY, example_with, snakemake

pytestmark = pytest.mark.install

READERS_TESTS = ["nested_data", "root_arrays", "binary_formats", "traces", "text_dialects"]
# The scripts that no study runs.
MEASUREMENT_SCRIPTS = set(
    """simulate_array simulate_run sum_files list_events check_events calibrate_period
    write_calibration fit_free_slope fit_slope_law fit_showers measure""".split()
)

# Snakemake's own preamble would lend a script the host's packages, so this one replaces it.
BARE_PREAMBLE = """
import json, pathlib, runpy, sys, types

class Named(list):
    def __init__(self, values, names):
        super().__init__(values)
        self.__dict__.update(names)
        self.keys, self.items, self.get = names.keys, names.items, names.get

    def __getitem__(self, key):
        return getattr(self, key) if isinstance(key, str) else super().__getitem__(key)

script = pathlib.Path(sys.argv[1])
job = json.loads(pathlib.Path(sys.argv[2]).read_text())
lists = {key: Named(values, names) for key, (values, names) in job.pop("lists").items()}
snakemake = types.SimpleNamespace(**job, **lists)
sys.path.insert(0, str(script.parent))
runpy.run_path(str(script), {"snakemake": snakemake}, "__main__")
"""


@pytest.fixture(scope="module")
def venv_store(tmp_path_factory):
    """The folder of the envs' venvs, which the tests share."""
    return tmp_path_factory.mktemp("venvs")


def check(*arguments, cwd=None):
    """Run a command that must succeed, with nothing of the tests' venv in its environment."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["PATH"] = os.defpath
    done = subprocess.run(arguments, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_an_install_builds_the_article_in_an_empty_folder(tmp_path, kind):
    package = f"git+{ROOT.as_uri()}"
    if kind == "wheel":
        check(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
    make_venv(tmp_path / "venv", [package])
    muonldf = tmp_path / "venv" / "bin" / "muonldf"
    study = tmp_path / "empty folder"
    study.mkdir()
    check(muonldf, "init", "my.yaml", cwd=study)
    small = ["events=50", "primaries=[iron]", "zeniths=[0]", "lg_energies=[18]", "methods=[ideal]"]
    small.append("models=[{name: sibyll-2.3d}]")
    check(muonldf, "run", "--cores", "2", "--configfile", "my.yaml", "--config", *small, cwd=study)
    assert (study / "results" / "paper.pdf").exists()
    check(muonldf, "fit", ROOT / "resources" / "example_hits.csv", "--plot", "plots", cwd=study)
    if kind == "wheel":
        # The example must need no extra, such as the reader of Parquet.
        check(muonldf, "init", "--measurement", "example.yaml", cwd=study)
        smaller = f"measurement={json.dumps({'data': [SMALL_PERIOD]})}"
        options = ["--cores", "2", "--configfile", "example.yaml", "--config", smaller]
        check(muonldf, "run", *options, cwd=study)
        assert (study / "results" / "measurement.pdf").exists()


def test_the_lowest_declared_versions_work_without_a_future_warning(tmp_path):
    make_venv(tmp_path / "venv", [*lowest_pins(), "pytest", "--editable", ROOT], locked=False)
    python = tmp_path / "venv" / "bin" / "python"
    readers = [ROOT / "tests" / "tabular" / f"test_{name}.py" for name in READERS_TESTS]
    strictly = [
        "-W",
        "error::FutureWarning",
        "-p",
        "no:cacheprovider",
        "--basetemp",
        tmp_path / "t",
    ]
    check(python, "-m", "pytest", *strictly, *readers, cwd=ROOT)

    study = TINY | {"cross_check": {"events": 1}, "lg_energies": [17.5]}
    for name, config in {"study": study, "measurement": example_with(data=[SMALL_PERIOD])}.items():
        (folder := tmp_path / name).mkdir()
        (folder / "my.json").write_text(json.dumps(config))
        check(python, "-m", "muonldf", "run", "--cores", "2", "--configfile", "my.json", cwd=folder)
        assert [log for log in folder.rglob("*.log") if "FutureWarning" in log.read_text()] == []


def test_snakemake_alone_says_what_is_missing_and_what_cannot_work(tmp_path):
    make_venv(tmp_path / "venv", ["snakemake", "snakemake-storage-plugin-fs", "numpy"])
    source = f"git+{ROOT.as_uri()}/workflow/Snakefile@HEAD"
    (tmp_path / "Snakefile").write_text(f"module m:\n    snakefile: {source!r}\nuse rule * from m")

    def last_line(*options, **variables):
        arguments = [tmp_path / "venv" / "bin" / "snakemake", "--dry-run", *options]
        environment = os.environ | {"PYTHONPATH": ""} | variables
        done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode
        return done.stderr.decode().splitlines()[-1]

    assert re.match(r"error: this workflow needs muonldf \S+ .* none: run `pip", last_line())
    storage = ["--default-storage-provider", "fs", "--default-storage-prefix", "stored"]
    own = ["--snakefile", ROOT / "Snakefile"]
    refusal = last_line(*own, *storage, PYTHONPATH=sysconfig.get_path("purelib"))
    assert refusal.startswith("error: muonldf needs its results on a file system that all jobs")


def generated_scripts(study):
    """Return the script that Snakemake wrote for each job of a run with --skip-script-cleanup."""
    return sorted((study / ".snakemake" / "scripts").glob("*.py"), key=os.path.getmtime)


def script_name(generated):
    """Return the NAME of workflow/scripts/NAME.py, which Snakemake copies to tmpXXXX.NAME.py."""
    return generated.name.split(".")[-2]


def record_starts(venv):
    """Make a venv's Python add its last argument to the file `starts` in that venv as it starts."""
    # Python runs a line of a .pth file that begins with `import`.
    line = (
        "import pathlib, sys; "
        "print(sys.orig_argv[-1], file=pathlib.Path(sys.prefix, 'starts').open('a'), flush=True)"
    )
    site_packages = sysconfig.get_path("purelib", "venv", vars={"base": venv})
    Path(site_packages, "record_starts.pth").write_text(line + "\n")


def recorded_starts(venv):
    """Return the names of the files that a venv's Python has run since `record_starts`."""
    starts = venv / "starts"
    lines = starts.read_text().splitlines() if starts.exists() else []
    return {os.path.basename(line) for line in lines}


def test_sdm_conda_builds_the_smoke_article_in_the_envs_pythons(tmp_path, venv_store, monkeypatch):
    programs = stand_in_conda.install(tmp_path / "conda", venv_store)
    monkeypatch.setenv("PATH", str(programs), prepend=os.pathsep)
    study = tmp_path / "a study"
    smoke = ROOT / "config" / "smoke.yaml"
    snakemake(study, smoke, "--sdm", "conda", "--conda-create-envs-only")
    env_links = (study / ".snakemake" / "conda").iterdir()
    venvs = {link.resolve() for link in env_links if link.is_dir()}
    for venv in venvs:
        record_starts(venv)

    snakemake(study, smoke, "--sdm", "conda", "--skip-script-cleanup")

    assert (study / "results" / "paper.pdf").read_bytes().startswith(b"%PDF")
    assert surface.missing_from_smoke_study(study / "results") == []
    jobs = generated_scripts(study)
    assert {"sample_events", "fit_events", "typeset_article"} <= set(map(script_name, jobs))
    for job in jobs:
        ran_in = {venv for venv in venvs if job.name in recorded_starts(venv)}
        its_env = shared_venv(venv_store, pins(env_of(script_name(job))))
        assert ran_in == {its_env.resolve()}, job.name
    for env in {env_of(script_name(job)) for job in jobs}:
        listing = ["conda", "list", "--prefix", shared_venv(venv_store, pins(env))]
        installed = subprocess.check_output(listing, text=True).lower().split()
        assert set(pins(env)) <= set(installed), env
        assert not any(package.startswith("snakemake") for package in installed), env
    assert "Nothing to be done" in snakemake(study, smoke, "--sdm", "conda")


def job_of(generated):
    """Return what a generated script is told, as plain data. Its preamble unpickles that."""
    preamble = next(line for line in generated.read_text().splitlines() if "pickle.loads" in line)
    scope = {"__file__": str(generated)}
    search_path = list(sys.path)
    exec(preamble, scope)
    sys.path[:] = search_path
    job = scope["snakemake"]
    lists = {}
    for key in ("input", "output", "log", "params", "wildcards"):
        named_list = getattr(job, key)
        lists[key] = (list(named_list), dict(named_list.items()))
    return {"rule": job.rule, "threads": job.threads, "config": job.config, "lists": lists}


def study_of_every_rule(folder):
    """Write the inputs of a study that needs every rule into `folder`, and return its config."""
    iron = template(18.5)
    shower = transport_shower(iron.cell, 1, 100_000, scale=500)
    (folder / "DAT1").write_bytes(file_bytes([shower]))
    export.write_densities(folder / "ldf.csv", [iron])
    export.write_times(folder / "times.csv", [iron])
    models = [
        {"name": "c", "source": "corsika", "files": "DAT1"},
        {"name": "t", "source": "tables", "ldf": "ldf.csv", "times": "times.csv"},
        {
            "name": "h",
            "source": "cascade",
            "generator": "sibyll-2.1",
            "collisions": 10,
            "showers": 100,
        },
        {"name": "sibyll-2.3d"},
    ]
    return TINY | {
        "methods": ["profile", "integrated", "profile_live"],
        "detectors": [{"name": "real", "dead_time_ns": 50, "core_error_m": 20}],
        "cross_check": {"events": 1},
        "models": TINY["models"] + models,
    }


def rerun_in_bare_envs(study, venv_store):
    """Run each job of a finished run again with only its env's packages, and return the scripts.

    Under `--sdm conda` a script falls back on the host's packages, which hides a missing one.
    """
    job_file = study / "job.json"
    ran = set()
    for generated in generated_scripts(study):
        name = script_name(generated)
        if name == "generate_collisions" and name in ran:
            continue  # its jobs are slow and alike
        job_file.write_text(json.dumps(job_of(generated)))
        python = shared_venv(venv_store, pins(env_of(name))) / "bin" / "python"
        script = ROOT / "workflow" / "scripts" / f"{name}.py"
        check(python, "-I", "-c", BARE_PREAMBLE, script, job_file, cwd=study)
        ran.add(name)
    return ran


def test_each_script_of_a_study_runs_with_only_its_envs_packages(tmp_path, venv_store):
    study = tmp_path / "study"
    study.mkdir()
    snakemake(study, study_of_every_rule(study), "--skip-script-cleanup")
    assert rerun_in_bare_envs(study, venv_store) == set(RULES) - MEASUREMENT_SCRIPTS


def test_each_script_of_a_measurement_runs_with_only_its_envs_packages(tmp_path, venv_store):
    observatory = Observatory(**SMALL_PERIOD["simulate"]["observatory"])
    write_array(tmp_path, draw_array(observatory, DEFAULT["seed"]))
    simulation = SMALL_PERIOD["simulate"] | {"runs": 1}
    periods = [
        {"name": "calibrated", "simulate": simulation},
        {
            "name": "named",
            "simulate": simulation | {"first_run": 2, "format": "parquet"},
            "calibration": "truth",
        },
    ]
    snakemake(tmp_path, example_with(data=periods), "--skip-script-cleanup")
    assert rerun_in_bare_envs(tmp_path, venv_store) > MEASUREMENT_SCRIPTS
