"""How far the numbers of a column may be from what they were before they were saved.

A program saves numbers with fixed decimals (%.2f), with a fixed count of significant digits (%g),
or as 32-bit floats. The file does not say which, so each number gets the largest *error* that any
of these could have left, given the digits that the numbers beside it show.

A very long number comes as a double and a *remainder*, which is the part that the double lacks.
"""

import math

import numpy as np

from muonldf.array_types import Floats
from muonldf.compiled import inner
from muonldf.tabular.numbers import EXACT_ABOVE

# A number with this many decimals counts as not rounded.
_MOST_DECIMALS = 10
# The powers of ten from 10^-_MOST_DECIMALS to 10^_MOST_DECIMALS.
_POWERS = 10.0 ** np.arange(-_MOST_DECIMALS, _MOST_DECIMALS + 1)
# 32-bit numbers that are closer than this may also have been computed in 32 bits, at little cost
# in doubt. That triples their error.
_FINE_SPACING = 0.01


@inner
def _power_of_ten(exponent: int) -> float:
    """Return 10 to this power, which is kept within the table's range."""
    return float(_POWERS[min(max(exponent, -_MOST_DECIMALS), _MOST_DECIMALS) + _MOST_DECIMALS])


@inner
def _whole_digits(value: float) -> int:
    """Return the number of digits before the point, such as 4 for 1878.125 and -1 for 0.05."""
    return math.floor(math.log10(abs(value))) + 1


@inner
def _double_error(value: float) -> float:
    """Return the error of a double. Those too long for a fraction are whole, and exact."""
    return abs(value) * 2.0**-52 if abs(value) < 2.0**50 else 0.0


@inner
def _decimals(value: float, remainder: float) -> int:
    """Return the fewest decimals that write a number, such as 2 for 0.25 and -1 for 1230."""
    is_long = abs(value) > EXACT_ABOVE
    last_digits = value - np.floor(value) + remainder if is_long else value
    noise = _double_error(value) + _double_error(remainder)
    for decimals in range(0 if is_long else -3, _MOST_DECIMALS):
        scale = _power_of_ten(decimals)
        if abs(last_digits * scale - np.rint(last_digits * scale)) <= 2 * noise * scale:
            return decimals
    return _MOST_DECIMALS


@inner
def _from_single(value: float) -> float:
    """Return how far a number is from the nearest 32-bit number."""
    return abs(float(np.float32(value)) - value)


@inner
def _single_error(value: float) -> float:
    """Return the error of a 32-bit number of this size."""
    spacing = 2.0 ** (math.floor(math.log2(abs(value))) - 23)
    return 1.5 * spacing if spacing < _FINE_SPACING else spacing / 2


@inner
def rounding_errors(values: Floats, remainders: Floats, errors: Floats) -> tuple[int, int]:
    """Fill in each value's error, and return the most decimals and significant digits of any.

    `remainders` may be empty. Zeros and NaNs show no digits, and get no error.
    """
    most_decimals = -_MOST_DECIMALS
    most_digits = 0
    are_singles = True  # whether all are 32-bit numbers
    are_printed_singles = True  # whether all could be such numbers, written as decimals
    for i in range(len(values)):
        value = values[i]
        if abs(value) > 0:
            decimals = _decimals(value, remainders[i] if len(remainders) else 0.0)
            most_decimals = max(most_decimals, decimals)
            most_digits = max(most_digits, decimals + _whole_digits(value))
            are_singles &= _from_single(value) == 0
            are_printed_singles &= _from_single(value) <= 0.501 * _power_of_ten(-decimals)

    for i in range(len(values)):
        value = values[i]
        errors[i] = 0.0
        if abs(value) > 0:
            decimals = min(most_decimals, most_digits - _whole_digits(value))
            error = _power_of_ten(-decimals) / 2 + 2 * _double_error(value)
            if are_printed_singles and abs(value) <= EXACT_ABOVE:
                if are_singles:
                    error = max(error, _single_error(value))
                else:
                    error = max(error, _from_single(value)) + _single_error(value)
            errors[i] = error
    return most_decimals, most_digits
