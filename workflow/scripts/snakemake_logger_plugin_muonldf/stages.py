"""How far a run has come in each of its stages, and how long the rest may take.

A stage is the jobs of a few related rules, such as all fits. Times are in seconds.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

# Each stage's rules, by the beginning of their names, and the seconds of a typical job.
_STAGES = {
    "compiling": (("compile_",), 12.0),
    "collisions": (("generate_",), 20.0),
    "showers": (("run_cascade", "read_source"), 4.0),
    "templates": (("make_template", "export_", "place_"), 1.2),
    "events": (("sample_", "simulate_"), 2.5),
    "reading": (("sum_files", "list_events", "check_events"), 3.0),
    "calibration": (("calibrate_", "write_calibration"), 4.0),
    "slopes": (("fit_free_slope", "fit_slope_law"), 3.0),
    "fits": (("fit_",), 3.0),
    "measurement": (("measure",), 5.0),
    "datasets": (("collect_", "summarise_"), 3.0),
    "figures": (("present_",), 3.0),
    "report": (("typeset_report",), 1.0),
    "article": (("typeset_",), 1.0),
    "other": (("",), 3.0),
}
_WITHOUT_WORK = ("all", "study", "total")


def stage_of(rule: str) -> str | None:
    """Return the name of a rule's stage, or None if the rule only names targets."""
    if rule in _WITHOUT_WORK:
        return None
    return next(name for name, (rules, _) in _STAGES.items() if rule.startswith(rules))


def duration(seconds: float) -> str:
    """Return a time in words.

    >>> [duration(seconds) for seconds in (7.2, 135, 7400)]
    ['7 s', '2 min 15 s', '2 h 3 min']
    """
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


@dataclass
class Stage:
    total: int
    typical: float  # the seconds of a job, until some have been seen
    done: int = 0
    seconds: float = 0.0  # of the jobs that are done
    running: dict[int, float] = field(default_factory=dict)  # when each began

    def work_done(self, now: float) -> float:
        return self.seconds + sum(now - began for began in self.running.values())

    def work_left(self, now: float) -> float:
        # The typical job counts as one more that was seen.
        per_job = (self.seconds + self.typical) / (self.done + 1)
        begun = sum(min(now - began, 0.9 * per_job) for began in self.running.values())
        return per_job * (self.total - self.done) - begun


class Progress:
    def __init__(self, jobs_of_rules: Mapping[str, int], now: float) -> None:
        self.began = now
        self.stages: dict[str, Stage] = {}
        for name, (_, typical) in _STAGES.items():
            total = sum(jobs for rule, jobs in jobs_of_rules.items() if stage_of(rule) == name)
            if total:
                self.stages[name] = Stage(total, typical)

    @property
    def total(self) -> int:
        return sum(stage.total for stage in self.stages.values())

    @property
    def done(self) -> int:
        return sum(stage.done for stage in self.stages.values())

    def start(self, job: int, rule: str, now: float) -> None:
        name = stage_of(rule)
        if name in self.stages:
            self.stages[name].running[job] = now

    def stop(self, job: int, now: float, *, succeeded: bool) -> str | None:
        """Return the name of the stage that this job completes, if any."""
        for name, stage in self.stages.items():
            began = stage.running.pop(job, None)
            if began is not None and succeeded:
                stage.done += 1
                stage.seconds += now - began
                return name if stage.done == stage.total else None
        return None

    def seconds_left(self, now: float) -> float:
        """Return the time that the rest takes, if as many jobs run at once as have so far."""
        stages = self.stages.values()
        busy = sum(stage.work_done(now) for stage in stages)
        at_once = max(busy / max(now - self.began, 1e-3), 1.0)
        return sum(stage.work_left(now) for stage in stages) / at_once

    def summary(self, now: float) -> str:
        spent = duration(now - self.began)
        left = duration(self.seconds_left(now))
        return f"{self.done} of {self.total} jobs in {spent}, about {left} left"
