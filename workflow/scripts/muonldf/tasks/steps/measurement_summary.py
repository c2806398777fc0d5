"""The few lines that end a run of the workflow: a measurement's result, and what to beware of.

They are kept in a text file, so that a run with nothing to do can show them again. A line that
begins with "warning: " is a failed check, or a warning that any step of the measurement has given.
"""

import json
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from muonldf.calibration.result import notes_of
from muonldf.errors import printable
from muonldf.experiment.repeated_warnings import file_and_cause, once_for_all_files
from muonldf.files.atomic import PathLike, write_text
from muonldf.files.netcdf import ENGINE
from muonldf.measurement.result import Verdict, checks_of
from muonldf.rounding import decimals_for


class EarlierWarnings(NamedTuple):
    """The warnings of the steps before the fits."""

    of_reading: Sequence[str] = ()
    of_calibrations: Sequence[tuple[str, str]] = ()  # each after its period's name

    @classmethod
    def read(cls, of_reading: PathLike, calibrations: Mapping[str, PathLike]) -> "EarlierWarnings":
        """Return those in the file of `check_events`, and in each period's calibration.nc."""
        of_calibrations = []
        for period, path in calibrations.items():
            with xr.open_dataset(path, engine=ENGINE) as calibration:
                of_calibrations += [(period, note.text) for note in notes_of(calibration)]
        return cls(json.loads(Path(of_reading).read_bytes()), of_calibrations)

    def merged_with(self, later: Sequence[str], files: Collection[str]) -> list[str]:
        """Return these warnings and later ones. One that many of the files give stands once."""
        warnings = [*self.of_reading, *later]
        for period, text in self.of_calibrations:
            # A calibration repeats the warnings of its files' reading.
            is_repeated = file_and_cause(text, files)[0] or text in self.of_reading
            warnings.append(text if is_repeated else f"calibration of '{period}': {text}")
        return once_for_all_files(warnings, files)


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
