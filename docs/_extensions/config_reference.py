"""The directive `config-keys`: every key of the config with its meaning, default and limits.

All of it is read from the schema that checks a config. A default that the schema lacks is that of
config/config.yaml, or of the library's dataclass that takes the key.
"""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from muonldf.config.measurement_schema import measurement_schema
from muonldf.config.study import full_schema
from muonldf.experiment.options.fit import FitOptions
from muonldf.ldf import Ldf
from muonldf.locations import DEFAULT_CONFIG
from muonldf.measurement.options import MeasurementOptions
from muonldf.simulation.mock.settings import Observatory

Rule = Mapping[str, Any]  # the part of a schema that describes one value

# The dataclass that gives a section its defaults.
_RECORDS = {
    "measurement": MeasurementOptions,
    "measurement.fit": FitOptions,
    "measurement.fit.ldf": Ldf,
    "measurement.data.simulate.observatory": Observatory,
}


def _as_yaml(value: Any) -> str:
    """Return a value as it is typed in a config."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_as_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_as_yaml, value)) + "]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _limits(rule: Rule) -> str:
    """Return the values that a key, or each item of its list, may take."""
    rule = rule.get("items", rule)
    if "enum" in rule:
        return "One of " + ", ".join(f"`{choice}`" for choice in rule["enum"]) + "."
    words = {"minimum": "from", "exclusiveMinimum": "above", "maximum": "up to"}
    ends = [f"{word} {rule[end]:,.10g}" for end, word in words.items() if end in rule]
    kind = "Whole numbers" if rule.get("type") == "integer" else "Values"
    return f"{kind} {' '.join(ends)}." if ends else ""


def _entries(section: Rule, defaults: Mapping[str, Any]) -> Iterator[str]:
    """Yield an item of a Markdown list for each key of a section that has no keys of its own."""
    for key, rule in section.get("properties", {}).items():
        if _keys_below(rule):
            continue
        default = rule.get("default", defaults.get(key))
        if default not in (None, "", (), {}):
            standing = f"Default: `{_as_yaml(default)}`."
        else:
            standing = "Required." if key in section.get("required", ()) else ""
        yield f"- **`{key}`**: {rule['description']} {_limits(rule)} {standing}"


def _keys_below(rule: Rule) -> Mapping[str, Rule]:
    return rule.get("items", rule).get("properties", {})


def _defaults(path: str) -> Mapping[str, Any]:
    if not path:
        return yaml.safe_load(DEFAULT_CONFIG.read_text(encoding="utf-8"))
    if path in _RECORDS:
        return {field.name: field.default for field in fields(_RECORDS[path])}
    return {}


def _models(entry: Rule) -> Iterator[str]:
    """Yield the keys that all sources share, and then those of each source."""
    branches = {
        branch["if"]["properties"]["source"]["const"]: branch["then"] for branch in entry["allOf"]
    }
    shared = {
        key: rule
        for key, rule in next(iter(branches.values()))["properties"].items()
        if all(key in branch["properties"] for branch in branches.values())
    }
    yield from _entries({**entry, "properties": shared | entry["properties"]}, {})
    for source, branch in branches.items():
        own = {key: rule for key, rule in branch["properties"].items() if key not in shared}
        yield f"\n### `source: {source}`\n\n{branch['description']}\n"
        yield from _entries({**branch, "properties": own}, {})


def _section(path: str, rule: Rule) -> Iterator[str]:
    """Yield the lines of a section's own keys, and then those of the sections within it."""
    title = f"`{path}`" if path else "The top level"
    yield f"\n{'###' if '.' in path else '##'} {title}\n"
    if path:
        yield rule["description"] + "\n"
    section = rule.get("items", rule)
    if path == "models":
        yield from _models(section)
    elif path == "measurement.models":
        yield f"Default: `{_as_yaml(rule['default'])}`."
    else:
        yield from _entries(section, _defaults(path))
        for key, below in section["properties"].items():
            if _keys_below(below):
                yield from _section(f"{path}.{key}".lstrip("."), below)


def config_reference() -> str:
    """Return the reference of all keys, in Markdown."""
    schema = full_schema()
    top = schema["properties"]
    measurement = top.pop("measurement")
    top["measurement"] = measurement_schema(schema) | {"description": measurement["description"]}
    return "\n".join(_section("", schema))


class ConfigKeys(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return self.parse_text_to_nodes(config_reference(), allow_section_headings=True)


def setup(app: Sphinx) -> None:
    app.add_directive("config-keys", ConfigKeys)
