"""`fit_events`: from a DataFrame to fits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.fitting.settings import BETA_RANGE
from muonldf.ldf import Ldf
from muonldf.measured.dataset import add_kept, as_dataset, counters_dataset
from muonldf.measured.fitted import fit_rows
from muonldf.measured.mask import Mask
from muonldf.measured.options import Readout, fit_settings, titles_in
from muonldf.measured.stations import KEPT
from muonldf.tabular.frame import frame_rows, spelt_cells


def _originals(column: pd.Series, texts: Any) -> Any:
    """The column's own values, which were read as these texts."""
    cells, places = spelt_cells(column, str)
    first = dict(zip(cells[::-1], np.unique(places, return_index=True)[1][::-1], strict=True))
    return column.iloc[[first[text] for text in texts]].to_numpy()


def fit_events(
    rows: pd.DataFrame,
    method: str = "profile",
    *,
    segments: int = Counter.segments,
    window_ns: float = Counter.window_ns,
    trigger_muons: int = Counter.trigger_muons,
    reference_area_m2: float | None = None,
    ldf: Ldf | None = None,
    beta: float | None = None,
    beta_prior: tuple[float, float] | None = None,
    beta_range: tuple[float, float] = BETA_RANGE,
    beta_column: str | None = None,
    dead_time_ns: float | None = Counter.dead_time_ns,
    efficiency: float = Counter.efficiency,
    corner_clipping: float = Counter.corner_clipping,
    noise_hits: float = Counter.noise_hits,
    mask: Any = None,
    modules: int | None = Counter.modules,
    core: str | None = None,
    core_error_m: float = Counter.core_error_m,
    keep: str | Sequence[str] = (),
    stations: bool = False,
    original_ids: bool = False,
) -> xr.Dataset:
    """Fit the LDF to each event of a table of counts or hits; docs/fitting.md has the options.

    `mask` is a DataFrame or a path. `stations` adds the variables `counter_*`, with an entry for
    each counter. Ids come back as text, or with `original_ids` as the frame has them.
    Bad rows raise InputError. An event that cannot be fitted gets its `status`.
    """
    dead, counter = None if mask is None else Mask(mask), Counter.from_settings(locals())
    readout = Readout(method, counter, reference_area_m2, dead, core, beta_column, titles_in(keep))
    settings = fit_settings(readout, Ldf() if ldf is None else ldf, beta, beta_prior, beta_range)
    if not isinstance(stations, bool):
        raise InputError(f"stations must be True or False, not {stations!r}")
    fitted = fit_rows(frame_rows(rows, readout.columns), readout, settings)
    if dead:
        dead.note_unused()
    dataset, places = (
        as_dataset(fitted, readout, settings, {}),
        readout.columns.places(rows.columns),
    )
    for title in readout.keep:
        texts = (text for part in fitted for text in part.events.kept[title])
        add_kept(dataset, title, _originals(rows.iloc[:, places[KEPT + title]], texts))
    if stations:
        counters = counters_dataset(fitted, settings)
        dataset.update(counters.rename({name: f"counter_{name}" for name in counters}))
    ids = {"event": "event", "counter_event": "event", "counter_station": "station"}
    for name in (name for name in ids if original_ids and name in dataset.variables):
        own = _originals(rows.iloc[:, places[ids[name]]], dataset[name].values)
        dataset[name] = dataset[name].dims, own, dataset[name].attrs
    return dataset
