"""From the records that Snakemake logs during a run to the few lines that the user is told."""

import logging
import os
import threading
import time
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_muonldf import wording
from snakemake_logger_plugin_muonldf.logs import cause_in, summary_in, warnings_in, written_at
from snakemake_logger_plugin_muonldf.screen import screen
from snakemake_logger_plugin_muonldf.stages import Progress, duration

_MOST_WARNINGS = 20
_MOST_FAILURES = 5
_MOST_REASONS = 5
_INTERRUPTS = (wording.INTERRUPT, *wording.INTERRUPTED_JOB)
# What each document is called, and its file, by the rule that makes it.
_DOCUMENTS = {
    "typeset_article": ("Article", "paper.pdf"),
    "typeset_report": ("Report", "measurement.pdf"),
}
_STARTED_IN = Path.cwd()


def _shown(path: Path) -> str:
    return str(path.relative_to(_STARTED_IN) if path.is_relative_to(_STARTED_IN) else path)


class Narrator:
    """Hears every record of a run, and tells of its progress, warnings, failures and end.

    `outcome` comes from the Snakefile. It has the working `folder`, those of the `results` and
    `logs`, and the names of the `rules_in_run`.
    """

    def __init__(self, outcome: Any, no_colour: bool) -> None:
        self._outcome = outcome
        self._lock = threading.Lock()
        self._screen = screen(self._lock, no_colour)
        self._progress = Progress({}, time.monotonic())
        # Each job's logs, with the times of what an earlier run or attempt has left in them.
        self._logs: dict[int, dict[Path, int | None]] = {}
        self._warnings: set[str] = set()
        self._causes: set[str] = set()
        self._reasons: set[str] = set()
        self._errors: list[str] = []  # Snakemake's own, until a job's log gives a better cause
        # The rules of the jobs that have failed together, until they are tried again.
        self._failures: list[dict[int, str]] = []
        self._is_planned = False
        self._has_failed = False
        self._is_interrupted = False
        self._snakemake_log = ""

    def hear(self, record: Any) -> None:
        event = getattr(record, "event", None)
        text = record.getMessage()
        self._is_interrupted |= any(sign in text for sign in _INTERRUPTS)
        if self._is_interrupted and record.levelno >= logging.WARNING:
            return  # jobs that Ctrl-C has ended have not failed
        if event == LogEvent.RUN_INFO:
            self._plan(record.stats)
        elif event == LogEvent.JOB_INFO:
            self._start(record)
        elif event == LogEvent.JOB_FINISHED:
            self._end(record.job_id, succeeded=True)
        elif event == LogEvent.JOB_ERROR:
            self._fail(record)
        elif event == LogEvent.GROUP_ERROR:
            self._fail_group(record)
        elif hasattr(record, "out_of_date_since"):  # from reruns.smk
            self._give_reason(record.out_of_date_since)
        elif record.levelno >= logging.ERROR:
            if not any(echo in text for echo in wording.ECHOES):
                self._errors.append(text.strip())
        elif record.levelno == logging.WARNING:
            self._warn(f"warning: {text.strip()}")
        else:
            self._hear_note(text)

    def _hear_note(self, text: str) -> None:
        if text.startswith(wording.WAITS):
            self._screen.say(text.splitlines()[0].replace(" (scheduler)", ""))
        elif text.startswith(wording.NOTHING_TO_DO):
            self._is_planned = True
        elif text.startswith(wording.OWN_LOG):
            self._snakemake_log = _shown(Path(text.removeprefix(wording.OWN_LOG)))

    def _give_reason(self, reason: str) -> None:
        if reason not in self._reasons and len(self._reasons) < _MOST_REASONS:
            self._reasons.add(reason)
            self._screen.say(f"Out of date: {reason}")

    def _plan(self, jobs_of_rules: dict[str, int]) -> None:
        self._is_planned = True
        self._progress = Progress(jobs_of_rules, time.monotonic())
        stages = self._progress.stages
        if stages:
            listed = ", ".join(f"{name} {stage.total}" for name, stage in stages.items())
            self._screen.say(f"Jobs to run: {listed}")
            self._screen.show(self._progress)

    def _warn(self, text: str) -> None:
        if text in self._warnings:
            return
        self._warnings.add(text)
        if len(self._warnings) <= _MOST_WARNINGS:
            self._screen.say(text, "yellow")
        elif len(self._warnings) == _MOST_WARNINGS + 1:
            self._screen.say(f"Further warnings are in {_shown(self._outcome.logs)}", "yellow")

    def _start(self, job: Any) -> None:
        failure = self._failure_of(job.jobid)
        if failure:
            self._announce_retry(failure)
        logs = [self._outcome.folder / log for log in job.log]
        self._logs[job.jobid] = {log: written_at(log) for log in logs}
        with self._lock:
            self._progress.start(job.jobid, job.rule_name, time.monotonic())

    def _fresh_logs(self, job: int) -> list[Path]:
        """Return the logs that this attempt at a job has written to."""
        logs = self._logs.get(job, {})
        return [log for log, before in logs.items() if written_at(log) not in (before, None)]

    def _end(self, job: int, *, succeeded: bool) -> None:
        with self._lock:
            completed = self._progress.stop(job, time.monotonic(), succeeded=succeeded)
        for log in self._fresh_logs(job):
            for warning in warnings_in(log):
                self._warn(warning)
        if succeeded:
            self._screen.show(self._progress, completed)

    def _fail(self, job: Any) -> None:
        self._end(job.jobid, succeeded=False)
        if self._failure_of(job.jobid):
            return  # it was explained with its group
        # Snakemake adds the cluster's log to the job's own.
        named = [self._outcome.folder / log for log in job.log]
        cluster_logs = [log for log in named if log not in self._logs.get(job.jobid, {})]
        self._explain({job.jobid: job.rule_name}, job.rule_msg, cluster_logs)

    def _fail_group(self, group: Any) -> None:
        """Explain the failure of jobs that shared one job of the cluster."""
        rules = {job["jobid"]: job["rule_name"] for job in group.job_error_info}
        self._explain(rules, None, [self._outcome.folder / log for log in group.aux_logs])

    def _explain(
        self, rules: dict[int, str], message: str | None, cluster_logs: list[Path]
    ) -> None:
        """Give the cause from the jobs' logs, or else what Snakemake and the cluster know."""
        snakemake_errors = self._errors
        self._errors = []
        self._has_failed = True
        self._failures.append(rules)
        logged = [(job, log) for job in rules for log in self._fresh_logs(job) if cause_in(log)]
        for job, log in logged:
            self._report(cause_in(log), f"The rule {rules[job]} failed. Its log: {_shown(log)}")
        if logged:
            return
        cause = message or "\n".join(snakemake_errors) or "a job ended without a word in its log"
        failed = f"The rule {', '.join(dict.fromkeys(rules.values()))} failed."
        if cluster_logs:
            places = ", ".join(map(_shown, cluster_logs))
            # Each attempt has a log of its own, which must be named even if the cause repeats.
            self._screen.say(f"error: {cause.strip()}", "red")
            self._screen.say(f"{failed} SLURM's log: {places}")
        else:
            places = ", ".join(_shown(log) for job in rules for log in self._fresh_logs(job))
            self._report(cause, f"{failed} Its log: {places or 'none'}")

    def _report(self, cause: str, where: str) -> None:
        if cause not in self._causes and len(self._causes) < _MOST_FAILURES:
            self._causes.add(cause)
            self._screen.say(f"error: {cause}", "red")
            self._screen.say(where)

    def _failure_of(self, job: int) -> dict[int, str] | None:
        return next((failure for failure in self._failures if job in failure), None)

    def _announce_retry(self, failure: dict[int, str]) -> None:
        self._failures.remove(failure)
        rules = list(failure.values())
        name = rules[0] if len(rules) == 1 else "a group of jobs"
        self._screen.say(f"Trying {name} again, with twice the memory and time.", "yellow")

    def conclude(self) -> None:
        """Say how the run has ended, and where its results are."""
        self._screen.close()
        say = self._screen.say
        done = self._progress.done
        total = self._progress.total
        for error in dict.fromkeys(self._errors):
            say(error, "red")
        if done < total:
            verdict = "Failed" if self._has_failed or self._errors else "Stopped"
            say(f"{verdict} with {done} of {total} jobs done. The next run goes on from here.")
            if self._snakemake_log and verdict == "Failed":
                say(f"Snakemake's own account: {self._snakemake_log}")
        elif self._is_planned and not self._errors:
            spent = duration(time.monotonic() - self._progress.began)
            say(f"Done in {spent}." if total else "Nothing to be done.", "green")
            self._show_results()

    def _show_results(self) -> None:
        """Show only what this run asked for, since the rest may be that of an earlier config."""
        say = self._screen.say
        results = self._outcome.results
        if "measure" in self._outcome.rules_in_run:
            for line in summary_in(results):
                say(line, "yellow" if line.startswith("warning: ") else "")
        say(f"Results: {_shown(results)}{os.sep}")
        for rule, (label, name) in _DOCUMENTS.items():
            if rule in self._outcome.rules_in_run and (results / name).is_file():
                say(f"{label}: {_shown(results / name)}")
