"""What the event header in a CORSIKA particle file says about its shower.

The header is a sub-block of words, which are numbers in single precision. Words count from 1, as in
CORSIKA's user guide. A mark is a checksum of some of them, by which a shower is known again when it
turns up in another file.
"""

import hashlib
import math
import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from corsikaio.subblocks import parse_event_header

from muonldf.errors import InputError
from muonldf.primaries import name_of_code
from muonldf.templates.corsika.blocks import PLAIN_WORDS, THINNED_WORDS, Words
from muonldf.templates.ground import LIGHT_M_PER_NS

_MODELS = ("HDPM", "VENUS", "SIBYLL", "QGSJET", "DPMJET", "NEXUS", "EPOS")
_PARTICLES = {1: "gamma", 2: "positron", 3: "electron", 13: "neutron", 14: "proton"}
# corsikaio names these words only for some versions of CORSIKA.
_RADIAL_CUT_WORD = 152
_STARTING_HEIGHT_WORD = 158
_AUGERHIT_WORDS = (174, 175)
# The primary, its energy, first interaction and direction, the ground, and the hadronic models.
_ORIGIN_WORDS = (3, 4, 7, 11, 12, 48, 75, 76)
_SEED_WORDS = range(14, 44)
_EARTH_RADIUS_M = 6_371_315.0


class ShowerHeader(NamedTuple):
    """These are the facts of a shower that its event header gives."""

    primary: str
    lg_energy: float  # log10(E / eV)
    zenith_deg: float
    azimuth_rad: float  # of travel, in the frame of the particles
    levels: int  # the number of observation levels, of which the lowest is read
    front_ns: float  # when the plane front meets the axis on the lowest level
    model: str  # the hadronic one at high energies
    thinned: bool
    muon_cut_gev: float  # the least kinetic energy that was followed
    radial_cut_m: float  # RMAX or RCUT; the header does not say which
    hadron_cut_gev: float  # the least kinetic energy that was followed
    augerhit: bool  # whether only the particles near Auger's tanks were kept
    level_m: float  # the height of the lowest level
    origin: str  # a mark of the primary, its first interaction and the run's settings
    run: str  # the numbers of the run and the event; empty if the header has none
    seeds: str  # a mark of the random sequences' state; empty if the header has none
    cherenkov: bool  # whether the run made Cherenkov light, in whatever file


def _primary(code: int) -> str:
    """Return the name for CORSIKA's code of a particle, which for a nucleus is 100 A + Z."""
    if 200 <= code < 10_000:
        return name_of_code(code)
    return _PARTICLES.get(code, f"particle {code}")


def _mark(block: Words, words: Iterable[int]) -> str:
    """Return a checksum of these words, or "" if they are all zero."""
    values = block[[word - 1 for word in words]]
    return hashlib.sha256(values.tobytes()).hexdigest()[:16] if values.any() else ""


def _path_m(start_m: float, level_m: float, zenith: float, *, curved: bool) -> float:
    """Return the length of the axis from the height where the clock starts to the level."""
    if not curved:
        return (start_m - level_m) / math.cos(zenith)
    start_radius = _EARTH_RADIUS_M + start_m
    level_radius = _EARTH_RADIUS_M + level_m
    half_chord = math.sqrt(max(start_radius**2 - (level_radius * math.sin(zenith)) ** 2, 0))
    return half_chord - level_radius * math.cos(zenith)


def read_header(block: Words) -> ShowerHeader:
    """Return what an event header says, or raise an InputError if it is damaged."""
    if not np.isfinite(block[1:_STARTING_HEIGHT_WORD]).all():
        raise InputError("its header is damaged")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about old versions, whose words used here are the same
        fields = parse_event_header(block[:PLAIN_WORDS].tobytes())[0]
    zenith = float(fields["zenith"])
    levels = int(fields["n_observation_levels"])
    if not (fields["total_energy"] > 0 and 0 <= zenith < math.pi / 2 and 1 <= levels <= 10):
        raise InputError("its header is damaged, or it does not travel downward")
    # The clock starts at the first interaction, or at the starting height if that is negative.
    start_cm = float(fields["first_interaction_height"])
    if start_cm <= 0:
        start_cm = float(block[_STARTING_HEIGHT_WORD - 1])
    level_m = float(fields["observation_height"][levels - 1]) / 100
    path_m = _path_m(start_cm / 100, level_m, zenith, curved=fields["curved_flag"] == 2)
    model = int(fields["high_energy_hadron_model"])
    run = ""
    if fields["run_number"]:
        run = f"{fields['run_number']:.0f} {fields['event_number']:.0f}"
    return ShowerHeader(
        primary=_primary(int(fields["particle_id"])),
        lg_energy=math.log10(fields["total_energy"]) + 9,
        zenith_deg=math.degrees(zenith),
        azimuth_rad=float(fields["azimuth"]) - float(fields["angle_array_x_magnetic_north"]),
        levels=levels,
        front_ns=path_m / LIGHT_M_PER_NS,
        model=_MODELS[model] if 0 <= model < len(_MODELS) else f"model {model}",
        thinned=len(block) == THINNED_WORDS,
        muon_cut_gev=float(fields["energy_cutoff_muons"]),
        radial_cut_m=float(block[_RADIAL_CUT_WORD - 1]) / 100,
        hadron_cut_gev=float(fields["energy_cutoff_hadrons"]),
        augerhit=bool(_mark(block, _AUGERHIT_WORDS)),
        level_m=level_m,
        origin=_mark(block, _ORIGIN_WORDS),
        run=run,
        seeds=_mark(block, _SEED_WORDS),
        cherenkov=bool(fields["cerenkov_flag"]),
    )
