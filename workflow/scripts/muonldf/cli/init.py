"""`muonldf init`: copy the default config, with its comments, to a file that the user can edit."""

import argparse
import shlex
from pathlib import Path

from muonldf.errors import InputError, located
from muonldf.files.atomic import write_text
from muonldf.study.locations import DEFAULT_CONFIG


def main(arguments: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="muonldf init", description="Write a config to start from."
    )
    parser.add_argument(
        "file", nargs="?", default="config.yaml", type=Path, help="default: %(default)s"
    )
    path = parser.parse_args(arguments).file
    with located(path):
        if path.exists():
            raise InputError("it exists already; give another name")
        write_text(path, DEFAULT_CONFIG.read_text(encoding="utf-8"))
    print(f"Wrote {path}. Edit it, and then:")
    print(f"muonldf run --cores all --configfile {shlex.quote(str(path))}")
    return 0
