"""The topic of how the measurement was made: the versions, the config, and the input files."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from muonldf.documents.typesetting.quoted import Facts, listed
from muonldf.documents.typesetting.report_tables import cut_short, report_table
from muonldf.documents.typesetting.table import Column, Table, frame_of
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.wording import and_more

if TYPE_CHECKING:
    from muonldf.documents.typesetting.report_results import ReportResults, ReportScope

_MOST_FILES = 12
_MOST_ENTRIES = 6  # of a list in the config, such as the periods
_LONGEST_VALUE = 500
_LONGEST_PATH = 80
_CHECKSUM_DIGITS = 16


def _as_yaml(value: Any) -> str:
    """Return a value on one line, much as a config has it. Keys without a value are left out.

    >>> _as_yaml({"quiet_ns": [0, 1800], "mask": None, "core": "free"})
    '{quiet_ns: [0, 1800], core: free}'
    """
    if isinstance(value, Mapping):
        pairs = [f"{key}: {_as_yaml(entry)}" for key, entry in value.items() if _is_set(entry)]
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_as_yaml, value)) + "]"
    return value if isinstance(value, str) else json.dumps(value)


def _is_set(value: Any) -> bool:
    return value is not None and _as_yaml(value) not in ("[]", "{}")


def _config_rows(settings: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield a row for each key of the config, and for each period and model. The data lead."""
    for key, value in {"data": settings["data"], **settings}.items():
        if _is_set(value):
            entries = value if key in ("data", "models") else [value]
            for place, entry in enumerate(entries, start=1):
                yield {"key": key, "entry": place, "value": _as_yaml(entry)}


def _config_table(results: ReportResults) -> Table:
    """Tabulate the config. Long lists and values are printed in part."""
    rows = frame_of(_config_rows(results.settings))
    values = rows["value"].apply(cut_short, longest=_LONGEST_VALUE)
    left_out = rows.groupby("key")["entry"].transform("max") - _MOST_ENTRIES
    values = values.where(rows["entry"] <= _MOST_ENTRIES, left_out.map(and_more))
    printed = rows.assign(value=values)[rows["entry"] <= _MOST_ENTRIES + 1]
    return report_table(rows, printed, [Column("key", "Key"), Column("value", "Value")])


def _checksums(results: ReportResults) -> dict[str, str]:
    return dict(json.loads(results.measurement.attrs["input_sha256"]))


def _files_table(results: ReportResults) -> Table:
    """Tabulate the input files with their checksums. The first few are printed."""
    checksums = _checksums(results)
    rows = frame_of({"file": list(checksums), "sha256": list(checksums.values())})
    printed = [
        {
            "file": path if len(path) <= _LONGEST_PATH else "..." + path[-_LONGEST_PATH:],
            "sha256": checksums[path][:_CHECKSUM_DIGITS],
        }
        for path in list(checksums)[:_MOST_FILES]
    ]
    columns = [Column("file", "File"), Column("sha256", "SHA-256, first digits")]
    return report_table(rows, frame_of(printed), columns)


def _quote(facts: Facts, results: ReportResults) -> None:
    """Quote the versions with which the measurement was made, and count its input files."""
    versions = json.loads(results.measurement.attrs["versions"])
    facts.texts["version"] = versions.pop("muonldf")
    facts.texts["versions"] = listed(f"{name} {version}" for name, version in versions.items())
    facts.logic["uses_charge"] = bool(results.measurement["uses_charge"])
    files = len(_checksums(results))
    facts.count("input_files", files)
    facts.count("printed_files", min(files, _MOST_FILES))


def topic(scope: ReportScope) -> Topic:
    """Return the topic."""
    return Topic(
        _quote,
        tables={
            "config": Exhibit(_config_table, "The config of the measurement."),
            "files": Exhibit(_files_table, "The input files."),
        },
        needs=("measurement",),
    )
