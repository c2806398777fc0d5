"""From a user's table to the readings that a fit takes, with every value checked on the way.

A station is one counter in one event, and k is the number of its segments (strips) that fire in a
time bin. Dead strips make a counter smaller: the readings have only the segments and the area that
work. A counter's response is its efficiency, corner clipping and noise.
"""

from typing import NamedTuple

import numpy as np

from muonldf.array_types import Counts, Floats
from muonldf.detector import MOST_SEGMENTS, Counter
from muonldf.errors import InputError
from muonldf.experiment.charge import charge_muons
from muonldf.experiment.masks.mask import Mask
from muonldf.experiment.options.calibrated_with import (
    warn_of_missing_columns,
    warn_of_other_options,
    warn_of_other_trace_length,
)
from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.pulses.time_bins import bins_from_counts, bins_from_hits
from muonldf.experiment.response import ResponseValues, has_response, read_response
from muonldf.experiment.station_positions import Ground, place_stations
from muonldf.experiment.tables.columns import BETA, HITS, KEPT, form_of
from muonldf.experiment.tables.module_values import warn_of_value_of_module
from muonldf.experiment.tables.plausibility import warn_of_geometry_units, warn_of_odd_areas
from muonldf.experiment.tables.stations import Stations
from muonldf.fitting.readings import Readings, charge_readings, starts, sum_runs
from muonldf.ldf import SLOPE_LIMITS
from muonldf.option_fields import limits_of
from muonldf.tabular.table import Labels

_MOST_BINS = 10_000
# The relative area of a counter in which no strip works. It expects nothing, and adds nothing.
_NO_AREA = 1e-100


class Measured(NamedTuple):
    """A user's events, ready for the fit."""

    ids: list[str]  # of the events
    runs: list[str]  # of each event; empty where it has none
    readings: Readings  # of the strips that work
    station_ids: Labels  # of each station
    working_share: Floats  # the fraction of each station's strips that work
    reference_area_m2: float | None  # the area that mu0 refers to; None if no area is known
    zenith_deg: Floats | None  # of each event; None if the table has no such column
    ground: Ground | None  # None if the table has no positions
    kept: dict[str, list[str]]  # the columns that the user asked for, with a text for each event
    response_values: ResponseValues | None  # what the readings' response is made from, if any
    energy_eev: Floats | None = None  # of each event; only a measurement reads it


def station_segments(stations: Stations, options: CounterOptions) -> Counts:
    """Return the number of all strips of each station, from a column or else from the options."""
    segments = stations.of_stations("segments", 1, MOST_SEGMENTS, options.segments, whole=True)
    if options.modules and options.segments % options.modules:
        is_unequal = segments % options.modules > 0
        if is_unequal.any():
            size = segments[np.argmax(is_unequal)]
            raise InputError(f"{size:.0f} segments do not make {options.modules} equal modules")
    warn_of_value_of_module(stations, "segments", segments != options.segments)
    return segments.astype(np.int32)


def _relative_areas(stations: Stations, options: FitOptions) -> tuple[Floats, float | None]:
    """Return each station's area over the reference area, and that area in m² if it is known."""
    if not stations.has("area_m2"):
        return np.ones(stations.count), options.reference_area_m2
    reference_m2 = options.reference_area_m2 or Counter.area_m2
    limits = limits_of(Counter, "area_m2")
    area_m2 = stations.required("area_m2", limits.least, limits.most)
    warn_of_value_of_module(stations, "area_m2", area_m2 != Counter.area_m2)
    return area_m2 / reference_m2, reference_m2


def _fixed_slopes(stations: Stations, options: FitOptions) -> Floats:
    """Return the slope of each event from the user's column, or an empty array without one."""
    if options.beta_column is None:
        return np.zeros(0)
    return stations.of_events(BETA, SLOPE_LIMITS.least, SLOPE_LIMITS.most)


def _warn_of_gaps_in_signals(stations: Stations, options: FitOptions) -> None:
    """Warn of hits without a width and of bins without `live`. A silent station needs neither."""
    table = stations.table
    if "width_ns" in table.numbers and options.dead_time_ns is not None:
        lacks_width = np.isnan(table.numbers["width_ns"]) & ~np.isnan(table.numbers["time_ns"])
        table.warn_of_default("width_ns", lacks_width, "shorter than the dead time")
    if "live" in table.numbers:
        is_empty = np.isnan(table.numbers["live"])
        station_has_live = np.bincount(stations.of_row, weights=~is_empty) > 0
        lacks_live = is_empty & station_has_live[stations.of_row]
        table.warn_of_default("live", lacks_live, "all segments that are not masked")


def _warn_of_unfit_calibration(stations: Stations, options: FitOptions) -> None:
    """Warn if a calibration is applied that is incomplete, or was made for other hits."""
    if options.calibration_modules is None or options.calibration_options is None:
        return
    warn_of_missing_columns(stations, options.calibration_modules)
    warn_of_other_options(
        stations, options.calibration_options, options.calibrated_with, options.by_name()
    )
    warn_of_other_trace_length(stations, options.calibrated_with.get("trace_ns"))


def measured_events(stations: Stations, options: FitOptions, mask: Mask) -> Measured:
    """Return the events of a table of counts or hits. A wrong row raises an InputError."""
    table = stations.table
    form = form_of(table)

    # The counters.
    _warn_of_unfit_calibration(stations, options)
    segments = station_segments(stations, options)
    relative_area, reference_area_m2 = _relative_areas(stations, options)
    masked = mask.apply(stations, segments, options.modules)

    # What they counted.
    if form == HITS:
        bins = bins_from_hits(stations, segments, masked, options)
    else:
        bins = bins_from_counts(stations, segments, masked, options)
    _warn_of_gaps_in_signals(stations, options)
    stations.refuse(
        bins.sizes > _MOST_BINS, f"it is above the limit of {_MOST_BINS:,} occupied time bins"
    )
    total_k = sum_runs(bins.k, starts(bins.sizes))
    stations.refuse(total_k >= 2**31, "it has too many muons")
    if options.fit_method.observable == "muons":
        # An ideal counter has no pile-up, so one bin holds all its muons.
        bins = bins._replace(sizes=np.ones_like(total_k), k=total_k.astype(np.int32))
    working_share = bins.working / segments
    working_area = np.maximum(relative_area * working_share, _NO_AREA)

    # Where they are.
    zenith_deg = stations.of_events("zenith_deg", 0, 90)
    placement = place_stations(stations, options, zenith_deg, hit_density=total_k / working_area)
    warn_of_geometry_units(table, placement.distance_m, zenith_deg)
    warn_of_odd_areas(table, segments, relative_area * (reference_area_m2 or 1))

    readings = Readings(
        first_station=starts(np.bincount(stations.event)),
        distance_m=placement.distance_m,
        relative_area=working_area,
        segments=np.maximum(bins.working, 1),
        triggered=total_k >= options.trigger_muons,
        first_bin=starts(bins.sizes),
        k=bins.k,
        trigger_muons=int(options.trigger_muons),
        live=bins.live,
        beta=_fixed_slopes(stations, options),
        place=placement.place,
        core=placement.core,
    )
    response_values = None
    if has_response(stations, options):
        options.require_response()
        response_values = read_response(
            stations,
            options,
            masked=masked,
            segments=segments,
            working=bins.working,
            has_geometry=~np.isnan(placement.distance_m),
        )
        readings = readings._replace(response=response_values.response())
    if options.charge_spread is not None:
        muons = charge_muons(
            stations,
            masked=masked,
            zenith_deg=zenith_deg,
            triggered=readings.triggered,
            short_rows=bins.short_rows,
        )
        readings = readings._replace(charge=charge_readings(muons, options.charge_spread))
    return Measured(
        ids=table.labels["event"].names,
        runs=table.event_runs(),
        readings=readings,
        station_ids=Labels(stations.id_code, table.labels["station"].names),
        working_share=working_share,
        reference_area_m2=reference_area_m2,
        zenith_deg=zenith_deg if stations.has("zenith_deg") else None,
        ground=placement.ground,
        kept={title: stations.text_of_events(KEPT + title, title) for title in options.kept_titles},
        response_values=response_values,
    )
