"""Fits of measured events as an xarray Dataset, with a row for each event or each counter."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from muonldf.arrays import Floats
from muonldf.errors import InputError, warn
from muonldf.files.netcdf import Field
from muonldf.files.provenance import provenance
from muonldf.fitting.estimates import counter_estimates
from muonldf.fitting.readings import sum_runs
from muonldf.fitting.results import CORE_LAYOUT, FIT_LAYOUT
from muonldf.fitting.settings import FitSettings
from muonldf.measured.events import Measured
from muonldf.measured.fitted import Fitted
from muonldf.measured.options import Readout

_ENDS = ("", "_low", "_high")
_COUNTER = {
    "event": ("1", "id of the event"),
    "station": ("1", "id of the station"),
    "distance_m": ("m", "distance from the axis, through the fitted core if there is one"),
    "hits": ("1", "sum of k"),
    "triggered": ("1", "whether the counter triggered"),
    "saturated": ("1", "whether the counter is saturated"),
    "mu": ("1", "muons in the whole counter; NaN for a limit"),
    "mu_low": ("1", "lower end of the 1-sigma interval of mu, or its lower limit"),
    "mu_high": ("1", "upper end of the 1-sigma interval of mu, or its upper limit"),
    **{f"density_per_m2{end}": ("m-2", f"mu{end} per area of the shower plane") for end in _ENDS},
    "mu_fit": ("1", "muons that the fit expects"),
    "residual": ("1", "signed root of the counter's part of the deviance"),
}


def _exposure(events: Measured) -> Floats:
    """The reference area as each shower sees it; NaN where that is not known."""
    if events.zenith_deg is None or not events.reference_area_m2:
        return np.full(len(events.ids), np.nan)
    zenith = np.where(events.zenith_deg < 90, events.zenith_deg, np.nan)
    return events.reference_area_m2 * np.cos(np.radians(zenith))


def _reference_area(fitted: Sequence[Fitted]) -> float | None:
    areas = {part.events.reference_area_m2 for part in fitted}
    if len(areas) > 1:
        raise InputError("only some of the files have area_m2; give --reference-area-m2")
    return areas.pop()


def add_kept(dataset: xr.Dataset, title: str, values: Any) -> None:
    name = title
    while name in dataset.variables:
        name = f"input_{name}"
    dataset[name] = "event", values, {"long_name": f"the input's {title}", "units": "1"}


def as_dataset(
    fitted: Sequence[Fitted], readout: Readout, settings: FitSettings, inputs: Mapping[str, str]
) -> xr.Dataset:
    fits = np.concatenate([part.fits for part in fitted])
    ids = np.array([name for part in fitted for name in part.events.ids], object)
    layout = FIT_LAYOUT | ({} if readout.core_mode == "fixed" else CORE_LAYOUT)
    dataset = xr.Dataset(
        {name: ("event", fits[name].copy(), field.attrs) for name, field in layout.items()},
        coords={"event": ids, "method": readout.method_name},
    ).drop_vars("by_minuit")
    dataset["event"].attrs = {"long_name": "id of the event", "units": "1"}
    dataset["method"].attrs = {"long_name": "way of fitting", "units": "1"}
    dataset["reference_m"] = (), settings.ldf.reference_m, Field((), "m", "distance of mu0").attrs
    if area := _reference_area(fitted):
        dataset["reference_area_m2"] = (), area, Field((), "m2", "area of mu0").attrs
        if any(part.events.zenith_deg is not None for part in fitted):
            exposure = np.concatenate([_exposure(part.events) for part in fitted])
            for end in _ENDS:
                meaning = Field((), "m-2", f"mu0{end} per area of the shower plane").attrs
                dataset[f"density_per_m2{end}"] = "event", fits[f"mu0{end}"] / exposure, meaning
    slope = {name: value for name, value in settings.slope._asdict().items() if np.isfinite(value)}
    own = {"ldf": asdict(settings.ldf), "beta": slope if readout.beta_column is None else {}}
    dataset.attrs = provenance(readout.described() | own, inputs)
    return dataset


def _counter_columns(part: Fitted, settings: FitSettings) -> dict[str, Any]:
    events, readings, distance = part.events, part.events.readings, part.distance_m
    fits, share = readings.at_stations(part.fits), events.working_share
    # On the strips that work. Where none does, nothing is known.
    expected = settings.ldf(np.maximum(distance, 0.01), fits["mu0"], fits["beta"])
    expected *= readings.relative_area
    own = counter_estimates(readings, settings.likelihood, expected)
    share = np.where(share > 0, share, np.nan)
    exposure = readings.at_stations(_exposure(events)) * readings.relative_area / share
    return {
        "event": readings.at_stations(np.array(events.ids, object)),
        "station": np.array(events.station_ids.names, object)[events.station_ids.codes],
        "distance_m": distance,
        "hits": sum_runs(readings.k, readings.first_bin),
        "triggered": readings.triggered,
        "saturated": own["saturated"],
        **{f"mu{end}": own[f"mu{end}"] / share for end in _ENDS},
        **{f"density_per_m2{end}": own[f"mu{end}"] / share / exposure for end in _ENDS},
        "mu_fit": expected / share,
        "residual": np.where(share > 0, own["residual"], np.nan),
    }


def counters_dataset(fitted: Sequence[Fitted], settings: FitSettings) -> xr.Dataset:
    if all(np.isnan(_exposure(part.events)).all() for part in fitted):
        warn("the stations' densities need zenith_deg, and area_m2 or --reference-area-m2")
    parts = [_counter_columns(part, settings) for part in fitted]
    return xr.Dataset(
        {
            name: ("counter", np.concatenate([p.pop(name) for p in parts]), Field((), *about).attrs)
            for name, about in _COUNTER.items()
        }
    )
