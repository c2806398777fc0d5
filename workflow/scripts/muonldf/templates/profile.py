"""What a source of muons answers when it is asked for a cell: a profile, or that it has none.

A cell is one primary, zenith angle and energy, and its profile describes the muons of the mean
shower under the soil. Distances are from the axis, and densities are in the shower plane, which is
perpendicular to the axis. A delay is a muon's time behind the plane front, which moves at c.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from muonldf.array_types import Floats
from muonldf.errors import InputError
from muonldf.files.netcdf import Field
from muonldf.warning_records import WarningRecord
from muonldf.wording import first_few

_MOST_LISTED = 60


@dataclass(frozen=True)
class Profile:
    """A profile holds the mean density of muons, and histograms of their delays, by distance."""

    distance: Floats  # in m
    density: Floats  # in muons per m2, at each distance
    density_error: Floats  # its statistical error, or 0 if that is not known
    delay_distance: Floats  # in m, of each histogram of delays
    delay_edge: Floats  # in ns; all histograms have the same bins
    delay_fraction: Floats  # the share of the muons in each bin, with a row for each histogram
    # The number of muons under the soil in each shower, if the source has single showers.
    shower_muons: Floats = field(default_factory=lambda: np.empty(0))
    # The densities of independent samples, a row each, if the errors come from their spread.
    samples: Floats | None = None
    warnings: tuple[WarningRecord, ...] = ()  # those of its source


PROFILE_LAYOUT = {
    "distance": Field(("distance",), "m", "distance from the axis, in the shower plane"),
    "density": Field(("distance",), "m-2", "mean muon density in the shower plane"),
    "density_error": Field(("distance",), "m-2", "its statistical error; 0 if not known"),
    "delay_distance": Field(("delay_distance",), "m", "distance from the axis"),
    "delay_edge": Field(("delay_edge",), "ns", "bin edges of the delay behind the plane front"),
    "delay_fraction": Field(("delay_distance", "delay_bin"), "1", "fraction of muons in the bin"),
    "shower_muons": Field(("shower",), "1", "muons under the soil in each simulated shower"),
}


def no_such_cell(cause: str, present: Iterable[tuple[str, float, float]]) -> InputError:
    """Return the error for a cell that a source lacks, with a list of the cells that it has.

    `present` holds the primary, the zenith in degrees and lg(E / eV) of each of those.
    """
    energies: dict[tuple[str, float], set[float]] = {}
    for primary, zenith, lg_energy in present:
        energies.setdefault((primary, round(zenith, 1)), set()).add(round(lg_energy, 3))
    lines = []
    for primary, zenith in sorted(energies):
        listed = sorted(energies[primary, zenith])[:_MOST_LISTED]
        values = " ".join(f"{lg_energy:g}" for lg_energy in listed)
        lines.append(f"{primary}, zenith {zenith:g}, lg E {values}")
    advice = "Set primaries, zeniths and lg_energies to cells that exist:"
    return InputError(
        "\n  ".join([f"{cause}. {advice}", *first_few(lines or ["none"], _MOST_LISTED)])
    )
