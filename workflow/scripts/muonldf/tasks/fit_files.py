"""`fit_files`: read users' files of events, fit them, and write the tables and the pictures.

A source is the path of a file or of a Parquet dataset's folder, `FILE:TREE` or `FILE:SHEET` for a
part of a file, or `-` for standard input. The fits of a source come in chunks of events, so that
memory stays bounded.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from muonldf.errors import InputError, located, warn
from muonldf.files.atomic import PathLike
from muonldf.files.provenance import checksums
from muonldf.fitting.results import has_result
from muonldf.measured.dataset import (
    add_counters,
    add_kept,
    counters_dataset,
    fits_dataset,
    kept_texts,
)
from muonldf.measured.fitted import Fitted, fit_rows
from muonldf.measured.mask import Mask
from muonldf.measured.options import FitOptions, with_options_described
from muonldf.measured.output import check_output, written
from muonldf.study.locations import own_file
from muonldf.tabular.ids import integer_spelling
from muonldf.tabular.sources import STANDARD_STREAM, file_and_part, read_rows, source_name

# It is called with the name of a step and the fraction of it that is done.
StepProgress = Callable[[str, float], None]

BOTH_TO_STANDARD_OUTPUT = "the fits and the stations cannot both go to standard output"
_MOST_PLOTS = 10_000


@with_options_described
def fit_files(
    files: PathLike | Sequence[PathLike],
    method: str = FitOptions.method,
    *,
    output: PathLike | None = None,
    stations: PathLike | bool | None = False,
    plot: PathLike | None = None,
    progress: StepProgress | None = None,
    **options: Any,
) -> xr.Dataset:
    """Fit the lateral distribution of muons to each event in some files, as `muonldf fit` does.

    The fit, its options and the columns of the files are those of `fit_events`. The names of the
    outputs are checked before the work, and the tables are written whole or not at all.

    Parameters
    ----------
    files : path or list of paths
        Tables of counts or hits, as text, Parquet, ROOT or xlsx. `FILE:TREE` and `FILE:SHEET`
        name a part of a file, a folder is a Parquet dataset, and `-` is standard input. No event
        may be in two of them.
    output : path, default None
        A .csv, .nc or .parquet file for the fits, or `-` for CSV on standard output.
    stations : path or bool, default False
        A file like `output` for a table with a row for each counter. True adds that table to the
        Dataset that is returned instead, as the variables `counter_*`.
    plot : path, default None
        A folder for a picture of each event. It is made if it does not exist.
    progress : callable, default None
        A function `progress(step, fraction)`. The step is "reading" or "fitting", for each file,
        or "drawing". The fraction is 0 when a step begins and 1 when it has ended.
    **options
        Any of the following keywords. A list will do for a pair, and a mapping for `ldf`.
    {options}

    Returns
    -------
    xarray.Dataset
        The fits, as `fit_events` returns them. Ids and kept columns are text. The attributes hold
        the options and the checksum of each file.

    Raises
    ------
    InputError
        If an option, a file or a row is wrong, or an output cannot be written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from muonldf import fit_files
    >>> lines = ["event,station,distance_m,bin,k", "A,1,300,0,80", "A,2,500,0,30", "A,3,800,0,9"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     events = pathlib.Path(folder, "events.csv")
    ...     _ = events.write_text("\\n".join(lines))
    ...     fits = fit_files(events, beta_prior=[2.8, 0.2], output=f"{folder}/fits.csv")
    >>> fits["mu0"].round(1).values.tolist()
    [41.4]
    """
    fit_options = FitOptions.from_keywords({"method": method, **options})
    sources = _sources(files)
    fits_file = _path("output", output) if output else None
    stations_file = _path("stations", stations) if stations and stations is not True else None
    plot_folder = Path(_path("plot", plot)) if plot else None
    input_files = _input_files(sources, fit_options)
    _check_outputs(fits_file, stations_file, input_files)

    mask = Mask(fit_options.mask)
    fitted = _fit_sources(sources, fit_options, mask, progress, will_plot=plot_folder is not None)
    mask.warn_of_unused()
    if plot_folder:
        with located(f"--plot {plot_folder}"):
            plot_folder.mkdir(parents=True, exist_ok=True)

    # A pipe cannot be read a second time for its checksum.
    paths = [file for file in input_files if file != STANDARD_STREAM]
    stored_files = [path for path in paths if os.path.isfile(path) or os.path.isdir(path)]
    dataset = fits_dataset(fitted, fit_options, checksums(stored_files))
    for title in fit_options.kept_titles:
        add_kept(dataset, title, np.array(kept_texts(fitted, title), object))
    # Both files get their names at the end of this block, or neither does.
    with ExitStack() as outputs:
        if fits_file:
            outputs.enter_context(written(dataset, fits_file))
        if stations_file:
            counters = counters_dataset(fitted, fit_options).assign_attrs(dataset.attrs)
            outputs.enter_context(written(counters, stations_file))
    if stations is True:
        add_counters(dataset, fitted, fit_options)

    _warn_of_unfitted(dataset)
    if plot_folder:
        _draw(plot_folder, fitted, fit_options, progress)
    return dataset


def _path(name: str, value: object) -> str:
    """Return a path as text, or raise an InputError with this name if the value is no path."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be a path, not a {type(value).__name__}")
    return os.fsdecode(value)


def _sources(files: Any) -> list[str]:
    """Return one path, or each of several, as text."""
    if isinstance(files, pd.DataFrame):
        raise InputError("files must be paths; for a DataFrame, use fit_events")
    if isinstance(files, str) or not isinstance(files, Iterable):
        return [_path("files", files)]
    sources = [_path("each of the files", file) for file in files]
    if not sources:
        raise InputError("give at least one file of events")
    return sources


def _input_files(sources: list[str], options: FitOptions) -> list[str]:
    """Return the paths of all files that the fit reads, without the names of trees and sheets."""
    named = list(sources)
    if isinstance(options.mask, str | os.PathLike):
        named.append(os.fspath(options.mask))
    return [file_and_part(source)[0] for source in named if source]


def _check_outputs(fits_file: str | None, stations_file: str | None, inputs: list[str]) -> None:
    """Refuse an output that cannot be written, or that would overwrite an input or the other."""
    if fits_file == stations_file == STANDARD_STREAM:
        raise InputError(BOTH_TO_STANDARD_OUTPUT)
    taken = list(inputs)
    for file in (fits_file, stations_file):
        if file:
            check_output(file, taken)
            taken.append(file)


@contextmanager
def _step(name: str, progress: StepProgress | None) -> Iterator[Callable[[float], None]]:
    """Report the start and the end of a step, and yield a function for the fractions between."""
    if progress is None:
        yield lambda _: None
        return
    progress(name, 0.0)
    yield partial(progress, name)
    progress(name, 1.0)


def _fit_sources(
    sources: list[str],
    options: FitOptions,
    mask: Mask,
    progress: StepProgress | None,
    *,
    will_plot: bool,
) -> list[Fitted]:
    """Read and fit one source after the other, and return the chunks of all."""
    fitted = []
    source_of_event: dict[str, str] = {}
    for source in sources:
        with located(source_name(source)):
            with _step("reading", progress) as report:
                rows = read_rows(source, options.columns, report)
            # An empty id is refused later, with its line.
            events = [integer_spelling(event) for event in rows.names["event"] if event]
            for event in events:
                if event in source_of_event:
                    raise InputError(
                        f"event {event!r} is in {source_name(source_of_event[event])} too; make "
                        "the ids distinct, or join the rows of one event in one file"
                    )
            source_of_event |= dict.fromkeys(events, source)
            if will_plot and len(source_of_event) > _MOST_PLOTS:
                raise InputError(f"--plot: its events are above the limit of {_MOST_PLOTS:,}")
            with _step("fitting", progress) as report:
                fitted += fit_rows(rows, options, mask, report)
    return fitted


def _warn_of_unfitted(dataset: xr.Dataset) -> None:
    unfitted = np.count_nonzero(~has_result(dataset["status"].values))
    if unfitted:
        events = dataset.sizes["event"]
        warn(f"{unfitted} of {events} events have no fit; the column status says why")


def _draw(
    folder: Path, fitted: list[Fitted], options: FitOptions, progress: StepProgress | None
) -> None:
    """Draw each event in the article's style, and leave the caller's own style as it was."""
    # These take long to import, and most fits draw nothing.
    import matplotlib

    from muonldf.plots.measured import plot_events
    from muonldf.plots.style import use_style

    with matplotlib.rc_context(), _step("drawing", progress) as report:
        use_style(own_file("paper/figures.mplstyle"))
        plot_events(folder, fitted, options.method, options.fit_settings, report)
