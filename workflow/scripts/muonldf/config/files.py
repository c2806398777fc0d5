"""Read config files in the encodings in which people save them, and lay them over the default."""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from muonldf.config.yaml_pitfalls import check_config_text
from muonldf.errors import located
from muonldf.files.encodings import mended, opened_text
from muonldf.locations import DEFAULT_CONFIG, ROOT
from muonldf.warning_records import warn


def found(name: str) -> str:
    """Return a config's path. Without a clone, config/smoke.yaml and the like are the install's."""
    if os.path.lexists(name) or Path(name).parent != Path("config"):
        return name
    installed = ROOT / name
    return str(installed) if installed.is_file() else name


def checked_text(name: str) -> str:
    """Return the text of a config file, having refused what YAML would misread in it."""
    with located(name):
        with open(name, "rb") as file, opened_text(file) as stream:
            raw = stream.read()
        text = mended(raw)
        check_config_text(text)
    if text != raw:
        warn("encoding", "not UTF-8, so read as Windows-1252", file=name)
    return text


def _laid_over(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in overlay.items():
        both = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _laid_over(merged[key], value) if both else value
    return merged


def _parsed(text: str) -> Any:
    with suppress(ValueError):
        return json.loads(text)
    return yaml.safe_load(text)


def merged_config(overlays: Iterable[Any]) -> dict[str, Any]:
    """Return the default config with these overlays on it, each a path or a mapping.

    As in Snakemake, mappings merge and lists replace.
    """
    config: dict[str, Any] = {}
    for overlay in (DEFAULT_CONFIG, *overlays):
        if not isinstance(overlay, Mapping):
            overlay = _parsed(checked_text(found(os.fspath(overlay))))
        config = _laid_over(config, overlay)
    return config
