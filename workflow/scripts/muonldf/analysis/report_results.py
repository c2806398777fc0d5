"""What a topic of the measurement's report may use."""

from collections.abc import Mapping
from typing import Any


class ReportScope:
    """All that the report knows of a measurement from its config, before any job has run."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.periods: list[str] = settings["periods"]
