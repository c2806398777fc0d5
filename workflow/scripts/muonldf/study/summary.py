"""Reducing the fits of every event (fits.nc) to the performance of each method (summary.nc).

A *cell* of the study is one model, detector, primary, zenith angle and energy. Each fit gives a
lateral distribution function (LDF) mu(r), with the slope beta and the value mu0 at the reference
distance. `_MEANINGS` below says what each variable of the summary is, and most of them have a
statistical error under NAME_error. The fits are read one cell and method at a time, so that
memory does not grow with the study.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from muonldf.array_types import Floats
from muonldf.cell import Cell
from muonldf.ldf import Ldf
from muonldf.simulation.layout import axis_distances, core_region, draw_cores
from muonldf.study.bias_and_resolution import (
    SELECTIONS,
    SUMMARISED_QUANTITIES,
    Fits,
    accuracy,
    outcomes,
    selected,
)
from muonldf.study.cramer_rao import resolution_bound
from muonldf.study.mass_separation import assumed_fluctuation, merit_factor
from muonldf.study.optimal_distance import DISTANCES_M, JACKKNIFE_BATCHES, ldf_spread, lowest_point
from muonldf.study.statistics import Estimate, jackknife

_MEANINGS = {
    "selection": "events used: those without a saturated counter, or all with a result",
    "distance": "distance from the axis",
    "events": "number of events used",
    "bias": "mean of mu0 / mu0_true - 1",
    "resolution": "standard deviation of mu0 / mu0_true",
    "half_width": "half the central 68.3% range of mu0 / mu0_true",
    "coverage": "fraction of 1-sigma intervals that hold mu0_true",
    "pile_up_loss": "resolution over that of ideal counters on the same events, minus 1",
    "selection_loss": "ideal counters' resolution on these events over that on all, minus 1",
    "saturated_fraction": "fraction of events with a saturated counter",
    "failed_fraction": "fraction of events without a result, for any reason",
    "unconverged_fraction": "fraction of events on which both minimisers failed",
    "slope_at_limit_fraction": "fraction of events with beta at a limit",
    "resolution_bound": "Cramer-Rao bound on the resolution of ideal counters",
    "ldf_resolution": "standard deviation over mean of the fitted mu(r), unsaturated events",
    "global_ldf_resolution": "root mean square of ldf_resolution over the showers",
    "optimal_distance": "where global_ldf_resolution is least",
    "cell_optimal_distance": "where ldf_resolution is least",
    "fluctuation": "shower-to-shower spread of the muon number; assumed where showers < 2",
    "merit_factor": "separation of two primaries, with shower-to-shower fluctuations",
    "merit_factor_detector": "separation of two primaries, with the resolution alone",
}
_CORES_FOR_BOUND = 2000


class _SummaryBuilder:
    """The summary while its variables are filled in, one element at a time."""

    def __init__(self, fits: xr.Dataset) -> None:
        copied = ["mu0_true", "beta_true", "showers", "prior_mean", "prior_width"]
        self.summary = fits[copied].load()
        self.summary.coords.update({"selection": list(SELECTIONS), "distance": DISTANCES_M})
        self._dims = (*_cell_and_method_dims(fits), "selection")
        self._arrays: dict[str, Floats] = {}

    def store(self, index: tuple[int, ...], values: Mapping[str, Estimate | float]) -> None:
        """Set variables at the index of a cell, to which a method and a selection may be added."""
        for name, value in values.items():
            if isinstance(value, Estimate):
                self._store_number(index, name, value.value)
                self._store_number(index, f"{name}_error", value.error)
            else:
                self._store_number(index, name, value)

    def _store_number(self, index: tuple[int, ...], name: str, number: float) -> None:
        if name not in self._arrays:
            dims = self._dims[: len(index)]
            # The dataset shares this array's memory, and numpy sets an element much faster.
            self._arrays[name] = np.full([self.summary.sizes[dim] for dim in dims], np.nan)
            self.summary[name] = (dims, self._arrays[name])
        self._arrays[name][index] = number


def _cell_and_method_dims(dataset: xr.Dataset) -> tuple[str, ...]:
    """Return the names of the dimensions of a cell, followed by "method"."""
    return tuple(map(str, dataset["prior_mean"].dims))


def _read_fits(fits: xr.Dataset, cell_and_method: tuple[int, ...]) -> Fits:
    """Return the fits of all events at these indices of a cell and a method."""
    return {name: fits[name].variable[cell_and_method].values for name in SUMMARISED_QUANTITIES}


def _cramer_rao_bound(
    truth: xr.Dataset,
    *,
    positions: Floats,
    ldf: Ldf,
    trigger_muons: int,
    settings: Mapping[str, Any],
) -> float:
    """Return the bound on the resolution in the cell with this truth, over random cores."""
    shower = Cell(**{dim: truth[dim].item() for dim in Cell._fields})
    rng = shower.stream(settings["seed"], "bound")
    cores = draw_cores(core_region(positions), rng, _CORES_FOR_BOUND)
    azimuth = rng.uniform(0, 2 * np.pi, _CORES_FOR_BOUND)
    distance_m = axis_distances(positions, cores, azimuth, shower.zenith)
    mu = ldf(distance_m, truth["mu0_true"].item(), truth["beta_true"].item())
    least_beta, most_beta = settings["beta_range"]
    lever = ldf.lever(distance_m)
    return resolution_bound(mu, lever, trigger_muons, free_slope=least_beta < most_beta)


def _add_with_jackknife_error(
    summary: xr.Dataset, name: str, dims: Sequence[Any], samples: Floats
) -> None:
    """Add a variable and its error, from the jackknife's samples along the first axis."""
    value, error = jackknife(samples)
    summary[name] = (dims, value)
    summary[f"{name}_error"] = (dims, error)


def _add_optimal_distances(summary: xr.Dataset, spreads: Floats) -> None:
    """Add the LDF's resolution against distance and its minimum, by cell and over all showers.

    `spreads` is that resolution by the jackknife's sample, cell, method and distance.
    """
    by_cell = xr.DataArray(spreads, dims=("sample", *_cell_and_method_dims(summary), "distance"))
    over_showers = (by_cell**2).mean(("primary", "zenith", "lg_energy")) ** 0.5
    for curve_name, minimum_name, curves in (
        ("ldf_resolution", "cell_optimal_distance", by_cell),
        ("global_ldf_resolution", "optimal_distance", over_showers),
    ):
        dims = curves.dims[1:-1]  # without the sample and the distance
        _add_with_jackknife_error(summary, curve_name, (*dims, "distance"), curves.values)
        _add_with_jackknife_error(summary, minimum_name, dims, lowest_point(curves.values))


def _add_separation(summary: xr.Dataset, fits: xr.Dataset, assumed: Mapping[str, float]) -> None:
    """Add the showers' fluctuation, assumed where it is not known, and the merit factors."""
    by_primary = [assumed_fluctuation(primary, assumed) for primary in fits["primary"].values]
    measured = fits["shower_fluctuation"]
    summary["fluctuation"] = measured.fillna(xr.DataArray(by_primary, dims="primary"))
    if len(by_primary) < 2:
        return
    for name, with_showers in (("merit_factor_detector", False), ("merit_factor", True)):
        merit, error = merit_factor(summary, with_showers=with_showers)
        summary[name] = merit
        summary[f"{name}_error"] = error


def _add_descriptions(summary: xr.Dataset) -> None:
    """Give each variable its meaning and units as attributes."""
    for name, meaning in _MEANINGS.items():
        units = "m" if name.endswith("distance") else "1"
        long_names = {name: meaning, f"{name}_error": f"statistical error of {name}"}
        for variable, long_name in long_names.items():
            if variable in summary.variables:
                summary[variable].attrs = {"long_name": long_name, "units": units}


def summarise(
    fits: xr.Dataset, layouts: Sequence[Floats], settings: Mapping[str, Any]
) -> xr.Dataset:
    """Return the summary of a study. `layouts` has the counters' positions for each detector."""
    builder = _SummaryBuilder(fits)
    summary = builder.summary
    methods = settings["methods"]
    truths = summary[["mu0_true", "beta_true"]]
    spreads = np.empty((1 + JACKKNIFE_BATCHES, *fits["prior_mean"].shape, len(DISTANCES_M)))

    for cell in np.ndindex(fits["mu0_true"].shape):
        index_along = dict(zip(fits["mu0_true"].dims, cell, strict=True))
        truth = truths.isel(index_along)
        detector = settings["detectors"][index_along["detector"]]
        ldf = Ldf(reference_m=detector["reference_distance_m"], **settings["ldf"])
        bound = _cramer_rao_bound(
            truth,
            positions=layouts[index_along["detector"]],
            ldf=ldf,
            trigger_muons=detector["trigger_muons"],
            settings=settings,
        )
        builder.store(cell, {"resolution_bound": bound})

        ideal_fits = None
        if "ideal" in methods:
            ideal_fits = _read_fits(fits, (*cell, methods.index("ideal")))
        for method in range(len(methods)):
            method_fits = _read_fits(fits, (*cell, method))
            builder.store((*cell, method), outcomes(method_fits))
            for selection_index, selection in enumerate(SELECTIONS):
                values = accuracy(method_fits, selection, truth["mu0_true"].item(), ideal_fits)
                builder.store((*cell, method, selection_index), values)
            used = selected(method_fits, "unsaturated")
            mu0 = method_fits["mu0"][used]
            beta = method_fits["beta"][used]
            spreads[:, *cell, method] = ldf_spread(ldf, mu0, beta)

    _add_optimal_distances(summary, spreads)
    _add_separation(summary, fits, settings["fluctuations"])
    _add_descriptions(summary)
    return summary
