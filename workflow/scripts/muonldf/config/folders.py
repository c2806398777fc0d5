"""The folders of a study's results and logs, from the config's `pathvars`.

Pathvars are Snakemake's names for folders. One may refer to another, as in `out/<run>`.
"""

import os
import re
from collections.abc import Mapping

from muonldf.errors import InputError

_USUAL = {"results": "results", "logs": "logs"}
_REFERENCE = re.compile(r"<([a-z][a-z0-9_]*)>")


def _expanded(key: str, pathvars: Mapping[str, str], within: tuple[str, ...] = ()) -> str:
    """Return a pathvar with its references filled in. `within` are those that have led to it."""
    if key not in pathvars or key in within:
        cause = "refers to itself" if key in within else "is not among the pathvars"
        raise InputError(f"config key 'pathvars.{within[-1]}': <{key}> {cause}")
    return _REFERENCE.sub(lambda name: _expanded(name[1], pathvars, (*within, key)), pathvars[key])


def study_folders(pathvars: Mapping[str, str]) -> dict[str, str]:
    """Return the two folders in their plainest form, and refuse a pathvar that has no use.

    >>> study_folders({"run": "a", "results": "./out/<run>/"})
    {'results': 'out/a', 'logs': 'logs'}
    """
    referred = _REFERENCE.findall(" ".join(pathvars.values()))
    for key in pathvars:
        if key not in _USUAL and key not in referred:
            raise InputError(f"config key 'pathvars.{key}': unknown key; known: results, logs")
    folders = {}
    for key in _USUAL:
        expanded = _expanded(key, _USUAL | dict(pathvars))
        folder = os.path.normpath(os.path.expanduser(expanded))
        if folder == "." or set(folder) & set("{}<>\n"):
            raise InputError(
                f"config key 'pathvars.{key}': {pathvars[key]!r} must name a folder other than "
                "the working directory, without any of { } < >"
            )
        folders[key] = folder
    return folders
