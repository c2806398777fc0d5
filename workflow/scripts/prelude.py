"""Every script imports this first, so that it runs on the library that lies beside it.

Snakemake puts a script's folder last on the search path, behind any installed muonldf.
"""

import gc
import os
import sys
from typing import Any

# Imports make many objects and no garbage, so looking for it often would slow a short job.
gc.set_threshold(100_000)
# The script's folder, since this very file may have come from another clone.
_script = os.path.abspath(str(sys.modules["__main__"].__file__))
sys.path.insert(0, os.path.dirname(_script))


def _without_interrupts(kind: type[BaseException], *error: Any) -> None:
    """Print any error but Ctrl-C, which reaches every job, so that each would say where it was."""
    if kind is not KeyboardInterrupt:
        sys.__excepthook__(kind, *error)


sys.excepthook = _without_interrupts

from muonldf.jobs.job import files_in, output_folder, running  # noqa: E402

__all__ = ["files_in", "output_folder", "running"]
