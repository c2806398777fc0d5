"""summary.nc from fits.nc, one cell and method in memory at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from muonldf.analysis.bound import resolution_bound
from muonldf.analysis.distance import BATCHES, DISTANCES_M, ldf_spread, lowest_point
from muonldf.analysis.performance import NEEDED, SELECTIONS, accuracy, outcomes, selected
from muonldf.analysis.separation import assumed_fluctuation, merit_factor
from muonldf.analysis.statistics import Estimate, jackknife
from muonldf.arrays import Floats
from muonldf.cell import Cell
from muonldf.ldf import Ldf
from muonldf.simulation.array import axis_distances, central_cell, draw_cores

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


class _Builder:
    """Variables that are filled in one place at a time."""

    def __init__(self, fits: xr.Dataset) -> None:
        self.summary = fits[
            ["mu0_true", "beta_true", "showers", "prior_mean", "prior_width"]
        ].load()
        self.summary.coords.update({"selection": list(SELECTIONS), "distance": DISTANCES_M})
        self._dims = (*map(str, fits["prior_mean"].dims), "selection")
        self._arrays: dict[str, Floats] = {}

    def set(self, place: tuple[int, ...], values: Mapping[str, Estimate | float]) -> None:
        dims = self._dims[: len(place)]
        for name, value in values.items():
            if isinstance(value, Estimate):
                self.set(place, {name: value.value, f"{name}_error": value.error})
                continue
            if name not in self._arrays:
                self._arrays[name] = np.full([self.summary.sizes[dim] for dim in dims], np.nan)
                self.summary[name] = dims, self._arrays[name]
            self._arrays[name][place] = value


def _bound(cell: xr.Dataset, positions: Floats, ldf: Ldf, trigger: int, settings: Any) -> float:
    shower = Cell(*(cell[dim].item() for dim in Cell._fields))
    rng = shower.stream(settings["seed"], "bound")
    cores = draw_cores(central_cell(positions), rng, _CORES_FOR_BOUND)
    distance = axis_distances(
        positions, cores, rng.uniform(0, 2 * np.pi, len(cores)), shower.zenith
    )
    mu = ldf(distance, cell["mu0_true"].item(), cell["beta_true"].item())
    low, high = settings["beta_range"]
    return resolution_bound(mu, ldf.lever(distance), trigger, free_slope=low < high)


def _add_distances(summary: xr.Dataset, spreads: Floats) -> None:
    """`spreads` has the jackknife's samples on its first axis."""
    dims = ("sample", *summary["prior_mean"].dims, "distance")
    each = xr.DataArray(spreads, dims=dims)
    overall = (each**2).mean(("primary", "zenith", "lg_energy")) ** 0.5
    for name, optimum, curves in (
        ("ldf_resolution", "cell_optimal_distance", each),
        ("global_ldf_resolution", "optimal_distance", overall),
    ):
        value, error = jackknife(curves.values)
        summary[name], summary[f"{name}_error"] = (curves.dims[1:], value), (curves.dims[1:], error)
        value, error = jackknife(lowest_point(curves.values))
        summary[optimum] = curves.dims[1:-1], value
        summary[f"{optimum}_error"] = curves.dims[1:-1], error


def _add_separation(summary: xr.Dataset, fits: xr.Dataset, assumed: Mapping[str, float]) -> None:
    by_primary = [assumed_fluctuation(primary, assumed) for primary in fits["primary"].values]
    measured = fits["shower_fluctuation"]
    summary["fluctuation"] = measured.fillna(xr.DataArray(by_primary, dims="primary"))
    if len(by_primary) > 1:
        for name, with_showers in (("merit_factor_detector", False), ("merit_factor", True)):
            summary[name], summary[f"{name}_error"] = merit_factor(
                summary, with_showers=with_showers
            )


def _describe(summary: xr.Dataset) -> None:
    for name, meaning in _MEANINGS.items():
        units = "m" if name.endswith("distance") else "1"
        for key, text in ((name, meaning), (f"{name}_error", f"statistical error of {name}")):
            if key in summary.variables:
                summary[key].attrs = {"long_name": text, "units": units}


def summarise(
    fits: xr.Dataset, layouts: Sequence[Floats], settings: Mapping[str, Any]
) -> xr.Dataset:
    builder, methods = _Builder(fits), settings["methods"]
    summary, truth = builder.summary, builder.summary[["mu0_true", "beta_true"]]
    spreads = np.empty((1 + BATCHES, *fits["prior_mean"].shape, len(DISTANCES_M)))

    def read(*place: int) -> dict[str, Any]:
        return {name: fits[name].variable[place].values for name in NEEDED}

    for place in np.ndindex(fits["mu0_true"].shape):
        cell = truth.isel(dict(zip(fits["mu0_true"].dims, place, strict=True)))
        detector = settings["detectors"][place[1]]
        ldf = Ldf(reference_m=detector["reference_distance_m"], **settings["ldf"])
        bound = _bound(cell, layouts[place[1]], ldf, detector["trigger_muons"], settings)
        builder.set(place, {"resolution_bound": bound})
        ideal = read(*place, methods.index("ideal")) if "ideal" in methods else None
        for method in range(len(methods)):
            own = read(*place, method)
            builder.set((*place, method), outcomes(own))
            for index, selection in enumerate(SELECTIONS):
                values = accuracy(own, selection, cell["mu0_true"].item(), ideal)
                builder.set((*place, method, index), values)
            used = selected(own, "unsaturated")
            spreads[:, *place, method] = ldf_spread(ldf, own["mu0"][used], own["beta"][used])
    _add_distances(summary, spreads)
    _add_separation(summary, fits, settings["fluctuations"])
    _describe(summary)
    return summary
