"""`calibrate`: find an array's faulty strips, noise, clipping and gain from its own showers.

It takes three steps, which a workflow may also run as jobs of their own: `file_sums` reduces each
file to sums that add over files, `calibration_result` estimates everything from them, and
`write_calibration` writes the tables and the PDF. A source is a path as `fit_files` takes it, or a
DataFrame.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import pandas as pd
import xarray as xr

from muonldf.calibration.estimates import estimate
from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.result import notes_of, with_notes
from muonldf.calibration.summed_files import SummedFiles
from muonldf.calibration.summing import sum_chunks
from muonldf.errors import InputError
from muonldf.experiment.event_files import (
    EventReader,
    EventSource,
    StepProgress,
    input_files,
    path_text,
    reported_step,
    source_list,
)
from muonldf.experiment.options.fit import FitOptions
from muonldf.files.atomic import PathLike
from muonldf.files.provenance import provenance
from muonldf.option_fields import about_fields
from muonldf.tabular.sources import stored_checksums
from muonldf.tasks.calibration_folder import prepared_folder, write_calibration
from muonldf.warning_records import gathered_warnings, give

# These options of a fit change no calibration. They are taken so that one set serves for both.
UNUSED_OPTIONS = ("core", "core_error_m")


def calibrate(
    files: PathLike | Sequence[PathLike] | pd.DataFrame,
    *,
    output: PathLike | None = None,
    progress: StepProgress | None = None,
    **options: Any,
) -> xr.Dataset:
    """Calibrate an array from its own showers, as `muonldf calibrate` does.

    It finds the dead and the hot strips, each module's noise and gain, and the corner clipping ::

        p = corner_clipping + corner_clipping_slope tan(zenith) |sin(azimuth - strip_azimuth)|

    What the data cannot fix is NaN, and an InputWarning says why. The options and the folder are
    checked before the work, and the four files appear together or not at all.

    Parameters
    ----------
    files : path, list of paths or pandas.DataFrame
        Tables of traces or pulses, in any form that `fit_files` reads. Times count from the start
        of the trace. No event may be in two files.
    output : path, default None
        A folder for mask.csv, modules.csv, options.csv and calibration.pdf, which a fit takes as
        its `calibration`. It is made if it does not exist. A table there that was edited is kept
        under another name.
    progress : callable, default None
        A function `progress(step, fraction)`. The step is "reading" or "summing", for each file,
        or "drawing". The fraction is 0 when a step begins and 1 when it has ended.
    **options
        The two keywords below, and those of `fit_files` for the tables and the counters: `join`,
        `rename`, `segments`, `modules`, `window_ns`, `dead_time_ns`, `min_width_ns`, `efficiency`
        and `mask`. Its `trigger_muons`, `corner_clipping`, `noise_hits`, `charge_spread`,
        `reference_area_m2`, `core` and `core_error_m` are taken too, so that one set of options
        serves for both.
    quiet_ns : pair of floats, default None
        The start and the end of a part of each trace that holds no shower, in ns. The noise and
        the hot strips are found there.
    trace_ns : float, default None
        The length of a trace, in ns. A column of traces gives it.

    Returns
    -------
    xarray.Dataset
        For each module (`unit`, with the coordinates `station` and `module`):
        `module_noise_hits`, `corner_clipping`, `corner_clipping_slope` and `charge_gain`, each
        with its `_error`. For each `segment` of a module, `strip_state`: 0 if there is no such
        strip, 1 working, 2 dead, 3 hot, and 4 in the mask that was given. `note_text` has the
        warnings, and the other variables hold the data of the PDF.

    Raises
    ------
    InputError
        If an option, a file or a row is wrong, or the folder cannot be written.

    Examples
    --------
    Each of 400 events has one hit somewhere in its trace, and none is on strip 5.

    >>> import pandas as pd
    >>> from muonldf import calibrate
    >>> rows = pd.DataFrame({"event": range(400), "station": "A", "distance_m": 900})
    >>> rows["segment"] = [(0, 1, 2, 3, 4, 6, 7)[event % 7] for event in rows["event"]]
    >>> rows["time_ns"] = 25 * (rows["event"] % 80)
    >>> result = calibrate(rows, segments=8, quiet_ns=(0, 1000), trace_ns=2000)
    >>> result["strip_state"].values.tolist()
    [[1, 1, 1, 1, 1, 2, 1, 1]]
    >>> result["module_noise_hits"].round(1).values.tolist()
    [1.1]
    """
    checked_options = calibration_options(options)
    sources: Sequence[EventSource]
    sources = [files] if isinstance(files, pd.DataFrame) else source_list(files)
    inputs = input_files(sources, checked_options)
    with ExitStack() as stack:
        folder = None
        if output is not None:
            folder = stack.enter_context(prepared_folder(path_text("output", output), inputs))
        sums = file_sums(sources, checked_options, progress)
        result = calibration_result(sums, checked_options, inputs)
        if folder is not None:
            with reported_step("drawing", progress):
                write_calibration(result, folder)
    return result


def calibration_options(keywords: Mapping[str, Any]) -> CalibrationOptions:
    """Return the options that a user has named. A wrong name or value is an InputError."""
    known = [*about_fields(CalibrationOptions), *UNUSED_OPTIONS]
    unknown = [name for name in keywords if name not in known]
    if unknown:
        raise InputError(f"unknown option {unknown[0]!r}; known: {', '.join(known)}")
    unused = {name: keywords[name] for name in keywords if name in UNUSED_OPTIONS}
    FitOptions(**unused)  # refuses what a fit would
    return CalibrationOptions(**{name: keywords[name] for name in keywords if name not in unused})


def file_sums(
    sources: Sequence[EventSource],
    options: CalibrationOptions,
    progress: StepProgress | None = None,
) -> Iterator[SummedFiles]:
    """Yield the sums of each source. A source is read only when its turn comes."""
    reader = EventReader(options, charge=True, step="summing", progress=progress)
    for source in reader.each_of(sources):
        with source as opened:
            sums = sum_chunks(opened.chunks, options, reader.mask)
        yield SummedFiles.of_file(opened.name, sums)


def calibration_result(
    sums: Iterable[SummedFiles], options: CalibrationOptions, inputs: Sequence[str] = ()
) -> xr.Dataset:
    """Return the estimates from the sums of some files, and warn of each of its notes.

    Warnings that come while the sums are made become notes too, so that the PDF has them. The
    attributes record the options, and the checksums of the `inputs`.
    """
    with gathered_warnings(give_too=True) as of_reading:
        files = SummedFiles.of_all(sums)
    result = estimate(files, options)
    notes = notes_of(result)
    give(notes)
    attrs = provenance(options.recorded(), stored_checksums(inputs))
    return with_notes(result, [*notes, *of_reading]).assign_attrs(attrs)
