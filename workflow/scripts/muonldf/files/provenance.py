"""The attributes in which every netCDF file of the project records how it was made.

They hold the version of the file format, the settings, the random seed, the checksums of the
input files, and the versions of Python and of the packages that took part.
"""

import hashlib
import json
import os
import platform
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from muonldf.files.atomic import PathLike
from muonldf.files.folders import data_files

FORMAT_VERSION = 1
_PACKAGES = "muonldf numpy scipy numba iminuit vegas netCDF4 xarray pandas corsikaio chromo".split()


def _checksum(path: PathLike) -> str:
    if os.path.isdir(path):
        # The names count too, since those of a dataset's folders hold values.
        lines = [f"{_checksum(Path(path, file))}  {file.as_posix()}\n" for file in data_files(path)]
        return hashlib.sha256(os.fsencode("".join(lines))).hexdigest()
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def checksums(paths: Iterable[PathLike]) -> dict[str, str]:
    """Return the SHA-256 checksum of each file or folder, by its path.

    That of a folder is the checksum of a list of its data files, each with its own checksum.
    """
    return {os.fspath(path): _checksum(path) for path in paths}


def provenance(
    settings: Mapping[str, Any], inputs: Mapping[str, str], seed: int | str = "none"
) -> dict[str, Any]:
    """Return the attributes of a file that was made with these settings and input checksums.

    Mappings are stored as JSON, since netCDF has no such type.
    Call this after the work, when every package that took part has been imported.
    """
    versions = {name: sys.modules[name].__version__ for name in _PACKAGES if name in sys.modules}
    return {
        "format_version": FORMAT_VERSION,
        "settings": json.dumps(settings, sort_keys=True, default=float),
        "seed": str(seed),
        "input_sha256": json.dumps(inputs),
        "versions": json.dumps({"python": platform.python_version(), **versions}),
    }
