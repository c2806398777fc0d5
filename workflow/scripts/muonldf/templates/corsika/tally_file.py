"""The tally file: the small netCDF file to which one CORSIKA particle file is reduced.

For each shower it holds some facts and a tally. The tally has the weights of the muons under the
soil, summed in rings of distance from the axis and in bins of delay behind the plane front. Among
the facts are marks, which are checksums by which a shower is known again in another file.
"""

from typing import Any

from muonldf.files import netcdf
from muonldf.files.netcdf import Field
from muonldf.templates.ground import DELAY_SHAPE, RINGS, Tally

_PER_SHOWER = ("shower",)
SHOWER_LAYOUT = {
    "primary": Field(_PER_SHOWER, "text", "primary particle"),
    "model": Field(_PER_SHOWER, "text", "hadronic model at high energies"),
    "origin": Field(_PER_SHOWER, "text", "mark of the primary and its first interaction"),
    "run": Field(_PER_SHOWER, "text", "numbers of the run and the event"),
    "seeds": Field(_PER_SHOWER, "text", "mark of the random sequences' state"),
    "muons": Field(_PER_SHOWER, "text", "checksum of the muons' rows"),
    "doubts": Field(_PER_SHOWER, "text", "kinds of warning about the delays, a line each"),
    "level_m": Field(_PER_SHOWER, "m", "height of the observation level"),
    "written_weight": Field(_PER_SHOWER, "1", "muons in the file"),
    "lg_energy": Field(_PER_SHOWER, "1", "log10(E / eV)"),
    "zenith_deg": Field(_PER_SHOWER, "degree", "zenith angle"),
    "radial_cut_m": Field(
        _PER_SHOWER, "m", "radius within which particles were thinned or dropped"
    ),
    "selected_weight": Field(_PER_SHOWER, "1", "muons under the soil"),
}
TALLY_LAYOUT = {
    "weight": Field(("shower", "ring"), "1", "muons in the ring"),
    "weight_squared": Field(("shower", "ring"), "1", "sum of their squared weights"),
    "delay_weight": Field(("shower", "delay_ring", "delay_bin"), "1", "muons in the delay bin"),
}


def declare_variables(file: Any) -> None:
    """Give a new netCDF file its dimensions and variables, with room for any number of showers."""
    delay_rings, delay_bins = DELAY_SHAPE
    sizes = {"shower": None, "ring": RINGS, "delay_ring": delay_rings, "delay_bin": delay_bins}
    for name, size in sizes.items():
        file.createDimension(name, size)
    for name, field in SHOWER_LAYOUT.items():
        netcdf.declare(file, name, field, str if field.units == "text" else float)
    for name, field in TALLY_LAYOUT.items():
        netcdf.declare(file, name, field, float, compression="zlib", complevel=1)


def read_tally(path: str, index: int) -> Tally:
    """Return the tally of one shower, counted from 0."""
    with netcdf.opened(path) as file:
        return Tally(**{name: file[name][index] for name in TALLY_LAYOUT})
