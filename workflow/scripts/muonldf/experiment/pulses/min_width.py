"""Tells the pulses that are too short to be a muon's, by the option `min_width_ns`.

A pulse is *short* if its width is below that minimum. One that equals it is not short, but digits
can hide the equality: four samples of 25/3 ns may be saved as 33.33, and two may be typed as 16.67.
A *grid* is the whole numbers of a sample, where a time bin is a whole number of samples. If the
minimum and all widths of an event lie on one grid, each within its digits, they are compared as
numbers of samples. Each event is judged by its own pulses, so the chunks of a file do not matter.
"""

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats, Records
from muonldf.compiled import inner, kernel
from muonldf.errors import InputError
from muonldf.experiment.pulses.rounded_clock import MOST_SAMPLES_A_BIN, Clock, whole_samples
from muonldf.experiment.pulses.saved_digits import rounding_errors
from muonldf.tabular.table import InputTable
from muonldf.wording import option_name

# Widths that differ by this share are equal. It covers the rounding to a 32-bit number.
_EQUAL = 2e-7
# No width is taken to be rounded more coarsely than to whole nanoseconds.
_LARGEST_ERROR_NS = 0.5

_GRID = np.dtype(
    [
        ("sample_ns", "f8"),
        ("least_samples", "f8"),  # the minimum width, as a whole number of samples
    ]
)


def require_widths(table: InputTable, rows: NDArray[np.intp]) -> None:
    """Refuse a table unless each of these rows, which are pulses, has a width."""
    option = option_name("min_width_ns")
    if "width_ns" not in table.numbers:
        raise InputError(f"missing column width_ns or trace, which {option} needs")
    lacks_width = np.zeros(len(table.numbers["width_ns"]), bool)
    lacks_width[rows] = np.isnan(table.numbers["width_ns"][rows])
    table.refuse(lacks_width, lambda _: f"width_ns is missing, which {option} needs")


def _grids(min_width_ns: float, clocks: list[Clock]) -> Records:
    """Return the grids on which the minimum lies, the coarsest first."""
    grids = []
    for samples_a_bin in range(1, MOST_SAMPLES_A_BIN + 1):
        typed_ns = clocks[0].window_ns / samples_a_bin
        for clock in clocks:
            sample_ns = clock.window_ns / samples_a_bin
            least_samples = whole_samples(min_width_ns, typed_ns, sample_ns)
            if least_samples is not None:
                grids.append((sample_ns, least_samples))
    return np.array(grids, _GRID)


@inner
def _lie_on_grid(width_ns: Floats, error_ns: Floats, sample_ns: float) -> bool:
    """Return whether each width is clearly one whole number of samples, within its error."""
    for pulse in range(len(width_ns)):
        allowed_ns = min(error_ns[pulse], _LARGEST_ERROR_NS) + _EQUAL * width_ns[pulse]
        miss_ns = abs(width_ns[pulse] - sample_ns * np.rint(width_ns[pulse] / sample_ns))
        if miss_ns > allowed_ns or allowed_ns > sample_ns / 4:
            return False
    return True


@kernel
def _spare_equal_widths(
    first: NDArray[np.int64],
    width_ns: Floats,
    grids: Records,
    error_ns: Floats,
    is_short: NDArray[np.bool_],
) -> None:
    """Clear `is_short` where a width has the samples of the minimum, on a grid of its event.

    Event e has the pulses from first[e] up to first[e + 1], and `error_ns` is room to work in.
    """
    for event in range(len(first) - 1):
        pulses = slice(first[event], first[event + 1])
        rounding_errors(width_ns[pulses], width_ns[:0], error_ns[pulses])
        for grid in grids:
            if _lie_on_grid(width_ns[pulses], error_ns[pulses], grid.sample_ns):
                for pulse in range(first[event], first[event + 1]):
                    if np.rint(width_ns[pulse] / grid.sample_ns) >= grid.least_samples:
                        is_short[pulse] = False
                break


def _warn_of_undecided_widths(
    table: InputTable, saved_ns: Floats, is_short: NDArray[np.bool_], min_width_ns: float
) -> None:
    """Warn if one width, as it was saved, is short in some events and not in others."""
    spared_ns = np.unique(saved_ns[~is_short & (saved_ns < min_width_ns)])
    undecided_ns = spared_ns[np.isin(spared_ns, saved_ns[is_short])]
    if len(undecided_ns):
        table.warn(
            "coarse widths",
            "width_ns has too few digits to tell whether some pulses reach $min_width_ns; save "
            "more of them, or choose a minimum further from any width",
            place=f"{undecided_ns[0]:g} ns",
            options=["min_width_ns"],
        )


def short_pulses(
    table: InputTable,
    *,
    saved_ns: Floats,
    restored_ns: Floats,
    first_of_event: NDArray[np.int64],
    min_width_ns: float,
    clocks: list[Clock],
) -> NDArray[np.bool_]:
    """Return whether each pulse is short.

    The widths are given as the table has them, and as they are when put back on their samples.
    Event e has the pulses from first_of_event[e] up to first_of_event[e + 1].
    """
    width_ns = np.maximum(saved_ns, restored_ns)
    is_short = width_ns < min_width_ns * (1 - _EQUAL)
    # The width and the minimum may each be rounded.
    is_near = width_ns > min_width_ns - 2 * _LARGEST_ERROR_NS
    if (is_short & is_near).any():
        grids = _grids(min_width_ns, clocks)
        _spare_equal_widths(first_of_event, restored_ns, grids, np.empty(len(width_ns)), is_short)
        _warn_of_undecided_widths(table, saved_ns, is_short, min_width_ns)
    return is_short
