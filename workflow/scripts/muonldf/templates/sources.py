"""The registry of sources of muons: the values of `source` in a config's `models`.

A source is a module with `load_profile(cell, model, files)`, which returns the mean shower of one
cell. Its files are those that jobs have prepared for it, from the parts of a user's library or by
the cascade, and then those that come with the project. Functions are named here as
`module:function`, so that a job imports only the one that it uses.
"""

import hashlib
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from muonldf.cell import Cell
from muonldf.errors import InputError
from muonldf.primaries import mass_number
from muonldf.templates.cascade.generators import bands_up_to
from muonldf.templates.corsika.finding import matching, particle_files

Model = Mapping[str, Any]  # an entry of the config's `models`

SHIPPED = "sibyll-2.3d"
SHIPPED_FILE = f"resources/templates/{SHIPPED}.nc"


class LibraryPart(NamedTuple):
    """Files of a user's that one job reduces to one netCDF file, by `reader(files, output)`."""

    reader: str
    files: list[str]


def existing(key: str, path: str) -> str:
    """Return the path that a key of the config gives, and refuse one that names no file."""
    expanded = os.path.expanduser(path)
    if not os.path.isfile(expanded):
        raise InputError(f"{key}: there is no file '{path}' (working directory: {os.getcwd()})")
    return os.path.normpath(expanded)


def safe_name(path: str) -> str:
    """Return a name that is safe in a path, and distinct for equal names in different folders."""
    readable = re.sub(r"[^A-Za-z0-9]", "_", os.path.basename(path))[:60]
    # Not os.fsencode, which fails in an ASCII locale for a name that comes from a config.
    mark = hashlib.sha256(path.encode("utf-8", "surrogateescape")).hexdigest()[:8]
    return f"{readable}-{mark}"


def _corsika_parts(model: Model) -> dict[str, LibraryPart]:
    """Return a part for each particle file that the model's glob matches."""
    found = particle_files(matching(model["files"]))
    # A link and its target need not both be read.
    paths = {os.path.realpath(path): os.path.normpath(path) for path in found}
    if not paths:
        raise InputError(f"files: '{model['files']}' matches no particle file in {os.getcwd()}")
    reader = "muonldf.templates.corsika.reduce:read"
    return {
        safe_name(path): LibraryPart(reader, [existing("files", path)]) for path in paths.values()
    }


def _table_parts(model: Model) -> dict[str, LibraryPart]:
    """Return one part, with the model's table of densities and its table of delays."""
    files = [existing(key, model[key]) for key in ("ldf", "times")]
    return {"tables": LibraryPart("muonldf.templates.tables:read", files)}


class Source(NamedTuple):
    """One source of muons, and what must be prepared for it."""

    entry: str  # its `load_profile`
    library_parts: Callable[[Model], dict[str, LibraryPart]] = lambda _: {}
    runs_cascade: bool = False  # whether a job simulates each of its cells first
    stored: tuple[str, ...] = ()  # among the project's own files
    uses_seed: bool = False  # whether `load_profile` draws random numbers
    # Whether proton and iron come at no cost, so that a slope prior can always span them.
    has_every_mass: bool = False
    # Its `check_cell(cell)`, if it can refuse a cell that it lacks without opening a file.
    cell_check: str | None = None


SOURCES = {
    "transport": Source(
        "muonldf.templates.transport:load_profile", uses_seed=True, has_every_mass=True
    ),
    "corsika": Source("muonldf.templates.corsika.source:load_profile", _corsika_parts),
    "tables": Source("muonldf.templates.tables:load_profile", _table_parts),
    "cascade": Source("muonldf.templates.sampled:load_profile", runs_cascade=True),
    "shipped": Source(
        "muonldf.templates.shipped:load_profile",
        stored=(SHIPPED_FILE,),
        has_every_mass=True,
        cell_check="muonldf.templates.shipped:check_cell",
    ),
}
# Only the models of these names may omit their source: no other gets one unasked.
NAMED_SOURCES = {"transport": "transport", SHIPPED: "shipped"}


def source_settings(model: Model, seed: int) -> dict[str, Any]:
    """Return what `load_profile` is told of a model: its entry, and the seed if it needs one."""
    if SOURCES[model["source"]].uses_seed:
        return {**model, "seed": seed}
    return dict(model)


def collision_bands(model: Model, cell: Cell) -> dict[str, tuple[str, int]]:
    """Return the generator and number of each band of collisions that a cell's cascade needs.

    The keys are the bands' files within the results. They belong to no model, so all share them.
    """
    nucleon_gev = 10 ** (cell.lg_energy - 9) / mass_number(cell.primary)
    return {
        f"collisions/{generator}_{model['collisions']}/{band}.nc": (generator, band)
        for generator, band in bands_up_to(model["generator"], nucleon_gev)
    }
