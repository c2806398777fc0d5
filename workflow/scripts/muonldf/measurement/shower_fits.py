"""The fits that a measurement makes of one chunk of showers, as the columns of its files.

The first pass leaves the slope free, for the slope law. The second fixes it to that law, and
repeats the fit for each variation and for each convention of the azimuth. A *density* is mu0 over
the reference area as the shower sees it, which is smaller by cos(zenith).
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats, Records
from muonldf.experiment.options.fit import FitOptions
from muonldf.experiment.readings import Measured
from muonldf.fitting.readings import Readings
from muonldf.fitting.settings import FitSettings, Slope
from muonldf.measurement import azimuth, counter_rows
from muonldf.measurement.faint_showers import fit_all, fit_chosen, has_working_strips, rough_sizes
from muonldf.measurement.shower_table import CONVENTIONS, FIT_COLUMNS
from muonldf.measurement.slope import SlopeLaw, secants
from muonldf.measurement.variations import Shift, unchanged, with_slope_law
from muonldf.warning_records import warn

Columns = dict[str, NDArray[Any]]

# A shower whose hits stand out from the noise by less than this, in -2 ln L, cannot tell its slope.
_LEAST_RISE_FOR_SLOPE = 16.0
# Silent counters are said to be missing if so many are expected, and under this share is there.
_SILENT_TO_JUDGE = 30
_LEAST_SILENT_SHARE = 0.5


class Showers(NamedTuple):
    """A chunk of events, with what the surface array has measured of each."""

    file: str
    events: Measured
    azimuth_deg: Floats

    @property
    def energy_eev(self) -> Floats:
        """Return each shower's measured energy, whose column a measurement requires."""
        assert self.events.energy_eev is not None
        return self.events.energy_eev

    @property
    def zenith_deg(self) -> Floats:
        """Return each shower's zenith angle, whose column a measurement requires."""
        assert self.events.zenith_deg is not None
        return self.events.zenith_deg


def free_columns(showers: Showers, options: FitOptions) -> Columns:
    """Return the columns of the file of free fits."""
    readings = showers.events.readings
    settings = options.fit_settings
    rough_mu0, rise = rough_sizes(readings, settings)
    fits = fit_chosen(readings, options, settings, rise > _LEAST_RISE_FOR_SLOPE)
    return {
        "energy_eev": showers.energy_eev,
        "zenith_deg": showers.zenith_deg,
        "nearest_m": counter_rows.nearest_distances_m(readings),
        "beta": fits["beta"] - counter_rows.slope_biases(readings, settings, rough_mu0),
        "rough_mu0": rough_mu0,
        "information": counter_rows.slope_information(readings, settings),
    }


def _varied_sizes(
    events: Measured, options: FitOptions, settings: FitSettings, shift: Shift, mu0: Floats
) -> Floats:
    """Return mu0 after a variation. A shower that has no mu0 before it has none after it."""
    if shift.apply is None:
        return np.full(len(mu0), np.nan)
    if shift.apply is unchanged:
        return mu0
    varied = fit_all(shift.apply(events), options, settings)["mu0"]
    # A refit that fails must not change which showers count.
    return np.where(np.isnan(varied) | np.isnan(mu0), mu0, varied)


def _azimuth_deviances(
    showers: Showers, options: FitOptions, settings: FitSettings, fits: Records
) -> Floats:
    """Return the deviance with each convention, less that of the fits, for inclined showers."""
    is_tried = (showers.zenith_deg >= azimuth.LEAST_ZENITH_DEG) & np.isfinite(fits["deviance"])
    deviances = np.full((len(CONVENTIONS), len(fits)), np.nan)
    for row, convention in enumerate(CONVENTIONS[1:], 1):
        readings = azimuth.with_convention(showers.events, showers.azimuth_deg, convention)
        if readings is None:
            return deviances
        _, rise = rough_sizes(readings, settings)
        is_chosen = is_tried & (rise > _LEAST_RISE_FOR_SLOPE)
        deviances[row] = fit_chosen(readings, options, settings, is_chosen)["deviance"]
    deviances[0] = np.where(is_tried, fits["deviance"], np.nan)
    return np.asarray(deviances - fits["deviance"])


def _warn_of_silent_counters(file: str, readings: Readings, mu: Floats) -> None:
    """Warn if far fewer counters are without a hit than the fits, with their muons mu, expect."""
    found, expected = counter_rows.silent_counters(readings, mu)
    if expected > _SILENT_TO_JUDGE and found < _LEAST_SILENT_SHARE * expected:
        warn(
            "few silent stations",
            "too few stations are without a hit, which makes the densities too high; give a row "
            "to every station that was read, even a silent one, and calibrate the noise",
            file=file,
            place=f"{found} where the fits expect {expected:.0f}",
        )


def final_columns(
    showers: Showers, options: FitOptions, law: SlopeLaw, shifts: Mapping[str, Shift]
) -> Columns:
    """Return the columns of the file of showers that depend on the events."""
    events = showers.events
    settings = options.fit_settings
    if not options.slope_is_given:
        events = events._replace(readings=with_slope_law(events, options, law.coefficients))
        settings = settings._replace(slope=Slope(0.0, 0.0))  # each event's own takes its place
    readings = events.readings
    assert events.reference_area_m2 is not None
    projected_m2 = events.reference_area_m2 / secants(showers.zenith_deg)

    fits = fit_all(readings, options, settings)
    mu0 = fits["mu0"]
    varied_mu0 = [_varied_sizes(events, options, settings, shift, mu0) for shift in shifts.values()]
    deviances = _azimuth_deviances(showers._replace(events=events), options, settings, fits)

    shape = counter_rows.blurred_shapes(readings, settings)
    relative_area = np.where(has_working_strips(readings), readings.relative_area, 0.0)
    area_m2 = relative_area * readings.at_stations(projected_m2)
    muons = counter_rows.counted_muons(readings, piles_up=options.fit_method.observable != "muons")
    if options.trigger_muons == 1:
        expected = readings.at_stations(mu0) * relative_area * shape
        _warn_of_silent_counters(showers.file, readings, expected)
    return {
        "event": np.array(events.ids, object),
        "run": np.array(events.runs, object),
        "file": np.full(len(fits), showers.file, object),
        "energy_eev": showers.energy_eev,
        "zenith_deg": showers.zenith_deg,
        "azimuth_deg": showers.azimuth_deg,
        **{name: fits[name] for name in FIT_COLUMNS},
        "density_per_m2": mu0 / projected_m2,
        "stations": np.diff(readings.first_station),
        "nearest_m": counter_rows.nearest_distances_m(readings),
        "exposure_m2": counter_rows.sum_by_event(readings, area_m2 * shape),
        "varied_density_per_m2": np.array(varied_mu0) / projected_m2,
        "azimuth_deviance": deviances,
        "reference_area_m2": np.array([events.reference_area_m2]),
        "counter_station": np.array(events.station_ids.names, object)[events.station_ids.codes],
        "counter_distance_m": readings.distance_m.astype(np.float32),
        "counter_strips": readings.segments,
        "counter_area_m2": area_m2.astype(np.float32),
        "counter_muons": muons.astype(np.float32),
        "counter_ldf": shape.astype(np.float32),
    }
