"""Rounding a value to its error, for the terminal and the documents alike."""

import math

_USUAL_DECIMALS = 3  # for a value whose error is zero or unknown
_MOST_DECIMALS = 8  # so that an error which is only numerical noise does not widen a table


def decimals_for(error: float, most: float = _MOST_DECIMALS) -> int:
    """Return the decimals that show two figures of an error.

    >>> [decimals_for(error) for error in (0.0113, 0.19, 250, float("nan"), 1e-17)]
    [3, 2, 0, 3, 8]
    """
    if not 0 < error < math.inf:
        return _USUAL_DECIMALS
    decimals = max(1 - math.floor(math.log10(error)), 0)
    return int(min(decimals, most))


def with_error(value: float, error: float) -> str:
    """Return a value and its error, both rounded to the error's second figure.

    The unit may be a user's, as that of a charge is, so the decimals have no limit.

    >>> with_error(0.020412, 0.00113), with_error(5321.7, 250), with_error(2.04e-9, 1.1e-10)
    ('0.0204 +- 0.0011', '5322 +- 250', '0.00000000204 +- 0.00000000011')
    """
    if not 0 < error < math.inf:
        return f"{value:.3g}"
    decimals = decimals_for(error, most=math.inf)
    return f"{value:.{decimals}f} +- {error:.{decimals}f}"
