"""Estimates from samples, each with its statistical error. Too small a sample gives NaN."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats

Mask = NDArray[np.bool_]

GAUSSIAN_COVERAGE = math.erf(1 / math.sqrt(2))


class Estimate(NamedTuple):
    value: float = math.nan
    error: float = math.nan


def fraction(flags: Mask) -> Estimate:
    if not len(flags):
        return Estimate()
    share = float(flags.mean())
    return Estimate(share, math.sqrt(share * (1 - share) / len(flags)))


def mean(values: Floats) -> Estimate:
    if len(values) < 2:
        return Estimate(values[0]) if len(values) else Estimate()
    return Estimate(values.mean(), values.std(ddof=1) / math.sqrt(len(values)))


def _log_spread(values: Floats, used: Mask) -> tuple[float, Floats]:
    """ln(standard deviation), and each event's influence on it. No Gaussian is assumed."""
    count, influence = used.sum(), np.zeros(len(values))
    if count < 2 or np.ptp(values[used]) == 0:
        return math.nan, influence + math.nan
    squares = (values[used] - values[used].mean()) ** 2
    influence[used] = (squares / squares.mean() - 1) / (2 * count)
    return math.log(squares.sum() / (count - 1)) / 2, influence


def _from_log(log_value: float, influence: Floats) -> Estimate:
    return Estimate(math.exp(log_value), math.exp(log_value) * math.sqrt((influence**2).sum()))


def spread(values: Floats) -> Estimate:
    return (
        _from_log(*_log_spread(values, np.ones(len(values), bool))) if len(values) else Estimate()
    )


def excess_spread(values: Floats, used: Mask, baseline: Floats, baseline_used: Mask) -> Estimate:
    """One standard deviation over another, minus 1. The error heeds their shared events."""
    top, top_influence = _log_spread(values, used)
    bottom, bottom_influence = _log_spread(baseline, baseline_used)
    ratio = _from_log(top - bottom, top_influence - bottom_influence)
    return Estimate(ratio.value - 1, ratio.error)


def half_width(values: Floats) -> float:
    """Half the central 68.3% range: the standard deviation, but blind to tails."""
    return (
        float(np.ptp(np.quantile(values, [0.15866, 0.84134])) / 2) if len(values) > 1 else math.nan
    )


def jackknife(estimates: Floats) -> tuple[Floats, Floats]:
    """From the estimate of all batches, followed by those that each leave one batch out."""
    return estimates[0], math.sqrt(len(estimates) - 2) * estimates[1:].std(axis=0)


def largest(values: Any) -> float:
    """NaN if no value is known."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    return float(known.max()) if known.size else np.nan


def smallest(values: Any) -> float:
    return -largest(-np.asarray(values, dtype=float))
