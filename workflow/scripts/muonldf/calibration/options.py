"""The options of a calibration: those of the counters, and where a trace is quiet.

A trace is what a strip records in one event, and times count from its start. The quiet window is
a part of it that the shower has not reached, so that its hits are noise.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from muonldf.errors import InputError, check_number
from muonldf.experiment.options.counters import CounterOptions
from muonldf.option_fields import About, Limits

_TRACE_LIMITS = Limits(1e-3, 1e9)
# In samples. It keeps a time that lies on a sample's edge there, whatever the rounding.
_MARGIN = 1e-6


@dataclass(frozen=True, kw_only=True)
class CalibrationOptions(CounterOptions):
    """All options of a calibration. Wrong values raise an InputError."""

    quiet_ns: Annotated[
        Sequence[float] | None,
        About(
            "The start and the end of a part of each trace that holds no shower, in ns from the "
            "trace's start.",
            ("FROM", "TO"),
        ),
    ] = None
    trace_ns: Annotated[
        float | None,
        About("The length of a trace, in ns. A column of traces gives it.", "T", _TRACE_LIMITS),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self.quiet_samples  # refuses a wrong window

    @cached_property
    def quiet_samples(self) -> range:
        """Return the numbers of the samples that lie wholly in the quiet window, if there is one.

        >>> CalibrationOptions(window_ns=25, quiet_ns=(10, 110)).quiet_samples
        range(1, 4)
        """
        if self.quiet_ns is None:
            return range(0)
        try:
            start_ns, end_ns = self.quiet_ns
        except (TypeError, ValueError):
            raise InputError(f"quiet_ns must be two numbers, not {self.quiet_ns!r}") from None
        longest_ns = self.trace_ns or _TRACE_LIMITS.most
        check_number("the start of the quiet window", start_ns, 0, longest_ns)
        check_number("the end of the quiet window", end_ns, start_ns, longest_ns)
        first = math.ceil(start_ns / self.window_ns - _MARGIN)
        end = math.floor(end_ns / self.window_ns + _MARGIN)
        if end <= first:
            raise InputError(f"the quiet window holds no whole sample of {self.window_ns:g} ns")
        return range(first, end)
