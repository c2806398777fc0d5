"""Minimum and profiled intervals of one event, by Newton steps.

Each step solves its problem exactly on the quadratic model of the surface, with beta held
within its limits. A search that does not settle returns NaN.
"""

import math

from muonldf.compiled import inner
from muonldf.fitting.readings import Slope
from muonldf.fitting.surface import Event, Point, evaluate
from muonldf.likelihoods.counter import UNTRIGGERED

_MOST_STEPS = 40
_LONGEST_STEP = 1.5
# A step this short, in sigma squared, is the last: the model errs by about its cube.
_SETTLED = 1e-4
_TYPICAL_BETA = 2.8


@inner
def _within(slope: Slope, b: float) -> float:
    return min(max(b, slope.low), slope.high)


@inner
def _length(p: Point, da: float, db: float) -> float:
    return (p.f_aa * da * da + p.f_bb * db * db) / 2 + p.f_ab * da * db


@inner
def _damping(da: float, db: float) -> float:
    return min(1.0, _LONGEST_STEP / max(abs(da), abs(db)))


@inner
def _crossing(height: float, slope: float, curvature: float, side: int) -> float:
    """The lower or upper root of a parabola; its vertex if it has none."""
    root = math.sqrt(max(slope * slope - 2 * curvature * height, 0.0))
    if root > 0 and side * slope > 0:
        return -2 * height / (slope + side * root)
    return (side * root - slope) / curvature


@inner
def first_guess(event: Event) -> tuple[float, float]:
    """A straight line through the counters' own estimates, pulled weakly to a typical slope."""
    w = wx = wy = wxx = wxy = 0.0
    for j in range(len(event.counters)):
        counter = event.counters[j]
        if counter.kind != UNTRIGGERED:
            weight = 1.0 if counter.saturated else min(counter.total, 100.0)
            x, y = event.lever[j], math.log(counter.estimate) - event.offset[j]
            w, wx, wy = w + weight, wx + weight * x, wy + weight * y
            wxx, wxy = wxx + weight * x * x, wxy + weight * x * y
    b = _within(event.slope, (wxy - wx * wy / w + _TYPICAL_BETA) / (wxx - wx * wx / w + 1))
    return (wy - b * wx) / w, b


@inner
def minimise(event: Event, a: float, b: float) -> Point:
    p = evaluate(event, a, b)
    for _ in range(_MOST_STEPS):
        tilt = p.f_ab / p.f_aa
        b = _within(event.slope, p.b - (p.f_b - tilt * p.f_a) / (p.f_bb - tilt * p.f_ab))
        db = b - p.b
        da = -p.f_a / p.f_aa - tilt * db
        if _length(p, da, db) < _SETTLED / 100 and max(abs(da), abs(db)) < 0.01:
            f = p.f + p.f_a * da + p.f_b * db + _length(p, da, db)
            f_b = p.f_b + p.f_ab * da + p.f_bb * db
            return Point(p.a + da, b, f, 0.0, f_b, p.f_aa, p.f_ab, p.f_bb)
        scale = _damping(da, db)
        for _ in range(_MOST_STEPS):
            trial = evaluate(event, p.a + scale * da, p.b + scale * db)
            if trial.f <= p.f + 1e-7:
                break
            scale /= 2
        p = trial
    return Point(p.a, p.b, math.nan, p.f_a, p.f_b, p.f_aa, p.f_ab, p.f_bb)


@inner
def bound_of_a(event: Event, best: Point, side: int) -> float:
    """Where the cost, minimised over b, has risen by 1."""
    p = best
    for step in range(_MOST_STEPS):
        height, tilt = p.f - best.f - 1, p.f_ab / p.f_bb
        lowest = height - p.f_b**2 / (2 * p.f_bb)
        da = _crossing(lowest, p.f_a - tilt * p.f_b, p.f_aa - tilt * p.f_ab, side)
        db = -p.f_b / p.f_bb - tilt * da
        if not event.slope.low < p.b + db < event.slope.high:
            db = _within(event.slope, p.b + db) - p.b
            at_limit = height + p.f_b * db + p.f_bb * db * db / 2
            da = _crossing(at_limit, p.f_a + p.f_ab * db, p.f_aa, side)
        if step and _length(p, da, db) < _SETTLED and abs(height) < 0.1:
            return p.a + da
        scale = _damping(da, db)
        p = evaluate(event, p.a + scale * da, p.b + scale * db)
    return math.nan


@inner
def bound_of_b(event: Event, best: Point, side: int) -> float:
    """Where the cost, minimised over a, has risen by 1; or the limit, if that comes first."""
    limit = event.slope.high if side > 0 else event.slope.low
    if best.b == limit:
        return limit
    p = best
    for step in range(_MOST_STEPS):
        height, tilt = p.f - best.f - 1, p.f_ab / p.f_aa
        lowest = height - p.f_a**2 / (2 * p.f_aa)
        db = _crossing(lowest, p.f_b - tilt * p.f_a, p.f_bb - tilt * p.f_ab, side)
        b = _within(event.slope, p.b + db)
        db = b - p.b
        da = -p.f_a / p.f_aa - tilt * db
        if step and _length(p, da, db) < _SETTLED and (abs(height) < 0.1 or b == limit):
            return b
        scale = _damping(da, db)
        p = evaluate(event, p.a + scale * da, p.b + scale * db)
    return math.nan
