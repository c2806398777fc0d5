"""The quadratic model of an event's cost, f = -2 ln(L / L_max), and the algebra on it.

The parameters x are ln mu0, the slope beta, and the core's shift along two axes. A fit with a
fixed core leaves the last two at zero. A step d from x changes the model by

    gradient . d + d . hessian d / 2.

Vectors and matrices are tuples, which compiled code keeps in registers and never allocates.
"""

import math
from typing import NamedTuple

from muonldf.compiled import inner

Vector = tuple[float, float, float, float]
Matrix = tuple[Vector, Vector, Vector, Vector]

# The index of each parameter in a vector.
LN_MU0, BETA, CORE_X, CORE_Y = range(4)

ZERO: Vector = (0.0, 0.0, 0.0, 0.0)
IDENTITY: Matrix = (
    (1.0, 0.0, 0.0, 0.0),
    (0.0, 1.0, 0.0, 0.0),
    (0.0, 0.0, 1.0, 0.0),
    (0.0, 0.0, 0.0, 1.0),
)


class Point(NamedTuple):
    """The cost f at the parameters x, with the derivatives that make the model around it."""

    x: Vector
    f: float
    gradient: Vector
    hessian: Matrix


class Valley(NamedTuple):
    """The model, minimised over some parameters. Valley(ZERO, IDENTITY) is so over none."""

    step: Vector  # leads to the valley's floor while the other parameters stay
    axes: Matrix  # axes[i] runs along the floor, and moves the remaining parameter i by one


@inner
def plus(u: Vector, scale: float, v: Vector) -> Vector:
    """Return u + scale v."""
    return (u[0] + scale * v[0], u[1] + scale * v[1], u[2] + scale * v[2], u[3] + scale * v[3])


@inner
def dot(u: Vector, v: Vector) -> float:
    """Return the scalar product u . v."""
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2] + u[3] * v[3]


@inner
def times(m: Matrix, v: Vector) -> Vector:
    """Return the product m v."""
    return (dot(m[0], v), dot(m[1], v), dot(m[2], v), dot(m[3], v))


@inner
def plus_outer(m: Matrix, u: Vector, v: Vector) -> Matrix:
    """Return m + u v^T."""
    return (plus(m[0], u[0], v), plus(m[1], u[1], v), plus(m[2], u[2], v), plus(m[3], u[3], v))


@inner
def sigmas_squared(point: Point, step: Vector) -> float:
    """Return step . hessian step / 2, the step's squared length in standard deviations."""
    return dot(step, times(point.hessian, step)) / 2


@inner
def along(point: Point, start: Vector, axis: Vector) -> tuple[float, float, float]:
    """Return the model's rise, derivative and curvature at s = 0 on the line start + s axis."""
    gradient_change = times(point.hessian, axis)
    rise = dot(point.gradient, start) + sigmas_squared(point, start)
    derivative = dot(point.gradient, axis) + dot(start, gradient_change)
    return rise, derivative, dot(axis, gradient_change)


@inner
def relaxed(point: Point, valley: Valley, parameter: int) -> Valley:
    """Return the valley minimised over one more parameter, by a step of Gaussian elimination."""
    axis = valley.axes[parameter]
    _, derivative, curvature = along(point, valley.step, axis)
    # How far this parameter must follow each of the others to stay on the floor.
    tilts = plus(ZERO, -1 / curvature, times(valley.axes, times(point.hessian, axis)))
    step = plus(valley.step, -derivative / curvature, axis)
    return Valley(step, plus_outer(valley.axes, tilts, axis))


@inner
def to_level(point: Point, start: Vector, axis: Vector, level: float, side: int) -> Vector:
    """Return the step to where the model meets a level on the line start + s axis.

    `side` is -1 for the lower s and 1 for the upper. If the model stays above the level, the step
    leads to the lowest point of the line.
    """
    rise, derivative, curvature = along(point, start, axis)
    # Solve height + derivative s + curvature s^2 / 2 = 0, in the form in which nothing cancels.
    height = point.f + rise - level
    root = math.sqrt(max(derivative * derivative - 2 * curvature * height, 0.0))
    if root > 0 and side * derivative > 0:
        return plus(start, -2 * height / (derivative + side * root), axis)
    return plus(start, (side * root - derivative) / curvature, axis)


@inner
def has_minimum(point: Point) -> bool:
    """Return whether the Hessian is positive definite in all four parameters."""
    valley = Valley(ZERO, IDENTITY)
    for parameter in range(4):
        if not sigmas_squared(point, valley.axes[parameter]) > 0:
            return False
        valley = relaxed(point, valley, parameter)
    return True


@inner
def parabolic_error(point: Point, parameter: int, beta_is_free: bool) -> float:
    """Return a parameter's 1-sigma error on the model, minimised over the other free ones."""
    valley = Valley(ZERO, IDENTITY)
    for other in range(4):
        if other != parameter and (other != BETA or beta_is_free):
            valley = relaxed(point, valley, other)
    return 1 / math.sqrt(sigmas_squared(point, valley.axes[parameter]))
