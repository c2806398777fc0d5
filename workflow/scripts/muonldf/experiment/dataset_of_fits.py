"""The fits of users' events as xarray Datasets, with a row for each event or for each counter.

The fits arrive in chunks of events. The column `run` is there only if some event has one.
mu is the mean number of muons in a counter, and mu0 is that
of a counter of the reference area at the reference distance. A density is muons per square metre
of the shower plane, in which a counter of area A has the area A cos(zenith).
"""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from muonldf.array_types import Floats, Records
from muonldf.errors import InputError
from muonldf.experiment.fitted import Fitted
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.readings import Measured
from muonldf.files.netcdf import Field
from muonldf.files.provenance import provenance
from muonldf.fitting.channels import channel_names, channel_weights, without_charge
from muonldf.fitting.estimates import counter_estimates
from muonldf.fitting.readings import sum_runs
from muonldf.fitting.results import CORE_LAYOUT, FIT_LAYOUT
from muonldf.fitting.settings import FitSettings
from muonldf.tabular.spool import Piece
from muonldf.warning_records import warn
from muonldf.wording import option_name

# The endings of the names of a best value and of the two ends of its interval.
_ENDS = ("", "_low", "_high")
# The unit and the meaning of each column of the table of counters.
_COUNTER_COLUMNS = {
    "run": ("1", "id of the run"),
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


class EventResults(NamedTuple):
    """What the table of fits needs of a chunk: a few values for each event, and no readings."""

    ids: list[str]
    runs: list[str]  # empty where an event has none
    fits: Records
    reference_area_m2: float | None  # the area that mu0 refers to; None if no area is known
    has_zenith: bool  # whether the chunk's table has such a column
    projected_area_m2: Floats  # the reference area in the shower plane; NaN where it is not known
    kept: dict[str, list[str]]  # the columns that the user asked for


def event_results(chunk: Fitted) -> EventResults:
    """Return what is kept of a chunk until all files are done."""
    events = chunk.events
    return EventResults(
        ids=list(map(sys.intern, events.ids)),  # the runs then share the text of equal ids
        runs=events.runs,
        fits=chunk.fits,
        reference_area_m2=events.reference_area_m2,
        has_zenith=events.zenith_deg is not None,
        projected_area_m2=_projected_area_m2(events),
        kept=events.kept,
    )


def _has_runs(results: Sequence[EventResults]) -> bool:
    return any(any(chunk.runs) for chunk in results)


def _reference_area_m2(results: Sequence[EventResults]) -> float | None:
    """Return the area that mu0 refers to in all chunks, or None if no area is known."""
    areas = {chunk.reference_area_m2 for chunk in results}
    if len(areas) > 1:
        option = option_name("reference_area_m2")
        raise InputError(f"only some of the files have area_m2; give {option}")
    return areas.pop()


def fits_dataset(
    results: Sequence[EventResults], options: FitOptions, checksums: Mapping[str, str]
) -> xr.Dataset:
    """Return a row for each event. The attributes hold the options and the files' checksums."""
    variables = {}
    if _has_runs(results):
        runs = np.array([run for chunk in results for run in chunk.runs], object)
        variables["run"] = ("event", runs, _attributes(*_COUNTER_COLUMNS["run"]))
    layout = FIT_LAYOUT if options.core_mode == "fixed" else FIT_LAYOUT | CORE_LAYOUT
    for name, field in layout.items():
        values = np.concatenate([chunk.fits[name] for chunk in results])
        variables[name] = ("event", values, field.attrs)
    ids = np.array([event for chunk in results for event in chunk.ids], object)
    dataset = xr.Dataset(variables, coords={"event": ids, "method": options.method})
    dataset = dataset.drop_vars("by_minuit")
    dataset["event"].attrs = {"long_name": "id of the event", "units": "1"}
    dataset["method"].attrs = {"long_name": "way of fitting", "units": "1"}
    reference_m = options.fit_settings.ldf.reference_m
    dataset["reference_m"] = ((), reference_m, _attributes("m", "distance of mu0"))

    area_m2 = _reference_area_m2(results)
    if area_m2:
        dataset["reference_area_m2"] = ((), area_m2, _attributes("m2", "area of mu0"))
    if area_m2 and any(chunk.has_zenith for chunk in results):
        projected_m2 = np.concatenate([chunk.projected_area_m2 for chunk in results])
        for end in _ENDS:
            attributes = _attributes("m-2", f"mu0{end} per area of the shower plane")
            density = dataset[f"mu0{end}"].values / projected_m2
            dataset[f"density_per_m2{end}"] = ("event", density, attributes)
    dataset.attrs = provenance(options.recorded(), checksums)
    return dataset


def kept_texts(results: Sequence[EventResults], title: str) -> list[str]:
    """Return the text that each event has in a column that the user asked to keep."""
    return [text for chunk in results for text in chunk.kept[title]]


def add_kept(dataset: xr.Dataset, title: str, values: Any) -> None:
    """Add a column of the input to the fits, with `input_` before its name if that is taken."""
    if title == "run" and "run" in dataset:
        return  # it is there as a part of each event's name
    name = title
    while name in dataset.variables:
        name = f"input_{name}"
    dataset[name] = ("event", values, {"long_name": f"the input's {title}", "units": "1"})


def counter_columns(chunk: Fitted, settings: FitSettings) -> Piece:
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
        "run": readings.at_stations(np.array(events.runs, object)),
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


def counters_layout(results: Sequence[EventResults], options: FitOptions) -> dict[str, Field]:
    """Return the columns of the table of counters, and warn if it can have no densities."""
    if all(np.isnan(chunk.projected_area_m2).all() for chunk in results):
        warn(
            "no densities",
            "the stations' densities need zenith_deg, and area_m2 or $reference_area_m2",
            options=["reference_area_m2"],
        )
    described = _COUNTER_COLUMNS | ({} if options.charge_spread is None else _CHANNEL_COLUMNS)
    if not _has_runs(results):
        del described["run"]
    return {name: Field(("counter",), *about) for name, about in described.items()}


def add_counters(dataset: xr.Dataset, pieces: Sequence[Piece], layout: Mapping[str, Field]) -> None:
    """Add the table of counters to the fits, as the variables `counter_*`. It empties `pieces`."""
    for name, field in layout.items():
        # Popping frees each chunk's column as soon as it has been copied.
        values = np.concatenate([columns.pop(name) for columns in pieces])
        dataset[f"counter_{name}"] = (field.dims, values, field.attrs)
