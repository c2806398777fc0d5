"""The files of a folder that holds one dataset, as Arrow, Spark, Dask and polars write it.

A *side file* is one that such programs leave beside the data, such as _SUCCESS or a .crc file.
Its name, or that of a folder that it lies in, begins with an underscore or a dot.
"""

import os
import re
from pathlib import Path

from muonldf.files.atomic import PathLike


def _is_side_file(name: str) -> bool:
    # A folder such as _run=3 holds data.
    return name.startswith(".") or (name.startswith("_") and "=" not in name)


def natural_rank(name: str) -> tuple[list[str | int], str]:
    """Return a key that sorts names as people do, with run 9 before run 10."""
    pieces = re.split(r"([0-9]{1,30})", name)
    # Every second piece is a number.
    return [int(text) if index % 2 else text for index, text in enumerate(pieces)], name


def natural_order(path: Path) -> tuple[list[str | int], str]:
    """Return a key by which event=2 comes before event=10."""
    return natural_rank(path.as_posix())


def data_files(folder: PathLike) -> list[Path]:
    """Return the paths from a folder to all files below it but the side files, in natural order."""
    found = []
    for name in os.listdir(folder):
        if _is_side_file(name):
            continue
        if Path(folder, name).is_dir():
            found += [name / inner for inner in data_files(Path(folder, name))]
        else:
            found.append(Path(name))
    return sorted(found, key=natural_order)
