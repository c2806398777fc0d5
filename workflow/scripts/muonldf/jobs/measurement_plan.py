"""The plan of a measurement: the tables in which its rules look up what wildcards stand for.

A *period* is some files of events that one calibration serves, and a *batch* is the files of one
job. A *source* names such a file, or a tree or sheet of one. Users' names can be any text, so
periods and batches have *folders*: names that are safe in a path. Which job reads what, and where
the results lie, stands in workflow/rules.
"""

import os
import re
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

from muonldf.cell import Cell
from muonldf.config.measurement import (
    SECTION,
    at_key,
    calibration_keywords,
    checked_measurement,
    simulated_runs,
)
from muonldf.config.schema import Key, completed, refusal
from muonldf.config.study import full_schema
from muonldf.errors import InputError
from muonldf.experiment.options.fit import FitOptions
from muonldf.jobs.file_batches import (
    batches_of,
    existing_source,
    matching_sources,
    megabytes_of,
    source_identity,
    suitable_job_megabytes,
)
from muonldf.jobs.study_plan import PlannedModel, planned_model
from muonldf.ldf import Ldf
from muonldf.measurement.options import MeasurementOptions
from muonldf.templates.shipped import GRID
from muonldf.templates.sources import SHIPPED, existing, safe_name

CALIBRATION_TABLES = ("mask.csv", "modules.csv")
_OF_A_PERIOD = ("join", "calibration")
_PLAIN_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._+-]{0,39}")
# The pulses of a mock observatory's shower, as they are stored.
_MEGABYTES_OF_SHOWER = 0.0015


class Batch(NamedTuple):
    """The files of events that one job reads. A simulated run has only its number."""

    megabytes: float
    sources: list[str]
    run: int | None = None


class Period(NamedTuple):
    """One entry of the config's `data`, with its files found."""

    name: str  # as the user gave it
    batches: dict[str, Batch]  # by their folders, in the order of the files
    join: list[str]  # the user's tables, with those that `fit` names for all periods
    calibration: str | None  # the user's folder, or None if the workflow calibrates it
    simulation: Mapping[str, Any] | None  # its `simulate`


class MeasurementPlan:
    """A checked section `measurement`, and the jobs' shares of its work.

    Attributes
    ----------
    periods
        The periods, by their folders.
    fit, calibration, options
        The keywords of the fit, the calibration and the last step. The first two lack what
        belongs to a period: the joined tables and the calibration's folder.
    planned_models
        The models that the result is compared with, and any other that the data are simulated
        from, by their names.
    """

    def __init__(self, config: Mapping[str, Any]) -> None:
        """Plan the measurement of a config whose other keys are checked already."""
        self.settings = checked_measurement(config[SECTION])
        self.is_simulated = "simulate" in self.settings["data"][0]
        self.options = MeasurementOptions.from_keywords(self.settings).keywords
        self.fit = self._for_all_periods(self.settings["fit"])
        self.moves_core = FitOptions(**self.fit).core_mode != "fixed"
        self.calibration = self._for_all_periods(calibration_keywords(self.settings))

        # The number of the period that has each source, and what that period calls it.
        self._owners: dict[tuple[str, str | None], tuple[int, str]] = {}
        self.periods = {
            _folder_of(entry["name"]): self._period(index, entry)
            for index, entry in enumerate(self.settings["data"])
        }
        self.planned_models = {
            model["name"]: self._planned_model(model, config) for model in self._needed_models()
        }

    @staticmethod
    def _for_all_periods(keywords: Mapping[str, Any]) -> dict[str, Any]:
        shared = {key: value for key, value in keywords.items() if key not in _OF_A_PERIOD}
        if "mask" in shared:
            with at_key(SECTION, "fit", "mask"):
                shared["mask"] = existing_source(shared["mask"])
        return shared

    def _period(self, index: int, entry: Mapping[str, Any]) -> Period:
        join = []
        calibration = None
        # What a period says comes after what `fit` says for all.
        for key, given in (("fit",), self.settings["fit"]), (("data", index), entry):
            with at_key(SECTION, *key, "join"):
                join += [existing_source(table) for table in given.get("join", [])]
            if "calibration" in given:
                with at_key(SECTION, *key, "calibration"):
                    calibration = _calibration_folder(given["calibration"])

        simulation = entry.get("simulate")
        if simulation is None:
            batches = self._file_batches(self._sources(index, entry["files"], join))
        else:
            megabytes = _MEGABYTES_OF_SHOWER * simulation["showers"]
            runs = simulated_runs(simulation)
            batches = {f"run-{run:02d}": Batch(megabytes, [], run) for run in runs}
        return Period(entry["name"], batches, join, calibration, simulation)

    def _sources(self, index: int, patterns: list[str], join: list[str]) -> list[str]:
        """Return a period's sources, once each, and refuse one that an earlier period has."""
        key: Key = (SECTION, "data", index, "files")
        with at_key(*key):
            found = [source for pattern in patterns for source in matching_sources(pattern)]
        # A glob such as *.csv catches the other tables too.
        others = [*join, self.fit["mask"]] if "mask" in self.fit else join
        passed_over = set(map(source_identity, others))
        sources = []
        for source in found:
            identity = source_identity(source)
            if identity in passed_over:
                continue
            passed_over.add(identity)
            owner, its_name = self._owners.setdefault(identity, (index, source))
            if owner != index:
                period = self.settings["data"][owner]["name"]
                alias = "" if its_name == source else f", as {its_name}"
                raise refusal(key, f"{source} is in the period '{period}' too{alias}")
            sources.append(source)
        if not sources:
            raise refusal(key, "it matches only the tables that `join` or `mask` names")
        return sources

    def _file_batches(self, sources: list[str]) -> dict[str, Batch]:
        megabytes = {source: megabytes_of(source) for source in sources}
        suitable = suitable_job_megabytes(sum(megabytes.values()))
        job_megabytes = self.settings.get("job_megabytes", suitable)
        return {
            safe_name(batch[0]): Batch(sum(megabytes[source] for source in batch), batch)
            for batch in batches_of(megabytes, job_megabytes)
        }

    def _needed_models(self) -> list[dict[str, Any]]:
        """Return the section's models, and the shipped one if only the simulation needs it."""
        models: list[dict[str, Any]] = self.settings["models"]
        listed = [model["name"] for model in models]
        if not self.is_simulated or self.settings["data"][0]["simulate"]["model"] in listed:
            return models
        rule = full_schema()["properties"]["models"]
        return models + completed([{"name": SHIPPED}], rule, ())

    def _planned_model(self, model: Mapping[str, Any], config: Mapping[str, Any]) -> PlannedModel:
        """Plan the templates of protons and iron, at the reference distance of the fit."""
        _, zeniths, energies = GRID
        if model["source"] != "shipped":
            zeniths = config["zeniths"]
            energies = config["lg_energies"]
        for key, values in ("zeniths", zeniths), ("lg_energies", energies):
            if len(values) < 2:
                cause = f"give two or more, to interpolate the model '{model['name']}'"
                raise refusal((key,), cause)
        grid = product(("proton", "iron"), map(float, zeniths), map(float, energies))
        cells = [Cell(model["name"], *values) for values in grid]
        reference_m = Ldf(**self.fit.get("ldf", {})).reference_m
        return planned_model(model, cells, {**config["ldf"], "reference_m": reference_m})


def _folder_of(name: str) -> str:
    """Return a period's name itself if it is safe in a path, and else a likeness that is."""
    return name if _PLAIN_NAME.fullmatch(name) else safe_name(name)


def _calibration_folder(folder: str) -> str:
    """Return the path of a user's calibration, and refuse one that lacks a table."""
    expanded = os.path.normpath(os.path.expanduser(folder))
    if not os.path.isdir(expanded):
        raise InputError(f"there is no folder '{folder}' (working directory: {os.getcwd()})")
    for table in CALIBRATION_TABLES:
        existing("a calibration has mask.csv and modules.csv", os.path.join(expanded, table))
    return expanded
