"""Checks of the config files among Snakemake's options; its own reader names no file or line."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

import yaml

from muonldf.errors import InputError, located, warn
from muonldf.files.atomic import write_text
from muonldf.tabular.text import mended, opened_text

_OPTIONS = ("--configfile", "--configfiles")


def _check_syntax(text: str) -> None:
    with suppress(ValueError):
        if isinstance(json.loads(text), dict):
            return
    try:
        root = yaml.compose(text)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}: " if mark else ""
        raise InputError(f"{place}not valid YAML: {getattr(error, 'problem', error)}") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError("it holds no settings; write them as `key: value`")
    keys = [key.value for key, _ in root.value]
    for index, (key, _) in enumerate(root.value):
        if key.value in keys[:index]:
            raise InputError(f"line {key.start_mark.line + 1}: the key {key.value!r} is repeated")


def _readable(name: str) -> str:
    """The file, or a copy in UTF-8, which is all that Snakemake reads."""
    if Path(name).is_fifo():
        return name  # it can be read only once
    with located(name):
        with open(name, "rb") as file, opened_text(file) as stream:
            text = mended(raw := stream.read())
        _check_syntax(text)
        with suppress(UnicodeError):
            if Path(name).read_text(encoding="utf-8-sig") == text:
                return name
        if text != raw:
            warn(f"{name}: not UTF-8, so read as Windows-1252")
        # A cluster's nodes read it too, so it cannot go to a temporary folder.
        copy = Path(".snakemake", "configs", hashlib.sha256(text.encode()).hexdigest() + ".yaml")
        copy.parent.mkdir(parents=True, exist_ok=True)
        write_text(copy, text)
        return str(copy)


def with_readable_configs(arguments: list[str]) -> list[str]:
    is_named = any(argument.startswith(_OPTIONS) for argument in arguments)
    if not is_named and Path("config.yaml").is_file():
        warn("config.yaml is not read unless you add --configfile config.yaml")
    checked, in_configs = [], False
    for argument in arguments:
        option, _, value = argument.partition("=")
        if argument.startswith("-"):
            in_configs = argument in _OPTIONS
            is_joined = option in _OPTIONS and value
            checked.append(f"{option}={_readable(value)}" if is_joined else argument)
        else:
            checked.append(_readable(argument) if in_configs else argument)
    return checked
