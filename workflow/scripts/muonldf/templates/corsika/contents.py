"""A summary of what a CORSIKA particle file holds, for `muonldf inspect`.

A row is one muon as the file has it, and its weight is the number of muons that it stands for. The
selected ones are those that pass the soil. Their distances are from the shower's axis, and their
delays are behind its plane front.
"""

from collections.abc import Iterable
from typing import Any

from muonldf.errors import located
from muonldf.templates.corsika.blocks import HashingReader
from muonldf.templates.corsika.delay_faults import delay_warnings
from muonldf.templates.corsika.duplicates import is_merged
from muonldf.templates.corsika.showers import showers_in
from muonldf.warning_records import give, once_each

_SUMS = ("muon_rows", "selected_rows", "selected_weight", "distance_sum", "delay_sum")


def _span(values: Iterable[float]) -> list[float]:
    """Return the lowest and the highest value, rounded, or nothing if there are none."""
    ordered = sorted(round(value, 4) for value in values)
    return ordered[:1] + ordered[-1:]


def contents(path: str) -> dict[str, Any]:
    """Read a whole file, and return its showers' settings and the sums over their muons.

    A setting that is a number comes as [lowest, highest]. The means are None without muons.
    """
    headers = []
    warnings = []
    sums: dict[str, Any] = dict.fromkeys(_SUMS, 0)
    with located(path), open(path, "rb") as stream:
        showers = showers_in(HashingReader(stream), merged=is_merged(path))
        for number, shower in enumerate(showers, start=1):
            headers.append(shower.header)
            warnings += delay_warnings(shower.delay_faults, f"shower {number}")
            for name in _SUMS:
                sums[name] += getattr(shower, name)
    warnings = once_each(warnings)
    give(warning._replace(file=path) for warning in warnings)
    weight = float(sums["selected_weight"])
    return {
        "file": path,
        "showers": len(headers),
        "primaries": sorted({header.primary for header in headers}),
        "lg_energy": _span(header.lg_energy for header in headers),
        "zenith_deg": _span(header.zenith_deg for header in headers),
        "models": sorted({header.model for header in headers}),
        "thinned": any(header.thinned for header in headers),
        "muon_cut_gev": _span(header.muon_cut_gev for header in headers),
        "hadron_cut_gev": _span(header.hadron_cut_gev for header in headers),
        "augerhit": any(header.augerhit for header in headers),
        "radial_cut_m": _span(header.radial_cut_m for header in headers),
        "muon_rows": sums["muon_rows"],
        "selected_rows": sums["selected_rows"],
        "selected_weight": weight,
        "mean_distance_m": float(sums["distance_sum"] / weight) if weight else None,
        "mean_delay_ns": float(sums["delay_sum"] / weight) if weight else None,
        "warnings": [warning.text for warning in warnings],
    }
