"""The schema of a config's section `measurement`, and the place in it where a key belongs."""

from collections.abc import Iterator, Mapping
from typing import Any

import yaml

from muonldf.calibration.options import CalibrationOptions
from muonldf.config.schema import UnknownKeyError, number_rule, refusal
from muonldf.errors import InputError
from muonldf.experiment.options.fit import FitOptions
from muonldf.ldf import Ldf
from muonldf.locations import MEASUREMENT_SCHEMA
from muonldf.measurement.options import GivenErrors, MeasurementOptions
from muonldf.option_fields import about_fields
from muonldf.simulation.mock.settings import Observatory


def measurement_schema(study_schema: Mapping[str, Any]) -> dict[str, Any]:
    """Return the section's schema, with what the library knows of each option."""
    schema: dict[str, Any] = yaml.safe_load(MEASUREMENT_SCHEMA.read_text(encoding="utf-8"))
    top = schema["properties"]
    top["models"] = study_schema["properties"]["models"] | top["models"]
    simulate = top["data"]["items"]["properties"]["simulate"]["properties"]
    _describe(top, MeasurementOptions)
    _describe(top["errors"]["properties"], GivenErrors)
    _describe(top["fit"]["properties"], FitOptions)
    _describe(top["fit"]["properties"]["ldf"]["properties"], Ldf)
    _describe(top["calibration"]["properties"], CalibrationOptions, only_listed=True)
    _describe(simulate["observatory"]["properties"], Observatory)
    return schema


def _describe(rules: dict[str, Any], record: type, *, only_listed: bool = False) -> None:
    """Give each field of a dataclass a rule with its meaning and limits. Defaults stay its own."""
    for name, about in about_fields(record).items():
        if only_listed and name not in rules:
            continue
        limits = number_rule(about.limits) if about.limits else {}
        rules[name] = {"description": about.meaning, **limits, **rules.get(name, {})}


def _homes(name: str, schema: Mapping[str, Any], path: str) -> Iterator[str]:
    """Yield the path of each mapping within a schema that takes a key of this name."""
    if "items" in schema:
        yield from _homes(name, schema["items"], f"{path}[...]")
    for key, rule in schema.get("properties", {}).items():
        if key == name:
            yield path
        yield from _homes(name, rule, f"{path}.{key}")


def with_right_place(error: UnknownKeyError, study_schema: Mapping[str, Any]) -> InputError:
    """Return the error for an unknown key, which says where it belongs if it is only misplaced."""
    name = str(error.key[-1])
    homes = list(_homes(name, measurement_schema(study_schema), "measurement"))
    # A mock observatory repeats many keys of the analysis, which are likelier to be meant.
    homes = [home for home in homes if ".simulate" not in home] or homes
    if homes:
        place = "under " + " or ".join(f"'{home}'" for home in homes)
    elif name in study_schema["properties"]:
        place = "at the top level"
    else:
        return error
    return refusal(error.key, f"unknown key here; it belongs {place}, so check its indentation")
