"""The topic of what a calibration was given: its files and its options."""

import json

import xarray as xr

from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.topic import Topic
from muonldf.errors import printable
from muonldf.wording import first_few

_MOST_FILES = 6
_OPTIONS_OF_FITS = ("trigger_muons", "reference_area_m2", "charge_spread")


def _option_lines(result: xr.Dataset) -> list[str]:
    """Return a line for each option that is set and bears on the calibration."""
    lines = []
    for name, value in json.loads(result.attrs.get("settings", "{}")).items():
        is_set = bool(value) or (name == "dead_time_ns" and value is not None)
        if name in _OPTIONS_OF_FITS or not is_set:
            continue
        if isinstance(value, dict):
            value = [f"{theirs}={ours}" for theirs, ours in value.items()]
        parts = value if isinstance(value, list) else [value]
        texts = [f"{part:.10g}" if isinstance(part, float) else str(part) for part in parts]
        lines.append(printable(f"{name}: {', '.join(texts)}"))
    return lines


def _quote(facts: Facts, result: xr.Dataset) -> None:
    files = [printable(name) for name in result["file"].values.tolist()]
    facts.logic["files"] = first_few(files, _MOST_FILES)
    facts.logic["options"] = _option_lines(result)


def topic(result: xr.Dataset) -> Topic:
    """Return the topic."""
    return Topic(_quote)
