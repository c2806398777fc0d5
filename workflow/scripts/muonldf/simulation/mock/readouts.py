"""Which modules of a mock array are read out for each shower, and what falls on them.

A *readout* is one module in one shower. All modules of a station are read if its middle lies within
a set distance of the axis, whatever they have seen. At the distance r, a module expects

    mu = area cos(zenith) density(r)

muons. A muon that is seen fires a neighbouring strip too with the chance of *corner clipping*,

    p = corner_clipping + corner_clipping_slope tan(zenith) |sin(azimuth - strip_azimuth)|,

since it crosses more of the strips' edges the more it slants across them.
"""

import numpy as np
import pandas as pd

from muonldf.array_types import Floats, Records
from muonldf.density_law import LG_EEV
from muonldf.geometry import distances, given_cores, places
from muonldf.ldf import Ldf
from muonldf.simulation.mock.array import MockArray
from muonldf.simulation.mock.settings import Observatory

# The density diverges on the axis. No module counts as nearer than this, which is about its size.
_NEAREST_M = 3.0

READOUT = np.dtype(
    [
        ("shower_row", "i8"),  # in the table of showers
        ("module_row", "i8"),  # in the array's table
        ("is_iron", "?"),  # or else the primary is a proton
        ("lg_energy", "f8"),  # the true lg(E / eV)
        ("zenith_deg", "f8"),
        ("distance_m", "f8"),  # from the true axis
        ("mu", "f8"),  # the muons expected in the module
        ("clipping", "f8"),  # p
        ("noise_hits", "f8"),  # expected in the traces of all its strips
        ("charge_gain", "f8"),  # a vertical muon's mean charge
    ]
)


def _axis_distances(truth: pd.DataFrame, points: pd.DataFrame) -> Floats:
    """Return the distance in m of each point from each shower's axis, with a row for a shower."""
    cores = given_cores(
        x_m=truth["core_x_m"],
        y_m=truth["core_y_m"],
        error_m=0.0,
        zenith=np.radians(truth["zenith_deg"].to_numpy()),
        azimuth=np.radians(truth["azimuth_deg"].to_numpy()),
    )
    return distances(places(cores[:, None], points["x_m"].to_numpy(), points["y_m"].to_numpy()))


def list_readouts(
    observatory: Observatory, array: MockArray, truth: pd.DataFrame, ldf: Ldf
) -> Records:
    """Return a READOUT for each module that is read, in the order of the true showers."""
    modules = array.table.merge(array.modules, how="left", on=["station", "module"], validate="1:1")
    middles = modules.groupby("station")[["x_m", "y_m"]].transform("mean")
    shower_row, module_row = np.nonzero(_axis_distances(truth, middles) <= observatory.readout_m)
    distance_m = np.maximum(_axis_distances(truth, modules)[shower_row, module_row], _NEAREST_M)

    def of_shower(column: str) -> Floats:
        return np.asarray(truth[column].to_numpy(float)[shower_row])

    def of_module(column: str) -> Floats:
        return np.asarray(modules[column].to_numpy(float)[module_row])

    zenith = np.radians(of_shower("zenith_deg"))
    density = ldf(distance_m, of_shower("density_per_m2"), of_shower("beta"))
    angle_to_strips = np.radians(of_shower("azimuth_deg") - of_module("strip_azimuth_deg"))
    slant = np.tan(zenith) * np.abs(np.sin(angle_to_strips))

    readouts = np.empty(len(shower_row), READOUT)
    readouts["shower_row"] = shower_row
    readouts["module_row"] = module_row
    readouts["is_iron"] = (truth["primary"] == "iron").to_numpy()[shower_row]
    readouts["lg_energy"] = LG_EEV + np.log10(of_shower("energy_eev"))
    readouts["zenith_deg"] = of_shower("zenith_deg")
    readouts["distance_m"] = distance_m
    readouts["mu"] = observatory.module_area_m2 * np.cos(zenith) * density
    readouts["clipping"] = of_module("corner_clipping") + of_module("corner_clipping_slope") * slant
    readouts["noise_hits"] = of_module("module_noise_hits")
    readouts["charge_gain"] = of_module("charge_gain")
    return readouts
