"""The minimum and the profiled intervals of one event, by Newton steps in all its parameters.

The *surface* is the event's cost, f = -2 ln(L / L_max), over ln mu0, the slope beta and perhaps
the core. A *point* holds f with its gradient and Hessian, and so a quadratic *model* of the
surface. A *valley* is that model minimised over some parameters. A parameter's *bound* is where f,
minimised over the others, has risen to a `level`, below (side -1) or above (side 1) the minimum.

Each step solves its problem exactly on the model, with beta kept within its limits. A search that
does not settle returns NaN.
"""

import math

from muonldf.compiled import inner
from muonldf.fitting.cost_surface import Surface, evaluate, within_limits
from muonldf.fitting.quadratic import (
    BETA,
    CORE_X,
    CORE_Y,
    IDENTITY,
    LN_MU0,
    ZERO,
    Point,
    Valley,
    Vector,
    along,
    dot,
    plus,
    relaxed,
    sigmas_squared,
    times,
    to_level,
)
from muonldf.fitting.settings import Slope
from muonldf.likelihoods.cost import EXTRAPOLATION_ERROR

_MOST_STEPS = 40
# So often may a search within the careful bound go on for that many steps more.
_MOST_RESUMPTIONS = 10
# No parameter changes by more than this in one step.
_LONGEST_STEP = 1.5
# A step this short, in sigma squared, is the last: the model errs by about its cube.
_SETTLED = 1e-4
# If the very first guess of a bound was this close, the surface is all but quadratic.
_SETTLED_AT_ONCE = 2e-3
# A rise of f that may come from the counters' approximations, and not from the step.
_NOISE = 10 * EXTRAPOLATION_ERROR


@inner
def _largest_change(step: Vector) -> float:
    """Return the most by which a step changes any parameter."""
    return max(abs(step[0]), abs(step[1]), abs(step[2]), abs(step[3]))


@inner
def _damping(step: Vector) -> float:
    """Return the share of a step that may be taken."""
    return min(1.0, _LONGEST_STEP / _largest_change(step))


@inner
def _valley(surface: Surface, point: Point, held: int) -> Valley:
    """Return the model minimised over all parameters but `held` and beta, which has limits."""
    valley = Valley(ZERO, IDENTITY)
    for parameter in range(surface.parameters):
        if parameter != BETA and parameter != held:
            valley = relaxed(point, valley, parameter)
    return valley


@inner
def _step_to_beta(point: Point, valley: Valley, beta: float) -> Vector:
    """Return the step to where the valley's floor has this beta."""
    return plus(valley.step, beta - point.x[BETA], valley.axes[BETA])


@inner
def minimise(surface: Surface, start: Vector, held: int) -> Point:
    """Return the minimum that is reached from `start`, with f = NaN if it does not settle.

    The parameter `held` keeps its value. Only its limits can hold beta, so BETA holds nothing.
    """
    point = evaluate(surface, start)
    for _ in range(_MOST_STEPS):
        valley = _valley(surface, point, held)
        _, derivative, curvature = along(point, valley.step, valley.axes[BETA])
        beta = within_limits(surface.slope, point.x[BETA] - derivative / curvature)
        step = _step_to_beta(point, valley, beta)
        if sigmas_squared(point, step) < _SETTLED / 100 and _largest_change(step) < 0.01:
            # Take the last step on the model alone. It ends exactly on beta, which may be a limit.
            x = plus(point.x, 1.0, step)
            f = point.f + dot(point.gradient, step) + sigmas_squared(point, step)
            gradient = plus(point.gradient, 1.0, times(point.hessian, step))
            return Point((x[LN_MU0], beta, x[CORE_X], x[CORE_Y]), f, gradient, point.hessian)
        # Halve the step until it leads downhill.
        share = _damping(step)
        for _ in range(_MOST_STEPS):
            trial = evaluate(surface, plus(point.x, share, step))
            if trial.f <= point.f + _NOISE:
                break
            share /= 2
        point = trial
    return Point(point.x, math.nan, point.gradient, point.hessian)


@inner
def _step_to_bound(
    surface: Surface, point: Point, level: float, parameter: int, side: int
) -> tuple[Vector, float]:
    """Return the step to a parameter's bound on the model, and the beta at which it ends."""
    valley = _valley(surface, point, parameter)
    with_free_beta = valley if parameter == BETA else relaxed(point, valley, BETA)
    step = to_level(point, with_free_beta.step, with_free_beta.axes[parameter], level, side)
    beta = point.x[BETA] + step[BETA]
    if not surface.slope.low < beta < surface.slope.high:
        # Stop beta at its limit, and go on along that.
        beta = within_limits(surface.slope, beta)
        step = _step_to_beta(point, valley, beta)
        if parameter != BETA:
            step = to_level(point, step, valley.axes[parameter], level, side)
    return step, beta


@inner
def bound(surface: Surface, best: Point, level: float, parameter: int, side: int) -> float:
    """Return a parameter's bound on one side of the minimum `best`, or beta's limit if nearer."""
    beta_limit = surface.slope.high if side > 0 else surface.slope.low
    if parameter == BETA and best.x[BETA] == beta_limit:
        return beta_limit
    point = best
    for steps_taken in range(_MOST_STEPS):
        step, beta = _step_to_bound(surface, point, level, parameter, side)
        is_near = abs(point.f - level) < 0.1 or (parameter == BETA and beta == beta_limit)
        tolerance = _SETTLED if steps_taken > 1 else _SETTLED_AT_ONCE
        if steps_taken > 0 and is_near and sigmas_squared(point, step) < tolerance:
            return beta if parameter == BETA else point.x[parameter] + step[parameter]
        point = evaluate(surface, plus(point.x, _damping(step), step))
    return math.nan


@inner
def _profiled(surface: Surface, near: Point, parameter: int, value: float) -> Point:
    """Return the minimum with one parameter held at a value, sought from a point nearby."""
    start = plus(near.x, value - near.x[parameter], IDENTITY[parameter])
    slope = surface.slope
    if parameter == BETA:
        slope = Slope(value, value, slope.prior_mean, slope.prior_width)
    # Compiled code cannot call a tuple's `_replace`.
    limited = Surface(
        states=surface.states,
        groups=surface.groups,
        offset=surface.offset,
        lever=surface.lever,
        singles=surface.singles,
        silent=surface.silent,
        slope=slope,
        parameters=surface.parameters,
        core=surface.core,
    )
    # Where the valley curves downwards, the model has only the Gauss-Newton part of the Hessian.
    # Its steps lead downhill but are short, so the search may have to go on where it stopped.
    found = minimise(limited, start, parameter)
    for _ in range(_MOST_RESUMPTIONS):
        if not math.isnan(found.f):
            break
        found = minimise(limited, found.x, parameter)
    return found


@inner
def careful_bound(surface: Surface, best: Point, level: float, parameter: int, side: int) -> float:
    """Return the same as `bound` where the valley bends, by a whole minimisation at each trial.

    The trials are Newton steps, kept between the last point inside and the last value outside.
    """
    beta_limit = surface.slope.high if side > 0 else surface.slope.low
    step, _ = _step_to_bound(surface, best, level, parameter, side)
    stride = side * min(max(abs(step[parameter]), 1e-3), 0.3)
    inside = best
    outside = math.nan
    value = best.x[parameter] + stride
    for _ in range(_MOST_STEPS):
        if parameter == BETA:
            value = within_limits(surface.slope, value)
        trial = _profiled(surface, inside, parameter, value)
        if math.isnan(trial.f) or trial.f < level - 1.01:
            break  # lost, or in a lower minimum than the one that was found
        at_level = abs(trial.f - level) < 1e-3
        closed_in = abs(outside - inside.x[parameter]) < 1e-3 * abs(stride)
        stopped_by_limit = parameter == BETA and value == beta_limit and trial.f < level
        if at_level or closed_in or stopped_by_limit:
            return value
        if trial.f < level:
            inside = trial
        else:
            outside = value
        furthest = inside.x[parameter] + 2 * stride if math.isnan(outside) else outside
        value += (level - trial.f) / trial.gradient[parameter]
        if not side * inside.x[parameter] < side * value < side * furthest:
            value = (inside.x[parameter] + furthest) / 2
    return math.nan
