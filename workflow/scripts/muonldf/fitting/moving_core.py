"""The compiled loop over events whose core is fitted.

A counter near the core fixes its distance but not its direction, so there may be several
minima. Searches start from several cores, the lowest minimum wins, and the intervals take in
every other one that lies within 1 of it.
"""

import math
from dataclasses import astuple

import numpy as np

from muonldf.arrays import Floats, Record, Records
from muonldf.compiled import inner, kernel
from muonldf.fitting.core import UNIT_M, Core, Shape, from_axis, offset_and_lever
from muonldf.fitting.fixed_core import Bounds, all_events, loaded, report
from muonldf.fitting.newton import bound, careful_bound, minimise
from muonldf.fitting.quadratic import ZERO, Point, Vector, length, plus, sigma
from muonldf.fitting.readings import Readings
from muonldf.fitting.results import Status
from muonldf.fitting.settings import FitSettings
from muonldf.fitting.surface import BETA, CORE_X, CORE_Y, LN_MU0, Event, evaluate, first_guess
from muonldf.likelihoods.kinds import UNTRIGGERED

# Starts lie on rings around the fullest counter, in units of the way to its nearest neighbour.
_RINGS, _DIRECTIONS = (0.04, 0.2, 0.5, 1.0), 6
_STARTS = 1 + len(_RINGS) * _DIRECTIONS
# A constrained core is sought no further away than this many of its errors.
_REACH = 3.0


@inner
def _fullest(event: Event, core: Core) -> tuple[int, float]:
    """The counter with the highest density, and the way to its nearest neighbour."""
    fullest, highest, way = 0, -math.inf, math.inf
    for j in event.split.single:
        if event.counters[j].kind != UNTRIGGERED:
            density = math.log(event.counters[j].estimate) - core.ln_area[j]
            fullest, highest = (j, density) if density > highest else (fullest, highest)
    own = core.place[fullest]
    for other in core.place:
        apart = math.hypot(other.u_m - own.u_m, other.v_m - own.v_m)
        way = min(way, apart) if apart > 0.3 * UNIT_M else way  # a twin is no neighbour
    return fullest, way if way < math.inf else UNIT_M


@inner
def _start(core: Core, fullest: int, way: float, number: int) -> Vector:
    """The given core, and then the points on the rings."""
    if number == 0:
        return ZERO
    ring, direction = divmod(number - 1, _DIRECTIONS)
    angle, given = 2 * math.pi * (direction + ring / 2 + 0.25) / _DIRECTIONS, core.given
    u = core.place[fullest].u_m + way * _RINGS[ring] * math.cos(angle)
    v = core.place[fullest].v_m + way * _RINGS[ring] * math.sin(angle)
    scale = UNIT_M * (given.u_x * given.v_y - given.u_y * given.v_x)
    x, y = given.v_y * u - given.u_y * v, given.u_x * v - given.v_x * u
    return (0.0, 0.0, x / scale, y / scale)


@inner
def _descend(event: Event, core: Core, x: Vector) -> Point:
    for j in event.split.single:
        offset, event.lever[j] = offset_and_lever(core.shape, from_axis(core, j, x)[0])
        event.offset[j] = offset + core.ln_area[j]
    a, b = first_guess(event)
    return minimise(event, (a, b, x[CORE_X], x[CORE_Y]), BETA)


@inner
def _find_minima(event: Event, core: Core, minima: Floats) -> Point:
    """Fills a row of `minima` for each start, with the parameters and f, and gives the lowest."""
    fullest, way = _fullest(event, core)
    best = Point(ZERO, math.inf, ZERO, (ZERO, ZERO, ZERO, ZERO))
    minima[:, 4] = math.nan
    for number in range(_STARTS):
        x = _start(core, fullest, way, number)
        in_reach = core.weight * (x[CORE_X] ** 2 + x[CORE_Y] ** 2) < _REACH**2
        if (number or core.weight) and in_reach:
            found = _descend(event, core, x)
            for index in range(4):
                minima[number, index] = found.x[index]
            minima[number, 4] = found.f
            best = found if found.f < best.f else best
    return best


@inner
def _bound(event: Event, minimum: Point, level: float, index: int, side: int) -> float:
    found = bound(event, minimum, level, index, side)
    if side * (found - minimum.x[index]) >= 0:
        return found
    return careful_bound(event, minimum, level, index, side)


@inner
def _widened(bounds: Bounds, event: Event, minimum: Point, level: float) -> Bounds:
    """NaN stays NaN, which numpy's minimum sees to."""
    return (
        np.minimum(bounds[0], _bound(event, minimum, level, LN_MU0, -1)),
        np.maximum(bounds[1], _bound(event, minimum, level, LN_MU0, 1)),
        np.minimum(bounds[2], _bound(event, minimum, level, BETA, -1)),
        np.maximum(bounds[3], _bound(event, minimum, level, BETA, 1)),
    )


@inner
def _fit_event(event: Event, core: Core, minima: Floats, fit: Record) -> None:
    best = _find_minima(event, core, minima)
    if math.isinf(best.f):
        return
    level = best.f + 1
    bounds = _widened((math.inf, -math.inf, math.inf, -math.inf), event, best, level)
    beta_is_free = event.slope.low < best.x[BETA] < event.slope.high
    x_error, y_error = sigma(best, CORE_X, beta_is_free), sigma(best, CORE_Y, beta_is_free)
    for row in minima:
        x = (row[0], row[1], row[2], row[3])
        apart = plus(x, -1.0, best.x)
        if row[4] < level and length(best, apart) > 0.01:
            bounds = _widened(bounds, event, evaluate(event, x), level)
            x_error, y_error = max(x_error, abs(apart[CORE_X])), max(y_error, abs(apart[CORE_Y]))
    fit.core_x_m = core.given.x_m + UNIT_M * best.x[CORE_X]
    fit.core_y_m = core.given.y_m + UNIT_M * best.x[CORE_Y]
    fit.core_x_error_m, fit.core_y_error_m = UNIT_M * x_error, UNIT_M * y_error
    report(best, bounds, fit)


@kernel
def _fit_events(
    readings: Readings,
    kind: int,
    whole: Event,
    ldf: tuple[Shape, Floats],
    minima: Floats,
    fits: Records,
) -> None:
    for index in range(len(fits)):
        if fits[index].status == Status.FAILED.value:
            own, given = loaded(readings, index, kind, whole), readings.core[index]
            stations = slice(readings.first_station[index], readings.first_station[index + 1])
            weight = (UNIT_M / given.error_m) ** 2
            core = Core(given, readings.place[stations], ldf[1][stations], ldf[0], weight)
            event = Event(
                own.counters, own.groups, own.offset, own.lever, own.split, own.slope, 4, core
            )
            _fit_event(event, core, minima, fits[index])


def fit_moving(readings: Readings, settings: FitSettings, fits: Records) -> None:
    """A core with an infinite error is free."""
    ldf = Shape(*map(float, astuple(settings.ldf))), np.log(readings.relative_area)
    whole, minima = all_events(readings, settings), np.zeros((_STARTS, 5))
    _fit_events(readings, settings.likelihood, whole, ldf, minima, fits)
