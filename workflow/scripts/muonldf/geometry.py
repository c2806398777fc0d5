"""Stations in the plane of a shower whose core may move on level ground.

The azimuth is the one that the shower comes from, anticlockwise from x. In the shower plane, u
lies in the vertical plane of the axis and v is level.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats

# A station, from the axis through the given core.
PLACE = np.dtype([("u_m", "f8"), ("v_m", "f8")])
# The given core, and the change of u and v for a metre along x and along y.
CORE = np.dtype([(name, "f8") for name in ("x_m", "y_m", "error_m", "u_x", "u_y", "v_x", "v_y")])


def given_cores(x_m: Any, y_m: Any, error_m: Any, zenith: Floats, azimuth: Floats) -> NDArray[Any]:
    """Angles are in radians."""
    cos, sin, cores = np.cos(azimuth), np.sin(azimuth), np.empty(len(azimuth), CORE)
    columns = x_m, y_m, error_m, np.cos(zenith) * cos, np.cos(zenith) * sin, -sin, cos
    for name, column in zip(CORE.fields or (), columns, strict=True):
        cores[name] = column
    return cores


def places(core: NDArray[Any], x_m: Any, y_m: Any, lift_m: Any = 0.0) -> NDArray[Any]:
    """`lift_m` is a station's height above the core times the sine of the zenith angle."""
    x, y = x_m - core["x_m"], y_m - core["y_m"]
    place = np.empty(x.shape, PLACE)
    place["u_m"] = core["u_x"] * x + core["u_y"] * y - lift_m
    place["v_m"] = core["v_x"] * x + core["v_y"] * y
    return place


def distances(place: NDArray[Any]) -> Floats:
    return np.asarray(np.hypot(place["u_m"], place["v_m"]))


def moved_distances(place: NDArray[Any], core: NDArray[Any], x_m: Any, y_m: Any) -> Floats:
    """From the axis through another core."""
    shift = places(core, x_m, y_m)
    return np.asarray(np.hypot(place["u_m"] - shift["u_m"], place["v_m"] - shift["v_m"]))
