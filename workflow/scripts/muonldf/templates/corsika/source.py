"""The source `corsika`: the mean shower of a cell, from a user's library of CORSIKA showers.

Each particle file has been reduced to a tally file. For each shower, or part of one, that holds a
piece: facts from the header, and a tally of the muons in rings of distance and bins of delay. This
module picks the pieces of a cell (one primary, zenith and energy), counts every shower once, and
averages them into a profile of densities and delays.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from muonldf.cell import Cell
from muonldf.errors import InputError
from muonldf.files import netcdf
from muonldf.templates.corsika.delay_faults import delay_warnings
from muonldf.templates.corsika.duplicates import ShowerPiece, distinct_showers
from muonldf.templates.corsika.tally_file import SHOWER_LAYOUT, read_tally
from muonldf.templates.ground import Tally
from muonldf.templates.profile import Profile, no_such_cell
from muonldf.warning_records import gathered_warnings, once_each, warn

# Headers are single precision, so even a tolerance of 0 needs some room.
_ROUNDING = 1e-4
# A radial cut may reach this share of the outer end of the range in which the LDF is fitted.
_LARGEST_RADIAL_CUT = 0.7


class _Stored(NamedTuple):
    """This says where a piece's tally is stored, and what is known about the piece."""

    tally_file: str
    facts: dict[str, Any]  # its values of SHOWER_LAYOUT


@cache
def _catalogue(tally_files: tuple[str, ...]) -> dict[ShowerPiece, _Stored]:
    """Return all pieces in these files, without reading their tallies."""
    catalogue = {}
    for tally_file in tally_files:
        with netcdf.opened(tally_file) as file:
            (particle_file,) = json.loads(file.input_sha256)
            columns = [file[name][:].tolist() for name in SHOWER_LAYOUT]
        for number, row in enumerate(zip(*columns, strict=True), start=1):
            facts = dict(zip(SHOWER_LAYOUT, row, strict=True))
            piece = ShowerPiece(
                path=particle_file,
                number=number,
                origin=facts["origin"],
                run=facts["run"],
                seeds=facts["seeds"],
                muons=facts["muons"],
                weight=facts["written_weight"],
            )
            catalogue[piece] = _Stored(tally_file, facts)
    return catalogue


def _belongs(facts: Mapping[str, Any], cell: Cell, model: Mapping[str, Any]) -> bool:
    """Return whether a shower has the cell's primary, and lies within the model's tolerances."""
    return bool(
        facts["primary"] == cell.primary
        and abs(facts["lg_energy"] - cell.lg_energy) <= model["lg_energy_tolerance"] + _ROUNDING
        and abs(facts["zenith_deg"] - cell.zenith) <= model["zenith_tolerance_deg"] + _ROUNDING
    )


def _pieces_of(
    cell: Cell, model: Mapping[str, Any], tally_files: Sequence[str]
) -> dict[ShowerPiece, _Stored]:
    """Return the pieces that belong to a cell, or raise an error that lists the cells present."""
    catalogue = _catalogue(tuple(tally_files))
    pieces = {
        piece: stored for piece, stored in catalogue.items() if _belongs(stored.facts, cell, model)
    }
    if not pieces:
        present = [
            (facts["primary"], facts["zenith_deg"], facts["lg_energy"])
            for _, facts in catalogue.values()
        ]
        cause = f"'{model['files']}' has no shower for it within the tolerances"
        raise no_such_cell(cause, present)
    return pieces


def _warn_of_mixtures(all_facts: Sequence[Mapping[str, Any]]) -> None:
    """Warn if the showers differ in their hadronic model, and if in their height."""
    for key, what in (("model", "hadronic models"), ("level_m", "observation levels")):
        values = sorted({facts[key] for facts in all_facts})
        if len(values) > 1:
            listed = ", ".join(map(str, values))
            warn(f"mixed {what}", f"showers of different {what} are averaged", place=listed)


def load_profile(cell: Cell, model: Mapping[str, Any], files: Sequence[str]) -> Profile:
    """Return the mean of a cell's distinct showers, from the tally files of the whole model."""
    pieces = _pieces_of(cell, model, files)
    all_facts = [stored.facts for stored in pieces.values()]
    with gathered_warnings() as warnings:
        showers = distinct_showers(pieces)
        _warn_of_mixtures(all_facts)
    total = Tally()
    shower_muons = np.zeros(len(showers))
    for index, shower in enumerate(showers):
        for piece in shower:
            tally_file, facts = pieces[piece]
            # Within the tolerance, muons are as good as proportional to the energy.
            scale = 10 ** (cell.lg_energy - facts["lg_energy"])
            total.add(read_tally(tally_file, piece.number - 1), scale)
            shower_muons[index] += scale * facts["selected_weight"]
            warnings += delay_warnings(facts["doubts"].splitlines(), piece.place)

    radial_cut = max(facts["radial_cut_m"] for facts in all_facts)
    if radial_cut > _LARGEST_RADIAL_CUT * model.get("fit_range_m", [np.inf])[-1]:
        raise InputError(f"RMAX or RCUT is {radial_cut:g} m, which leaves nothing of fit_range_m")
    profile = total.profile(showers=len(showers), outside_m=radial_cut)
    return replace(profile, shower_muons=shower_muons, warnings=tuple(once_each(warnings)))
