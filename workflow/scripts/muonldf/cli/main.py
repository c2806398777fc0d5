"""The `muonldf` command, which picks a subcommand and turns errors into messages.

Each subcommand is a module beside this one with a function `main(arguments)`. It is imported only
when it is used.
"""

import argparse
import os
import sys
from collections.abc import Sequence

from muonldf import __version__
from muonldf.errors import InputError, os_message
from muonldf.imports import load_entry
from muonldf.wording import Caller, called_from

_COMMANDS = {
    "run": "run a study or a measurement here; takes Snakemake's options",
    "init": "write a commented config to start from",
    "fit": "fit your own events",
    "calibrate": "find faulty strips, noise, clipping and gain from your own events",
    "simulate": "simulate showers of one kind, in the table that `fit` reads",
    "inspect": "say what CORSIKA particle files hold",
}


def _parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:11}{purpose}" for name, purpose in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="muonldf",
        usage="muonldf [--version] COMMAND ...",
        description=f"commands:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"muonldf {__version__}")
    parser.add_argument("command", choices=_COMMANDS, metavar="COMMAND", help="one of the above")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the subcommand that the first argument names, and return the exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    command = _parser().parse_args(arguments[:1]).command
    try:
        run_command = load_entry(f"muonldf.cli.{command}:main")
        with called_from(Caller.COMMAND):
            status = int(run_command(arguments[1:]))
        sys.stdout.flush()
        return status
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except OSError as error:
        if not error.filename:
            # Standard output has failed, and Python must not flush into it again at its exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            error.filename = "standard output"
        if isinstance(error, BrokenPipeError):
            return 0  # the reader, such as `head`, has all it wants
        print(f"error: {os_message(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130  # as a shell reports Ctrl-C
