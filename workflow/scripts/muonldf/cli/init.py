"""`muonldf init`: copy a config, with its comments, to a file that the user can edit."""

import argparse
import shlex
from pathlib import Path

from muonldf.errors import InputError, located
from muonldf.files.atomic import write_text
from muonldf.locations import DEFAULT_CONFIG, MEASUREMENT_CONFIG


def command_parser() -> argparse.ArgumentParser:
    """Return the parser of this command, from which the manual's reference is made too."""
    parser = argparse.ArgumentParser(
        prog="muonldf init", description="Write a config to start from."
    )
    parser.add_argument(
        "file",
        nargs="?",
        default="config.yaml",
        type=Path,
        help="The file to write. Default: %(default)s.",
    )
    parser.add_argument(
        "--measurement",
        action="store_true",
        help="Write the config of a measurement, and not that of a simulation study.",
    )
    return parser


def main(arguments: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    options = command_parser().parse_args(arguments)
    path = options.file
    original = MEASUREMENT_CONFIG if options.measurement else DEFAULT_CONFIG
    with located(path):
        if path.exists():
            raise InputError("it exists already; give another name")
        write_text(path, original.read_text(encoding="utf-8"))
    print(f"Wrote {path}. Edit it, and then:")
    print(f"muonldf run --cores all --configfile {shlex.quote(str(path))}")
    return 0
