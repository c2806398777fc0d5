"""The likelihoods of one counter, as objects to call, plot or hand to Minuit.

A counter of n segments expects mu muons, and k_i segments are on in time bin i. Each object is
the function f(mu) = -2 ln(L / L_max). The classes check their input; compiled code does the rest.
"""

import math
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from muonldf.array_types import Counts
from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.likelihoods.cost import prepare_single, tabulate_single
from muonldf.likelihoods.kinds import INTEGRATED, POISSON, PROFILE
from muonldf.likelihoods.state import GROUP, LIKELIHOOD_STATE

_LARGEST = np.iinfo(np.int32).max


def _checked_counts(name: str, values: ArrayLike, least: int, most: int) -> Counts:
    """Return the argument `name` as a row of whole numbers within limits, or refuse it."""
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


def _checked_count(name: str, value: ArrayLike, least: int) -> int:
    """Return the argument `name` as one whole number of at least `least`, or refuse it."""
    if np.size(value) != 1:
        raise InputError(f"{name} must be one number, not {np.size(value)}")
    return int(_checked_counts(name, value, least, _LARGEST)[0])


def _checked_live(live: ArrayLike, k: Counts, segments: int) -> Counts:
    """Return the live segments of each bin, or refuse them if they cannot have given k."""
    numbers = _checked_counts("live", live, 0, segments)
    if np.ndim(live) and len(numbers) != len(k):
        raise InputError(f"live has {len(numbers)} bins, but k has {len(k)}")
    numbers = np.broadcast_to(numbers, k.shape).copy()
    overfull = k > numbers
    if overfull.any():
        i = overfull.argmax()
        raise InputError(f"k is {k[i]} in bin {i}, above the {numbers[i]} live segments")
    return numbers


class _Likelihood:
    """What the four public likelihoods share."""

    # iminuit reads these two: the rise of f at one sigma, and the parameter with its limits.
    errordef: ClassVar[float] = 1.0
    _parameters: ClassVar[dict[str, tuple[float, float]]] = {"mu": (0.0, math.inf)}

    def __init__(
        self,
        likelihood: int,
        k: ArrayLike,
        segments: int,
        *,
        count_empty_bins: bool = False,
        live: ArrayLike | None = None,
    ) -> None:
        segments = _checked_count("segments", segments, least=1)
        k = _checked_counts("k", k, 0, segments)
        live = np.zeros(0, np.int32) if live is None else _checked_live(live, k, segments)
        # Without a hit, the muons hide where the fewest segments are live, and f = 2 exposure mu.
        self._exposure = 1.0 if k.any() else live.min(initial=segments) / segments
        self._states = np.zeros(1, LIKELIHOOD_STATE)
        self._states["likelihood"] = likelihood
        self._states["segments"] = segments
        self._groups = np.zeros(2 * len(k), GROUP)
        empty_bins = int(np.sum(k == 0)) if count_empty_bins else 0
        prepare_single(self._states, self._groups, k, live, empty_bins)

    def __call__(self, mu: ArrayLike) -> Any:
        """Return f(mu) = -2 ln(L / L_max).

        Parameters
        ----------
        mu : float or array_like
            The number of muons that the whole counter expects.

        Returns
        -------
        float or numpy.ndarray
            f, in the shape of `mu`. It is infinite for a negative `mu`.
        """
        points = np.array(mu, dtype=float)
        values = np.empty(points.size)
        tabulate_single(self._states, self._groups, self._exposure * points.ravel(), values)
        return values.reshape(points.shape) if points.ndim else float(values[0])

    @property
    def saturated(self) -> bool:
        """Whether all live segments were on in some time bin."""
        return bool(self._states["saturated"][0])

    @property
    def mu_hat(self) -> float:
        """The most likely number of muons. It is infinite if the likelihood only rises."""
        return math.inf if self._only_rises else float(self._states["estimate"][0])

    @property
    def _only_rises(self) -> bool:
        """Whether L has no maximum, so that the counter gives only a lower limit."""
        return self.saturated

    def interval(self, sigma: float = 1) -> tuple[float, float]:
        """Return the range of mu in which f <= sigma^2.

        Parameters
        ----------
        sigma : float, default 1
            The interval's half width in standard deviations. It must be positive and finite.

        Returns
        -------
        low, high : float
            The ends, in muons. `low` is 0 without a hit, and `high` is infinite if `mu_hat` is.
        """
        if not 0 < sigma < math.inf:
            raise InputError(f"sigma must be positive and finite, not {sigma}")
        level = sigma**2
        inside = float(self._states["estimate"][0])
        if inside == 0:
            high = level / 2 / self._exposure if self._exposure else math.inf
            return 0.0, high
        while self._only_rises and self(inside) > level:
            inside *= 2
        high = math.inf if self._only_rises else self._crossing(inside, level, factor=2.0)
        low = self._crossing(inside, level, factor=0.5)
        return low, high

    def _crossing(self, inside: float, level: float, factor: float) -> float:
        """Return the mu at which f meets a level: go out from `inside` by factors, then bisect."""
        outside = inside * factor
        while self(outside) < level:
            inside = outside
            outside *= factor
            if math.isinf(outside):
                return outside
        for _ in range(45):
            middle = (inside + outside) / 2
            if self(middle) < level:
                inside = middle
            else:
                outside = middle
        return inside


class PoissonLikelihood(_Likelihood):
    """The likelihood of the mean number of muons, mu, in an ideal counter that saw N of them.

    Calling it gives f = -2 ln(L / L_max), which is::

        f(mu) = 2 (mu - N - N ln(mu / N))

    Parameters
    ----------
    muons : int
        N, the number of muons that were counted. It is 0 or more.

    Attributes
    ----------
    mu_hat : float
        The most likely mu, in muons, which is N.
    saturated : bool
        False, since an ideal counter never fills up.
    errordef : float
        1, the rise of f at one standard deviation, which `iminuit.Minuit` reads.

    Methods
    -------
    __call__(mu)
        Return f for a number or an array of mu, in muons.
    interval(sigma=1)
        Return the ends of the range of mu in which f <= sigma^2.

    Raises
    ------
    InputError
        If `muons` is not one whole number of 0 or more.

    Examples
    --------
    >>> f = PoissonLikelihood(9)
    >>> f.mu_hat, round(f(12.0), 3)
    (9.0, 0.822)
    >>> [round(end, 2) for end in f.interval(sigma=1)]
    [6.32, 12.34]
    """

    def __init__(self, muons: int) -> None:
        super().__init__(POISSON, _checked_count("muons", muons, least=0), segments=_LARGEST)


class SingleWindowLikelihood(_Likelihood):
    """The likelihood of the mean number of muons, mu, in a counter without time resolution.

    Of its n segments, k were on at some time. Calling it gives f = -2 ln(L / L_max), with::

        L(mu) = exp(-mu) (exp(mu / n) - 1)^k

    Parameters
    ----------
    k : int
        The number of segments that were on at any time, from 0 to `segments`.
    segments : int, default 192
        n, the number of segments of the counter.

    Attributes
    ----------
    mu_hat : float
        The most likely mu, in muons, which is -n ln(1 - k / n). It is infinite if saturated.
    saturated : bool
        Whether k = n. The counter then gives only a lower limit.
    errordef : float
        1, the rise of f at one standard deviation, which `iminuit.Minuit` reads.

    Methods
    -------
    __call__(mu)
        Return f for a number or an array of mu, in muons.
    interval(sigma=1)
        Return the ends of the range of mu in which f <= sigma^2.

    Raises
    ------
    InputError
        If `k` or `segments` is not one whole number within its limits.

    Examples
    --------
    >>> round(SingleWindowLikelihood(120, segments=192).mu_hat, 1)
    188.3
    >>> full = SingleWindowLikelihood(192, segments=192)
    >>> full.saturated, full.mu_hat
    (True, inf)
    """

    def __init__(self, k: int, segments: int = Counter.segments) -> None:
        super().__init__(PROFILE, _checked_count("k", k, least=0), segments)


class ProfileLikelihood(_Likelihood):
    """The profile likelihood of the mean number of muons, mu, in a counter with time bins.

    The counter has n segments. In time bin i, which expects mu_i of the muons, k_i of n_i live
    segments were on. Calling it gives f = -2 ln(L / L_max), with::

        L(mu) = max of the product over i of (1 - exp(-mu_i / n))^k_i exp(-mu_i (n_i - k_i) / n)

    The maximum is over all mu_i that sum to mu.

    Parameters
    ----------
    k : array_like of int
        The number of segments that were on in each time bin, in any order.
    segments : int, default 192
        n, the number of segments of the counter.
    live : int or array_like of int, optional
        n_i, the number of segments that could fire, in all bins or in each. By default all can.
        mu always refers to all n segments.

    Attributes
    ----------
    mu_hat : float
        The most likely mu, in muons: the sum of -n ln(1 - k_i / n_i). It is infinite if saturated.
    saturated : bool
        Whether some k_i = n_i. The counter then gives only a lower limit.
    errordef : float
        1, the rise of f at one standard deviation, which `iminuit.Minuit` reads.

    Methods
    -------
    __call__(mu)
        Return f for a number or an array of mu, in muons.
    interval(sigma=1)
        Return the ends of the range of mu in which f <= sigma^2.

    Raises
    ------
    InputError
        Unless all numbers are whole with 0 <= k_i <= n_i <= n, or if `live` has another number of
        bins than `k`.

    Examples
    --------
    >>> f = ProfileLikelihood([96, 48], segments=192)
    >>> round(f(165.0), 4), round(f.mu_hat, 1)
    (2.3257, 188.3)
    >>> [round(end, 1) for end in f.interval(sigma=1)]
    [172.8, 204.8]

    If the segments that fired in the first bin are still dead in the second, more muons came:

    >>> round(ProfileLikelihood([96, 48], segments=192, live=[192, 96]).mu_hat, 1)
    266.2
    """

    def __init__(
        self, k: ArrayLike, segments: int = Counter.segments, *, live: ArrayLike | None = None
    ) -> None:
        super().__init__(PROFILE, k, segments, live=live)


class IntegratedLikelihood(_Likelihood):
    """The integrated likelihood of the mean number of muons, mu, in a counter with time bins.

    The counter has n segments. In time bin i, which has the share p_i of the muons, k_i segments
    were on. Calling it gives f = -2 ln(L / L_max), with::

        L(mu) = mean of the product over i of exp(-mu p_i) (exp(mu p_i / n) - 1)^k_i

    The mean is uniform over all p_i that sum to 1.

    Parameters
    ----------
    k : array_like of int
        The number of segments that were on in each time bin, in any order.
    segments : int, default 192
        n, the number of segments of the counter.
    count_empty_bins : bool, default False
        Whether the bins with k_i = 0 take a share too. If they do, the result depends on the
        length of the trace.

    Attributes
    ----------
    mu_hat : float
        The most likely mu, in muons. It is infinite only if every bin that takes a share is full.
    saturated : bool
        Whether some k_i = n.
    errordef : float
        1, the rise of f at one standard deviation, which `iminuit.Minuit` reads.

    Methods
    -------
    __call__(mu)
        Return f for a number or an array of mu, in muons.
    interval(sigma=1)
        Return the ends of the range of mu in which f <= sigma^2.

    Raises
    ------
    InputError
        Unless all numbers are whole with 0 <= k_i <= n.

    Examples
    --------
    >>> f = IntegratedLikelihood([96, 48], segments=192)
    >>> round(f(165.0), 4), round(f.mu_hat, 1)
    (2.3067, 188.2)
    """

    def __init__(
        self, k: ArrayLike, segments: int = Counter.segments, *, count_empty_bins: bool = False
    ) -> None:
        super().__init__(INTEGRATED, k, segments, count_empty_bins=count_empty_bins)

    @property
    def _only_rises(self) -> bool:
        """Whether every bin is full. One that is not pulls L down at large mu."""
        state = self._states[0]
        return self.saturated and bool(state["total_k"] == state["bins"] * state["segments"])
