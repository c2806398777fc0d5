"""Fits of measured events, as an xarray Dataset."""

from collections.abc import Callable, Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd
import xarray as xr

from muonldf.files.provenance import provenance
from muonldf.fitting.batch import fit_batch
from muonldf.fitting.readings import FitSettings
from muonldf.fitting.results import FIT_LAYOUT
from muonldf.ldf import Ldf
from muonldf.likelihoods.counter import Records
from muonldf.measured.events import Measured, measured_events
from muonldf.measured.options import Readout, check_ldf, slope_of
from muonldf.measured.stations import EVENT_COLUMNS
from muonldf.tabular.frame import frame_table

_EVENTS_AT_ONCE = 2000


def fit_measured(
    events: Measured, settings: FitSettings, progress: Callable[[float], None] = lambda _: None
) -> Records:
    parts = []
    for first in range(0, len(events.ids), _EVENTS_AT_ONCE):
        progress(first / len(events.ids))
        part = events.readings.part(first, first + _EVENTS_AT_ONCE)
        parts.append(fit_batch(part, settings, events.kind))
    return np.concatenate(parts)


def as_dataset(
    events: Measured,
    fits: Records,
    readout: Readout,
    settings: FitSettings,
    inputs: Mapping[str, str],
) -> xr.Dataset:
    dataset = xr.Dataset(
        {name: ("event", fits[name].copy(), field.attrs) for name, field in FIT_LAYOUT.items()},
        coords={"event": np.array(events.ids, object), "method": readout.method},
    ).drop_vars("by_minuit")
    dataset["event"].attrs = {"long_name": "id of the event", "units": "1"}
    dataset["method"].attrs = {"long_name": "way of fitting", "units": "1"}
    dataset["reference_m"] = (
        (),
        settings.ldf.reference_m,
        {"long_name": "distance of mu0", "units": "m"},
    )
    if area := events.reference_area_m2:
        dataset["reference_area_m2"] = (), area, {"long_name": "area of mu0", "units": "m2"}
        if events.zenith_deg is not None:
            exposure = area * np.cos(np.radians(events.zenith_deg))
            for end in ("", "_low", "_high"):
                meaning = {"long_name": f"mu0{end} per area of the shower plane", "units": "m-2"}
                dataset[f"density_per_m2{end}"] = "event", fits[f"mu0{end}"] / exposure, meaning
    slope = {name: value for name, value in settings.slope._asdict().items() if np.isfinite(value)}
    dataset.attrs = provenance(
        asdict(readout) | {"ldf": asdict(settings.ldf), "beta": slope}, inputs
    )
    return dataset


def fit_events(
    rows: pd.DataFrame,
    method: str = "profile",
    *,
    segments: int = 192,
    window_ns: float = 25.0,
    trigger_muons: int = 3,
    reference_area_m2: float | None = None,
    ldf: Ldf | None = None,
    beta: float | None = None,
    beta_prior: tuple[float, float] | None = None,
    beta_range: tuple[float, float] = (0.0, 8.0),
) -> xr.Dataset:
    """Fit the LDF to each event of a table of counts or hits; docs/fitting.md has the columns.

    `beta` fixes the slope, and `beta_prior` is the mean and width of a Gaussian prior on it.
    Bad rows raise InputError. An event that cannot be fitted gets its `status`.
    """
    readout = Readout(method, segments, window_ns, trigger_muons, reference_area_m2)
    settings = FitSettings(Ldf() if ldf is None else ldf, slope_of(beta, beta_prior, beta_range))
    check_ldf(settings.ldf)
    events = measured_events(frame_table(rows, EVENT_COLUMNS), readout)
    return as_dataset(events, fit_measured(events, settings), readout, settings, {})
