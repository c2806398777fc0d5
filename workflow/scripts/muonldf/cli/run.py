"""`muonldf run`: Snakemake, on the packaged workflow."""

import os
import shlex
import sys
from pathlib import Path

from muonldf.cli.config_files import with_readable_configs
from muonldf.config.command_line import taken
from muonldf.locations import ROOT, SNAKEFILE

_OWN_OUTPUT = "--snakemake-output"
_SNAKEFILE_NAMES = ("Snakefile", "snakefile", "workflow/Snakefile", "workflow/snakefile")
# Snakemake parses the options, so this command has no parser. The manual shows this text.
HELP = f"""\
usage: muonldf run [TARGET ...] [options]

Run the study in this folder, and redo only what has changed. A config with the
section `measurement`, such as config/measurement.yaml, runs that instead.

  --cores N                 how many to use, or all (needed on one machine)
  --configfile FILE ...     lay these over the default config
  --config KEY=VALUE ...    change single keys, such as events=1000
  -n, --dry-run             list what would run, and why
  --rerun-triggers mtime    keep results whose settings or code have changed
  -k, --keep-going          after a failure, go on with the other jobs (default)
  --directory DIR           work in this folder
  --workflow-profile slurm  send the jobs to a SLURM cluster
  --sdm conda               run each step in its conda env
  --report FILE.html        gather the figures and tables in one page
  --unlock                  free the folder after a hard kill
  {_OWN_OUTPUT}        show Snakemake's own output, not the progress

A target is a file to make, such as results/fits.nc, and comes first.
Every other option of Snakemake works too: muonldf run {_OWN_OUTPUT} --help
`muonldf init [--measurement]` writes a commented config to start from."""


def _note_other_snakefile(arguments: list[str]) -> None:
    """Say which workflow is run, where the folder has one that plain `snakemake` would run."""
    chosen, _ = taken(arguments, ("--snakefile", "-s"))
    if chosen:
        return
    directories, _ = taken(arguments, ("--directory", "-d"))
    folders = [".", *(use[0] for use in directories if use)]
    candidates = [Path(folder, name) for folder in folders for name in _SNAKEFILE_NAMES]
    others = [path for path in candidates if path.is_file() and not _is_ours(path)]
    if others:
        print(
            f"note: running muonldf's workflow, {SNAKEFILE}, and not {others[0]}. "
            f"To run that one, add --snakefile {shlex.quote(str(others[0]))}",
            file=sys.stderr,
        )


def _is_ours(snakefile: Path) -> bool:
    return snakefile.samefile(SNAKEFILE) or snakefile.samefile(ROOT / "workflow" / "Snakefile")


def main(arguments: list[str]) -> int:
    shows_progress = _OWN_OUTPUT not in arguments
    if shows_progress and {"-h", "--help"} & set(arguments):
        print(HELP)
        return 0
    arguments = [argument for argument in arguments if argument != _OWN_OUTPUT]
    arguments = with_readable_configs(arguments)
    _note_other_snakefile(arguments)
    # Jobs call `python`, which must be this one even if its venv is not active.
    own_bin = os.path.dirname(sys.executable)
    os.environ["PATH"] = os.pathsep.join([own_bin, os.environ.get("PATH", "")])
    logger = ["--logger", "muonldf"] if shows_progress else []
    snakemake = [sys.executable, "-m", "snakemake", *logger, "--snakefile", str(SNAKEFILE)]
    return os.execv(sys.executable, [*snakemake, *arguments])
