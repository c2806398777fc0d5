"""What every rule's script does around its work: it keeps a log, and stamps its outputs.

Snakemake hands a script the object `snakemake`, with its rule's input, output, params and log.
A stamp records how an output was made: the rule's settings, and checksums of its inputs and code.
"""

import gc
import io
import os
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from muonldf.errors import InputError, os_message
from muonldf.files.atomic import write_text
from muonldf.files.identity import PartRead
from muonldf.jobs.run_plan import RUN_VARIABLE, run_of_job
from muonldf.jobs.stamps import Stamps, code_marks
from muonldf.locations import SCRIPTS
from muonldf.wording import Caller, called_from

_STARTED = time.time()


def has_progress_display() -> bool:
    """Return whether the run's display shows the jobs' messages, which it takes from their logs."""
    return "MUONLDF_WATCHED" in os.environ


class _Tee(io.TextIOBase):
    """A standard error that writes to a job's log, and to the terminal if nothing else does."""

    def __init__(self, terminal: TextIO, log: str) -> None:
        self._terminal = terminal
        self._log = log

    def write(self, text: str) -> int:
        is_logged = self.log_only(text)
        # A full disk must not hide the message that says so.
        if not (is_logged and has_progress_display()):
            self._terminal.write(text)
            self._terminal.flush()
        return len(text)

    def log_only(self, text: str) -> bool:
        """Add the text to the log, and return whether that worked."""
        with suppress(OSError):
            with open(self._log, "ab") as log:
                log.write(text.encode(errors="backslashreplace"))
            return True
        return False


@contextmanager
def _logged(log: str) -> Iterator[None]:
    """Copy messages to the log, and end a job on bad input with its message alone.

    Any other error is a bug, and keeps its traceback.
    """
    terminal = sys.stderr
    sys.stderr = _Tee(terminal, log)
    try:
        write_text(log, "")
        with called_from(Caller.CONFIG):
            yield
    except (InputError, OSError) as error:
        message = os_message(error) if isinstance(error, OSError) else error
        print(f"error: {message}", file=sys.stderr)
        raise SystemExit(1) from None
    except Exception:
        traceback.print_exc()
        raise SystemExit(1) from None
    finally:
        sys.stderr = terminal


def _loaded_code() -> dict[str, dict[str, str]]:
    """Return checksums of the script and of each library module that this process has loaded."""
    marks = {}
    for name, module in sorted(sys.modules.items()):
        is_ours = name == "__main__" or name.startswith("muonldf.")
        is_package = hasattr(module, "__path__")  # its __init__.py has no bearing on results
        if not is_ours or is_package:
            continue
        file = Path(str(module.__file__)).resolve()
        # A file that was edited while the job ran is not the code that ran. It gets no
        # checksums, so that the next run redoes the job.
        was_edited = _STARTED < file.stat().st_mtime <= time.time()
        marks[os.path.relpath(file, SCRIPTS.resolve())] = {} if was_edited else code_marks(file)
    return marks


def _refuse_changed(paths: Iterable[str], stamps: Stamps) -> None:
    """Raise an InputError if any of a job's inputs is not as the run has planned with it."""
    if RUN_VARIABLE not in os.environ:
        return  # the script was started by hand
    run = run_of_job()
    planned = run.checksums()
    for path in paths:
        if path in planned:
            has_changed = stamps.content_mark(path) != planned[path]
        else:
            has_changed = stamps.was_edited(path) and run.was_changed_later(path)
        if has_changed:
            raise InputError(
                f"{path} has changed since this run began, so the results could mix two versions "
                "of it; start the run again"
            )


@contextmanager
def running(snakemake: Any) -> Iterator[list[PartRead]]:
    """Run the block as a job of the workflow. Only a job that succeeds stamps its outputs.

    The block adds to the list the rows that it has used of the param `joined_tables`. Only these
    count for the stamp, so that rows for other events do not put the job out of date.
    """
    gc.freeze()  # no collection need look at what the imports have made
    with _logged(snakemake.log[0]):
        settings = dict(snakemake.params.items())
        stamps = Stamps(settings.pop("results"))
        tables = settings.get("joined_tables", [])
        read_whole = [path for path in snakemake.input if path not in tables]
        # A user's file whose name Snakemake cannot take as an input is only among the params.
        read_whole += settings.get("user_files", [])

        _refuse_changed([*read_whole, *tables], stamps)
        inputs = stamps.input_marks(read_whole)
        parts_read: list[PartRead] = []
        try:
            yield parts_read
        finally:
            # Even after an error, which a file that was being written would explain.
            _refuse_changed([*read_whole, *tables], stamps)
        parts = [part for part in parts_read if part.path in tables]
        code = _loaded_code()
        stamps.write(snakemake.output, settings=settings, code=code, inputs=inputs, parts=parts)
    gc.freeze()  # spares a last collection at the exit


def output_folder(snakemake: Any) -> Path:
    """Make and return the folder that is a job's output. Snakemake leaves that to the job."""
    folder = Path(snakemake.output[0])
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def files_in(folders: Iterable[str]) -> dict[str, str]:
    """Return the paths of the netCDF files in these folders, by their names."""
    return {file.name: str(file) for folder in folders for file in Path(folder).glob("*.nc")}
