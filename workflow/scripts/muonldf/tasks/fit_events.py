"""`fit_events`: from a DataFrame of counts or hits to a Dataset of fits."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from muonldf.errors import InputError
from muonldf.experiment.dataset_of_fits import (
    add_counters,
    add_kept,
    counter_columns,
    counters_layout,
    event_results,
    fits_dataset,
    kept_texts,
)
from muonldf.experiment.event_files import EventReader, frame_source
from muonldf.experiment.fitted import fit_chunks
from muonldf.experiment.joins import joined_columns
from muonldf.experiment.masks.mask import MaskSource
from muonldf.experiment.options.counters import TableSource
from muonldf.experiment.options.fit import FitOptions, with_options_described
from muonldf.experiment.tables.columns import KEPT
from muonldf.ldf import Ldf
from muonldf.tabular.formats.typed_columns import frame_column, spelt_entries
from muonldf.tabular.numbers import MISSING
from muonldf.tabular.sources import file_and_part, stored_checksums

# The variables of a result that hold ids, and the column that each comes from.
_ID_COLUMNS = {
    "event": "event",
    "counter_event": "event",
    "counter_station": "station",
    "run": "run",
    "counter_run": "run",
}
# A number without leading zeros, which would mark it as an id.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d*)?([eE][+-]?\d+)?")


@with_options_described
def fit_events(
    rows: pd.DataFrame,
    method: str = FitOptions.method,
    *,
    segments: int = FitOptions.segments,
    window_ns: float = FitOptions.window_ns,
    trigger_muons: int = FitOptions.trigger_muons,
    reference_area_m2: float | None = FitOptions.reference_area_m2,
    ldf: Ldf | None = None,
    beta: float | None = FitOptions.beta,
    beta_prior: Sequence[float] | None = FitOptions.beta_prior,
    beta_range: Sequence[float] = FitOptions.beta_range,
    beta_column: str | None = FitOptions.beta_column,
    dead_time_ns: float | None = FitOptions.dead_time_ns,
    efficiency: float = FitOptions.efficiency,
    corner_clipping: float = FitOptions.corner_clipping,
    noise_hits: float = FitOptions.noise_hits,
    mask: MaskSource | None = FitOptions.mask,
    modules: int | None = FitOptions.modules,
    core: str | None = FitOptions.core,
    core_error_m: float = FitOptions.core_error_m,
    charge_spread: float | None = FitOptions.charge_spread,
    min_width_ns: float | None = FitOptions.min_width_ns,
    join: TableSource | Sequence[TableSource] | None = FitOptions.join,
    rename: Mapping[str, str] | str | None = None,
    calibration: str | os.PathLike[str] | None = FitOptions.calibration,
    keep: str | Sequence[str] = FitOptions.keep,
    stations: bool = False,
    original_ids: bool = False,
) -> xr.Dataset:
    """Fit the lateral distribution of muons (LDF) to each event of a table.

    The fit finds the size mu0 and the slope beta that minimise ::

        sum over counters i of -2 ln lambda_i(a_i mu(r_i; mu0, beta))

    Here mu(r) is the LDF, r_i is a counter's distance from the axis, a_i is its working area over
    the reference area, and lambda_i is the method's likelihood ratio for what it counted. A prior
    on beta and a constrained core each add a Gaussian term.

    Parameters
    ----------
    rows : pandas.DataFrame
        Counts, with the columns event, station, distance_m, bin and k, where k segments were on
        in that time bin; or hits, with time_ns and segment in place of bin and k. In place of
        distance_m it may have x_m, y_m, core_x_m, core_y_m, zenith_deg and azimuth_deg.
        What is not a pulse's or a bin's own may stand in the tables of `join` instead.
    {options}
    stations : bool, default False
        Whether to add the variables `counter_*`, which have an entry for each counter.
    original_ids : bool, default False
        Whether ids keep the type that they have in `rows`. Otherwise they come back as text.

    Returns
    -------
    xarray.Dataset
        For each `event`: `mu0`, in muons per counter at the reference distance, and `beta`, each
        with the ends `_low` and `_high` of its 1-sigma interval; `status`, which says why if there
        is no fit; `saturated`, `triggered` and `deviance`; and the core in m, if it was fitted.

    Raises
    ------
    InputError
        If an option or a row is wrong. The message names it and the cause.

    Examples
    --------
    >>> import pandas as pd
    >>> from muonldf import fit_events
    >>> rows = pd.DataFrame({"event": "A", "station": [1, 2, 3], "bin": 0})
    >>> rows["distance_m"] = [300, 500, 800]
    >>> rows["k"] = [80, 30, 9]
    >>> fits = fit_events(rows, beta_prior=(2.8, 0.2))
    >>> fits["mu0"].round(1).values.tolist()
    [41.4]
    """
    options = FitOptions(
        method=method,
        segments=segments,
        window_ns=window_ns,
        trigger_muons=trigger_muons,
        reference_area_m2=reference_area_m2,
        ldf=ldf,
        beta=beta,
        beta_prior=beta_prior,
        beta_range=beta_range,
        beta_column=beta_column,
        dead_time_ns=dead_time_ns,
        efficiency=efficiency,
        corner_clipping=corner_clipping,
        noise_hits=noise_hits,
        mask=mask,
        modules=modules,
        core=core,
        core_error_m=core_error_m,
        charge_spread=charge_spread,
        min_width_ns=min_width_ns,
        join=join,
        rename=rename,
        calibration=calibration,
        keep=keep,
    )
    if not isinstance(stations, bool):
        raise InputError(f"stations must be True or False, not {stations!r}")
    frame = frame_source(rows)
    reader = EventReader(options)
    fitted = []
    for source in reader.each_of([frame]):
        with source as opened:
            fitted += fit_chunks(opened.chunks, options, reader.mask)

    results = [event_results(chunk) for chunk in fitted]
    paths = [file_and_part(source)[0] for source in options.input_sources]
    dataset = fits_dataset(results, options, stored_checksums(paths))
    has_runs = "run" in dataset
    for title in options.kept_titles:
        add_kept(dataset, title, _kept_values(rows, options, title, kept_texts(results, title)))
    if stations:
        counters = [counter_columns(chunk, options.fit_settings) for chunk in fitted]
        add_counters(dataset, counters, counters_layout(results, options))
    for name, title in _ID_COLUMNS.items():
        # A kept column always has the frame's type.
        is_kept_run = title == "run" and "run" in options.kept_titles
        is_id = name in dataset.variables and (has_runs or title != "run")
        if is_id and (original_ids or is_kept_run):
            column = frame_column(rows, options.columns(), title)
            ids = _original_values(column, dataset[name].values)
            dataset[name] = (dataset[name].dims, ids, dataset[name].attrs)
    return dataset


def _kept_values(rows: pd.DataFrame, options: FitOptions, title: str, texts: list[str]) -> Any:
    """Return the values of a kept column in the type of the DataFrame that they come from.

    A joined file's come as numbers if they all are such, and else as text.
    """
    frames = [(rows, options.columns())]
    for source in options.joined.values():
        if isinstance(source, pd.DataFrame):
            frames.append((source, joined_columns(options.columns())))
    for frame, columns in frames:
        with suppress(KeyError):  # it lacks the column, or some of its values
            return _original_values(frame_column(frame, columns, KEPT + title), texts)
    as_text = np.array(texts, object)
    if all(_PLAIN_NUMBER.fullmatch(text) for text in texts if text):
        return pd.to_numeric(as_text)
    return as_text


def _original_values(column: pd.Series, texts: Iterable[str]) -> Any:
    """Return the values of a column, in its own type, that were read as these texts."""
    spellings, spelling_of_row = spelt_entries(column, str)
    _, first_rows = np.unique(spelling_of_row, return_index=True)
    row_of_text: dict[str, int] = {}
    for spelling, row in zip(spellings, first_rows, strict=True):
        row_of_text.setdefault(spelling, row)
    # A run such as NA is read as an empty one.
    gaps = [row for spelling, row in row_of_text.items() if spelling.lower() in MISSING]
    if gaps:
        row_of_text.setdefault("", gaps[0])
    return column.iloc[[row_of_text[text] for text in texts]].to_numpy()
