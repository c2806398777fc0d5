"""The likelihoods of one counter, as objects to call, plot or hand to Minuit."""

import math
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.likelihoods.cost import prepare_first, tabulate_first
from muonldf.likelihoods.kinds import INTEGRATED, POISSON, PROFILE
from muonldf.likelihoods.state import GROUP, LIKELIHOOD_STATE

_LARGEST = np.iinfo(np.int32).max


def _counts(name: str, values: ArrayLike, least: int, most: int) -> NDArray[np.int32]:
    try:
        numbers = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numeric, not {values!r}") from None
    if numbers.ndim > 1:
        raise InputError(f"{name} must have one dimension, not {numbers.ndim}")
    wrong = ~((numbers >= least) & (numbers <= most) & (numbers == np.round(numbers)))
    if wrong.any():
        raise InputError(f"{name} must be whole, from {least} to {most}, not {numbers[wrong][0]:g}")
    return numbers.astype(np.int32)


def _count(name: str, value: ArrayLike, least: int, most: int) -> int:
    if np.size(value) != 1:
        raise InputError(f"{name} must be one number, not {np.size(value)}")
    return int(_counts(name, value, least, most)[0])


def _live(live: ArrayLike, k: NDArray[np.int32], segments: int) -> NDArray[np.int32]:
    lives = _counts("live", live, 0, segments)
    if np.ndim(live) and len(lives) != len(k):
        raise InputError(f"live has {len(lives)} bins, but k has {len(k)}")
    lives = np.broadcast_to(lives, k.shape).copy()
    for at in np.flatnonzero(k > lives):
        raise InputError(f"k is {k[at]} in bin {at}, above the {lives[at]} live segments")
    return lives


class _Likelihood:
    errordef: ClassVar[float] = 1.0
    _parameters: ClassVar[dict[str, tuple[float, float]]] = {"mu": (0.0, math.inf)}

    def __init__(
        self,
        kind: int,
        k: ArrayLike,
        segments: int,
        count_empty: bool = False,
        live: ArrayLike | None = None,
    ) -> None:
        segments = _count("segments", segments, 1, _LARGEST)
        bins = _counts("k", k, 0, segments)
        lives = np.zeros(0, np.int32) if live is None else _live(live, bins, segments)
        # Without a hit, the muons hide where the fewest segments are live.
        self._exposure = 1.0 if bins.any() else lives.min(initial=segments) / segments
        self._counter = np.zeros(1, LIKELIHOOD_STATE)
        self._counter["kind"], self._counter["segments"] = kind, segments
        self._groups = np.zeros(2 * len(bins), GROUP)
        empty = int(np.sum(bins == 0)) if count_empty else 0
        prepare_first(self._counter, self._groups, bins, lives, empty)

    def __call__(self, mu: ArrayLike) -> Any:
        """f(mu) = -2 ln(L / L_max), for a scalar or an array."""
        points = np.array(mu, dtype=float)
        values = np.empty(points.size)
        tabulate_first(self._counter, self._groups, self._exposure * points.ravel(), values)
        return values.reshape(points.shape) if points.ndim else float(values[0])

    @property
    def saturated(self) -> bool:
        """Whether all live segments were on in some time bin."""
        return bool(self._counter["saturated"][0])

    @property
    def mu_hat(self) -> float:
        """The most likely mu; infinite where the likelihood only rises."""
        return math.inf if self._only_rises else float(self._counter["estimate"][0])

    @property
    def _only_rises(self) -> bool:
        return self.saturated

    def interval(self, sigma: float = 1) -> tuple[float, float]:
        """The range of mu with f <= sigma^2. It may start at 0 or end at infinity."""
        if not 0 < sigma < math.inf:
            raise InputError(f"sigma must be positive and finite, not {sigma}")
        level = sigma**2
        inside = float(self._counter["estimate"][0])
        if inside == 0:
            return 0.0, level / 2 / self._exposure if self._exposure else math.inf
        while self._only_rises and self(inside) > level:
            inside *= 2
        high = math.inf if self._only_rises else self._crossing(inside, 2.0, level)
        return self._crossing(inside, 0.5, level), high

    def _crossing(self, inside: float, factor: float, level: float) -> float:
        outside = inside * factor
        while self(outside) < level:
            inside, outside = outside, outside * factor
            if math.isinf(outside):
                return outside
        for _ in range(45):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if self(middle) < level else (inside, middle)
        return inside


class PoissonLikelihood(_Likelihood):
    """An ideal counter that saw N muons: f = 2 (mu - N - N ln(mu / N)).

    >>> PoissonLikelihood(9).mu_hat
    9.0
    """

    def __init__(self, muons: int) -> None:
        super().__init__(POISSON, _count("muons", muons, 0, _LARGEST), _LARGEST)


class SingleWindowLikelihood(_Likelihood):
    """k segments on at any time: L = exp(-mu) (exp(mu / n) - 1)^k.

    >>> round(SingleWindowLikelihood(120, segments=192).mu_hat, 1)
    188.3
    """

    def __init__(self, k: int, segments: int = Counter.segments) -> None:
        super().__init__(PROFILE, _count("k", k, 0, _LARGEST), segments)


class ProfileLikelihood(_Likelihood):
    """k_i segments on in time bin i, with the muons' shares of the bins at their best.

    `live` gives the segments that could fire in each bin; mu refers to all of them.

    >>> f = ProfileLikelihood([96, 48], segments=192)
    >>> round(f(165.0), 4), round(f.mu_hat, 1)
    (2.3257, 188.3)
    >>> round(ProfileLikelihood([96, 48], segments=192, live=[192, 96]).mu_hat, 1)
    266.2
    """

    def __init__(
        self, k: ArrayLike, segments: int = Counter.segments, *, live: ArrayLike | None = None
    ) -> None:
        super().__init__(PROFILE, k, segments, live=live)


class IntegratedLikelihood(_Likelihood):
    """k_i segments on in time bin i, averaged over the muons' shares of the bins.

    Only occupied bins take a share, unless `count_empty_bins` is set.

    >>> round(IntegratedLikelihood([96, 48], segments=192).mu_hat, 1)
    188.2
    """

    def __init__(
        self, k: ArrayLike, segments: int = Counter.segments, *, count_empty_bins: bool = False
    ) -> None:
        super().__init__(INTEGRATED, k, segments, count_empty_bins)

    @property
    def _only_rises(self) -> bool:
        counter = self._counter[0]
        return self.saturated and bool(counter["total"] == counter["bins"] * counter["segments"])
