"""What a run has planned with, kept for its jobs.

On a cluster every job reads the Snakefile again, perhaps hours later. By then a glob may match more
files, and a table or the config may have been edited. So the main process stores its plans, and a
checksum of each of the user's files, in a folder that lasts as long as the run. The jobs find that
folder through an environment variable.
"""

import atexit
import json
import os
import pickle
import shutil
import uuid
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import TypeVar

from muonldf.errors import InputError

RUN_VARIABLE = "MUONLDF_RUN"
_Plan = TypeVar("_Plan")


class RunPlan:
    """The plans of one run. Its main process writes them, and its jobs read them."""

    def __init__(self, run_id: str, *, is_planning: bool) -> None:
        self._folder = Path(".snakemake", "muonldf", f"run-{run_id}").absolute()
        self._checksums_file = self._folder / "checksums.jsonl"
        self._is_planning = is_planning
        self._plans_so_far = 0
        if is_planning:
            self._folder.mkdir(parents=True)
            self._checksums_file.touch()
            atexit.register(shutil.rmtree, self._folder, ignore_errors=True)
        elif not self._folder.is_dir():
            raise InputError(
                f"{self._folder} is missing: the run that planned this job has ended, or this "
                "node does not share its working directory"
            )

    def planned(self, make_plan: Callable[[], _Plan]) -> _Plan:
        """Return a new plan in the main process, and in a job the one that was made there.

        Plans are told apart by their order, since a workflow may import ours several times.
        """
        file = self._folder / f"plan-{self._plans_so_far}.pickle"
        self._plans_so_far += 1
        if self._is_planning:
            plan = make_plan()
            file.write_bytes(pickle.dumps(plan))
        else:
            plan = pickle.loads(file.read_bytes())
        return plan

    def note_checksums(self, checksums: Mapping[str, str | None]) -> None:
        """Keep the checksums that some of the user's files have now, by their paths."""
        with open(self._checksums_file, "a", encoding="ascii") as file:
            print(json.dumps(checksums), file=file)

    def checksums(self) -> dict[str, str | None]:
        """Return the checksum that each of the user's files had when the run first met it."""
        first: dict[str, str | None] = {}
        for line in reversed(self._checksums_file.read_bytes().splitlines()):
            first |= json.loads(line)
        return first

    def was_changed_later(self, path: str) -> bool:
        """Return whether a file was written after the planning, by the file system's clock."""
        return os.path.getmtime(path) > os.path.getmtime(self._checksums_file)


@cache
def new_run() -> RunPlan:
    """Begin the run of this main process, and name it to the processes that it will start."""
    os.environ[RUN_VARIABLE] = uuid.uuid4().hex
    return RunPlan(os.environ[RUN_VARIABLE], is_planning=True)


@cache
def run_of_job() -> RunPlan:
    """Return the run that has started this process."""
    if RUN_VARIABLE not in os.environ:
        raise InputError(f"the executor has not passed the variable {RUN_VARIABLE} to this job")
    return RunPlan(os.environ[RUN_VARIABLE], is_planning=False)
