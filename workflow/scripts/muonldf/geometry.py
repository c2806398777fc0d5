"""Where the stations lie in the plane of a shower whose core may move on level ground.

x and y are coordinates on the ground. The azimuth is the one that the shower comes from,
anticlockwise from x. The *shower plane* is at right angles to the axis; in it, u lies in the
vertical plane of the axis and v is level. For a station at (dx, dy, dz) from the core,

    u = cos(zenith) (dx cos(azimuth) + dy sin(azimuth)) - dz sin(zenith),
    v = -dx sin(azimuth) + dy cos(azimuth),

and its distance from the axis is sqrt(u^2 + v^2). The *given core* is the one that comes with an
event, as opposed to a fitted one.
"""

from typing import Any

import numpy as np

from muonldf.array_types import Floats, Records

# A station in the shower plane, seen from the axis through the given core.
PLACE = np.dtype([("u_m", "f8"), ("v_m", "f8")])
GIVEN_CORE = np.dtype(
    [
        ("x_m", "f8"),
        ("y_m", "f8"),
        ("error_m", "f8"),  # along each of x and y; 0 fixes the core, and infinity frees it
        ("u_x", "f8"),  # du/dx
        ("u_y", "f8"),  # du/dy
        ("v_x", "f8"),  # dv/dx
        ("v_y", "f8"),  # dv/dy
    ]
)


def given_cores(x_m: Any, y_m: Any, error_m: Any, zenith: Floats, azimuth: Floats) -> Records:
    """Return a record of GIVEN_CORE for each event. The angles are in radians."""
    cores = np.empty(len(azimuth), GIVEN_CORE)
    cores["x_m"] = x_m
    cores["y_m"] = y_m
    cores["error_m"] = error_m
    cores["u_x"] = np.cos(zenith) * np.cos(azimuth)
    cores["u_y"] = np.cos(zenith) * np.sin(azimuth)
    cores["v_x"] = -np.sin(azimuth)
    cores["v_y"] = np.cos(azimuth)
    return cores


def places(core: Records, x_m: Any, y_m: Any, lift_m: Any = 0.0) -> Records:
    """Return the PLACE of points on the ground. `lift_m` is dz sin(zenith)."""
    dx = x_m - core["x_m"]
    dy = y_m - core["y_m"]
    place = np.empty(dx.shape, PLACE)
    place["u_m"] = core["u_x"] * dx + core["u_y"] * dy - lift_m
    place["v_m"] = core["v_x"] * dx + core["v_y"] * dy
    return place


def distances(place: Records) -> Floats:
    """Return the stations' distances from the axis through the given core, in metres."""
    return np.asarray(np.hypot(place["u_m"], place["v_m"]))


def moved_distances(place: Records, core: Records, x_m: Any, y_m: Any) -> Floats:
    """Return the stations' distances, in metres, if the axis goes through (x_m, y_m) instead."""
    shift = places(core, x_m, y_m)
    return np.asarray(np.hypot(place["u_m"] - shift["u_m"], place["v_m"] - shift["v_m"]))
