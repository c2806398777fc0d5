"""The mean LDF and the check of the stations, from the counters of many showers.

A counter helps to fit its own shower, so against that fit a faulty station would hide much of its
fault, and the LDF some of its own. Each counter is therefore compared with what the *mean* shower
of that energy and zenith gives at its distance from the given axis, on which its own hits have no
say. The same expectation chooses the counters that cannot saturate, and sets their weights:

    ratio = sum(weight * muons) / sum(weight * expected),    weight = 1 / (1 + scatter^2 expected).

The stations are also compared within each period, since the other periods would dilute a fault.
The errors come from the scatter of the terms. The batches' files are read one at a time.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from muonldf.array_types import Floats
from muonldf.calibration.sums import sorted_stations
from muonldf.errors import located, printable
from muonldf.experiment.tables.columns import hardware_name
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.measurement.result import Check, Verdict
from muonldf.measurement.shower_table import COUNTER_LAYOUT
from muonldf.warning_records import warn

# Nearer to the axis, the core's error decides what a counter sees.
_RING_EDGES_M = np.array(
    [100.0, 150, 200, 250, 325, 400, 500, 600, 700, 850, 1000, 1250, 1500, 2000]
)
# Stations are compared at these distances, where neither that error nor the noise matters much.
_STATIONS_FROM_M = 200.0
_STATIONS_TO_M = 1000.0
# A counter that expects this many muons for each strip has all on only with several times as many.
_MOST_MUONS_PER_STRIP = 1.0
# The typical relative scatter of showers about their mean. It sets only weights and least errors.
_SCATTER = 0.3
_FEWEST_COUNTERS = 20
_FEWEST_STATIONS = 3
# A station is off if it differs from the typical one by more than this share, and by so much that
# any of some faultless stations would do so only with this chance.
_TOLERATED_SHARE = 0.05
_CHANCE = 0.001
_MOST_NAMED = 5
# Counters within this factor of the reference distance tell the density there, whatever the LDF's
# form. They may differ from the fits by this share, and by two standard errors more.
_NEAR_REFERENCE = 1.4
_TOLERATED_RESIDUAL = 0.02


def _usable_counters(paths: Sequence[PathLike], mean_density: Floats) -> Iterator[pd.DataFrame]:
    """Yield a table of each batch's counters that can be compared with their expectation."""
    first_shower = 0
    for path in paths:
        with located(path), netcdf.opened(path) as file:
            stored = {name: file[name][...] for name in ("stations", *COUNTER_LAYOUT)}
            period = file.period
            relative_distance = stored["counter_distance_m"] / file["reference_m"][...]
        showers = first_shower + np.arange(len(stored["stations"]))
        first_shower += len(showers)
        shower = showers.repeat(stored["stations"])
        names = np.array([hardware_name(name) for name in stored["station"]], object)
        at_reference = mean_density[shower] * stored["counter_area_m2"]
        counters = pd.DataFrame(
            {
                "shower": shower,
                "period": period,
                "is_near_reference": (relative_distance > 1 / _NEAR_REFERENCE)
                & (relative_distance < _NEAR_REFERENCE),
                "station": names[stored["counter_station"]],
                "ring": np.digitize(stored["counter_distance_m"], _RING_EDGES_M) - 1,
                "distance_m": stored["counter_distance_m"].astype(float),
                "muons": stored["counter_muons"].astype(float),
                "expected": at_reference * stored["counter_ldf"],
                "at_reference": at_reference,
            }
        )
        is_usable = counters["ring"].between(0, len(_RING_EDGES_M) - 2) & (at_reference > 0)
        is_usable &= counters["expected"] <= _MOST_MUONS_PER_STRIP * stored["counter_strips"]
        yield counters[is_usable]
    assert first_shower == len(mean_density), "there must be one density for each shower"


def _weighted_terms(counters: pd.DataFrame) -> pd.DataFrame:
    """Return what each counter adds to the sums."""
    weight = 1 / (1 + _SCATTER**2 * counters["expected"])
    terms = counters[["muons", "expected", "at_reference"]].mul(weight, axis=0)
    terms["distance_m"] = terms["expected"] * counters["distance_m"]
    return terms.assign(counters=1).join(counters[["shower", "period", "station", "ring"]])


def _sums(terms: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Return the sums of independent terms by some keys, with the products for their errors."""
    products = terms.assign(
        muons_muons=terms["muons"] ** 2,
        muons_expected=terms["muons"] * terms["expected"],
        expected_expected=terms["expected"] ** 2,
    )
    return products.drop(columns="shower").groupby(keys).sum()


def _ratio_errors(sums: pd.DataFrame, ratio: pd.Series) -> pd.Series:
    """Return the error of each ratio of the summed muons to the summed expectation."""
    squares = sums["muons_muons"] - 2 * ratio * sums["muons_expected"]
    squares += ratio**2 * sums["expected_expected"]
    return np.sqrt(squares.clip(lower=0)) / sums["expected"]


def _mean_ldf(sums: pd.DataFrame) -> dict[str, Any]:
    """Return the values of the rings that have enough counters."""
    sums = sums[sums["counters"] >= _FEWEST_COUNTERS]
    ratio = sums["muons"] / sums["expected"]
    fitted = sums["expected"] / sums["at_reference"]
    columns = {
        "ring_m": sums["distance_m"] / sums["expected"],
        "ring_counters": sums["counters"],
        "ring_ldf": ratio * fitted,
        "ring_ldf_error": _ratio_errors(sums, ratio) * fitted,
        "ring_fitted_ldf": fitted,
    }
    return {name: column.to_numpy() for name, column in columns.items()}


def _reference_residual(sums: pd.DataFrame) -> dict[str, Any]:
    """Return by what share the counters near the reference distance exceed the fitted LDF."""
    total = sums.sum().to_frame().T
    if total["counters"].item() < _FEWEST_COUNTERS:
        return {}
    ratio = total["muons"] / total["expected"]
    return {
        "reference_residual": ratio.item() - 1,
        "reference_residual_error": _ratio_errors(total, ratio).item(),
    }


def warn_of_ldf_form(values: dict[str, Any]) -> None:
    """Warn if the values of `counter_checks` show that the LDF's form biases the density."""
    residual = values.get("reference_residual", np.nan)
    error = values.get("reference_residual_error", np.nan)
    if abs(residual) > _TOLERATED_RESIDUAL + 2 * error:
        warn(
            "form of the LDF",
            "the counters around the reference distance differ from the fitted LDF by "
            f"({100 * residual:+.1f} ± {100 * error:.1f})%, so rho35 may be that much too "
            f"{'low' if residual > 0 else 'high'}, which no error covers. Look at the mean LDF, "
            "and try another shape with fit.ldf",
        )


def _rescaled(sums: pd.DataFrame, factor: Any) -> pd.DataFrame:
    """Return the sums that there would be if the expectations were larger by a factor."""
    return sums.assign(
        expected=sums["expected"] * factor,
        muons_expected=sums["muons_expected"] * factor,
        expected_expected=sums["expected_expected"] * factor**2,
    )


def _station_ratios(by_ring: pd.DataFrame) -> pd.DataFrame:
    """Return each station's counters, its ratio to the typical station, and that ratio's error."""
    # A station at the edge is mostly far from the axis, so the LDF's own residuals are taken out.
    of_ring = by_ring.groupby("ring").transform("sum")
    by_ring = _rescaled(by_ring, of_ring["muons"] / of_ring["expected"])
    sums = by_ring.groupby("station").sum()
    sums = sums[(sums["counters"] >= _FEWEST_COUNTERS) & (sums["expected"] > 0)]
    sums = sums.loc[sorted_stations(sums.index)]
    typical_ratio = (sums["muons"] / sums["expected"]).median()
    if typical_ratio > 0:
        sums = _rescaled(sums, typical_ratio)

    ratio = sums["muons"] / sums["expected"]
    # The scatter of a few terms may be small by chance, and that of a dead station is none.
    least_error = 1 / np.sqrt(sums["expected"])
    error = np.maximum(_ratio_errors(sums, ratio), least_error)
    return pd.DataFrame({"counters": sums["counters"], "ratio": ratio, "ratio_error": error})


def _judged(stations: pd.DataFrame, tries: int = 1) -> pd.DataFrame:
    """Add the chance of each station's deviation in so many tries, and whether it is off."""
    count = len(stations)
    deviation = (stations["ratio"] - 1).abs()
    # The typical station, a median, has an error too.
    error = np.hypot(
        stations["ratio_error"], stations["ratio_error"].median() * np.sqrt(np.pi / 2 / count)
    )
    chance = np.minimum(tries * count * 2 * ndtr(-deviation / error), 1.0)
    is_off = (deviation > _TOLERATED_SHARE) & (chance < _CHANCE)
    return stations.assign(deviation=deviation, chance=chance, is_off=is_off)


def _off_in_periods(sums: pd.DataFrame) -> list[pd.DataFrame]:
    """Return a table of the stations that are off within each period, if there are several."""
    by_period = sums.groupby("period", sort=False)
    found = []
    for period, own in by_period if len(by_period) > 1 else ():
        stations = _station_ratios(own.droplevel("period"))
        if len(stations) >= _FEWEST_STATIONS:
            judged = _judged(stations, tries=len(by_period))
            place = f" in period '{printable(str(period))}'"
            found.append(judged[judged["is_off"]].assign(place=place))
    return found


def _stations_check(sums: pd.DataFrame) -> tuple[dict[str, Any], Check]:
    """Return the stations' values and their verdict, from sums by period, station and ring."""
    stations = _station_ratios(sums.groupby(["station", "ring"]).sum())
    count = len(stations)
    if count < _FEWEST_STATIONS:
        text = (
            f"Comparing the stations needs {_FEWEST_STATIONS} that were each {_STATIONS_FROM_M:g} "
            f"to {_STATIONS_TO_M:g} m from {_FEWEST_COUNTERS} showers, and there are {count}."
        )
        return {}, Check("stations", Verdict.NOT_MADE, text)

    judged = _judged(stations)
    in_periods = _off_in_periods(sums)
    with_period = [name for off in in_periods for name in off.index]
    overall = judged[judged["is_off"] & ~judged.index.isin(with_period)].assign(place="")
    off = pd.concat([overall, *in_periods])
    is_off = stations.index.isin(off.index)
    p_value = float(min([judged["chance"].min(), *off["chance"]]))
    values = {f"station_{name}": stations[name].to_numpy() for name in stations}
    values |= {"station_name": stations.index.to_numpy(str), "station_is_off": is_off}
    if not is_off.any():
        text = (
            f"All {count} stations count the muons that the others let them expect, within "
            f"typical errors of {100 * stations['ratio_error'].median():.2g}%."
        )
        return values, Check("stations", Verdict.PASSED, text, p_value)

    worst = off.nlargest(_MOST_NAMED, "deviation")
    rows = zip(worst.index, worst["ratio"], worst["place"], strict=True)
    named = ", ".join(f"{ratio:.2f} in {printable(name)}{place}" for name, ratio, place in rows)
    text = (
        f"{is_off.sum()} of {count} stations count other muons than the rest, by the factor "
        f"{named}. Check their area, position, efficiency and mask, and if they were always on."
    )
    return values, Check("stations", Verdict.FAILED, text, p_value)


def counter_checks(paths: Sequence[PathLike], mean_density: Floats) -> tuple[dict[str, Any], Check]:
    """Return the mean LDF and the stations' ratios, under the result's names, and their check.

    `mean_density` has, for each shower of these files in turn, the mean density at its measured
    energy and zenith angle, or NaN if the shower is to be left out.
    """
    ring_sums = []
    reference_sums = []
    station_sums = []
    for counters in _usable_counters(paths, mean_density):
        terms = _weighted_terms(counters)
        # The counters of one shower rise and fall together, so they are one term of a ring.
        numbers = terms.drop(columns=["period", "station"])
        of_showers = numbers.groupby(["ring", "shower"], as_index=False).sum()
        ring_sums.append(_sums(of_showers, ["ring"]))
        near = numbers[counters["is_near_reference"]].assign(ring=0)
        reference_sums.append(_sums(near.groupby("shower", as_index=False).sum(), ["ring"]))
        is_compared = counters["distance_m"].between(_STATIONS_FROM_M, _STATIONS_TO_M, "left")
        station_sums.append(_sums(terms[is_compared], ["period", "station", "ring"]))

    rings = _mean_ldf(pd.concat(ring_sums).groupby("ring").sum())
    by_ring = pd.concat(station_sums).groupby(["period", "station", "ring"]).sum()
    stations, check = _stations_check(by_ring)
    return rings | _reference_residual(pd.concat(reference_sums)) | stations, check
