"""What a topic of the measurement's report may use, each part opened when first asked for.

A period is a stretch of data with one calibration, which the workflow finds or the config names.
A topic names the results that it opens in its `needs`, by the names of the properties here.
Planning imports this module, so it imports xarray and pandas only inside its functions.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from muonldf.errors import NoRowsError, located
from muonldf.study.scope import needed_files
from muonldf.warning_records import gathered_warnings

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


class CalibrationTables(NamedTuple):
    """What the two tables of a calibration say, whoever wrote them."""

    faults: list[str]  # for each row of the mask, "dead", "hot" or any other text
    modules: pd.DataFrame  # the columns of numbers that modules.csv has


def _read_tables(mask_path: str, modules_path: str) -> CalibrationTables:
    """Return a calibration's tables, which are read as a fit reads them."""
    import pandas as pd

    from muonldf.experiment.joins import read_calibration
    from muonldf.experiment.masks.reader import MASK_COLUMNS
    from muonldf.tabular.sources import read_rows

    faults = []
    with gathered_warnings():  # the fits have given them
        with located(mask_path), suppress(NoRowsError):
            labels = read_rows(mask_path, MASK_COLUMNS).table().labels
            rows = range(len(labels["station"].codes))
            faults = [labels["fault"].at(row) if "fault" in labels else "" for row in rows]
        modules = pd.DataFrame(read_calibration(modules_path).table.numbers)
    return CalibrationTables(faults, modules)


def _load(path: str) -> xr.Dataset:
    from muonldf.study.datasets import open_dataset

    with open_dataset(path) as dataset:
        return dataset.load()


class ReportScope:
    """All that the report knows of a measurement before any job has run.

    `settings` is the config's checked section `measurement`.
    """

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.settings = settings
        periods = settings["data"]
        self.periods: list[str] = [period["name"] for period in periods]
        # The workflow calibrates a period unless it, or the fit of all, names a calibration.
        for_all = settings.get("fit", {})
        self.calibrated = [each["name"] for each in periods if "calibration" not in for_all | each]
        self.simulated = [each["name"] for each in periods if "simulate" in each]


class ReportResults(ReportScope):
    """A measurement's scope with its results. `files` has the paths of each need."""

    def __init__(self, settings: Mapping[str, Any], files: Mapping[str, Sequence[str]]) -> None:
        super().__init__(settings)
        self._files = files

    @cached_property
    def measurement(self) -> xr.Dataset:
        """Return the measurement's result, as measurement/result.py lays it out."""
        return _load(needed_files(self._files, "measurement")[0])

    @property
    def options(self) -> dict[str, Any]:
        """Return the options that the result records, which has the defaults too."""
        from muonldf.study.datasets import settings_of

        return settings_of(self.measurement)

    @cached_property
    def calibrations(self) -> dict[str, xr.Dataset]:
        """Return the whole result of each calibration that the workflow has made, by period."""
        paths = needed_files(self._files, "calibrations")
        return dict(zip(self.calibrated, map(_load, paths), strict=True))

    @cached_property
    def calibration_tables(self) -> dict[str, CalibrationTables]:
        """Return the tables that the fits of each period have applied."""
        return self._tables("calibration_tables", self.periods)

    @cached_property
    def true_tables(self) -> dict[str, CalibrationTables]:
        """Return the tables that a perfect calibration would give, for each simulated period."""
        return self._tables("true_tables", self.simulated)

    def _tables(self, need: str, periods: Sequence[str]) -> dict[str, CalibrationTables]:
        """Read a need whose files are each period's mask.csv and modules.csv in turn."""
        paths = needed_files(self._files, need)
        return dict(zip(periods, map(_read_tables, paths[::2], paths[1::2]), strict=True))
