"""Estimates from samples of events, with their statistical errors. Too small a sample gives NaN.

The errors of standard deviations assume no Gaussian. They come from each event's *influence*,
the first-order change of the estimate that is due to this event. The variance of the estimate
is the sum of the squared influences.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats

Mask = NDArray[np.bool_]

# The probability within one standard deviation of a Gaussian's mean, 68.3%.
GAUSSIAN_COVERAGE = math.erf(1 / math.sqrt(2))


class Estimate(NamedTuple):
    """A value and its standard error, in the same units. NaN stands for not known."""

    value: float = math.nan
    error: float = math.nan


def fraction(flags: Mask) -> Estimate:
    """Return the fraction of the flags that are true, with its binomial error."""
    if not len(flags):
        return Estimate()
    share = float(flags.mean())
    return Estimate(share, math.sqrt(share * (1 - share) / len(flags)))


def mean(values: Floats) -> Estimate:
    """Return the mean of the values, with its standard error."""
    if len(values) < 2:
        return Estimate(values[0]) if len(values) else Estimate()
    return Estimate(values.mean(), values.std(ddof=1) / math.sqrt(len(values)))


def _log_spread(values: Floats, used: Mask) -> tuple[float, Floats]:
    """Return ln(standard deviation) of the used values, and each event's influence on it.

    For n values with deviations d from their mean, the influence is (d^2 / mean(d^2) - 1) / 2n.
    """
    count = used.sum()
    if count < 2 or np.ptp(values[used]) == 0:
        return math.nan, np.full(len(values), math.nan)
    squares = (values[used] - values[used].mean()) ** 2
    influence = np.zeros(len(values))
    influence[used] = (squares / squares.mean() - 1) / (2 * count)
    return math.log(squares.sum() / (count - 1)) / 2, influence


def _from_log(log_value: float, influence: Floats) -> Estimate:
    """Return the estimate of a quantity from its logarithm and the influences on that."""
    value = math.exp(log_value)
    relative_error = math.sqrt((influence**2).sum())
    return Estimate(value, value * relative_error)


def spread(values: Floats) -> Estimate:
    """Return the standard deviation of the values, with its error."""
    if not len(values):
        return Estimate()
    log_spread, influence = _log_spread(values, used=np.ones(len(values), bool))
    return _from_log(log_spread, influence)


def excess_spread(values: Floats, used: Mask, baseline: Floats, baseline_used: Mask) -> Estimate:
    """Return the standard deviation of the used values over that of the used baseline, minus 1.

    All four arrays run over the same events, and the error allows for that correlation.
    """
    log_spread, influence = _log_spread(values, used)
    baseline_log_spread, baseline_influence = _log_spread(baseline, baseline_used)
    ratio = _from_log(log_spread - baseline_log_spread, influence - baseline_influence)
    return Estimate(ratio.value - 1, ratio.error)


def half_width(values: Floats) -> float:
    """Return half the central 68.3% range. It is a Gaussian's sigma, but blind to tails."""
    if len(values) < 2:
        return math.nan
    low, high = np.quantile(values, [0.15866, 0.84134])
    return float((high - low) / 2)


def jackknife(estimates: Floats) -> tuple[Floats, Floats]:
    """Return an estimate and its jackknife error, for events that were dealt into n batches.

    Row 0 is the estimate from all events, and each further row leaves out one batch. The error
    is sqrt(n - 1) times the standard deviation of those rows.
    """
    without_a_batch = estimates[1:]
    error = math.sqrt(len(without_a_batch) - 1) * without_a_batch.std(axis=0)
    return estimates[0], error


def largest(values: Any) -> float:
    """Return the largest finite value, or NaN if there is none."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    return float(known.max()) if known.size else np.nan


def smallest(values: Any) -> float:
    """Return the smallest finite value, or NaN if there is none."""
    return -largest(-np.asarray(values, dtype=float))
