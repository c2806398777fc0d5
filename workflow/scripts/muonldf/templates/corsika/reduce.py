"""Read one CORSIKA particle file once, and reduce it to a small netCDF file, the tally file.

That file has each shower's facts and its tally: the muons that pass the soil, summed in rings of
distance and bins of delay. Showers whose settings would give wrong densities are refused.
"""

from collections.abc import Sequence
from typing import Any

from muonldf.errors import InputError, located
from muonldf.files import netcdf
from muonldf.files.provenance import provenance
from muonldf.templates.corsika.blocks import HashingReader
from muonldf.templates.corsika.duplicates import is_merged
from muonldf.templates.corsika.header import ShowerHeader
from muonldf.templates.corsika.showers import ShowerSums, showers_in
from muonldf.templates.corsika.tally_file import SHOWER_LAYOUT, TALLY_LAYOUT, declare_variables
from muonldf.templates.ground import MUON_MASS_GEV, SOIL_CUT_GEV

_PION_MASS_GEV = 0.13957


def _check_energy_cut(particle: str, cut_gev: float, mass_gev: float, place: str) -> None:
    """Refuse a cut that loses muons which would pass the soil. `place` is its place in ECUTS."""
    if cut_gev + mass_gev > SOIL_CUT_GEV:
        raise InputError(
            f"simulated with a {particle} cut of {cut_gev:g} GeV (kinetic), above the soil "
            f"threshold of {SOIL_CUT_GEV:g} GeV (total), so muons are missing; lower the {place} "
            "value of ECUTS"
        )


def _check_settings(header: ShowerHeader) -> None:
    """Refuse the settings of CORSIKA that give wrong densities."""
    _check_energy_cut("muon", header.muon_cut_gev, MUON_MASS_GEV, place="second")
    _check_energy_cut("hadron", header.hadron_cut_gev, _PION_MASS_GEV, place="first")
    if header.augerhit:
        raise InputError(
            "simulated with AUGERHIT, which keeps only the particles near the tanks, so "
            "densities would be wrong; run CORSIKA without that option"
        )


def _write_shower(file: Any, index: int, shower: ShowerSums) -> None:
    """Write a shower's facts and its tally into the open tally file."""
    facts = shower.header._asdict() | {
        "muons": shower.checksum.hexdigest(),
        "doubts": "\n".join(shower.delay_faults),
        "written_weight": shower.written_weight,
        "selected_weight": shower.selected_weight,
    }
    for name in SHOWER_LAYOUT:
        file[name][index] = facts[name]
    for name in TALLY_LAYOUT:
        file[name][index] = getattr(shower.tally, name)


def read(paths: Sequence[str], output: str) -> None:
    """Reduce the one particle file in `paths` to the tally file `output`."""
    (path,) = paths
    with netcdf.creating(output) as file, located(path), open(path, "rb") as stream:
        declare_variables(file)
        reader = HashingReader(stream)
        for index, shower in enumerate(showers_in(reader, merged=is_merged(path))):
            with located(f"shower {index + 1}"):
                _check_settings(shower.header)
            _write_shower(file, index, shower)
        file.setncatts(provenance({}, {path: reader.sha256.hexdigest()}))
