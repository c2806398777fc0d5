"""The conda envs and the lock file as plain pins, and venvs that hold those pins."""

import hashlib
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml

# Not that of helpers.py, which would import the whole library at each call of the stand-in conda.
_ROOT = Path(__file__).parents[2]
LOCK = _ROOT / "envs" / "lock.txt"
ENVS = {path.stem: yaml.safe_load(path.read_text()) for path in (_ROOT / "envs").glob("*.yaml")}
# The text of each rule, by its script, since the rules of the topics share one.
RULES = {
    re.search(r"scripts/(\w+)\.py", body)[1]: body
    for path in (_ROOT / "workflow" / "rules").glob("*.smk")
    for body in re.split(r"^ *rule\b.*:$", path.read_text(), flags=re.M)[1:]
}


def env_of(rule):
    """Return the name of the env in which the script of this name runs."""
    return re.search(r"envs/(\w+)\.yaml", RULES[rule])[1]


def pins(env):
    """Return the packages of the env of this name, as pip names them."""
    return pip_requirements(ENVS[env])


def pip_requirements(env_file_content):
    """Return the packages that an env file lists, as pip names them."""
    found = []
    for entry in env_file_content["dependencies"]:
        if isinstance(entry, dict):
            found += entry["pip"]
        elif entry.partition("=")[0] not in ("python", "pip"):
            found.append(entry.replace("matplotlib-base", "matplotlib").replace("=", "=="))
    return found


def lowest_pins():
    """Return the lowest version that pyproject.toml allows of each package, with the formats'."""
    project = tomllib.loads((_ROOT / "pyproject.toml").read_text())["project"]
    declared = project["dependencies"] + project["optional-dependencies"]["formats"]
    return [requirement.partition(",")[0].replace(">=", "==") for requirement in declared]


def make_venv(folder, packages, *, locked=True):
    """Make a venv of this Python that holds `packages`, by default in the lock file's versions."""
    subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
    # pip would take the packages on a PYTHONPATH for installed, and -E hides them.
    pip = [folder / "bin" / "python", "-E", "-m", "pip"]
    constraints = ["--constraint", LOCK] if locked else []
    subprocess.run([*pip, "install", "--quiet", *constraints, *packages], check=True)


def shared_venv(store, packages):
    """Return the venv in the folder `store` that holds just `packages`; the first call makes it."""
    folder = store / hashlib.sha256(" ".join(packages).encode()).hexdigest()[:12]
    finished = folder / "finished"
    if not finished.exists():
        make_venv(folder, packages)
        finished.touch()
    return folder
