"""Completing a config by its JSON schema, and checking it against that. Every error names its key.

A *rule* is the part of a schema that describes one value.
"""

import datetime
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

import jsonschema

from muonldf.errors import InputError
from muonldf.option_fields import Limits, about_fields
from muonldf.templates.sources import NAMED_SOURCES

# The path to a value within the config, such as ("detectors", 0, "segments").
Key = tuple[str | int, ...]

# What messages call each type of the schema.
_TYPE_NAMES = {
    "integer": "a whole number",
    "number": "a number",
    "string": "text",
    "array": "a list",
    "object": "a mapping",
}


class UnknownKeyError(InputError):
    """The error for a key that its mapping does not take."""

    key: Key


# Rules from the library's descriptions.


def number_rule(limits: Limits) -> dict[str, Any]:
    """Return the schema of a number within these limits."""
    kind = "integer" if limits.whole else "number"
    return {"type": kind, "minimum": limits.least, "maximum": limits.most}


def fill_in(rule: dict[str, Any], record: type, name: str) -> None:
    """Add to a key's schema what a field of a dataclass says, unless the schema has it already."""
    about = about_fields(record)[name]
    from_library: dict[str, Any] = {"description": about.meaning}
    if about.limits:
        from_library |= number_rule(about.limits)
    default = getattr(record, name)
    if default is not None:
        from_library["default"] = default
    for keyword, value in from_library.items():
        rule.setdefault(keyword, value)


# Completing the config.


def completed(value: Any, schema: Mapping[str, Any], key: Key) -> Any:
    """Return a value with its defaults, and in the schema's type where that loses nothing.

    A value of a wrong type is returned as it is, for the check against the schema to refuse.
    """
    kind = schema.get("type")
    if kind in ("integer", "number"):
        return _as_number(value, kind, key)
    if kind == "string" and type(value) in (int, float, datetime.date):
        return str(value)
    if kind == "array" and isinstance(value, list):
        return [completed(item, schema["items"], (*key, i)) for i, item in enumerate(value)]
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
        raise refusal(key, f"must be finite, not {value}")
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
            raise _unknown_key((*key, str(name)), known)
    if "positions" in given:
        # A layout from a table takes none of a grid's defaults.
        if len(given) > 1:
            raise refusal(key, "give either positions or a grid, not both")
        return dict(given)
    defaults = {name: rule["default"] for name, rule in known.items() if "default" in rule}
    values = {**defaults, **given}
    return {name: completed(value, known[name], (*key, name)) for name, value in values.items()}


# The checks.


def refusal(key: Iterable[str | int], cause: str) -> InputError:
    """Return the error for a key, which it spells like detectors[0].segments."""
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in key)
    return InputError(f"config key '{path.removeprefix('.')}': {cause}")


def _unknown_key(key: Key, known: Iterable[str]) -> UnknownKeyError:
    error = UnknownKeyError(*refusal(key, unknown_name("key", str(key[-1]), known)).args)
    error.key = key
    return error


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """Return the message for an unknown name, with the nearest known one or else all of them."""
    close = get_close_matches(name.lower(), list(known), n=1)
    hint = f"did you mean '{close[0]}'?" if close else f"known: {', '.join(known)}"
    return f"unknown {kind}; {hint}"


def check_schema(settings: Mapping[str, Any], schema: Mapping[str, Any], key: Key = ()) -> None:
    """Refuse the first value that breaks its rule. `key` is the settings' own place."""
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
    raise refusal((*key, *error.absolute_path), cause)


def check_distinct(key: Key, names: list[str]) -> None:
    """Refuse the first name that repeats an earlier one of the list at this key."""
    # The names go into paths, and some file systems ignore case.
    lower_case = [name.lower() for name in names]
    for index, name in enumerate(names):
        if lower_case[index] in lower_case[:index]:
            raise refusal((*key, index), f"'{name}' is listed twice")
