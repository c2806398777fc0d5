"""Finding a user's files of events, and sharing them out among jobs.

A *source* names a table as `fit_files` takes it: a file, a Parquet dataset's folder, or FILE:PART
for one tree or sheet. A *batch* is the sources of one job.
"""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from muonldf.errors import InputError, located
from muonldf.files.folders import data_files, natural_order
from muonldf.tabular.sources import file_and_part
from muonldf.templates.corsika.finding import matching

# A file takes some time however small it is, and a job should end within minutes.
_MOST_IN_BATCH = 500
# A job takes as long to start as to read some megabytes, so much data gets larger jobs.
_JOB_MEGABYTES = (2, 4, 8, 16)
_WANTED_JOBS = 16


def matching_sources(pattern: str) -> list[str]:
    """Return the sources that a glob matches, with run2 before run10. It may end in :PART."""
    paths = matching(pattern)
    ending = ""
    if not paths and ":" in pattern:
        files, _, part = pattern.rpartition(":")
        paths = matching(files) if files else []
        ending = f":{part}"
    if not paths:
        raise InputError(f"'{pattern}' matches no file (working directory: {os.getcwd()})")
    in_order = sorted(map(Path, paths), key=natural_order)
    return [f"{path}{ending}" for path in in_order]


def existing_source(source: str) -> str:
    """Return a source with `~` filled in, and refuse one that does not exist."""
    expanded = os.path.expanduser(source)
    path, _ = file_and_part(expanded)
    if not os.path.exists(path):
        raise InputError(f"there is no file '{source}' (working directory: {os.getcwd()})")
    return expanded


def source_identity(source: str) -> tuple[str, str | None]:
    """Return what is the same for two names of one source, such as a link and its target."""
    path, part = file_and_part(source)
    return os.path.realpath(path), part


def paths_of(sources: Sequence[str]) -> list[str]:
    """Return the files, or the datasets' folders, that hold these sources."""
    return list(dict.fromkeys(file_and_part(source)[0] for source in sources))


def megabytes_of(source: str) -> float:
    """Return the size of a source's files."""
    path, _ = file_and_part(source)
    with located(source):
        files = [Path(path, file) for file in data_files(path)] if os.path.isdir(path) else [path]
        return sum(os.path.getsize(file) for file in files) / 1e6


def suitable_job_megabytes(total_megabytes: float) -> float:
    """Return the size of a job for so much data. It grows in steps, so that batches seldom change.

    >>> [suitable_job_megabytes(total) for total in (7, 100, 5000)]
    [2, 8, 16]
    """
    large_enough = [size for size in _JOB_MEGABYTES if size * _WANTED_JOBS >= total_megabytes]
    return min(large_enough, default=_JOB_MEGABYTES[-1])


def batches_of(megabytes: Mapping[str, float], job_megabytes: float) -> Iterator[list[str]]:
    """Yield the sources in order, in batches, from the size of each.

    One of `job_megabytes` or more is alone, and smaller ones share a batch of up to twice that. A
    list that is too large is cut before the name with the least checksum. The cuts thus follow the
    names and not their places, and a new source changes only the batches next to it.

    >>> list(batches_of({"a": 0.5, "b": 0.5, "c": 3, "d": 0.5}, job_megabytes=2))
    [['a', 'b'], ['c'], ['d']]
    """
    sources = list(megabytes)
    large = [index for index, source in enumerate(sources) if megabytes[source] >= job_megabytes]
    is_few = len(sources) <= _MOST_IN_BATCH and sum(megabytes.values()) <= 2 * job_megabytes
    if len(sources) == 1 or (is_few and not large):
        yield sources
        return
    if large:
        cuts = sorted({*large, *(index + 1 for index in large)} - {0, len(sources)})
    else:
        cuts = [min(range(1, len(sources)), key=lambda index: _lot(sources[index]))]
    for start, end in zip([0, *cuts], [*cuts, len(sources)], strict=True):
        share = {source: megabytes[source] for source in sources[start:end]}
        yield from batches_of(share, job_megabytes)


def _lot(source: str) -> bytes:
    return hashlib.sha256(os.fsencode(source)).digest()
