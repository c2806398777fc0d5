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
from typing import Any

from muonldf.files.atomic import PathLike

FORMAT_VERSION = 1
_PACKAGES = "muonldf numpy scipy numba iminuit vegas netCDF4 xarray pandas corsikaio chromo".split()


def checksums(paths: Iterable[PathLike]) -> dict[str, str]:
    """Return the SHA-256 checksum of each file, by its path."""
    sums = {}
    for path in paths:
        with open(path, "rb") as stream:
            sums[os.fspath(path)] = hashlib.file_digest(stream, "sha256").hexdigest()
    return sums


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
