"""`fit_files`: read users' files of events, fit them, and write the tables and the pictures.

A source is the path of a file or of a Parquet dataset's folder, `FILE:TREE` or `FILE:SHEET` for a
part of a file, or `-` for standard input. The fits of a source come in *chunks* of whole events.
Only a few values of each event stay in memory, and the table of counters waits on disk, so that
many sources need little more memory than the largest.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from muonldf.errors import InputError, located
from muonldf.experiment.dataset_of_fits import (
    EventResults,
    add_counters,
    add_kept,
    counter_columns,
    counters_layout,
    event_results,
    fits_dataset,
    kept_texts,
)
from muonldf.experiment.event_files import (
    EventReader,
    StepProgress,
    input_files,
    path_text,
    reported_step,
    source_list,
)
from muonldf.experiment.fitted import Fitted, fit_chunks
from muonldf.experiment.options.fit import FitOptions, with_options_described
from muonldf.files.atomic import PathLike
from muonldf.fitting.results import has_result
from muonldf.locations import own_file
from muonldf.tabular.sources import STANDARD_STREAM, stored_checksums
from muonldf.tabular.spool import Spool, SpooledTable
from muonldf.tabular.writing import check_output, written
from muonldf.warning_records import warn
from muonldf.wording import option_name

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
        may be in two of them. Where there is a column run, an event is a pair of run and id.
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
    sources = source_list(files)
    fits_file = path_text("output", output) if output else None
    stations_file = path_text("stations", stations) if stations and stations is not True else None
    plot_folder = Path(path_text("plot", plot)) if plot else None
    inputs = input_files(sources, fit_options)
    _check_outputs(fits_file, stations_file, inputs)

    results = []
    counters = []  # for the Dataset that is returned
    to_draw = []  # whole chunks, whose size the limit of pictures bounds
    # Both files get their names at the end of this block, or neither does.
    with ExitStack() as outputs:
        spool = outputs.enter_context(Spool(stations_file)) if stations_file else None
        for chunk in fitted_chunks(sources, fit_options, progress, will_plot=bool(plot_folder)):
            results.append(event_results(chunk))
            if spool:
                spool.add(counter_columns(chunk, fit_options.fit_settings))
            if stations is True:
                counters.append(counter_columns(chunk, fit_options.fit_settings))
            if plot_folder:
                to_draw.append(chunk)
        if plot_folder:
            with located(f"{option_name('plot')} {plot_folder}"):
                plot_folder.mkdir(parents=True, exist_ok=True)

        dataset = _dataset(results, fit_options, inputs)
        if fits_file:
            outputs.enter_context(written(dataset, fits_file))
        if spool and stations_file:
            table = SpooledTable(spool, counters_layout(results, fit_options), dataset.attrs)
            outputs.enter_context(written(table, stations_file))
    if stations is True:
        add_counters(dataset, counters, counters_layout(results, fit_options))

    _warn_of_unfitted(dataset)
    if plot_folder:
        _draw(plot_folder, to_draw, fit_options, progress)
    return dataset


def fitted_chunks(
    sources: Sequence[str],
    options: FitOptions,
    progress: StepProgress | None = None,
    *,
    will_plot: bool = False,
) -> Iterator[Fitted]:
    """Yield the events of the sources with their fits, a chunk at a time.

    A caller that keeps no chunk needs the memory of only the largest source. With `will_plot`, too
    many events to draw are refused before they are fitted.
    """
    reader = EventReader(options, step="fitting", progress=progress)
    event_count = 0
    for source in reader.each_of(sources):
        with source as opened:
            event_count += len(opened.events.ids)
            if will_plot and event_count > _MOST_PLOTS:
                plot = option_name("plot")
                raise InputError(f"{plot}: its events are above the limit of {_MOST_PLOTS:,}")
            fitted = fit_chunks(opened.chunks, options, reader.mask)
        while fitted:
            yield fitted.pop(0)  # so that it is freed before the next source is read


def _dataset(results: list[EventResults], options: FitOptions, inputs: list[str]) -> xr.Dataset:
    """Return the fits, with the kept columns and the checksums of the input files."""
    dataset = fits_dataset(results, options, stored_checksums(inputs))
    for title in options.kept_titles:
        add_kept(dataset, title, np.array(kept_texts(results, title), object))
    return dataset


def _check_outputs(fits_file: str | None, stations_file: str | None, inputs: list[str]) -> None:
    """Refuse an output that cannot be written, or that would overwrite an input or the other."""
    if fits_file == stations_file == STANDARD_STREAM:
        raise InputError(BOTH_TO_STANDARD_OUTPUT)
    taken = list(inputs)
    for file in (fits_file, stations_file):
        if file:
            check_output(file, taken)
            taken.append(file)


def _warn_of_unfitted(dataset: xr.Dataset) -> None:
    unfitted = np.count_nonzero(~has_result(dataset["status"].values))
    if unfitted:
        events = dataset.sizes["event"]
        warn(
            "events without a fit",
            f"{unfitted} of {events} events have no fit; the column status says why",
        )


def _draw(
    folder: Path, fitted: list[Fitted], options: FitOptions, progress: StepProgress | None
) -> None:
    """Draw each event in the article's style, and leave the caller's own style as it was."""
    # These take long to import, and most fits draw nothing.
    import matplotlib

    from muonldf.documents.plots.event_pictures import plot_events
    from muonldf.documents.plots.style import use_style

    with matplotlib.rc_context(), reported_step("drawing", progress) as report:
        use_style(own_file("paper/figures.mplstyle"))
        plot_events(folder, fitted, options.method, options.fit_settings, report)
