"""What failed jobs said, to be repeated below Snakemake's own long account."""

from pathlib import Path

_MOST_SHOWN = 5


def job_errors(logs: Path, since: float) -> str:
    """The distinct messages on bad input in the logs that were written after that time."""
    found = []
    for path in sorted(logs.rglob("*.log")):
        if path.stat().st_mtime >= since:
            text = "\n" + path.read_text(encoding="utf-8", errors="replace")
            _, mark, message = text.partition("\nerror: ")
            found += [mark + message] if mark else []
    return "".join(list(dict.fromkeys(found))[:_MOST_SHOWN])
