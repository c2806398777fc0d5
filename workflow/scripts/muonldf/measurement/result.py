"""The layout of a measurement's result, an xarray Dataset from which its report is made.

A *density* is in muons per m2 of the shower plane, at the distance `reference_m` from the axis.
Its mean at a true energy E is described by the *law*

    density = rho35 (E / 1 EeV)^energy_index (1 + a1 x + a2 x^2),

where x = cos^2(zenith) - cos^2(35 degrees), and the pair (a1, a2) is the *attenuation*.

Every `_error` is one statistical standard deviation, and a `_systematic` is the sum in squares of
those systematic errors that are known; its attribute `lacks` names the others. A value that is not
known is NaN, and a dimension of which nothing is known is empty: a plain table of fits has no
rings, stations or bins of the slope.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from muonldf.files.netcdf import Field

PARAMETERS = ("rho35", "energy_index", "a1", "a2")
PRIMARIES = ("proton", "iron")


class Verdict(StrEnum):
    """The outcome of a check of the data."""

    PASSED = "passed"
    FAILED = "failed"
    NOT_MADE = "could not be made"


class Check(NamedTuple):
    """One check of the data, as the variables `check_*` hold it."""

    name: str  # "runs", "stations", "azimuth", "law" or "spectrum"
    verdict: Verdict
    text: str  # whole sentences, which stand alone: what was found, and what to do about it
    p_value: float = float("nan")  # the chance of such a deviation in faultless data


def _text(dims: tuple[str, ...], meaning: str) -> Field:
    return Field(dims, "", meaning)


_ENERGY = ("energy_bin",)
_ZENITH = ("zenith_bin",)
_RUNS = ("run_group",)

COORDINATES = {
    "parameter": _text(("parameter",), "parameter of the law"),
    "other_parameter": _text(("other_parameter",), "parameter of the law"),
    "term": _text(("term",), "coefficient of the attenuation: a1 or a2"),
    "slope_term": _text(("slope_term",), "coefficient of the slope law: b0 or b1"),
    "model": _text(("model",), "name of the hadronic model"),
    "primary": _text(("primary",), "proton or iron"),
    "period": _text(("period",), "name of the period"),
    "cut": _text(("cut",), "name of the cut, in the order of use; the first, all, removes none"),
    "source": _text(("source",), "name of the source of a systematic error"),
    "check": _text(("check",), "name of the check"),
    "convention": _text(("convention",), "reading of azimuth_deg; the first is the given one"),
}
VARIABLES = {
    # The law.
    "rho35": Field((), "m-2", "mean density at 1 EeV and 35 degrees"),
    "rho35_error": Field((), "m-2", "statistical error of rho35"),
    "rho35_systematic": Field((), "m-2", "known systematic error of rho35"),
    "energy_index": Field((), "1", "power of the energy with which the density grows"),
    "energy_index_error": Field((), "1", "statistical error of energy_index"),
    "energy_index_systematic": Field((), "1", "known systematic error of energy_index"),
    "attenuation": Field(("term",), "1", "a1 and a2"),
    "attenuation_error": Field(("term",), "1", "statistical error of attenuation"),
    "attenuation_systematic": Field(("term",), "1", "known systematic error of attenuation"),
    "covariance": Field(("parameter", "other_parameter"), "1", "statistical covariance"),
    "migration": Field((), "1", "M, the mean density at a measured energy over that at a true one"),
    "shower_scatter": Field((), "1", "relative scatter of one shower about the law, at 1 EeV"),
    "reference_m": Field((), "m", "distance from the axis of all densities"),
    # The data and the cuts.
    "uses_charge": Field((), "1", "whether the fits are known to have used the charge"),
    "showers": Field((), "1", "showers that pass all cuts"),
    "empty_showers": Field((), "1", "those of them that have no hit, and count as density 0"),
    "period_files": Field(("period",), "1", "files of events"),
    "period_runs": Field(("period",), "1", "runs"),
    "cut_meaning": _text(("cut",), "what a shower needs to pass the cut, in words"),
    "showers_left": Field(("cut", "period"), "1", "showers that are left after the cut"),
    # Bins of measured energy. Their densities are for 35 degrees and a true energy.
    "energy_bin_low": Field(_ENERGY, "1", "lower edge of the bin, as lg(E / eV)"),
    "energy_bin_high": Field(_ENERGY, "1", "upper edge of the bin, as lg(E / eV)"),
    "energy_bin_eev": Field(_ENERGY, "EeV", "energy that the bin's values refer to"),
    "energy_bin_showers": Field(_ENERGY, "1", "showers in the bin"),
    "energy_bin_density": Field(_ENERGY, "m-2", "mean density at 35 degrees"),
    "energy_bin_density_error": Field(_ENERGY, "m-2", "statistical error of the density"),
    "energy_bin_density_systematic": Field(_ENERGY, "m-2", "known systematic error of it"),
    # Bins of zenith.
    "zenith_bin_deg": Field(_ZENITH, "degree", "zenith angle that the bin's values refer to"),
    "zenith_bin_showers": Field(_ZENITH, "1", "showers in the bin"),
    "zenith_bin_ratio": Field(_ZENITH, "1", "mean density over that at 35 degrees"),
    "zenith_bin_ratio_error": Field(_ZENITH, "1", "statistical error of the ratio"),
    # The law and the models at 35 degrees, at many energies of the range, for drawing.
    "curve_eev": Field(("curve",), "EeV", "true energy"),
    "curve_density": Field(("curve",), "m-2", "the law"),
    "curve_density_error": Field(("curve",), "m-2", "statistical error of the law"),
    "curve_density_systematic": Field(("curve",), "m-2", "known systematic error of the law"),
    "model_density": Field(("model", "primary", "curve"), "m-2", "mean density of the templates"),
    # The place between protons (0) and iron (1).
    "z": Field(("model",), "1", "ln(density / protons') / ln(iron's / protons'), at 1 EeV"),
    "z_error": Field(("model",), "1", "statistical error of z"),
    "z_systematic": Field(("model",), "1", "known systematic error of z"),
    "model_note": _text(("model",), "why the model lacks a z, or a warning of it; or empty"),
    "model_rho35": Field(("model", "primary"), "m-2", "rho35 of these showers, by the model"),
    "energy_bin_z": Field(("model", *_ENERGY), "1", "z in the bin"),
    "energy_bin_z_error": Field(("model", *_ENERGY), "1", "statistical error of z in the bin"),
    "energy_bin_z_systematic": Field(("model", *_ENERGY), "1", "known systematic error of it"),
    # The systematic errors. Those of a source that is not known are NaN.
    "source_is_known": Field(("source",), "1", "whether the size of the source's error is known"),
    "source_meaning": _text(("source",), "what was varied and how far, or why it is unknown"),
    "systematic_error": Field(("source", "parameter"), "1", "error of a parameter, in its unit"),
    "z_systematic_error": Field(("source", "model"), "1", "error of z"),
    # The slope law, beta = b0 + b1 / cos(zenith), and the free slopes that it was fitted to.
    "slope_is_fitted": Field((), "1", "whether the fits took their slope from this law"),
    "slope_law": Field(("slope_term",), "1", "b0 and b1"),
    "slope_law_error": Field(("slope_term",), "1", "statistical error of b0 and b1"),
    "slope_bin_secant": Field(("slope_bin",), "1", "mean 1 / cos(zenith) in the bin"),
    "slope_bin_showers": Field(("slope_bin",), "1", "well-measured showers in the bin"),
    "slope_bin_beta": Field(("slope_bin",), "1", "mean free slope in the bin"),
    "slope_bin_beta_error": Field(("slope_bin",), "1", "statistical error of the mean slope"),
    # The mean LDF, in rings of distance from the axis.
    "ring_m": Field(("ring",), "m", "distance that the ring's values refer to"),
    "ring_counters": Field(("ring",), "1", "readouts of counters in the ring"),
    "ring_ldf": Field(("ring",), "1", "density counted, over the law's for those showers"),
    "ring_ldf_error": Field(("ring",), "1", "statistical error of ring_ldf"),
    "ring_fitted_ldf": Field(("ring",), "1", "the same by the fitted shape of the LDF"),
    "reference_residual": Field((), "1", "muons near reference_m over the fitted LDF's, less 1"),
    "reference_residual_error": Field((), "1", "statistical error of reference_residual"),
    # The checks, and what they looked at.
    "check_verdict": _text(("check",), "passed, failed, or could not be made"),
    "check_text": _text(("check",), "what the check found"),
    "check_p_value": Field(("check",), "1", "chance of such a deviation in faultless data"),
    "run_group_name": _text(_RUNS, "the run, or the first and last of small runs taken together"),
    "run_group_period": _text(_RUNS, "period of the runs"),
    "run_group_showers": Field(_RUNS, "1", "showers of the runs"),
    "run_group_ratio": Field(_RUNS, "1", "mean density over the law"),
    "run_group_ratio_error": Field(_RUNS, "1", "statistical error of the ratio"),
    "run_group_is_off": Field(_RUNS, "1", "whether the runs differ from the rest beyond chance"),
    "station_name": _text(("station",), "id of the station"),
    "station_counters": Field(("station",), "1", "readouts of the station"),
    "station_ratio": Field(("station",), "1", "muons counted, over those that the law expects"),
    "station_ratio_error": Field(("station",), "1", "statistical error of the ratio"),
    "station_is_off": Field(("station",), "1", "whether it is off, overall or in one period"),
    "azimuth_showers": Field((), "1", "showers that were fitted with each convention"),
    "azimuth_deviance": Field(("convention",), "1", "mean deviance, less that of the given one"),
    "azimuth_deviance_error": Field(("convention",), "1", "statistical error of that difference"),
    "note_text": _text(("note",), "something that a reader must know, such as a warning"),
    # The truth, if the data are simulated.
    "is_simulated": Field((), "1", "whether the workflow has simulated any of the data"),
    "true_rho35": Field((), "m-2", "rho35 of the simulation"),
    "true_energy_index": Field((), "1", "energy_index of the simulation"),
    "true_attenuation": Field(("term",), "1", "attenuation of the simulation"),
    "true_z": Field(("model",), "1", "z of true_rho35"),
}
_FIXED_COORDINATES = {
    "parameter": PARAMETERS,
    "other_parameter": PARAMETERS,
    "term": PARAMETERS[2:],
    "slope_term": ("b0", "b1"),
    "primary": PRIMARIES,
}


def result_dataset(values: Mapping[str, Any]) -> xr.Dataset:
    """Return the Dataset of these values. Those that are left out are NaN or empty."""
    layout = COORDINATES | VARIABLES
    given = {**_FIXED_COORDINATES, **values}
    sizes: dict[str, int] = {}
    for name, value in given.items():
        sizes.update(zip(layout[name].dims, np.shape(value), strict=False))

    def described(name: str) -> tuple[tuple[str, ...], Any, dict[str, Any]]:
        field = layout[name]
        shape = [sizes.get(dim, 0) for dim in field.dims]
        value = np.reshape(given[name], shape) if name in given else np.full(shape, np.nan)
        if not field.units:
            return field.dims, value.astype(str), {"long_name": field.meaning}
        return field.dims, value, field.attrs

    coordinates = {name: described(name) for name in COORDINATES}
    return xr.Dataset({name: described(name) for name in VARIABLES}, coords=coordinates)


def checks_of(result: xr.Dataset) -> dict[str, Check]:
    """Return the checks of a measurement's result, by their names."""
    names = ("check", "check_verdict", "check_text", "check_p_value")
    rows = zip(*(result[name].values.tolist() for name in names), strict=True)
    return {name: Check(name, Verdict(verdict), text, p) for name, verdict, text, p in rows}
