"""What the jobs' logs have to tell the user: warnings, causes of failures, and the result."""

from pathlib import Path

_MOST_LINES = 15
_MOST_ERRORS = 5


def _lines(log: Path) -> list[str]:
    try:
        return log.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return []


def written_at(log: Path) -> int | None:
    """Return the time of a log's last change, or None if there is no such file."""
    try:
        return log.stat().st_mtime_ns
    except OSError:
        return None


def summary_in(results: Path) -> list[str]:
    """Return the lines in which the rule `measure` has summed up its result."""
    return _lines(results / "measurement" / "summary.txt")


def warnings_in(log: Path) -> list[str]:
    return [line for line in _lines(log) if line.startswith("warning: ")]


def cause_in(log: Path) -> str:
    """Return a log's message on bad input, or the last line of its traceback, or nothing."""
    lines = _lines(log)
    for index, line in enumerate(lines):
        if line.startswith("error: "):
            message = "\n".join(lines[index : index + _MOST_LINES])
            return message.removeprefix("error: ").rstrip()
    has_traceback = any(line.startswith("Traceback") for line in lines)
    return lines[-1] if has_traceback else ""


def errors_since(folder: Path, time: float) -> str:
    """Return the distinct causes in the logs written after that time, a line for each.

    Plain `snakemake` repeats them below its own long account of a failure.
    """
    recent = [log for log in sorted(folder.rglob("*.log")) if log.stat().st_mtime >= time]
    causes = [cause for cause in dict.fromkeys(map(cause_in, recent)) if cause]
    return "".join(f"\nerror: {cause}" for cause in causes[:_MOST_ERRORS])
