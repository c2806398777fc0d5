"""The simulation of the charge that each module of a counter collects.

Every muon that crosses a module gives a log-normal charge, also one that makes no pulse. Charges
are in units of the mean of a vertical muon. A slanted track is longer, so its mean is
1 / cos(zenith), and `charge_spread` is the standard deviation over the mean. Noise gives no charge.
A module's sum is clipped at its *range*, and is then saturated.

Each step has a random stream of its own, and draws in the order of the events. So a charge changes
no pulse, and an event does not depend on how many follow it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Counts, Floats
from muonldf.detector import Counter

# Above this many muons, a module's sum is drawn as one log-normal number with the sum's mean and
# variance. The skewness of the two then differs by under 0.02 for spreads up to 0.5.
_MOST_SINGLE_MUONS = 100


class Charges(NamedTuple):
    """What the modules read. Both arrays have a last axis over a counter's modules."""

    charge: NDArray[np.float32]
    saturated: NDArray[np.bool_]


def _module_muons(rng: np.random.Generator, muons: Counts, seen: Counts) -> NDArray[np.int64]:
    """Return the muons in each module: those that made pulses there, and a share of the others."""
    modules = seen.shape[-1]
    unseen = muons - seen.sum(axis=-1)
    return seen + rng.multinomial(unseen, np.full(modules, 1 / modules))


def summed_charges(rng: np.random.Generator, muons: NDArray[np.int64], spread: float) -> Floats:
    """Return the charge of each of some numbers of vertical muons."""
    is_crowded = muons > _MOST_SINGLE_MUONS
    draws = np.where(is_crowded, 1, muons)
    muons_in_draw = np.where(is_crowded, muons, 1).repeat(draws)
    # A log-normal number with the mean 1 and the variance r is exp(sigma z - sigma^2 / 2), where
    # sigma^2 = ln(1 + r).
    sigma = np.sqrt(np.log1p(spread**2 / muons_in_draw))
    relative = np.exp(sigma * rng.standard_normal(len(sigma)) - sigma**2 / 2)
    owner = np.arange(len(muons)).repeat(draws)
    return np.bincount(owner, muons_in_draw * relative, len(muons)).astype(float)


def clipped(charge: NDArray[np.floating], range_muons: float | None) -> Charges:
    """Return what modules with this range read of these charges. None is no limit."""
    limit = np.float32(math.inf if range_muons is None else range_muons)
    single = charge.astype(np.float32)
    return Charges(np.minimum(single, limit), single >= limit)


def record_charges(
    stream: Callable[[str], np.random.Generator],
    counter: Counter,
    zenith_deg: float,
    *,
    muons: Counts,
    seen: Counts,
) -> Charges:
    """Return the charges of some counters of one design.

    `muons` crossed each counter, and `seen` of them made pulses in each of its modules.
    `stream(purpose)` gives the random numbers of one step.
    """
    assert counter.charge_spread is not None, "the counter must have a charge channel"
    in_modules = _module_muons(stream("modules"), muons, seen)
    vertical = summed_charges(stream("charges"), in_modules.ravel(), counter.charge_spread)
    slanted = vertical.reshape(seen.shape) / math.cos(math.radians(zenith_deg))
    return clipped(slanted, counter.charge_range_muons)
