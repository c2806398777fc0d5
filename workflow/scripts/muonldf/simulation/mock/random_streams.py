"""The random numbers of a mock observatory."""

import numpy as np
from numpy.typing import ArrayLike

from muonldf.array_types import Floats
from muonldf.option_fields import Limits

# A purpose's place in this list is part of its stream, so new ones go at the end.
_PURPOSES = ("layout", "faults", "modules", "showers", "signals")
_KEY_LIMITS = Limits(0, 2**32 - 1, whole=True)


def stream(purpose: str, seed: int, run: int = 0) -> np.random.Generator:
    """Return random numbers that are independent of those of any other purpose, seed or run."""
    _KEY_LIMITS.check("seed", seed)
    _KEY_LIMITS.check("run", run)
    return np.random.default_rng([int(seed), int(run), _PURPOSES.index(purpose)])


def log_normal(rng: np.random.Generator, sigma: ArrayLike, count: int) -> Floats:
    """Draw factors with the mean 1, whose logarithm has the standard deviation sigma."""
    sigma = np.asarray(sigma)
    return np.asarray(np.exp(sigma * rng.standard_normal(count) - sigma**2 / 2))


def scatter(rng: np.random.Generator, spread: ArrayLike, count: int) -> Floats:
    """Draw log-normal factors with the mean 1 and the standard deviation `spread`."""
    sigma = np.sqrt(np.log1p(np.square(spread)))
    return log_normal(rng, sigma, count)
