"""Progress on standard error: bars on a terminal, and elsewhere a few plain lines."""

import os
import sys
import threading
import time
from typing import Any

from snakemake_logger_plugin_muonldf.stages import Progress

_FIRST_PAUSE_S = 30.0


class Lines:
    """Prints a line when a stage is done, and during a long one a few more, ever further apart."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def say(self, text: str, colour: str = "") -> None:
        print(text, file=sys.stderr, flush=True)

    def show(self, progress: Progress, completed: str | None = None) -> None:
        now = time.monotonic()
        is_due = now - self._last > max(_FIRST_PAUSE_S, (now - progress.began) / 4)
        if (completed or is_due) and progress.done < progress.total:
            opening = f"{completed} done: " if completed else ""
            self.say(opening + progress.summary(now))
            self._last = now

    def close(self) -> None:
        pass


class Bars:
    """Draws a bar for each stage, below whatever else is said."""

    def __init__(self, lock: threading.Lock, no_colour: bool) -> None:
        from rich.console import Console  # every start of Snakemake imports this module

        self._console = Console(stderr=True, no_color=no_colour or None, highlight=False)
        self._lock = lock
        self._live: Any = None

    def say(self, text: str, colour: str = "") -> None:
        self._console.print(text, style=colour, markup=False, emoji=False, soft_wrap=True)

    def _drawn(self, progress: Progress) -> Any:
        from rich.console import Group
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        table = Table.grid(padding=(0, 2))
        with self._lock:
            for name, stage in progress.stages.items():
                running = f"{len(stage.running)} running" if stage.running else ""
                bar = ProgressBar(stage.total, stage.done, width=30)
                table.add_row(name, bar, f"{stage.done}/{stage.total}", running)
            return Group(table, progress.summary(time.monotonic()))

    def show(self, progress: Progress, completed: str | None = None) -> None:
        from rich.live import Live

        if self._live is None:
            self._live = Live(
                console=self._console,
                get_renderable=lambda: self._drawn(progress),
                refresh_per_second=2,
                transient=True,
            )
            self._live.start()

    def close(self) -> None:
        if self._live:
            self._live.stop()


def screen(lock: threading.Lock, no_colour: bool) -> Bars | Lines:
    """Return the display that suits standard error. `lock` is held while the progress changes."""
    can_redraw = sys.stderr.isatty() and os.environ.get("TERM", "") != "dumb"
    return Bars(lock, no_colour) if can_redraw else Lines()
