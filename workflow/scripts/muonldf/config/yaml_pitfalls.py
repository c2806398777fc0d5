"""Checks of a config as it was typed.

YAML's reader keeps only the last of two equal keys, reads 030 as 24 and the name 2.10 as 2.1, and
says nothing. These checks work on its tree of nodes, which still has the text and its lines.
"""

import json
import re
from contextlib import suppress
from typing import Any

import yaml

from muonldf.errors import InputError

_TEXT_KEYS = "name files ldf times positions results logs generator join mask calibration".split()
_NUMBER_TAGS = ("tag:yaml.org,2002:int", "tag:yaml.org,2002:float")


def _refusal(node: yaml.Node, cause: str) -> InputError:
    return InputError(f"line {node.start_mark.line + 1}: {cause}")


def _check_scalar(node: yaml.ScalarNode, key: str) -> None:
    """Refuse a value of this key that YAML reads as another number than the one it looks like."""
    if node.tag not in _NUMBER_TAGS:
        return
    typed = node.value
    read = yaml.safe_load(typed)
    if key in _TEXT_KEYS and str(read) != typed:
        raise _refusal(node, f"YAML reads the {key} {typed} as the number {read}; put it in quotes")
    if ":" in typed:
        raise _refusal(node, f"YAML reads {typed} in base 60, as {read}; write a decimal number")
    if re.fullmatch(r"[+-]?0[0-9_]+", typed):
        meant = int(typed.replace("_", ""))
        if read != meant:
            raise _refusal(node, f"YAML reads {typed} in base 8, as {read}; write {meant}")


def _check_node(node: yaml.Node, key: str, seen: set[int], *, numbers: bool) -> None:
    """Refuse repeated keys below a node and, if `numbers` is set, misread numbers."""
    if id(node) in seen:  # an alias
        return
    seen.add(id(node))
    if isinstance(node, yaml.MappingNode):
        lines: dict[str, int] = {}
        for name, value in node.value:
            text = str(name.value)
            if text in lines and text != "<<":
                hint = "; does a new entry lack its dash?" if key else ""
                raise _refusal(name, f"the key {text!r} is repeated from line {lines[text]}{hint}")
            lines[text] = name.start_mark.line + 1
            _check_node(value, text, seen, numbers=numbers)
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _check_node(item, key, seen, numbers=numbers)
    elif numbers and isinstance(node, yaml.ScalarNode):
        _check_scalar(node, key)


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return the pairs of a JSON object as a mapping, and refuse a repeated key."""
    mapping = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"the key {key!r} is repeated")
        mapping[key] = value
    return mapping


def check_config_text(text: str) -> None:
    """Check the text of a config file, which is JSON or YAML."""
    with suppress(json.JSONDecodeError):
        if isinstance(json.loads(text, object_pairs_hook=_distinct), dict):
            return
    try:
        root = yaml.compose(text)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}: " if mark else ""
        raise InputError(f"{place}not valid YAML: {getattr(error, 'problem', error)}") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError("it holds no settings; write them as `key: value`")
    _check_node(root, "", set(), numbers=True)


def check_config_value(text: str) -> None:
    """Check the value of one `--config` entry, whose numbers arrive as they were typed."""
    with suppress(yaml.YAMLError):
        root = yaml.compose(text)
        if root:
            _check_node(root, "", set(), numbers=False)
