"""A stand-in for `conda` that makes a venv from an env file, for tests of `snakemake --sdm conda`.

It answers the commands that Snakemake gives, and fails on any other. It solves nothing: pip
installs the file's pins, and the Python is the one that runs the tests. `install` lays it out as
conda's base folder is:

    BASE/bin/conda      runs this file
    BASE/bin/activate   puts an env first on the PATH

An env is a link to a venv in a store that other tests share, so that nothing is installed twice.
"""

import argparse
import json
import shlex
import subprocess
import sys
from pathlib import Path

import yaml

from environments import pip_requirements, shared_venv

_VERSION = "25.1.0"
_ACTIVATE = """\
export CONDA_PREFIX="$1"
export PATH="$1/bin:$PATH"
"""


def install(base, store):
    """Write the stand-in into the folder `base`, and return the folder to put on the PATH."""
    programs = base / "bin"
    programs.mkdir(parents=True)
    command = shlex.join([sys.executable, __file__, "--base", str(base), "--store", str(store)])
    (programs / "conda").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    (programs / "conda").chmod(0o755)
    (programs / "activate").write_text(_ACTIVATE)
    return programs


def _print_info(options):
    print(json.dumps({"conda_prefix": str(options.base), "platform": "linux-64"}))


def _print_config(options):
    print(json.dumps({"get": {options.get: "strict"}}))


def _create_env(options):
    packages = pip_requirements(yaml.safe_load(options.file.read_text()))
    options.prefix.symlink_to(shared_venv(options.store, packages))


def _list_packages(options):
    if options.explicit:
        print("@EXPLICIT")  # the addresses of conda's packages would follow, and a venv has none
    else:
        pip = [options.prefix / "bin" / "python", "-E", "-m", "pip"]
        subprocess.run([*pip, "list", "--format", "freeze"], check=True)


def _clean(options):
    print("There are no tarballs or packages to remove.")


def _add_command(commands, name, answer, switches):
    command = commands.add_parser(name)
    command.set_defaults(answer=answer)
    for switch in switches:
        command.add_argument(switch, action="store_true")
    return command


def _parser():
    parser = argparse.ArgumentParser(prog="conda")
    parser.add_argument("--base", type=Path, required=True)
    parser.add_argument("--store", type=Path, required=True)
    parser.add_argument("--version", action="version", version=f"conda {_VERSION}")
    commands = parser.add_subparsers(required=True)

    _add_command(commands, "info", _print_info, ["--json"])
    _add_command(commands, "clean", _clean, ["-y", "--tarballs", "--packages"])

    config = _add_command(commands, "config", _print_config, ["--json"])
    config.add_argument("--get", choices=["channel_priority"], required=True)

    listing = _add_command(commands, "list", _list_packages, ["--explicit"])
    listing.add_argument("--prefix", type=Path, required=True)

    env_commands = commands.add_parser("env").add_subparsers(required=True)
    create = _add_command(env_commands, "create", _create_env, ["--quiet", "--no-default-packages"])
    create.add_argument("--file", type=Path, required=True)
    create.add_argument("--prefix", type=Path, required=True)
    return parser


if __name__ == "__main__":
    given = _parser().parse_args()
    given.answer(given)
