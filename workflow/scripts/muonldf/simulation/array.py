"""Where the counters stand, where cores fall, and how far each counter is from the axis."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from muonldf.arrays import Floats
from muonldf.errors import InputError
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike

# The LDF diverges on the axis.
_NEAREST_M = 0.01
POSITION = netcdf.Field(("station", "xy"), "m", "position of the counter")


def save_positions(path: PathLike, positions: Floats, attrs: Mapping[str, Any]) -> None:
    netcdf.write(path, {"position": POSITION}, {"position": positions}, attrs)


def load_positions(path: PathLike) -> Floats:
    return np.asarray(netcdf.read(path)[0]["position"])


def grid_positions(grid: str, spacing_m: float, rings: int) -> Floats:
    """A central counter and `rings` hexagons or squares of counters around it."""
    steps = np.arange(-rings, rings + 1, dtype=float)
    i, j = (axis.ravel() for axis in np.meshgrid(steps, steps))
    if grid == "square":
        return spacing_m * np.column_stack([i, j])
    return spacing_m * np.column_stack([i + j / 2, j * math.sqrt(3) / 2])[abs(i + j) <= rings]


def _cut(polygon: Floats, neighbour: Floats) -> Floats:
    """The part of a convex polygon that is nearer to the origin than to the neighbour."""
    beyond = polygon @ neighbour - neighbour @ neighbour / 2
    if np.all(beyond <= 0):
        return polygon
    corners = []
    for index in range(len(polygon)):
        before, here = beyond[index - 1], beyond[index]
        if before * here < 0:
            corners.append((here * polygon[index - 1] - before * polygon[index]) / (here - before))
        if here <= 0:
            corners.append(polygon[index])
    return np.array(corners)


def central_cell(positions: Floats) -> tuple[Floats, Floats]:
    """The counter nearest to the middle, and the corners of its Voronoi cell relative to it."""
    centre = positions[np.argmin(np.linalg.norm(positions - positions.mean(axis=0), axis=1))]
    around = positions - centre
    reach = 2 * np.abs(around).max()
    polygon = reach * np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])
    for neighbour in around[np.argsort(np.linalg.norm(around, axis=1), kind="stable")]:
        polygon = _cut(polygon, neighbour)
    if np.abs(polygon).max() >= 0.999 * reach:
        raise InputError("no counter near the middle of the array has neighbours on all sides")
    return centre, polygon


def draw_cores(cell: tuple[Floats, Floats], rng: np.random.Generator, count: int) -> Floats:
    """Points uniform over the cell, as a fan of triangles around its counter."""
    centre, start = cell
    end = np.roll(start, -1, axis=0)
    area = np.abs(start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0])
    triangle = rng.choice(len(area), count, p=area / area.sum())
    outward, sideways = np.sqrt(rng.random((count, 1))), rng.random((count, 1))
    return centre + outward * (sideways * start[triangle] + (1 - sideways) * end[triangle])


def axis_distances(positions: Floats, cores: Floats, azimuth: Floats, zenith_deg: float) -> Floats:
    """Distances in the shower plane, a row an event."""
    x, y = positions[:, 0] - cores[:, :1], positions[:, 1] - cores[:, 1:]
    along = x * np.cos(azimuth)[:, None] + y * np.sin(azimuth)[:, None]
    along *= math.sin(math.radians(zenith_deg))
    return np.sqrt(np.maximum(x * x + y * y - along * along, _NEAREST_M**2))


def layout_in_words(layout: Mapping[str, Any]) -> str:
    if "positions" in layout:
        return "counters at the positions of a table"
    rings = layout["rings"]
    count = (2 * rings + 1) ** 2 if layout["grid"] == "square" else 3 * rings * (rings + 1) + 1
    return f"{count} counters on a {layout['grid']} grid of {layout['spacing_m']:g} m"


def tilted(zenith: float, azimuth: Floats, tilt: Floats) -> tuple[Floats, Floats]:
    """The direction after small turns in and across its vertical plane. All are in radians."""
    angle = np.hypot(*tilt.T)
    along, across = tilt.T * np.sinc(angle / np.pi)
    level = math.sin(zenith) * np.cos(angle) + math.cos(zenith) * along
    upward = math.cos(zenith) * np.cos(angle) - math.sin(zenith) * along
    return np.arctan2(np.hypot(level, across), upward), azimuth + np.arctan2(across, level)
