"""`muonldf run`: Snakemake, on the packaged workflow."""

import os
import sys
from typing import NoReturn

from muonldf.cli.config_files import with_readable_configs
from muonldf.study.locations import SNAKEFILE


def main(arguments: list[str]) -> NoReturn:
    arguments = with_readable_configs(arguments)
    # Jobs call `python`, which must be this one even if its venv is not active.
    os.environ["PATH"] = os.pathsep.join(
        [os.path.dirname(sys.executable), os.environ.get("PATH", "")]
    )
    os.execv(
        sys.executable,
        [sys.executable, "-m", "snakemake", "--snakefile", str(SNAKEFILE), *arguments],
    )
