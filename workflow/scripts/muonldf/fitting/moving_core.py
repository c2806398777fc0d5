"""The compiled loop over events whose core is fitted.

The parameters are x = (ln mu0, beta, dx, dy): the size and slope of the lateral distribution
function, and the core's shift from the given one on the ground, in UNIT_M. The cost f is
-2 ln(L / L_max), and a parameter's 1-sigma *bounds* are where f, minimised over the others, has
risen by 1. u and v are coordinates in the shower plane.

A counter near the core fixes its distance but not its direction, so there may be several
minima. Searches start from several cores, the lowest minimum wins, and the intervals take in
every other one that lies within 1 of it.
"""

import math
from dataclasses import astuple

import numpy as np

from muonldf.array_types import Floats, Record, Records
from muonldf.compiled import inner, kernel
from muonldf.fitting.core_cost import UNIT_M, LdfShape, MovingCore, from_axis, offset_and_lever
from muonldf.fitting.cost_surface import Surface, evaluate, first_guess
from muonldf.fitting.fixed_core import Bounds, batch_surface, event_surface, store_result
from muonldf.fitting.newton import bound, careful_bound, minimise
from muonldf.fitting.quadratic import (
    BETA,
    CORE_X,
    CORE_Y,
    LN_MU0,
    ZERO,
    Point,
    Vector,
    parabolic_error,
    plus,
    sigmas_squared,
)
from muonldf.fitting.readings import Readings
from muonldf.fitting.results import Status
from muonldf.fitting.settings import FitSettings
from muonldf.likelihoods.kinds import UNTRIGGERED

# The searches start at the given core, and on rings around the counter with the highest density.
# The rings' radii are shares of the spacing, the distance to that counter's nearest neighbour.
_RINGS = (0.04, 0.2, 0.5, 1.0)
_DIRECTIONS = 6
_STARTS = 1 + len(_RINGS) * _DIRECTIONS
# A counter that is nearer than this is a twin at the same station, and no neighbour.
_TWIN_M = 30.0
# A constrained core is sought no further away than this many of its errors.
_REACH = 3.0
# The table of minima has a row for each start: the four parameters, and then f in this column.
_F_COLUMN = 4


@inner
def _densest_counter(surface: Surface, core: MovingCore) -> int:
    """Return the index of the counter with the most muons for its area."""
    densest = 0
    highest = -math.inf
    for j in surface.singles:
        if surface.states[j].likelihood != UNTRIGGERED:
            ln_density = math.log(surface.states[j].estimate) - core.ln_area[j]
            if ln_density > highest:
                densest = j
                highest = ln_density
    return densest


@inner
def _spacing_m(core: MovingCore, centre: Record) -> float:
    """Return the distance in the shower plane from a counter's place to its nearest neighbour."""
    nearest = math.inf
    for other in core.place:
        distance = math.hypot(other.u_m - centre.u_m, other.v_m - centre.v_m)
        if distance > _TWIN_M:
            nearest = min(nearest, distance)
    return nearest if nearest < math.inf else UNIT_M


@inner
def _start(core: MovingCore, centre: Record, spacing_m: float, number: int) -> Vector:
    """Return the core at which a search starts: the given one for number 0, then one on a ring."""
    if number == 0:
        return ZERO
    ring, direction = divmod(number - 1, _DIRECTIONS)
    angle = 2 * math.pi * (direction + ring / 2 + 0.25) / _DIRECTIONS
    u = centre.u_m + spacing_m * _RINGS[ring] * math.cos(angle)
    v = centre.v_m + spacing_m * _RINGS[ring] * math.sin(angle)
    # Invert the projection from the ground to the shower plane.
    given = core.given
    scale = UNIT_M * (given.u_x * given.v_y - given.u_y * given.v_x)
    dx = (given.v_y * u - given.u_y * v) / scale
    dy = (given.u_x * v - given.v_x * u) / scale
    return (0.0, 0.0, dx, dy)


@inner
def _descend(surface: Surface, core: MovingCore, start: Vector) -> Point:
    """Return the minimum that is reached from a core, with ln mu0 and beta first guessed for it."""
    for j in surface.singles:
        r, _, _ = from_axis(core, j, start)
        offset, lever = offset_and_lever(core.ldf, r)
        surface.offset[j] = offset + core.ln_area[j]
        surface.lever[j] = lever
    ln_mu0, beta = first_guess(surface)
    return minimise(surface, (ln_mu0, beta, start[CORE_X], start[CORE_Y]), BETA)


@inner
def _find_minima(surface: Surface, core: MovingCore, minima: Floats) -> Point:
    """Fill in the table of minima, and return the lowest. Its f is infinite if none was found."""
    centre = core.place[_densest_counter(surface, core)]
    spacing_m = _spacing_m(core, centre)
    best = Point(ZERO, math.inf, ZERO, (ZERO, ZERO, ZERO, ZERO))
    minima[:, _F_COLUMN] = math.nan
    # A free core takes no hint from the given one.
    first_start = 0 if core.weight else 1
    for number in range(first_start, _STARTS):
        start = _start(core, centre, spacing_m, number)
        if core.weight * (start[CORE_X] ** 2 + start[CORE_Y] ** 2) < _REACH**2:
            found = _descend(surface, core, start)
            for parameter in range(4):
                minima[number, parameter] = found.x[parameter]
            minima[number, _F_COLUMN] = found.f
            if found.f < best.f:
                best = found
    return best


@inner
def _sure_bound(surface: Surface, minimum: Point, level: float, parameter: int, side: int) -> float:
    """Return a bound by the quick search, or by the careful one if that fails or turns back."""
    found = bound(surface, minimum, level, parameter, side)
    if side * (found - minimum.x[parameter]) >= 0:
        return found
    return careful_bound(surface, minimum, level, parameter, side)


@inner
def _widened(bounds: Bounds, surface: Surface, minimum: Point, level: float) -> Bounds:
    """Return bounds that also take in those around this minimum. A NaN on either side is kept."""
    return (
        np.minimum(bounds[0], _sure_bound(surface, minimum, level, LN_MU0, -1)),
        np.maximum(bounds[1], _sure_bound(surface, minimum, level, LN_MU0, 1)),
        np.minimum(bounds[2], _sure_bound(surface, minimum, level, BETA, -1)),
        np.maximum(bounds[3], _sure_bound(surface, minimum, level, BETA, 1)),
    )


@inner
def _fit_event(surface: Surface, core: MovingCore, minima: Floats, fit: Record) -> None:
    """Find one event's lowest minimum and its bounds, and write them to its result."""
    best = _find_minima(surface, core, minima)
    if math.isinf(best.f):
        return
    level = best.f + 1
    no_bounds = (math.inf, -math.inf, math.inf, -math.inf)
    bounds = _widened(no_bounds, surface, best, level)
    beta_is_free = surface.slope.low < best.x[BETA] < surface.slope.high
    x_error = parabolic_error(best, CORE_X, beta_is_free)
    y_error = parabolic_error(best, CORE_Y, beta_is_free)
    for row in minima:
        x = (row[LN_MU0], row[BETA], row[CORE_X], row[CORE_Y])
        from_best = plus(x, -1.0, best.x)
        is_another = sigmas_squared(best, from_best) > 0.01
        if is_another and row[_F_COLUMN] < level:
            bounds = _widened(bounds, surface, evaluate(surface, x), level)
            x_error = max(x_error, abs(from_best[CORE_X]))
            y_error = max(y_error, abs(from_best[CORE_Y]))
    fit.core_x_m = core.given.x_m + UNIT_M * best.x[CORE_X]
    fit.core_y_m = core.given.y_m + UNIT_M * best.x[CORE_Y]
    fit.core_x_error_m = UNIT_M * x_error
    fit.core_y_error_m = UNIT_M * y_error
    store_result(best, bounds, fit)


@kernel
def _fit_events(
    readings: Readings,
    likelihood: int,
    batch: Surface,
    ldf: LdfShape,
    ln_area: Floats,
    minima: Floats,
    fits: Records,
) -> None:
    """Fit the events whose status is FAILED. `batch` and `minima` are room for each in turn."""
    for index in range(len(fits)):
        if fits[index].status == Status.FAILED.value:
            stations = slice(readings.first_station[index], readings.first_station[index + 1])
            given = readings.core[index]
            core = MovingCore(
                given=given,
                place=readings.place[stations],
                ln_area=ln_area[stations],
                ldf=ldf,
                weight=(UNIT_M / given.error_m) ** 2,
            )
            fixed = event_surface(readings, index, likelihood, batch)
            surface = Surface(
                states=fixed.states,
                groups=fixed.groups,
                offset=fixed.offset,
                lever=fixed.lever,
                singles=fixed.singles,
                silent=fixed.silent,
                slope=fixed.slope,
                parameters=4,
                core=core,
            )
            _fit_event(surface, core, minima, fits[index])


def fit_moving(readings: Readings, settings: FitSettings, fits: Records) -> None:
    """Fill in the `fits` whose status is FAILED. A core with an infinite error is free."""
    batch = batch_surface(readings, settings)
    ldf = LdfShape(*map(float, astuple(settings.ldf)))
    ln_area = np.log(readings.relative_area)
    minima = np.zeros((_STARTS, _F_COLUMN + 1))
    _fit_events(readings, settings.likelihood, batch, ldf, ln_area, minima, fits)
