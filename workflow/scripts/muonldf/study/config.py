"""From a study's config as it was typed to settings that are complete and checked.

The JSON schema in workflow/schemas lists the keys. What it says of a counter and of the lateral
distribution (LDF) is filled in from the library, so that the config, the commands and the functions
share their defaults and limits. The config is completed with the defaults, checked against the
schema, and then checked for what a schema cannot say. Every error names its key.
"""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

import jsonschema
import yaml

from muonldf.described import Limits, about_fields
from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.fitting.methods import METHODS
from muonldf.fitting.settings import BETA_RANGE
from muonldf.ldf import SLOPE_LIMITS, Ldf
from muonldf.primaries import primary_name
from muonldf.study.folders import study_folders
from muonldf.study.locations import SCHEMA
from muonldf.templates.cascade.generators import GENERATORS
from muonldf.templates.sources import NAMED_SOURCES, SHIPPED

# The path to a value within the config, such as ("detectors", 0, "segments").
Key = tuple[str | int, ...]

_MOST_JOBS = 50_000
# What messages call each type of the schema.
_TYPE_NAMES = {
    "integer": "a whole number",
    "number": "a number",
    "string": "text",
    "array": "a list",
    "object": "a mapping",
}


def checked_settings(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the config with its defaults, or raise an InputError at the first wrong key.

    Primaries get their usual names, and zenith angles and energies are sorted.
    """
    schema = full_schema()
    settings: dict[str, Any] = _completed(config, schema, ())
    _check_schema(settings, schema)
    _check_methods(settings["methods"])
    settings["primaries"] = _primary_names(settings["primaries"])
    _check_distinct("primaries", settings["primaries"])
    for key in ("models", "detectors"):
        _check_distinct(key, [entry["name"] for entry in settings[key]])
    for key in ("zeniths", "lg_energies"):
        # Values that differ only beyond ten digits would name the same cell.
        rounded = [f"{value:.10g}" for value in settings[key]]
        _check_distinct(key, rounded)
        settings[key] = sorted(float(value) for value in rounded)
    _check_order(("beta_range",), settings["beta_range"])
    for index, model in enumerate(settings["models"]):
        if "generator" in model:
            model["generator"] = model["generator"].lower()
        _check_model(("models", index), model)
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
        _fill_in(detector[name], Counter, name)
    # The reference distance suits an array's spacing, so a config gives it with each detector.
    _fill_in(detector["reference_distance_m"], Ldf, "reference_m")
    for name, rule in top["ldf"]["properties"].items():
        _fill_in(rule, Ldf, name)
    top["beta_range"]["items"] = _number_rule(SLOPE_LIMITS)
    top["beta_range"]["default"] = list(BETA_RANGE)
    return schema


def _number_rule(limits: Limits) -> dict[str, Any]:
    """Return the schema of a number within these limits."""
    kind = "integer" if limits.whole else "number"
    return {"type": kind, "minimum": limits.least, "maximum": limits.most}


def _fill_in(rule: dict[str, Any], record: type, name: str) -> None:
    """Add to a key's schema what a field of a dataclass says, unless the schema has it already."""
    about = about_fields(record)[name]
    from_library: dict[str, Any] = {"description": about.meaning}
    if about.limits:
        from_library |= _number_rule(about.limits)
    default = getattr(record, name)
    if default is not None:
        from_library["default"] = default
    for keyword, value in from_library.items():
        rule.setdefault(keyword, value)


# Completing the config.


def _completed(value: Any, schema: Mapping[str, Any], key: Key) -> Any:
    """Return a value with its defaults, and in the schema's type where that loses nothing.

    A value of a wrong type is returned as it is, for the check against the schema to refuse.
    """
    kind = schema.get("type")
    if kind in ("integer", "number"):
        return _as_number(value, kind, key)
    if kind == "string" and type(value) in (int, float):
        return str(value)
    if kind == "array" and isinstance(value, list):
        return [_completed(item, schema["items"], (*key, i)) for i, item in enumerate(value)]
    if kind == "object" and isinstance(value, Mapping):
        if "allOf" in schema:
            return _completed_model(value, schema, key)
        return _completed_mapping(value, schema, key)
    return value


def _as_number(value: Any, kind: str, key: Key) -> Any:
    """Return a float for the kind "number" and an int for "integer", if the value is one."""
    # Nested --config values, and YAML's 1e4, arrive as text.
    if isinstance(value, str):
        with suppress(ValueError):
            value = int(value) if value.isdecimal() else float(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if isinstance(value, float) and not math.isfinite(value):
        raise _refusal(key, f"must be finite, not {value}")
    if kind == "number":
        # Adding zero turns -0.0, which would name another cell, into 0.0.
        return value + 0.0
    return int(value) if value == int(value) else value


def _completed_model(model: Mapping[Any, Any], schema: Mapping[str, Any], key: Key) -> Any:
    """Return an entry of `models`, completed by the branch of the schema for its source."""
    if str(model.get("name")) in NAMED_SOURCES:
        model = {"source": NAMED_SOURCES[model["name"]], **model}
    for branch in schema["allOf"]:
        if branch["if"]["properties"]["source"]["const"] == model.get("source"):
            return _completed_mapping(model, branch["then"], key)
    return dict(model)


def _completed_mapping(given: Mapping[Any, Any], schema: Mapping[str, Any], key: Key) -> Any:
    """Return a mapping with the defaults of the keys that it lacks. An unknown key is refused."""
    if "properties" not in schema:
        return dict(given)
    known = schema["properties"]
    for name in given:
        if name not in known:
            raise _refusal((*key, str(name)), _unknown("key", str(name), known))
    if "positions" in given:
        # A layout from a table takes none of a grid's defaults.
        if len(given) > 1:
            raise _refusal(key, "give either positions or a grid, not both")
        return dict(given)
    defaults = {name: rule["default"] for name, rule in known.items() if "default" in rule}
    values = {**defaults, **given}
    return {name: _completed(value, known[name], (*key, name)) for name, value in values.items()}


# The checks.


def _refusal(key: Iterable[str | int], cause: str) -> InputError:
    """Return the error for a key, which it spells like detectors[0].segments."""
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in key)
    return InputError(f"config key '{path.removeprefix('.')}': {cause}")


def _unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Return the message for an unknown name, with the nearest known one or else all of them."""
    close = get_close_matches(name.lower(), list(known), n=1)
    hint = f"did you mean '{close[0]}'?" if close else f"known: {', '.join(known)}"
    return f"unknown {kind}; {hint}"


def _check_schema(settings: Mapping[str, Any], schema: Mapping[str, Any]) -> None:
    errors = jsonschema.Draft202012Validator(schema).iter_errors(settings)
    error = next(errors, None)
    if error is None:
        return
    cause = error.message
    if error.validator == "type":
        cause = f"must be {_TYPE_NAMES[error.validator_value]}, not {error.instance!r}"
    elif error.validator == "pattern":
        cause = (
            f"{error.instance!r} must be up to 40 letters, digits and . _ + -, "
            "and start with a letter or digit"
        )
    raise _refusal(error.absolute_path, cause)


def _check_methods(methods: list[str]) -> None:
    for index, method in enumerate(methods):
        if method not in METHODS:
            raise _refusal(("methods", index), _unknown(f"method '{method}'", method, METHODS))


def _primary_names(primaries: list[str]) -> list[str]:
    """Return the usual name of each nucleus, such as "iron" for "Fe" or "56"."""
    names = []
    for index, primary in enumerate(primaries):
        try:
            names.append(primary_name(primary))
        except InputError as error:
            raise _refusal(("primaries", index), str(error)) from None
    return names


def _check_distinct(key: str, names: list[str]) -> None:
    # The names go into paths, and some file systems ignore case.
    lower_case = [name.lower() for name in names]
    for index, name in enumerate(names):
        if lower_case[index] in lower_case[:index]:
            raise _refusal((key, index), f"'{name}' is listed twice")


def _check_order(key: Key, pair: list[float]) -> None:
    if pair[0] > pair[1]:
        raise _refusal(key, f"the lower limit must come first in {pair}")


def _check_model(key: Key, model: Mapping[str, Any]) -> None:
    _check_order((*key, "fit_range_m"), model["fit_range_m"])
    if model["source"] == "shipped" and not model["name"].lower().startswith(SHIPPED):
        cause = (
            f"the shipped templates are those of {SHIPPED}, so the name must begin with that; "
            "other generators need `source: cascade`"
        )
        raise _refusal((*key, "name"), cause)
    if "generator" in model and model["generator"] not in GENERATORS:
        cause = f"unknown generator '{model['generator']}'; known: {', '.join(GENERATORS)}"
        raise _refusal((*key, "generator"), cause)


def _check_detector(key: Key, detector: Mapping[str, Any]) -> None:
    """Refuse values that are each within their limits, but make no counter together."""
    try:
        Counter.from_settings(detector)
    except InputError as error:
        raise _refusal(key, str(error)) from None


def _check_charge(settings: Mapping[str, Any]) -> None:
    """Refuse a method of the charge that would only repeat profile_live in every detector."""
    if any("charge_spread" in detector for detector in settings["detectors"]):
        return
    for index, method in enumerate(settings["methods"]):
        if METHODS[method].observable == "charge":
            raise _refusal(("methods", index), f"{method} needs a detector with a charge_spread")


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
        raise _refusal(("events_per_job",), cause)
