"""Checks of Snakemake's command line, where it would lose or change what a user has typed."""

import base64
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal

from muonldf.config.yaml_pitfalls import check_config_text, check_config_value
from muonldf.errors import InputError, located

# Each option, with all its spellings.
CONFIG_FILES = ("--configfile", "--configfiles")
CONFIG = ("--config", "-C")
_DEFAULT_RESOURCES = ("--default-resources", "--default-res")
_ENCODED = "base64//"
_PLAIN_NAME = re.compile(r"(slurm_(?:account|partition|qos))=([\w.,+@/-]+)")


def _split(argument: str, names: Sequence[str]) -> tuple[str, list[str]]:
    """Return an argument's option, and the value that is joined to it as in -Cx or --config=x."""
    if argument[:2] in names and argument[2:3] not in ("", "="):
        return argument[:2], [argument[2:]]
    option, equals, value = argument.partition("=")
    return option, [value] if equals else []


def taken(arguments: Sequence[str], names: Sequence[str]) -> tuple[list[list[str]], list[str]]:
    """Return the values of each use of the option with these names, and the other arguments.

    >>> taken(["a", "-C", "x=1", "y=2", "-n", "--config=z=3", "b"], CONFIG)
    ([['x=1', 'y=2'], ['z=3']], ['a', '-n', 'b'])
    """
    uses: list[list[str]] = []
    others = []
    inside = False  # whether plain words are still values of the option
    for argument in arguments:
        option, values = _split(argument, names)
        if argument.startswith("-"):
            inside = argument in names
        if option in names:
            uses.append(values)
        elif inside:
            uses[-1].append(argument)
        else:
            others.append(argument)
    return uses, others


def _check_used_once(arguments: Sequence[str], names: Sequence[str]) -> None:
    uses, _ = taken(arguments, names)
    if len(uses) > 1:
        together = " ".join(value for use in uses for value in use)
        raise InputError(f"a second {names[0]} would drop the first; write {names[0]} {together}")


def _check_entries(entries: Sequence[str]) -> None:
    """Check the KEY=VALUE entries of one --config."""
    keys = set()
    for entry in entries:
        key, _, value = entry.partition("=")
        with located(f"--config {entry}"):
            if key in keys:
                raise InputError("the key is repeated")
            check_config_value(value)
        keys.add(key)


def check_configs(arguments: Sequence[str], files: Iterable[str | Path]) -> None:
    """Refuse options and config files in which Snakemake would drop or misread something."""
    _check_used_once(arguments, CONFIG_FILES)
    _check_used_once(arguments, CONFIG)
    uses, _ = taken(arguments, CONFIG)
    for entries in uses:
        _check_entries(entries)
    for path in map(Path, files):
        # A pipe is no file, and has been read already.
        if path.is_file():
            with located(path):
                check_config_text(path.read_text(encoding="utf-8-sig"))


def _decoded(entry: str) -> str:
    """Return an option's value as typed. Snakemake encodes those for a cluster's job."""
    if not entry.startswith(_ENCODED):
        return entry
    return base64.b64decode(entry.removeprefix(_ENCODED)).decode()


def slurm_names(arguments: Sequence[str]) -> dict[str, str]:
    """Return the account, partition and QOS among the default resources, as they were typed.

    Snakemake runs such values as Python, in which `all` is a function and 2024-12 is 2012.

    >>> slurm_names(["--default-resources", "slurm_account=2024-12", "mem_mb=10"])
    {'slurm_account': '2024-12'}
    >>> slurm_names(["--default-resources", "base64//c2x1cm1fcGFydGl0aW9uPWFsbA=="])
    {'slurm_partition': 'all'}
    """
    uses, _ = taken(arguments, _DEFAULT_RESOURCES)
    entries = uses[-1] if uses else []
    matches = [_PLAIN_NAME.fullmatch(_decoded(entry)) for entry in entries]
    return {match[1]: match[2] for match in matches if match}


def report_mode(arguments: Sequence[str]) -> Literal["alone", "after the run"] | None:
    """Return whether Snakemake is asked for its report, and whether it runs the workflow first.

    >>> report_mode(["--report=page.html"]), report_mode(["--cores", "2"])
    ('alone', None)
    """
    uses, others = taken(arguments, ("--report", "--reporter"))
    if not uses:
        return None
    return "after the run" if "--report-after-run" in others else "alone"
