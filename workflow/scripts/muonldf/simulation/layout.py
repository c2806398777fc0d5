"""The geometry of an array: where the counters stand, and where showers fall among them.

Positions are (x, y) in m on level ground, with a row for each counter. The *core* is the point
where a shower's axis meets the ground. Cores are drawn over the *central cell*, the ground that
is nearer to the middle counter than to any other, since on a regular grid that stands for the
whole array. The azimuth is that of the shower's travel, anticlockwise from x, in radians.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from muonldf.array_types import Floats
from muonldf.errors import InputError
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike

# The density of muons diverges on the axis, so no counter is taken to be nearer than this.
_NEAREST_M = 0.01
POSITION = netcdf.Field(("station", "xy"), "m", "position of the counter")


class CentralCell(NamedTuple):
    """The Voronoi cell of the counter that is nearest to the middle of the array."""

    centre: Floats  # the position of that counter, in m
    corners: Floats  # in order around the cell, in m from the centre


def save_positions(path: PathLike, positions: Floats, attrs: Mapping[str, Any]) -> None:
    """Write the positions to a netCDF file with these attributes."""
    netcdf.write(path, {"position": POSITION}, {"position": positions}, attrs)


def load_positions(path: PathLike) -> Floats:
    """Return the positions in a file that `save_positions` wrote."""
    values, _ = netcdf.read(path)
    return np.asarray(values["position"])


def grid_positions(grid: str, spacing_m: float, rings: int) -> Floats:
    """Return a central counter and `rings` rings around it, on a "square" or triangular grid."""
    steps = np.arange(-rings, rings + 1, dtype=float)
    i, j = (axis.ravel() for axis in np.meshgrid(steps, steps))
    if grid == "square":
        return spacing_m * np.column_stack([i, j])
    rhombus = np.column_stack([i + j / 2, j * math.sqrt(3) / 2])
    in_hexagon = abs(i + j) <= rings
    return spacing_m * rhombus[in_hexagon]


def layout_in_words(layout: Mapping[str, Any]) -> str:
    """Return a phrase for the article that describes the layout of a config's detector."""
    if "positions" in layout:
        return "counters at the positions of a table"
    rings = layout["rings"]
    count = (2 * rings + 1) ** 2 if layout["grid"] == "square" else 3 * rings * (rings + 1) + 1
    return f"{count} counters on a {layout['grid']} grid of {layout['spacing_m']:g} m"


def _cut_at_bisector(polygon: Floats, neighbour: Floats) -> Floats:
    """Return the part of a convex polygon that is nearer to the origin than to the neighbour."""
    # This is proportional to how far each corner lies beyond the line halfway between the two.
    beyond = polygon @ neighbour - neighbour @ neighbour / 2
    if np.all(beyond <= 0):
        return polygon
    corners = []
    for index in range(len(polygon)):
        previous = beyond[index - 1]
        current = beyond[index]
        if previous * current < 0:  # the side between these corners crosses the line
            weighted = current * polygon[index - 1] - previous * polygon[index]
            corners.append(weighted / (current - previous))
        if current <= 0:
            corners.append(polygon[index])
    return np.array(corners)


def core_region(positions: Floats) -> CentralCell:
    """Return the central cell of an array, or raise an InputError if it is open on a side."""
    from_middle = np.linalg.norm(positions - positions.mean(axis=0), axis=1)
    centre = positions[np.argmin(from_middle)]
    neighbours = positions - centre
    # Start from a square that is larger than the array, and let each neighbour cut it.
    half_side = 2 * np.abs(neighbours).max()
    polygon = half_side * np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])
    nearest_first = np.argsort(np.linalg.norm(neighbours, axis=1), kind="stable")
    for neighbour in neighbours[nearest_first]:
        polygon = _cut_at_bisector(polygon, neighbour)
    if np.abs(polygon).max() >= 0.999 * half_side:
        raise InputError("no counter near the middle of the array has neighbours on all sides")
    return CentralCell(centre, polygon)


def draw_cores(cell: CentralCell, rng: np.random.Generator, count: int) -> Floats:
    """Return points that are uniform over the cell, with a row of (x, y) for each."""
    # The cell is a fan of triangles, each between the centre and two successive corners.
    left = cell.corners
    right = np.roll(left, -1, axis=0)
    area = np.abs(left[:, 0] * right[:, 1] - left[:, 1] * right[:, 0])
    triangle = rng.choice(len(area), count, p=area / area.sum())
    outward = np.sqrt(rng.random((count, 1)))  # the root, since a triangle widens outwards
    sideways = rng.random((count, 1))
    on_side = sideways * left[triangle] + (1 - sideways) * right[triangle]
    return cell.centre + outward * on_side


def axis_distances(positions: Floats, cores: Floats, azimuth: Floats, zenith_deg: float) -> Floats:
    """Return the counters' distances in m from the shower axis, with a row for each event.

    For a counter at (x, y) from the core, r^2 = x^2 + y^2 - a^2, where
    a = (x cos(azimuth) + y sin(azimuth)) sin(zenith) is its coordinate along the axis.
    """
    x = positions[:, 0] - cores[:, :1]
    y = positions[:, 1] - cores[:, 1:]
    along = x * np.cos(azimuth)[:, None] + y * np.sin(azimuth)[:, None]
    along *= math.sin(math.radians(zenith_deg))
    return np.sqrt(np.maximum(x * x + y * y - along * along, _NEAREST_M**2))


def tilted(zenith: float, azimuth: Floats, tilt: Floats) -> tuple[Floats, Floats]:
    """Return the zenith angles and azimuths of directions after a small turn, all in radians.

    Each row of `tilt` holds the turn within the direction's vertical plane, and that across it.
    """
    angle = np.hypot(tilt[:, 0], tilt[:, 1])
    # The new unit vector has cos(angle) along the old one, and these two parts normal to it.
    within, across = tilt.T * np.sinc(angle / np.pi)
    horizontal = math.sin(zenith) * np.cos(angle) + math.cos(zenith) * within
    vertical = math.cos(zenith) * np.cos(angle) - math.sin(zenith) * within
    new_zenith = np.arctan2(np.hypot(horizontal, across), vertical)
    new_azimuth = azimuth + np.arctan2(across, horizontal)
    return new_zenith, new_azimuth
