"""From the config as typed to settings that are complete and checked."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from difflib import get_close_matches
from typing import Any

import jsonschema
import yaml

from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.fitting.methods import METHODS
from muonldf.fitting.settings import BETA_RANGE
from muonldf.ldf import Ldf
from muonldf.primaries import primary_name
from muonldf.study.folders import study_folders
from muonldf.study.locations import SCHEMA
from muonldf.templates.cascade.generators import GENERATORS
from muonldf.templates.sources import NAMED_SOURCES, SHIPPED

Key = tuple[str | int, ...]

_MOST_JOBS = 50_000
_KINDS = {
    "integer": "a whole number",
    "number": "a number",
    "string": "text",
    "array": "a list",
    "object": "a mapping",
}


def _refusal(key: Iterable[str | int], cause: str) -> InputError:
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key)
    return InputError(f"config key '{path.removeprefix('.')}': {cause}")


def _unknown(kind: str, name: str, known: Iterable[str]) -> str:
    close = get_close_matches(name.lower(), list(known), n=1)
    hint = f"did you mean '{close[0]}'?" if close else f"known: {', '.join(known)}"
    return f"unknown {kind}; {hint}"


def _number(value: Any, kind: str, key: Key) -> Any:
    # Nested --config values, and YAML's 1e4, arrive as text.
    if isinstance(value, str):
        with suppress(ValueError):
            value = int(value) if value.isdecimal() else float(value)
    if isinstance(value, float) and not math.isfinite(value):
        raise _refusal(key, f"must be finite, not {value}")
    if type(value) in (int, float) and (kind == "number" or value == int(value)):
        # Adding zero turns -0.0, which would name another cell, into 0.0.
        return value + 0.0 if kind == "number" else int(value)
    return value


def _mapping(value: Mapping[Any, Any], schema: Mapping[str, Any], key: Key) -> dict[str, Any]:
    if "allOf" in schema:
        if str(value.get("name")) in NAMED_SOURCES:
            value = {"source": NAMED_SOURCES[value["name"]], **value}
        for branch in schema["allOf"]:
            if branch["if"]["properties"]["source"]["const"] == value.get("source"):
                return _mapping(value, branch["then"], key)
        return dict(value)
    if "properties" not in schema:
        return dict(value)
    known = schema["properties"]
    for name in value:
        if name not in known:
            raise _refusal((*key, str(name)), _unknown("key", str(name), known))
    if "positions" in value:
        if len(value) > 1:
            raise _refusal(key, "give either positions or a grid, not both")
        return dict(value)
    given = {name: rule["default"] for name, rule in known.items() if "default" in rule}
    return {
        name: _completed(item, known[name], (*key, name))
        for name, item in {**given, **value}.items()
    }


def _completed(value: Any, schema: Mapping[str, Any], key: Key) -> Any:
    """With defaults, and with the schema's types where nothing is lost."""
    kind = schema.get("type")
    if kind in ("integer", "number"):
        return _number(value, kind, key)
    if kind == "string" and type(value) in (int, float):
        return str(value)
    if kind == "array" and isinstance(value, list):
        return [_completed(item, schema["items"], (*key, i)) for i, item in enumerate(value)]
    if kind == "object" and isinstance(value, Mapping):
        return _mapping(value, schema, key)
    return value


def _check_schema(settings: Mapping[str, Any], schema: Mapping[str, Any]) -> None:
    for error in jsonschema.Draft202012Validator(schema).iter_errors(settings):
        cause = error.message
        if error.validator == "type":
            cause = f"must be {_KINDS[error.validator_value]}, not {error.instance!r}"
        elif error.validator == "pattern":
            cause = f"{error.instance!r} must be up to 40 letters, digits and . _ + -, "
            cause += "and start with a letter or digit"
        raise _refusal(error.absolute_path, cause)


def _check_distinct(key: str, names: list[str]) -> None:
    # Some file systems ignore case.
    folded = [name.lower() for name in names]
    for index, name in enumerate(names):
        if folded[index] in folded[:index]:
            raise _refusal((key, index), f"'{name}' is listed twice")


def _check_order(key: Key, pair: list[float]) -> None:
    if pair[0] > pair[1]:
        raise _refusal(key, f"the lower limit must come first in {pair}")


def _check_jobs(settings: Mapping[str, Any]) -> None:
    axes = ("models", "detectors", "primaries", "zeniths", "lg_energies")
    cells = math.prod(len(settings[axis]) for axis in axes)
    events, most = settings["events"], settings["events_per_job"]
    batches = cells * math.ceil(events / most) if events > most else cells / (most // events)
    if (jobs := math.ceil(batches) * (1 + len(settings["methods"]))) > _MOST_JOBS:
        cause = f"{most} makes {jobs:,} jobs, above the limit of {_MOST_JOBS:,}; raise it"
        raise _refusal(("events_per_job",), cause)


def _schema() -> dict[str, Any]:
    """With the defaults that the library and the command have too."""
    schema: dict[str, Any] = yaml.safe_load(SCHEMA.read_text(encoding="utf-8"))
    top, shape = schema["properties"], asdict(Ldf())
    detector = asdict(Counter()) | {"reference_distance_m": shape.pop("reference_m")}
    for keys, defaults in (
        (top["detectors"]["items"]["properties"], detector),
        (top["ldf"]["properties"], shape),
        (top, {"beta_range": list(BETA_RANGE)}),
    ):
        for key, default in defaults.items():
            keys[key] |= {} if default is None else {"default": default}
    return schema


def checked_settings(config: Mapping[str, Any]) -> dict[str, Any]:
    """Raise on the first thing wrong, naming its key."""
    schema = _schema()
    settings: dict[str, Any] = _completed(config, schema, ())
    _check_schema(settings, schema)
    for index, method in enumerate(settings["methods"]):
        if method not in METHODS:
            raise _refusal(("methods", index), _unknown(f"method '{method}'", method, METHODS))
    for index, primary in enumerate(settings["primaries"]):
        try:
            settings["primaries"][index] = primary_name(primary)
        except InputError as error:
            raise _refusal(("primaries", index), str(error)) from None
    _check_distinct("primaries", settings["primaries"])
    for key in ("models", "detectors"):
        _check_distinct(key, [entry["name"] for entry in settings[key]])
    for key in ("zeniths", "lg_energies"):
        _check_distinct(key, [f"{value:.10g}" for value in settings[key]])
        settings[key] = sorted(float(f"{value:.10g}") for value in settings[key])
    _check_order(("beta_range",), settings["beta_range"])
    for index, model in enumerate(settings["models"]):
        _check_order(("models", index, "fit_range_m"), model["fit_range_m"])
        if model["source"] == "shipped" and not model["name"].lower().startswith(SHIPPED):
            cause = (
                f"the shipped templates are those of {SHIPPED}, so the name must begin with that; "
                "other generators need `source: cascade`"
            )
            raise _refusal(("models", index, "name"), cause)
        if "generator" in model:
            model["generator"] = name = model["generator"].lower()
            if name not in GENERATORS:
                cause = f"unknown generator '{name}'; known: {', '.join(GENERATORS)}"
                raise _refusal(("models", index, "generator"), cause)
    for index, detector in enumerate(settings["detectors"]):
        try:
            Counter.from_settings(detector)
        except InputError as error:
            raise _refusal(("detectors", index), str(error)) from None
    _check_jobs(settings)
    settings["pathvars"] = study_folders(settings["pathvars"])
    return settings
