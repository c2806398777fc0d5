"""Prepare the config options of `muonldf run` for Snakemake.

Snakemake's own reader takes only UTF-8, names no file or line in its errors, and keeps only the
last of two --configfile options.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from muonldf.config.command_line import CONFIG, CONFIG_FILES, taken
from muonldf.config.files import checked_text, found
from muonldf.errors import InputError
from muonldf.files.atomic import write_text
from muonldf.warning_records import warn


def _readable(name: str) -> str:
    """Check a config file, and return its path or that of a copy in UTF-8."""
    if Path(name).is_fifo():
        return name  # it can be read only once
    name = found(name)
    text = checked_text(name)
    with suppress(UnicodeError):
        if Path(name).read_text(encoding="utf-8-sig") == text:
            return name
    # A cluster's nodes read it too, so it cannot go to a temporary folder.
    copy = Path(".snakemake", "configs", hashlib.sha256(text.encode()).hexdigest() + ".yaml")
    copy.parent.mkdir(parents=True, exist_ok=True)
    write_text(copy, text)
    return str(copy)


def _config_file(name: str, *, is_first: bool) -> str:
    """Return a readable file for one word after --configfile, which may be a misplaced target."""
    try:
        return _readable(name)
    except InputError as error:
        if is_first or name.lower().endswith((".yaml", ".yml", ".json")):
            raise
        raise InputError(f"{error}. If it is a target, put it before --configfile") from None


def _check_entry(entry: str) -> None:
    key, has_value, value = entry.partition("=")
    if not has_value:
        raise InputError(
            f"--config takes KEY=VALUE. A config file goes after --configfile; if {entry} is a "
            "target, put it before --config"
        )
    if "." in key:
        outer, _, inner = key.partition(".")
        raise InputError(f"--config takes no dots in a key; write '{outer}={{{inner}: {value}}}'")


def with_readable_configs(arguments: list[str]) -> list[str]:
    """Return the arguments with one --configfile and one --config at most, both checked."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    targets = arguments[end:]
    file_uses, options = taken(arguments[:end], CONFIG_FILES)
    entry_uses, options = taken(options, CONFIG)

    if file_uses:
        options.append(CONFIG_FILES[0])
    elif Path("config.yaml").is_file():
        warn("unread config", "config.yaml is not read unless you add --configfile config.yaml")
    for names in file_uses:
        options += [_config_file(name, is_first=index == 0) for index, name in enumerate(names)]

    entries = [entry for use in entry_uses for entry in use]
    for entry in entries:
        _check_entry(entry)
    if entries:
        options += [CONFIG[0], *entries]
    return options + targets
