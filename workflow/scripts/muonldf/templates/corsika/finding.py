"""Find the CORSIKA particle files among all that a user's glob catches.

A run leaves side files, such as logs and tables, beside its particle file DATnnnnnn. Files are told
apart by their names and their first bytes. One that may be a damaged particle file counts as one,
so that reading it gives an error and no shower is lost in silence.
"""

import glob
import os
import re
from collections.abc import Iterable

from muonldf.errors import InputError, located
from muonldf.files.compressed import SUFFIX, decompressed
from muonldf.warning_records import warn
from muonldf.wording import first_few

_RUN = r"DAT\d+(?:-\d+)*"
_PARTICLE_NAME = re.compile(_RUN + SUFFIX)
# These are hidden files, and the text that CORSIKA or a batch system writes beside a run.
_SIDE_NAME = re.compile(rf"\..*|.*\.(?:long|lst|dbase|tab|info|inp|log|\w*err|\w*out){SUFFIX}")
# This is a run's name with any ending that a particle file does not have.
_OF_A_RUN = re.compile(rf"{_RUN}\.(?!part|dat).+")
# These have the blocks of a particle file, and hold the shower again or its light.
_LOOKALIKE_NAME = re.compile(rf".*\.(?:inclined|cher[-\w]*){SUFFIX}|CER\d+.*")
# A particle file may begin with the length of a plain or of a thinned record.
_RECORD_MARKERS = tuple(size.to_bytes(4, "little") for size in (22932, 26208))
_MOST_NAMED = 5


def _is_particle_file(path: str) -> bool:
    """Return whether a file is a particle file, or may be a damaged or missing one."""
    name = os.path.basename(path)
    if _PARTICLE_NAME.fullmatch(name) or not os.path.isfile(path):
        return True
    if _LOOKALIKE_NAME.fullmatch(name):
        return False
    with located(path), open(path, "rb") as file:
        try:
            with decompressed(file) as stream:
                start = stream.read(4096)
        except InputError:
            return not _SIDE_NAME.fullmatch(name)
    has_run_header = start[:12].find(b"RUNH") in (0, 4, 8)
    has_binary_event_header = b"EVTH" in start and b"\0" in start
    if has_run_header or has_binary_event_header or start.startswith(_RECORD_MARKERS):
        return True
    is_empty_or_zeros = not any(start)
    has_side_name = _SIDE_NAME.fullmatch(name) or _OF_A_RUN.fullmatch(name)
    return is_empty_or_zeros and not has_side_name


def particle_files(paths: Iterable[str]) -> list[str]:
    """Return the particle files among these paths, and warn of the files that are passed over."""
    holds_particles = {path: _is_particle_file(path) for path in paths if not os.path.isdir(path)}
    others = [path for path in holds_particles if not holds_particles[path]]
    if others:
        named = ", ".join(first_few(others, _MOST_NAMED))
        warn("no particle file", f"passing over what is no particle file: {named}")
    return [path for path in holds_particles if holds_particles[path]]


def matching(pattern: str) -> list[str]:
    """Return the sorted paths that a glob matches.

    As far as it names something that exists, the pattern is taken as it stands. So a folder may
    have brackets or a star in its name.
    """
    components = os.path.expanduser(pattern).split(os.sep)
    existing = len(components)
    while existing and not os.path.lexists(os.sep.join(components[:existing])):
        existing -= 1
    escaped = [glob.escape(component) for component in components[:existing]]
    return sorted(glob.glob(os.sep.join(escaped + components[existing:]), recursive=True))
