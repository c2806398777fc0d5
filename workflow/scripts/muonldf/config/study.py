"""From a study's config as it was typed to settings that are complete and checked.

The JSON schema in workflow/schemas lists the keys. What it says of a counter and of the lateral
distribution (LDF) is filled in from the library, so that the config, the commands and the functions
share their defaults and limits. The config is completed with the defaults, checked against the
schema, and then checked for what a schema cannot say. Every error names its key.
"""

import math
from collections.abc import Mapping
from typing import Any

import yaml

from muonldf.config.folders import study_folders
from muonldf.config.schema import (
    Key,
    UnknownKeyError,
    check_distinct,
    check_schema,
    completed,
    fill_in,
    number_rule,
    refusal,
    unknown_name,
)
from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.fitting.methods import METHODS
from muonldf.fitting.settings import BETA_RANGE
from muonldf.ldf import SLOPE_LIMITS, Ldf
from muonldf.locations import SCHEMA
from muonldf.option_fields import about_fields
from muonldf.primaries import primary_name
from muonldf.templates.cascade.generators import GENERATORS
from muonldf.templates.sources import SHIPPED

_MOST_JOBS = 50_000


def checked_settings(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the config with its defaults, or raise an InputError at the first wrong key.

    Primaries get their usual names, and zenith angles and energies are sorted.
    """
    schema = full_schema()
    try:
        settings: dict[str, Any] = completed(config, schema, ())
    except UnknownKeyError as error:
        if "measurement" not in config or len(error.key) > 1:
            raise
        # It loads the whole fit, which a study's start does without.
        from muonldf.config.measurement_schema import with_right_place

        raise with_right_place(error, schema) from None
    check_schema(settings, schema)
    _check_methods(settings["methods"])
    settings["primaries"] = _primary_names(settings["primaries"])
    check_distinct(("primaries",), settings["primaries"])
    check_models(("models",), settings["models"])
    check_distinct(("detectors",), [entry["name"] for entry in settings["detectors"]])
    for key in ("zeniths", "lg_energies"):
        # Values that differ only beyond ten digits would name the same cell.
        rounded = [f"{value:.10g}" for value in settings[key]]
        check_distinct((key,), rounded)
        settings[key] = sorted(float(value) for value in rounded)
    _check_order(("beta_range",), settings["beta_range"])
    for index, detector in enumerate(settings["detectors"]):
        _check_detector(("detectors", index), detector)
    _check_charge(settings)
    _check_job_count(settings)
    settings["pathvars"] = study_folders(settings["pathvars"])
    return settings


# The schema.


def full_schema() -> dict[str, Any]:
    """Return the config's schema, with what the library knows of a counter and of the LDF."""
    schema: dict[str, Any] = yaml.safe_load(SCHEMA.read_text(encoding="utf-8"))
    top = schema["properties"]
    detector = top["detectors"]["items"]["properties"]
    for name in about_fields(Counter):
        fill_in(detector[name], Counter, name)
    # The reference distance suits an array's spacing, so a config gives it with each detector.
    fill_in(detector["reference_distance_m"], Ldf, "reference_m")
    for name, rule in top["ldf"]["properties"].items():
        fill_in(rule, Ldf, name)
    top["beta_range"]["items"] = number_rule(SLOPE_LIMITS)
    top["beta_range"]["default"] = list(BETA_RANGE)
    return schema


# The checks.


def _check_methods(methods: list[str]) -> None:
    for index, method in enumerate(methods):
        if method not in METHODS:
            raise refusal(("methods", index), unknown_name(f"method '{method}'", method, METHODS))


def _primary_names(primaries: list[str]) -> list[str]:
    """Return the usual name of each nucleus, such as "iron" for "Fe" or "56"."""
    names = []
    for index, primary in enumerate(primaries):
        try:
            names.append(primary_name(primary))
        except InputError as error:
            raise refusal(("primaries", index), str(error)) from None
    return names


def _check_order(key: Key, pair: list[float]) -> None:
    if pair[0] > pair[1]:
        raise refusal(key, f"the lower limit must come first in {pair}")


def check_models(key: Key, models: list[dict[str, Any]]) -> None:
    """Refuse what the schema cannot in a list of models, and put generators in lower case."""
    check_distinct(key, [model["name"] for model in models])
    for index, model in enumerate(models):
        if "generator" in model:
            model["generator"] = model["generator"].lower()
        _check_model((*key, index), model)


def _check_model(key: Key, model: Mapping[str, Any]) -> None:
    _check_order((*key, "fit_range_m"), model["fit_range_m"])
    if model["source"] == "shipped" and not model["name"].lower().startswith(SHIPPED):
        cause = (
            f"the shipped templates are those of {SHIPPED}, so the name must begin with that; "
            "other generators need `source: cascade`"
        )
        raise refusal((*key, "name"), cause)
    if "generator" in model and model["generator"] not in GENERATORS:
        cause = f"unknown generator '{model['generator']}'; known: {', '.join(GENERATORS)}"
        raise refusal((*key, "generator"), cause)


def _check_detector(key: Key, detector: Mapping[str, Any]) -> None:
    """Refuse values that are each within their limits, but make no counter together."""
    try:
        Counter.from_settings(detector)
    except InputError as error:
        raise refusal(key, str(error)) from None


def _check_charge(settings: Mapping[str, Any]) -> None:
    """Refuse a method of the charge that would only repeat profile_live in every detector."""
    if any("charge_spread" in detector for detector in settings["detectors"]):
        return
    for index, method in enumerate(settings["methods"]):
        if METHODS[method].observable == "charge":
            raise refusal(("methods", index), f"{method} needs a detector with a charge_spread")


def _check_job_count(settings: Mapping[str, Any]) -> None:
    """Refuse a study with more jobs than Snakemake can plan in a reasonable time."""
    axes = ("models", "detectors", "primaries", "zeniths", "lg_energies")
    cells = math.prod(len(settings[axis]) for axis in axes)
    events = settings["events"]
    events_per_job = settings["events_per_job"]
    if events > events_per_job:
        batches = cells * math.ceil(events / events_per_job)
    else:
        cells_per_batch = events_per_job // events
        batches = math.ceil(cells / cells_per_batch)
    # One job simulates a batch, and one for each method fits it.
    jobs = batches * (1 + len(settings["methods"]))
    if jobs > _MOST_JOBS:
        cause = f"{events_per_job} makes {jobs:,} jobs, above the limit of {_MOST_JOBS:,}; raise it"
        raise refusal(("events_per_job",), cause)
