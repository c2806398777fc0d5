"""The cost of an event whose core is fitted, with its gradient and Hessian.

The parameters are x = (ln mu0, beta, dx, dy): the size and slope of the lateral distribution
function (LDF), and the core's shift from the given one along the ground's axes, in UNIT_M. Counter
j, at the distance r from the shower's axis, expects mu muons:

    ln mu = ln mu0 + ln area_j + offset(r) + beta lever(r),
    offset(r) = -alpha ln(r / r0) - gamma ln((100 r1^2 + r^2) / (100 r1^2 + r0^2)),
    lever(r) = -ln((r1 + r) / (r1 + r0)).

The cost f is the sum of the counters' -2 ln(L / L_max), the prior on beta, and the constraint on
the core. With f_j' and f_j'' for a counter's derivatives by ln mu, the chain rule gives

    gradient = sum f_j' grad(ln mu),
    Hessian = sum f_j'' grad(ln mu) grad(ln mu)^T + sum f_j' Hessian(ln mu).

The first sum of the Hessian is its Gauss-Newton part. In names, `a_b` is the derivative da/db.
"""

import math
from typing import NamedTuple

from muonldf.array_types import Floats, Record, Records
from muonldf.compiled import inner
from muonldf.fitting.quadratic import (
    BETA,
    CORE_X,
    CORE_Y,
    IDENTITY,
    LN_MU0,
    ZERO,
    Matrix,
    Point,
    Vector,
    has_minimum,
    plus,
    plus_outer,
)
from muonldf.likelihoods.cost import counter_cost

# The unit of the core's shift, which makes it of the size of the other parameters.
UNIT_M = 100.0
# No counter is taken to be nearer to the axis, where the LDF diverges.
NEAREST_M = 0.01


class LdfShape(NamedTuple):
    """The fixed constants of the LDF, in a form that compiled code can take."""

    reference_m: float  # r0
    alpha: float
    r1_m: float
    gamma: float


class MovingCore(NamedTuple):
    """All that is needed to find what an event's counters expect when its core moves."""

    given: Record  # the given core, and how the shower plane's u and v change with x and y
    place: Records  # each counter's u_m and v_m, from the axis through the given core
    ln_area: Floats  # the logarithm of each counter's area over the reference area
    ldf: LdfShape
    weight: float  # the constraint is weight (dx^2 + dy^2); 0 leaves the core free


@inner
def from_axis(core: MovingCore, j: int, x: Vector) -> tuple[float, float, float]:
    """Return counter j's distance r from the axis, in metres, and its derivatives by dx and dy."""
    given = core.given
    dx_m = UNIT_M * x[CORE_X]
    dy_m = UNIT_M * x[CORE_Y]
    u = core.place[j].u_m - given.u_x * dx_m - given.u_y * dy_m
    v = core.place[j].v_m - given.v_x * dx_m - given.v_y * dy_m
    r = math.sqrt(u * u + v * v + NEAREST_M**2)
    scale = -UNIT_M / r
    r_x = scale * (u * given.u_x + v * given.v_x)
    r_y = scale * (u * given.u_y + v * given.v_y)
    return r, r_x, r_y


@inner
def offset_and_lever(ldf: LdfShape, r: float) -> tuple[float, float]:
    """Return offset(r) and lever(r), for r in metres."""
    r0 = ldf.reference_m
    r1 = ldf.r1_m
    outer = (100 * r1 * r1 + r * r) / (100 * r1 * r1 + r0 * r0)
    offset = -ldf.alpha * math.log(r / r0) - ldf.gamma * math.log(outer)
    lever = -math.log((r1 + r) / (r1 + r0))
    return offset, lever


@inner
def _radial_derivatives(ldf: LdfShape, r: float, beta: float) -> tuple[float, float, float]:
    """Return the first and second derivative of ln mu by r, and the derivative of the lever."""
    inverse = 1 / r
    near = 1 / (ldf.r1_m + r)
    far = 2 / (100 * ldf.r1_m**2 + r * r)
    ln_mu_r = -ldf.alpha * inverse - beta * near - ldf.gamma * far * r
    ln_mu_rr = ldf.alpha * inverse**2 + beta * near**2 - ldf.gamma * far * (1 - far * r * r)
    return ln_mu_r, ln_mu_rr, -near


@inner
def _with_constraint(prior: Point, weight: float) -> tuple[float, Vector, Matrix]:
    """Return f, the gradient and the Hessian of the prior plus weight (dx^2 + dy^2)."""
    x = prior.x
    f = prior.f + weight * (x[CORE_X] ** 2 + x[CORE_Y] ** 2)
    gradient = plus(prior.gradient, 2 * weight, (0.0, 0.0, x[CORE_X], x[CORE_Y]))
    hessian = plus_outer(prior.hessian, (0.0, 0.0, 2 * weight, 0.0), IDENTITY[CORE_X])
    hessian = plus_outer(hessian, (0.0, 0.0, 0.0, 2 * weight), IDENTITY[CORE_Y])
    return f, gradient, hessian


@inner
def moving_cost(states: Records, groups: Records, core: MovingCore, prior: Point) -> Point:
    """Return the whole cost at the point `prior.x`, given the part of it that is beta's prior.

    `states` and `groups` hold the likelihoods of the event's counters.
    """
    x = prior.x
    f, gradient, gauss_newton = _with_constraint(prior, core.weight)
    # The entries of the Hessian's second sum. `isotropic` is the same in all directions of the
    # shower plane, and is added to the others at the end.
    f_xx = f_xy = f_yy = f_beta_x = f_beta_y = isotropic = 0.0
    for j in range(len(states)):
        r, r_x, r_y = from_axis(core, j, x)
        offset, lever = offset_and_lever(core.ldf, r)
        ln_mu = x[LN_MU0] + core.ln_area[j] + offset + x[BETA] * lever
        mu = math.exp(min(max(ln_mu, -180.0), 180.0))  # so that its powers stay finite
        cost = counter_cost(states[j], groups, mu)

        ln_mu_r, ln_mu_rr, lever_r = _radial_derivatives(core.ldf, r, x[BETA])
        grad_ln_mu = (1.0, lever, ln_mu_r * r_x, ln_mu_r * r_y)
        f += cost.value
        gradient = plus(gradient, cost.derivative, grad_ln_mu)
        weighted = plus(ZERO, max(cost.curvature, 0.0), grad_ln_mu)
        gauss_newton = plus_outer(gauss_newton, weighted, grad_ln_mu)

        # ln mu bends by ln_mu_rr along the radius, and by ln_mu_r / r across it.
        across = cost.derivative * ln_mu_r / r
        radial_excess = cost.derivative * ln_mu_rr - across
        isotropic += across
        f_xx += radial_excess * r_x * r_x
        f_xy += radial_excess * r_x * r_y
        f_yy += radial_excess * r_y * r_y
        f_beta_x += cost.derivative * lever_r * r_x
        f_beta_y += cost.derivative * lever_r * r_y

    given = core.given
    isotropic *= UNIT_M**2
    f_xx += isotropic * (given.u_x**2 + given.v_x**2)
    f_xy += isotropic * (given.u_x * given.u_y + given.v_x * given.v_y)
    f_yy += isotropic * (given.u_y**2 + given.v_y**2)
    hessian = (
        gauss_newton[LN_MU0],
        plus(gauss_newton[BETA], 1.0, (0.0, 0.0, f_beta_x, f_beta_y)),
        plus(gauss_newton[CORE_X], 1.0, (0.0, f_beta_x, f_xx, f_xy)),
        plus(gauss_newton[CORE_Y], 1.0, (0.0, f_beta_y, f_xy, f_yy)),
    )
    exact = Point(x, f, gradient, hessian)
    # Away from a minimum, only the Gauss-Newton part is sure to lead downhill.
    return exact if has_minimum(exact) else Point(x, f, gradient, gauss_newton)
