"""The few lines that end a run of the workflow: a measurement's result, and what to beware of.

They are kept in a text file, so that a run with nothing to do can show them again. A line that
begins with "warning: " is about the data's checks or a calibration.
"""

import math
from collections.abc import Iterator, Mapping

import xarray as xr

from muonldf.calibration.result import notes_of
from muonldf.errors import printable
from muonldf.files.atomic import PathLike, write_text
from muonldf.files.netcdf import ENGINE
from muonldf.measurement.result import Verdict, checks_of

# Of one period's calibration. Its PDF has all.
_MOST_NOTES = 5


def _value_line(label: str, result: xr.Dataset, name: str, unit: str = "") -> str:
    """Return a value with its errors, and with the truth if that is known."""
    value = float(result[name])
    if math.isnan(value):
        return f"  {label}: none; the report says why"
    error = float(result[f"{name}_error"])
    systematic = float(result[f"{name}_systematic"])
    truth = float(result[f"true_{name}"])
    # The statistical error gets two digits.
    decimals = max(1 - math.floor(math.log10(error)), 0) if 0 < error < math.inf else 3
    line = f"  {label} = {value:.{decimals}f} +- {error:.{decimals}f} (stat.)"
    if systematic > 0:
        line += f" +- {systematic:.{decimals}f} (syst.)"
    line += unit
    return line if math.isnan(truth) else f"{line}; the truth is {truth:.{decimals}f}"


def _result_lines(result: xr.Dataset) -> Iterator[str]:
    showers = "simulated showers" if result["is_simulated"] else "showers"
    place = f"{float(result['reference_m']):g} m, 35 degrees and 1 EeV"
    yield f"Muon density at {place}, from {int(result['showers']):,} {showers}:"
    yield _value_line("rho35", result, "rho35", " per m2")
    yield _value_line("energy index", result, "energy_index")
    for model in result["model"].values:
        yield _value_line(f"z of {model}", result.sel(model=model), "z")
    unknown = result["source"].values[~result["source_is_known"].values.astype(bool)]
    if len(unknown):
        yield f"  Systematic errors that are unknown, and not included: {', '.join(unknown)}"


def _check_lines(result: xr.Dataset) -> Iterator[str]:
    checks = checks_of(result).values()
    for verdict in (Verdict.PASSED, Verdict.NOT_MADE):
        names = [check.name for check in checks if check.verdict == verdict]
        if names:
            yield f"Checks that {verdict}: {', '.join(names)}"
    for check in checks:
        if check.verdict == Verdict.FAILED:
            yield f"warning: the check '{check.name}' failed. {check.text}"


def _calibration_lines(period: str, path: PathLike) -> Iterator[str]:
    with xr.open_dataset(path, engine=ENGINE) as calibration:
        notes = notes_of(calibration)
    opening = f"warning: calibration of '{period}'"
    for note in notes[:_MOST_NOTES]:
        yield f"{opening}: {note.text}"
    if len(notes) > _MOST_NOTES:
        yield f"{opening}: {len(notes) - _MOST_NOTES} more notes are in its calibration.pdf"


def write_summary(
    result_file: PathLike, calibrations: Mapping[str, PathLike], output: PathLike
) -> None:
    """Write the lines for a measurement's result, and those of its periods' calibrations."""
    result = xr.load_dataset(result_file, engine=ENGINE)
    lines = [*_result_lines(result), *_check_lines(result)]
    for period, path in calibrations.items():
        lines += _calibration_lines(period, path)
    write_text(output, "".join(f"{printable(line)}\n" for line in lines))
