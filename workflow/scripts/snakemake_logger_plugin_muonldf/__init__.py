"""A calm terminal for a run of the workflow: `snakemake --logger muonldf`.

Snakemake imports its plugins before the Snakefile has chosen the library that lies beside it,
so nothing here may import muonldf.
"""

import os
import sys
from logging import LogRecord

from snakemake.logging import ColorizingTextHandler, DefaultFilter, DefaultFormatter
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_muonldf.narrator import Narrator
from snakemake_logger_plugin_muonldf.wording import PREAMBLE

# Tells the Snakefile and the jobs that their messages are shown from here.
_WATCHED = "MUONLDF_WATCHED"


class LogHandler(LogHandlerBase):
    """Takes over when a run begins. Until then, and so for every query, Snakemake speaks."""

    writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def __post_init__(self) -> None:
        asked = self.common_settings
        self._narrator: Narrator | None = None
        self._outcome = None
        self._usual = ColorizingTextHandler(nocolor=asked.nocolor, stream=sys.stderr)
        self._usual.addFilter(DefaultFilter(None, False, False, False, False))
        self._usual.setFormatter(DefaultFormatter(None, False))
        if self.writes_to_stream:
            os.environ[_WATCHED] = "1"

    @property
    def writes_to_stream(self) -> bool:
        asked = self.common_settings
        details = asked.verbose or asked.debug_dag or asked.printshellcmds or asked.show_failed_logs
        return not (asked.dryrun or asked.quiet or details)

    def emit(self, record: LogRecord) -> None:
        if not self.writes_to_stream:
            return
        if hasattr(record, "outcome"):
            self._outcome = record.outcome
        elif self._narrator:
            self._narrator.hear(record)
        elif getattr(record, "event", None) == LogEvent.WORKFLOW_STARTED and self._outcome:
            self._narrator = Narrator(self._outcome, self.common_settings.nocolor)
        elif not record.getMessage().startswith(PREAMBLE):
            self._usual.handle(record)

    def close(self) -> None:
        if self._narrator:
            self._narrator.conclude()
            self._narrator = None
        super().close()
