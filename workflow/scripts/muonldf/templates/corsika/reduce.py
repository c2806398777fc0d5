"""One particle file, read once and reduced to a small netCDF file."""

from collections.abc import Sequence
from typing import Any

from muonldf.errors import InputError, located, warn
from muonldf.files import netcdf
from muonldf.files.provenance import provenance
from muonldf.templates.corsika.blocks import Hashing
from muonldf.templates.corsika.reduced import SHOWER_LAYOUT, TALLY_LAYOUT
from muonldf.templates.corsika.showers import Shower, showers_in
from muonldf.templates.ground import DELAY_SHAPE, MUON_MASS_GEV, RINGS, SOIL_CUT_GEV


def _declare(file: Any) -> None:
    sizes = {
        "shower": None,
        "ring": RINGS,
        "delay_ring": DELAY_SHAPE[0],
        "delay_bin": DELAY_SHAPE[1],
    }
    for name, size in sizes.items():
        file.createDimension(name, size)
    for name, field in SHOWER_LAYOUT.items():
        netcdf.declare(file, name, field, str if name == "primary" else float)
    for name, field in TALLY_LAYOUT.items():
        netcdf.declare(file, name, field, float, compression="zlib", complevel=1)


def _append(file: Any, index: int, shower: Shower) -> None:
    if shower.header.muon_cut_gev + MUON_MASS_GEV > SOIL_CUT_GEV:
        raise InputError(
            f"shower {index + 1} was simulated with a muon cut of {shower.header.muon_cut_gev:g} "
            f"GeV (kinetic), above the soil threshold of {SOIL_CUT_GEV:g} GeV (total), so muons "
            "are missing; lower the second value of ECUTS"
        )
    values = shower.header._asdict() | vars(shower) | vars(shower.tally)
    for name in SHOWER_LAYOUT | TALLY_LAYOUT:
        file[name][index] = values[name]


def read(paths: Sequence[str], output: str) -> None:
    (path,) = paths
    doubts = []
    with netcdf.creating(output) as file, located(path), open(path, "rb") as stream:
        _declare(file)
        raw = Hashing(stream)
        for index, shower in enumerate(showers_in(raw)):
            _append(file, index, shower)
            doubts += [f"{path}: shower {index + 1}: {doubt}" for doubt in shower.doubts]
        file.setncatts(provenance({}, {path: raw.sha256.hexdigest()}))
    for doubt in doubts[:5]:
        warn(doubt)
