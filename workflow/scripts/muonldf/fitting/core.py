"""The cost of an event whose core moves. Then ln mu is no longer linear in the parameters."""

import math
from typing import NamedTuple

from muonldf.arrays import Floats, Record, Records
from muonldf.compiled import inner
from muonldf.fitting.quadratic import ZERO, Matrix, Point, Vector, is_positive, plus, plus_outer
from muonldf.likelihoods.cost import counter_cost

# The core's parameters are its shift in this unit, which makes them of the size of the others.
UNIT_M = 100.0
# The LDF diverges on the axis.
_NEAREST_M = 0.01


class Shape(NamedTuple):
    """The fixed part of the LDF, as in `Ldf`."""

    reference_m: float
    alpha: float
    r1_m: float
    gamma: float


class Core(NamedTuple):
    given: Record
    place: Records
    ln_area: Floats
    shape: Shape
    weight: float  # of the squared shift, in the cost; 0 if the core is free


@inner
def from_axis(core: Core, j: int, x: Vector) -> tuple[float, float, float]:
    """Counter j's distance, and its derivatives by the core's two parameters."""
    given, dx, dy = core.given, UNIT_M * x[2], UNIT_M * x[3]
    u = core.place[j].u_m - given.u_x * dx - given.u_y * dy
    v = core.place[j].v_m - given.v_x * dx - given.v_y * dy
    r = math.sqrt(u * u + v * v + _NEAREST_M**2)
    scale = -UNIT_M / r
    return r, scale * (u * given.u_x + v * given.v_x), scale * (u * given.u_y + v * given.v_y)


@inner
def offset_and_lever(shape: Shape, r: float) -> tuple[float, float]:
    r0, r1 = shape.reference_m, shape.r1_m
    outer = (100 * r1 * r1 + r * r) / (100 * r1 * r1 + r0 * r0)
    offset = -shape.alpha * math.log(r / r0) - shape.gamma * math.log(outer)
    return offset, -math.log((r1 + r) / (r1 + r0))


@inner
def _by_distance(shape: Shape, r: float, beta: float) -> tuple[float, float, float]:
    """d ln mu / dr, its own derivative by r, and d lever / dr."""
    inverse, near, far = 1 / r, 1 / (shape.r1_m + r), 2 / (100 * shape.r1_m**2 + r * r)
    first = -shape.alpha * inverse - beta * near - shape.gamma * far * r
    second = shape.alpha * inverse**2 + beta * near**2 - shape.gamma * far * (1 - far * r * r)
    return first, second, -near


@inner
def _with_bends(
    core: Core, hessian: Matrix, bends: tuple[float, float, float, float, float, float]
) -> Matrix:
    """Add the terms in the second derivatives of ln mu."""
    across, xx, xy, yy, bx, by = bends
    given, across = core.given, across * UNIT_M**2
    xx += across * (given.u_x**2 + given.v_x**2)
    xy += across * (given.u_x * given.u_y + given.v_x * given.v_y)
    yy += across * (given.u_y**2 + given.v_y**2)
    return (
        hessian[0],
        plus(hessian[1], 1.0, (0.0, 0.0, bx, by)),
        plus(hessian[2], 1.0, (0.0, bx, xx, xy)),
        plus(hessian[3], 1.0, (0.0, by, xy, yy)),
    )


@inner
def moving_cost(counters: Records, groups: Records, core: Core, prior: Point) -> Point:
    """Add the counters and the constraint on the core to the prior of the slope."""
    x, weight = prior.x, 2 * core.weight
    f = prior.f + core.weight * (x[2] ** 2 + x[3] ** 2)
    gradient = plus(prior.gradient, weight, (0.0, 0.0, x[2], x[3]))
    hessian = plus_outer(prior.hessian, (0.0, 0.0, weight, 0.0), (0.0, 0.0, 1.0, 0.0))
    hessian = plus_outer(hessian, (0.0, 0.0, 0.0, weight), (0.0, 0.0, 0.0, 1.0))
    across = xx = xy = yy = bx = by = 0.0
    for j in range(len(counters)):
        r, r_x, r_y = from_axis(core, j, x)
        offset, lever = offset_and_lever(core.shape, r)
        ln_mu = min(max(x[0] + core.ln_area[j] + offset + x[1] * lever, -180.0), 180.0)
        cost = counter_cost(counters[j], groups, math.exp(ln_mu))
        first, second, lever_r = _by_distance(core.shape, r, x[1])
        change = (1.0, lever, first * r_x, first * r_y)
        f += cost.value
        gradient = plus(gradient, cost.slope, change)
        hessian = plus_outer(hessian, plus(ZERO, max(cost.curvature, 0.0), change), change)
        sideways = cost.slope * first / r
        across, radial = across + sideways, cost.slope * second - sideways
        xx, xy, yy = xx + radial * r_x * r_x, xy + radial * r_x * r_y, yy + radial * r_y * r_y
        bx, by = bx + cost.slope * lever_r * r_x, by + cost.slope * lever_r * r_y
    exact = Point(x, f, gradient, _with_bends(core, hessian, (across, xx, xy, yy, bx, by)))
    # Away from a minimum only the Gauss-Newton part is sure to lead downhill.
    return exact if is_positive(exact) else Point(x, f, gradient, hessian)
