"""A name for this Python that survives Snakemake, which puts it into commands unquoted."""

import hashlib
import os
import shlex
from pathlib import Path

from muonldf.files.atomic import atomic


def plainly_named(python: str) -> str:
    """Return this Python's path if a shell can take it as it is, and else that of a launcher.

    The launcher is a small script below the working directory, in which every job starts.
    """
    if shlex.quote(python) == python:
        return python
    mark = hashlib.sha256(os.fsencode(python)).hexdigest()[:8]
    launcher = Path(".snakemake", "muonldf", f"python-{mark}")
    if not launcher.exists():
        launcher.parent.mkdir(parents=True, exist_ok=True)
        with atomic(launcher) as scratch:
            scratch.write_bytes(os.fsencode(f'#!/bin/sh\nexec {shlex.quote(python)} "$@"\n'))
            scratch.chmod(0o755)
    return str(launcher)
