"""The layout of the file that holds the fitted showers of one batch of files, and its reading.

A *density* is in muons per m2 of the shower plane, at the reference distance from the axis. A
shower counts towards a mean if it has a density, which is 0 if its counters saw nothing beyond
their noise. A *variation* is a refit of the same readings with one value moved by its error.

The rows of the dimension `counter` are the stations of all showers, in the order of the showers.
They are many, so `read_showers` leaves them in their files.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from muonldf.errors import InputError, located
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.netcdf import Field
from muonldf.fitting.results import CORE_LAYOUT, FIT_LAYOUT
from muonldf.warning_records import from_json, to_json


class Variation(NamedTuple):
    """One of some independent errors, whose effects add in squares."""

    source: str  # the row of the table of systematic errors that it belongs to
    is_common: bool  # to all periods; otherwise each calibration has an error of its own


VARIATIONS = {
    "noise": Variation("noise", is_common=False),
    "clipping": Variation("clipping", is_common=False),
    "clipping_slope": Variation("clipping", is_common=False),
    "gain": Variation("gain", is_common=False),
    "efficiency": Variation("efficiency", is_common=True),
    "slope": Variation("slope", is_common=True),
    "slope_tilt": Variation("slope", is_common=True),
    "slope_by_energy": Variation("slope", is_common=True),
}
# The ways in which a table may count azimuth_deg. The first is ours. East is x, and north is y.
CONVENTIONS = (
    "anticlockwise from east",
    "clockwise from north",
    "anticlockwise from north",
    "clockwise from east",
)

_EVENT = ("event",)
_COUNTER = ("counter",)
FIT_COLUMNS = ("status", "triggered", "mu0", "mu0_low", "mu0_high", "beta", "core_x_m", "core_y_m")

SHOWER_LAYOUT = {
    "event": Field(_EVENT, "1", "id of the event"),
    "period": Field(_EVENT, "1", "name of the period"),
    "file": Field(_EVENT, "1", "name of the file of events"),
    "run": Field(_EVENT, "1", "id of the run; empty if the event has none"),
    "energy_eev": Field(_EVENT, "EeV", "measured energy; NaN if it is missing"),
    "zenith_deg": Field(_EVENT, "degree", "zenith angle; NaN if it is missing"),
    "azimuth_deg": Field(_EVENT, "degree", "azimuth, as it was given; NaN if it is missing"),
    **{name: (FIT_LAYOUT | CORE_LAYOUT)[name] for name in FIT_COLUMNS},
    "density_per_m2": Field(_EVENT, "m-2", "density; NaN if the shower has none"),
    "stations": Field(_EVENT, "1", "stations that were read"),
    "nearest_m": Field(_EVENT, "m", "distance of the nearest working station from the given axis"),
    "exposure_m2": Field(_EVENT, "m2", "muons expected in all stations, over the density"),
    "variation": Field(("variation",), "1", "name of the variation"),
    "varied_density_per_m2": Field(
        ("variation", "event"), "m-2", "density after the variation; NaN if its size is unknown"
    ),
    "convention": Field(("convention",), "1", "way of counting azimuth_deg; the first is ours"),
    "azimuth_deviance": Field(
        ("convention", "event"), "1", "deviance less that with ours; NaN if it was not tried"
    ),
}
BATCH_LAYOUT = {
    "reference_m": Field((), "m", "distance from the axis of all densities"),
    "reference_area_m2": Field((), "m2", "area that mu0 refers to"),
    "variation_meaning": Field(("variation",), "1", "what was moved how far, or why nothing was"),
}
COUNTER_LAYOUT = {
    "station": Field(("station",), "1", "id of the station"),
    "counter_station": Field(_COUNTER, "1", "index of the counter's station"),
    "counter_distance_m": Field(_COUNTER, "m", "distance from the given axis"),
    "counter_strips": Field(_COUNTER, "1", "strips that work"),
    "counter_area_m2": Field(_COUNTER, "m2", "area of those strips, in the shower plane"),
    "counter_muons": Field(_COUNTER, "1", "muons by the hits, less the noise; it may be negative"),
    "counter_ldf": Field(_COUNTER, "1", "LDF at the counter, over that at the reference distance"),
}
LAYOUT = SHOWER_LAYOUT | BATCH_LAYOUT | COUNTER_LAYOUT


def read_showers(paths: Sequence[PathLike]) -> xr.Dataset:
    """Return the showers of some batches, one after the other, without their counters.

    `variation_meaning` has a row for each `period_name`. The attribute `settings` is JSON of each
    period's options of the fit, `input_sha256` of the checksums of all their files, and `warnings`
    of all that the batches have given.
    """
    names = [*SHOWER_LAYOUT, *BATCH_LAYOUT]
    batches = []
    meanings = {}
    settings = {}
    checksums: dict[str, str] = {}
    warnings = []
    for path in paths:
        with located(path), netcdf.opened(path) as file:
            batch = {name: np.asarray(file[name][...]) for name in names}
            meanings[file.period] = batch["variation_meaning"]
            settings[file.period] = json.loads(file.settings)
            checksums |= json.loads(file.input_sha256)
            warnings += from_json(file.warnings)
        batches.append(batch)
    if len({float(batch["reference_m"]) for batch in batches}) > 1:
        raise InputError("the showers were fitted with different values of the LDF's reference_m")

    showers = xr.Dataset()
    for name in names:
        field = LAYOUT[name]
        dims = field.dims
        values = batches[0][name]
        if "event" in dims:
            values = np.concatenate([batch[name] for batch in batches], axis=-1)
        elif name == "variation_meaning":
            dims = ("period_name", "variation")
            values = np.array(list(meanings.values()))
        showers[name] = (dims, values, field.attrs)
    showers = showers.assign_coords(period_name=list(meanings))
    return showers.assign_attrs(
        settings=json.dumps(settings),
        input_sha256=json.dumps(checksums),
        warnings=to_json(warnings),
    )
