"""The time bins and dead times that a user may have meant by numbers typed with few digits.

A clock of 120 MHz has samples of 25/3 ns, which are typed as 8.33. Only the times of an event can
tell whether such a number was rounded, so this file lists the possibilities.
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

# A typed number is taken for a fraction only up to this denominator.
_LARGEST_DENOMINATOR = 10_000
# A time bin is a whole number of samples, and at most so many.
MOST_SAMPLES_A_BIN = 64


class Clock(NamedTuple):
    """One reading of the options that say how pulses are counted."""

    window_ns: float  # the width of a time bin
    dead_time_ns: float
    # A whole number of bins that a double holds exactly, by which long times can be shortened.
    period_ns: float


def _half_last_digit(typed: float) -> Fraction:
    """Return how far a number may be from what was meant. A whole number is meant as it is."""
    exponent = int(Decimal(repr(typed)).normalize().as_tuple().exponent)
    return Fraction(1, 2 * 10**-exponent) if exponent < 0 else Fraction(0)


def _simplest_fraction(low: Fraction, high: Fraction) -> Fraction:
    """Return the fraction with the least denominator from `low` to `high`, by continued fractions.

    >>> _simplest_fraction(Fraction("8.325"), Fraction("8.335"))
    Fraction(25, 3)
    """
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    whole = math.floor(low)
    return whole + 1 / _simplest_fraction(1 / (high - whole), 1 / (low - whole))


def _of_roundest_frequency(low_ns: Fraction, high_ns: Fraction) -> Fraction:
    """Return the time from `low_ns` to `high_ns` whose frequency has the fewest digits.

    >>> float(1000 / _of_roundest_frequency(Fraction("24.945"), Fraction("24.955")))
    40.08
    """
    step_mhz = Fraction(10**7)
    while True:
        frequency_mhz = round(2000 / (low_ns + high_ns) / step_mhz) * step_mhz
        if 1000 / high_ns <= frequency_mhz <= 1000 / low_ns:
            return 1000 / frequency_mhz
        step_mhz /= 10


def whole_samples(duration_ns: float, typed_ns: float, meant_ns: float) -> int | None:
    """Return the samples in a typed duration, or None if within its digits they are not whole.

    The sample was typed as `typed_ns` and may mean `meant_ns`. The duration may also have been
    worked out from the sample as typed.

    >>> [whole_samples(duration_ns, 8.33, 25 / 3) for duration_ns in (16.7, 33.32, 30)]
    [2, 4, None]
    """
    samples = round(duration_ns / meant_ns)
    error_ns = _half_last_digit(float(duration_ns)) + 1e-12
    is_rounded = abs(duration_ns - samples * meant_ns) <= error_ns
    is_whole = is_rounded or math.isclose(duration_ns, samples * typed_ns)
    return samples if is_whole else None


def possible_clocks(window_ns: float, dead_time_ns: float) -> list[Clock]:
    """Return the clock as typed, and then those with a simple bin or frequency that round to it.

    >>> [(round(clock[0], 4), round(clock[1], 4)) for clock in possible_clocks(8.33, 41.7)]
    [(8.33, 41.7), (8.3333, 41.6667)]
    """
    window_ns = float(window_ns)
    dead_time_ns = float(dead_time_ns)
    typed = Fraction(window_ns).limit_denominator(_LARGEST_DENOMINATOR)
    period_ns = float(typed.numerator) if float(typed) == window_ns else window_ns
    clocks = {window_ns: Clock(window_ns, dead_time_ns, period_ns)}

    error = _half_last_digit(window_ns)
    if error:
        low = Fraction(repr(window_ns)) - error
        high = low + 2 * error
        for meant in (_simplest_fraction(low, high), _of_roundest_frequency(low, high)):
            meant_ns = float(meant)
            dead_bins = whole_samples(dead_time_ns, window_ns, meant_ns)
            dead_ns = dead_time_ns if dead_bins is None else dead_bins * meant_ns
            clocks.setdefault(meant_ns, Clock(meant_ns, dead_ns, float(meant.numerator)))
    return list(clocks.values())
