"""Tell which of the showers in a user's CORSIKA files are the same, so that each counts once.

A piece is what one file holds of one shower. It is either the whole shower or a part: a PARALLEL
run writes one shower as many numbered files, and a merged file may lie beside them. A copy, a
second compression or a repeated seed brings a shower again.

Pieces are compared by marks, which are checksums of words in their headers or of their muons.
"""

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from muonldf.errors import InputError
from muonldf.files.compressed import SUFFIX
from muonldf.warning_records import warn

_PART_NAME = re.compile(r".*DAT\d+-(?P<number>\d{6}|\d{9}-\d{9})(?:\.part)?" + SUFFIX)
# CORSIKA's own merger gives its output this in place of a part's number.
_MERGED_NUMBER = "999999"
# Parts may outweigh their merged file by this share, which rounding can cause.
_SAME_WEIGHT = 1e-4


class ShowerPiece(NamedTuple):
    """A piece is what one file holds of one shower."""

    path: str
    number: int  # of the shower within the file, from 1
    origin: str  # a mark of the primary, its first interaction and the run's settings
    run: str  # its numbers of run and event; empty if the header has none
    seeds: str  # a mark of the random sequences' state; empty if the header has none
    muons: str  # a mark of the muons' rows
    weight: float  # the summed weight of its muons

    @property
    def place(self) -> str:
        """Return where the piece is, for messages."""
        return f"{self.path}, shower {self.number}"


def _number_in_name(path: str) -> str:
    """Return what follows the dash in a name like DAT000001-000002, or "" for other names."""
    match = _PART_NAME.fullmatch(os.path.basename(path))
    return match["number"] if match else ""


def is_merged(path: str) -> bool:
    """Return whether a file has the name that CORSIKA's own merger gives."""
    return _number_in_name(path) == _MERGED_NUMBER


def _part_number(piece: ShowerPiece) -> str:
    """Return the number of a part, or "" if the piece is a whole shower."""
    return "" if is_merged(piece.path) else _number_in_name(piece.path)


def _run_in_name(piece: ShowerPiece) -> str:
    """Return the run's number as the file's name has it, between DAT and any dash or dot."""
    after_dat = os.path.basename(piece.path).rpartition("DAT")[2]
    return re.split(r"[-.]", after_dat)[0]


def _summed_weight(parts: list[ShowerPiece]) -> float:
    """Return the weight of the muons in all these parts."""
    return sum(part.weight for part in parts)


def _without_repeats(pieces: Iterable[ShowerPiece]) -> list[ShowerPiece]:
    """Return one of each group of pieces with the same origin and muons, and warn of others."""
    first_by_marks: dict[tuple[str, ...], ShowerPiece] = {}
    # Of a part and its copy under another name, the part must stay.
    parts_first = sorted(pieces, key=lambda piece: not _part_number(piece))
    for piece in parts_first:
        marks: tuple[str, ...] = (piece.origin, piece.muons)
        if not piece.weight:
            # Showers without muons differ only in their headers.
            marks += (piece.run, piece.seeds, _part_number(piece))
        first = first_by_marks.setdefault(marks, piece)
        if first is not piece:
            place = f"{piece.place} is {first.place}"
            warn("repeated shower", "a repeated shower counts once", place=place)
    return list(first_by_marks.values())


def _first_with_room(
    showers: list[list[ShowerPiece]], parts: list[ShowerPiece]
) -> list[ShowerPiece] | None:
    """Return the first of the showers in which none of these parts' numbers is taken."""
    numbers = {_part_number(part) for part in parts}
    for shower in showers:
        if numbers.isdisjoint(map(_part_number, shower)):
            return shower
    return None


def _group_parts(parts: Iterable[ShowerPiece]) -> list[list[ShowerPiece]]:
    """Return the parts grouped into showers.

    Parts of one origin and run that share a folder are one shower. Those in another folder belong
    to it too, unless their numbers are taken.
    """
    by_folder: dict[tuple[tuple[str, ...], str], list[ShowerPiece]] = {}
    for part in parts:
        run_marks = (part.origin, part.run, _run_in_name(part))
        by_folder.setdefault((run_marks, os.path.dirname(part.path)), []).append(part)
    by_run: dict[tuple[str, ...], list[list[ShowerPiece]]] = {}
    for (marks, _), in_folder in by_folder.items():
        showers = by_run.setdefault(marks, [])
        shower = _first_with_room(showers, in_folder)
        if shower is None:
            showers.append(in_folder)
        elif shower[0].seeds == in_folder[0].seeds:
            shower.extend(in_folder)
        else:
            raise InputError(
                f"{shower[0].path} and {in_folder[0].path} may be parts of one shower or of two; "
                "put the parts of one shower in one folder, and give each run its own RUNNR"
            )
    return [shower for showers in by_run.values() for shower in showers]


def _seems_incomplete(parts: list[ShowerPiece]) -> bool:
    """Return whether a shower has only one part, or a gap in its parts' short numbers."""
    if len(parts) == 1:
        return True
    numbers = [int(number) for number in map(_part_number, parts) if number.isdecimal()]
    if not numbers:
        return False
    first = min(*numbers, 1)  # the count may begin at 0 or at 1
    return len(numbers) < max(numbers) - first + 1


def _merged_twin(parts: list[ShowerPiece], wholes: Iterable[ShowerPiece]) -> ShowerPiece | None:
    """Return the whole shower that has these parts' origin, and their run or their weight."""
    first = parts[0]
    for whole in wholes:
        if whole.origin != first.origin:
            continue
        same_run = whole.run == first.run
        if not whole.run:
            same_run = same_run and _run_in_name(whole) == _run_in_name(first)
        same_weight = abs(whole.weight - _summed_weight(parts)) <= 1e-9 * whole.weight
        if same_run or same_weight:
            return whole
    return None


def _check_distinct(wholes: list[ShowerPiece]) -> None:
    """Warn of showers of one origin that share their numbers. Refuse those that share seeds."""
    first_by_run: dict[tuple[str, str], ShowerPiece] = {}
    first_by_seeds: dict[tuple[str, str], ShowerPiece] = {}
    for whole in wholes:
        first = first_by_run.setdefault((whole.origin, whole.run), whole)
        if whole.run and first is not whole:
            warn(
                "showers that begin alike",
                "showers that begin alike and have the same numbers count as several; parts of a "
                "PARALLEL run must keep CORSIKA's names",
                place=f"{first.place} and {whole.place}",
            )
        first = first_by_seeds.setdefault((whole.origin, whole.seeds), whole)
        if whole.seeds and first is not whole:
            raise InputError(
                f"{first.place} and {whole.place} began alike and with the same seeds, but hold "
                "different muons. If they are parts of a PARALLEL run, keep CORSIKA's names "
                "(DATnnnnnn-iiiiii); if they are one shower written twice, leave one out"
            )


def distinct_showers(pieces: Iterable[ShowerPiece]) -> list[list[ShowerPiece]]:
    """Return each shower once, as the pieces that add up to it."""
    unique = _without_repeats(pieces)
    wholes = [piece for piece in unique if not _part_number(piece)]
    all_parts = [piece for piece in unique if _part_number(piece)]
    _check_distinct(wholes)
    showers = [[whole] for whole in wholes]
    for parts in _group_parts(all_parts):
        merged = _merged_twin(parts, wholes)
        if merged is None:
            showers.append(parts)
            if _seems_incomplete(parts):
                warn(
                    "missing parts",
                    "parts of a PARALLEL shower seem to be missing, which lowers the density",
                    place=f"{len(parts)} found with {parts[0].path}",
                )
        elif _summed_weight(parts) > merged.weight * (1 + _SAME_WEIGHT):
            raise InputError(
                f"{merged.place} is the shower of {parts[0].path} and its fellow parts, but "
                "holds fewer muons than they do; leave out the one or the others"
            )
        else:
            cause = "a shower given merged and in parts counts once"
            warn("merged and in parts", cause, place=merged.path)
    return showers
