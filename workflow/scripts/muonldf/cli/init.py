"""`muonldf init`: copy a config, with its comments, to a file that the user can edit."""

import argparse
import shlex
from pathlib import Path

from muonldf.errors import InputError, located
from muonldf.files.atomic import write_text
from muonldf.locations import DEFAULT_CONFIG, MEASUREMENT_CONFIG


def main(arguments: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="muonldf init", description="Write a config to start from."
    )
    parser.add_argument(
        "file", nargs="?", default="config.yaml", type=Path, help="default: %(default)s"
    )
    parser.add_argument(
        "--measurement",
        action="store_true",
        help="that of a measurement from an experiment's files, and not of a simulation study",
    )
    options = parser.parse_args(arguments)
    path = options.file
    original = MEASUREMENT_CONFIG if options.measurement else DEFAULT_CONFIG
    with located(path):
        if path.exists():
            raise InputError("it exists already; give another name")
        write_text(path, original.read_text(encoding="utf-8"))
    print(f"Wrote {path}. Edit it, and then:")
    print(f"muonldf run --cores all --configfile {shlex.quote(str(path))}")
    return 0
