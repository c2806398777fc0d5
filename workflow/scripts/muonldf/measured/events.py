"""Measured events, ready for the fit."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.detector import MOST_SEGMENTS, RESPONSE_LIMITS, Counter
from muonldf.fitting.readings import RESPONSE, Readings, starts, sum_runs
from muonldf.measured.doubts import doubt_areas, doubt_geometry
from muonldf.measured.mask import Masked
from muonldf.measured.options import Readout
from muonldf.measured.placement import Ground, placement
from muonldf.measured.signals import from_counts, from_hits
from muonldf.measured.stations import BETA, HITS, KEPT, MOST_BINS, Stations, form_of
from muonldf.tabular.table import Labels, Table

# The share of a counter in which no strip works. It expects nothing, and adds nothing.
_NO_SHARE = 1e-100


class Measured(NamedTuple):
    ids: list[str]
    readings: Readings  # of the strips that work
    station_ids: Labels
    working_share: Floats  # of each station
    reference_area_m2: float | None  # None if no area is known
    zenith_deg: Floats | None
    ground: Ground | None
    kept: dict[str, list[str]]  # columns that the user asked for, with a text an event


def _areas(stations: Stations, reference: float | None) -> tuple[Floats, float | None]:
    if "area_m2" not in stations.table.numbers:
        return np.ones(len(stations.event)), reference
    reference = reference or Counter.area_m2
    return stations.filled("area_m2", 1e-6, 1e6) / reference, reference


def _response(stations: Stations, readout: Readout, share: Floats) -> NDArray[Any]:
    if readout.counter.is_perfect and not RESPONSE_LIMITS.keys() & stations.table.numbers.keys():
        return np.zeros(0, RESPONSE)
    readout.need_response()
    response = np.empty(len(share), RESPONSE)
    for name, limits in RESPONSE_LIMITS.items():
        response[name] = stations.of_stations(name, *limits, getattr(readout.counter, name))
    response["noise_hits"] *= share
    return response


def measured_events(table: Table, readout: Readout) -> Measured:
    form, stations, counter = form_of(table), Stations.of(table), readout.counter
    given = stations.of_stations("segments", 1, MOST_SEGMENTS, counter.segments, whole=True)
    segments = given.astype(np.int32)
    relative_area, reference_area = _areas(stations, readout.reference_area_m2)
    masked = Masked(np.zeros_like(segments), np.zeros(len(stations.of_row), bool))
    if readout.mask:
        masked = readout.mask.apply(stations, segments, counter.modules)
    bins = (from_hits if form == HITS else from_counts)(stations, segments, masked, readout)
    stations.refuse(
        bins.sizes > MOST_BINS, f"it is above the limit of {MOST_BINS:,} occupied time bins"
    )
    totals, share = sum_runs(bins.k, starts(bins.sizes)), bins.working / segments
    stations.refuse(totals >= 2**31, "it has too many muons")
    if readout.method.observable == "muons":
        bins = bins._replace(sizes=np.ones_like(totals), k=totals.astype(np.int32))

    zenith, working_area = stations.of_events("zenith_deg", 0, 90), relative_area * share
    placed = placement(stations, readout, zenith, totals / np.maximum(working_area, _NO_SHARE))
    doubt_geometry(table, placed.distance_m, zenith)
    doubt_areas(table, segments, relative_area * (reference_area or 1))
    readings = Readings(
        first_station=starts(np.bincount(stations.event)),
        distance_m=placed.distance_m,
        relative_area=np.maximum(working_area, _NO_SHARE),
        segments=np.maximum(bins.working, 1),
        triggered=totals >= counter.trigger_muons,
        first_bin=starts(bins.sizes),
        k=bins.k,
        trigger_muons=int(counter.trigger_muons),
        live=bins.live,
        response=_response(stations, readout, share),
        beta=np.zeros(0) if readout.beta_column is None else stations.of_events(BETA, -20, 20),
        **placed.for_core_fit,
    )
    return Measured(
        table.labels["event"].names,
        readings,
        Labels(stations.label, table.labels["station"].names),
        share,
        reference_area,
        zenith if "zenith_deg" in table.numbers else None,
        placed.ground,
        {title: stations.text_of_events(KEPT + title, title) for title in readout.keep},
    )
