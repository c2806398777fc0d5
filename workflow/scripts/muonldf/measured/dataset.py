"""The fits of users' events as xarray Datasets, with a row for each event or for each counter.

The fits arrive in chunks of events. mu is the mean number of muons in a counter, and mu0 is that
of a counter of the reference area at the reference distance. A density is muons per square metre
of the shower plane, in which a counter of area A has the area A cos(zenith).
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from muonldf.arrays import Floats
from muonldf.errors import InputError, warn
from muonldf.files.netcdf import Field
from muonldf.files.provenance import provenance
from muonldf.fitting.channels import channel_names, channel_weights, without_charge
from muonldf.fitting.estimates import counter_estimates
from muonldf.fitting.readings import sum_runs
from muonldf.fitting.results import CORE_LAYOUT, FIT_LAYOUT
from muonldf.fitting.settings import FitSettings
from muonldf.measured.events import Measured
from muonldf.measured.fitted import Fitted
from muonldf.measured.options import FitOptions

# The endings of the names of a best value and of the two ends of its interval.
_ENDS = ("", "_low", "_high")
# The unit and the meaning of each column of the table of counters.
_COUNTER_COLUMNS = {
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
# A fit of the charge adds these. Its mu is then what the fit made of the two channels.
_CHANNEL_COLUMNS = {
    "channel": ("1", "what the fit used: binary (the hits), charge, or both"),
    "mu_binary": ("1", "muons in the whole counter by its hits alone; NaN for a limit"),
    "mu_charge": ("1", "muons in the whole counter by its charge; NaN if saturated or missing"),
    "binary_weight": ("1", "share of mu_binary in mu"),
}
# The LDF is infinite on the axis, so a counter there is taken to be this far from it.
_NEAREST_M = 0.01


def _attributes(units: str, meaning: str) -> dict[str, Any]:
    return Field((), units, meaning).attrs


def _projected_area_m2(events: Measured) -> Floats:
    """Return the reference area in each event's shower plane, or NaN where it is not known."""
    if events.zenith_deg is None or not events.reference_area_m2:
        return np.full(len(events.ids), np.nan)
    zenith_deg = np.where(events.zenith_deg < 90, events.zenith_deg, np.nan)
    return events.reference_area_m2 * np.cos(np.radians(zenith_deg))


def _reference_area_m2(fitted: Sequence[Fitted]) -> float | None:
    """Return the area that mu0 refers to in all chunks, or None if no area is known."""
    areas = {chunk.events.reference_area_m2 for chunk in fitted}
    if len(areas) > 1:
        raise InputError("only some of the files have area_m2; give --reference-area-m2")
    return areas.pop()


def fits_dataset(
    fitted: Sequence[Fitted], options: FitOptions, checksums: Mapping[str, str]
) -> xr.Dataset:
    """Return a row for each event. The attributes hold the options and the files' checksums."""
    fits = np.concatenate([chunk.fits for chunk in fitted])
    ids = np.array([event for chunk in fitted for event in chunk.events.ids], object)
    layout = FIT_LAYOUT if options.core_mode == "fixed" else FIT_LAYOUT | CORE_LAYOUT
    dataset = xr.Dataset(
        {name: ("event", fits[name].copy(), field.attrs) for name, field in layout.items()},
        coords={"event": ids, "method": options.method},
    )
    dataset = dataset.drop_vars("by_minuit")
    dataset["event"].attrs = {"long_name": "id of the event", "units": "1"}
    dataset["method"].attrs = {"long_name": "way of fitting", "units": "1"}
    reference_m = options.fit_settings.ldf.reference_m
    dataset["reference_m"] = ((), reference_m, _attributes("m", "distance of mu0"))

    area_m2 = _reference_area_m2(fitted)
    if area_m2:
        dataset["reference_area_m2"] = ((), area_m2, _attributes("m2", "area of mu0"))
    if area_m2 and any(chunk.events.zenith_deg is not None for chunk in fitted):
        projected_m2 = np.concatenate([_projected_area_m2(chunk.events) for chunk in fitted])
        for end in _ENDS:
            attributes = _attributes("m-2", f"mu0{end} per area of the shower plane")
            density = fits[f"mu0{end}"] / projected_m2
            dataset[f"density_per_m2{end}"] = ("event", density, attributes)
    dataset.attrs = provenance(options.recorded(), checksums)
    return dataset


def kept_texts(fitted: Sequence[Fitted], title: str) -> list[str]:
    """Return the text that each event has in a column that the user asked to keep."""
    return [text for chunk in fitted for text in chunk.events.kept[title]]


def add_kept(dataset: xr.Dataset, title: str, values: Any) -> None:
    """Add a column of the input to the fits, with `input_` before its name if that is taken."""
    name = title
    while name in dataset.variables:
        name = f"input_{name}"
    dataset[name] = ("event", values, {"long_name": f"the input's {title}", "units": "1"})


def _counter_columns(chunk: Fitted, settings: FitSettings) -> dict[str, Any]:
    """Return the columns of the table of counters for one chunk of events."""
    events = chunk.events
    readings = events.readings
    distance_m = chunk.distance_m
    fits = readings.at_stations(chunk.fits)

    # The readings are those of the strips that work, and so are these two.
    expected = settings.ldf(np.maximum(distance_m, _NEAREST_M), fits["mu0"], fits["beta"])
    expected *= readings.relative_area
    estimates = counter_estimates(readings, settings.likelihood, expected)

    # Dividing by the share that works gives the whole counter. Where none does, nothing is known.
    share = np.where(events.working_share > 0, events.working_share, np.nan)
    projected_m2 = readings.at_stations(_projected_area_m2(events)) * readings.relative_area / share
    columns = {
        "event": readings.at_stations(np.array(events.ids, object)),
        "station": np.array(events.station_ids.names, object)[events.station_ids.codes],
        "distance_m": distance_m,
        "hits": sum_runs(readings.k, readings.first_bin),
        "triggered": readings.triggered,
        "saturated": estimates["saturated"],
        "mu_fit": expected / share,
        "residual": np.where(share > 0, estimates["residual"], np.nan),
    }
    for end in _ENDS:
        columns[f"mu{end}"] = estimates[f"mu{end}"] / share
        columns[f"density_per_m2{end}"] = columns[f"mu{end}"] / projected_m2
    if len(readings.charge):
        weighings = channel_weights(readings)
        binary = counter_estimates(without_charge(readings), settings.likelihood)
        columns["channel"] = channel_names(weighings)
        columns["mu_binary"] = binary["mu"] / share
        columns["mu_charge"] = readings.charge["muons"] / share
        columns["binary_weight"] = weighings["binary_weight"]
    return columns


def counters_dataset(fitted: Sequence[Fitted], options: FitOptions) -> xr.Dataset:
    """Return a row for each counter of each event, with its own estimate and the fit's."""
    if all(np.isnan(_projected_area_m2(chunk.events)).all() for chunk in fitted):
        warn("the stations' densities need zenith_deg, and area_m2 or --reference-area-m2")
    chunks = [_counter_columns(chunk, options.fit_settings) for chunk in fitted]
    variables = {}
    described = _COUNTER_COLUMNS | ({} if options.charge_spread is None else _CHANNEL_COLUMNS)
    for name, (units, meaning) in described.items():
        # Popping frees each chunk's column as soon as it has been copied.
        values = np.concatenate([columns.pop(name) for columns in chunks])
        variables[name] = ("counter", values, _attributes(units, meaning))
    return xr.Dataset(variables)


def add_counters(dataset: xr.Dataset, fitted: Sequence[Fitted], options: FitOptions) -> None:
    """Add the table of counters to the fits, as the variables `counter_*`."""
    counters = counters_dataset(fitted, options)
    dataset.update(counters.rename({name: f"counter_{name}" for name in counters}))
