"""The few lines that end a run of the workflow: a measurement's result, and what to beware of.

They are kept in a text file, so that a run with nothing to do can show them again. A line that
begins with "warning: " is a failed check, or a warning that any step of the measurement has given.
"""

import math
from collections.abc import Iterator

import xarray as xr

from muonldf.errors import printable
from muonldf.files.atomic import PathLike, write_text
from muonldf.files.netcdf import ENGINE
from muonldf.measurement.result import Verdict, checks_of
from muonldf.rounding import decimals_for


def _value_line(label: str, result: xr.Dataset, name: str, unit: str = "") -> str:
    """Return a value with its errors, and with the truth if that is known."""
    value = float(result[name])
    if math.isnan(value):
        return f"  {label}: none; the report says why"
    error = float(result[f"{name}_error"])
    systematic = float(result[f"{name}_systematic"])
    truth = float(result[f"true_{name}"])
    decimals = decimals_for(error)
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


def write_summary(result_file: PathLike, output: PathLike) -> None:
    """Write the lines for a measurement's result, its checks, and all its warnings."""
    result = xr.load_dataset(result_file, engine=ENGINE)
    lines = [*_result_lines(result), *_check_lines(result)]
    lines += [f"warning: {text}" for text in result["note_text"].values]
    write_text(output, "".join(f"{printable(line)}\n" for line in lines))
