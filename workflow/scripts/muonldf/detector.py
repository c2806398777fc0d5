"""The one description of a muon counter, for the config, the simulation and the fit.

A counter is a scintillator that is cut into segments, also called strips. A segment is only on
or off at a time, so two muons in one segment and one time bin count as one. Strips are grouped
in equal modules. A hit is the rising edge of a pulse on a strip. The response is what makes hits
differ from muons even without pile-up: the efficiency, corner clipping and noise. A module may
also measure the summed charge of its strips, which does not pile up.

The defaults describe the paper's idealised AMIGA counter, whose response is perfect.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Annotated, Any

from muonldf.errors import InputError, check_number
from muonldf.option_fields import About, Limits, check_limits, limits_of

MOST_SEGMENTS = 1_000_000


@dataclass(frozen=True)
class PulseWidth:
    """The normal distribution of the widths of a strip's pulses."""

    mean: float  # in ns
    sd: float = 0.0  # the standard deviation, in ns


@dataclass(frozen=True, kw_only=True)
class Counter:
    """A counter, and how well its array knows a shower. Impossible values raise an InputError.

    None stands for what the idealised counter lacks, or for what is not known.
    """

    area_m2: Annotated[
        float, About("The area of a counter, in square metres.", "M2", Limits(1e-6, 1e6))
    ] = 30.0
    segments: Annotated[
        int,
        About(
            "The number of a counter's strips, in all its modules and with the dead ones.",
            "N",
            Limits(1, MOST_SEGMENTS, whole=True),
        ),
    ] = 192
    window_ns: Annotated[
        float, About("The width of a time bin for hits, in ns.", "NS", Limits(1e-3, 1e15))
    ] = 25.0
    trigger_muons: Annotated[
        int,
        About("The fewest counted muons that trigger a counter.", "K", Limits(1, 100, whole=True)),
    ] = 3

    # What a real counter adds.
    modules: Annotated[
        int | None,
        About(
            "The number of a counter's equal modules.", "N", Limits(1, MOST_SEGMENTS, whole=True)
        ),
    ] = None
    sample_ns: Annotated[
        float | None, About("The time between a strip's samples, in ns.", "NS", Limits(0.1, 1e15))
    ] = None
    pulse_width_ns: Annotated[
        PulseWidth | None,
        About("The normal distribution of widths, in ns, cut at half its mean and at one sample."),
    ] = None
    dead_time_ns: Annotated[
        float | None,
        About("The time for which a hit leaves its strip dead, in ns.", "NS", Limits(0, 1e6)),
    ] = None
    efficiency: Annotated[
        float, About("The chance that a muon in the counter is seen.", "E", Limits(1e-3, 1))
    ] = 1.0
    corner_clipping: Annotated[
        float, About("The chance that a seen muon fires a second strip.", "P", Limits(0, 1))
    ] = 0.0
    noise_hits: Annotated[
        float, About("The mean number of noise hits in a counter's trace.", "B", Limits(0, 1000))
    ] = 0.0

    # The charge channel. A counter without a spread has none.
    charge_spread: Annotated[
        float | None,
        About("The standard deviation of one muon's charge, over its mean.", "S", Limits(0.001, 3)),
    ] = None
    charge_range_muons: Annotated[
        float | None,
        About("The charge at which a module saturates, in vertical muons.", "N", Limits(1, 1e12)),
    ] = None

    # How well the array knows a shower.
    core_error_m: Annotated[
        float,
        About("The Gaussian error of the given core along x and y, in m.", "M", Limits(0, 1e6)),
    ] = 0.0
    direction_error_deg: Annotated[
        float,
        About("The Gaussian error of the axis in two directions, in degrees.", "DEG", Limits(0, 5)),
    ] = 0.0

    def __post_init__(self) -> None:
        check_limits(self)
        if self.sample_ns is not None:
            shortest = limits_of(Counter, "sample_ns").least
            check_number("sample_ns", self.sample_ns, shortest, self.window_ns)
        if self.modules is not None and self.segments % self.modules:
            raise InputError(f"{self.segments} segments do not make {self.modules} equal modules")
        if self.charge_range_muons is not None and self.charge_spread is None:
            raise InputError("charge_range_muons needs a charge channel; give charge_spread too")

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Counter":
        """Return the counter that a mapping describes, such as a detector of a config.

        Keys that are no field of a counter, such as `layout`, are passed over.
        """
        given = {
            field.name: settings[field.name] for field in fields(cls) if field.name in settings
        }
        if given.get("pulse_width_ns"):
            given["pulse_width_ns"] = PulseWidth(**given["pulse_width_ns"])
        return cls(**given)

    def projected_area_m2(self, zenith_deg: float) -> float:
        """Return the area that the level counter shows to a shower from this zenith angle."""
        return self.area_m2 * math.cos(math.radians(zenith_deg))

    @property
    def response(self) -> tuple[float, float, float]:
        """Return the efficiency, the corner clipping and the noise hits."""
        return self.efficiency, self.corner_clipping, self.noise_hits

    @property
    def is_perfect(self) -> bool:
        """Return whether every muon, and nothing else, fires one strip."""
        return self.response == (1, 0, 0)

    @property
    def is_idealised(self) -> bool:
        """Return whether the response is perfect, pulses take no time, and there is no charge."""
        has_timing = self.sample_ns or self.pulse_width_ns or self.dead_time_ns
        return self.is_perfect and not (has_timing or self.charge_spread)

    @property
    def knows_geometry(self) -> bool:
        """Return whether the array knows the core and the direction exactly."""
        return not (self.core_error_m or self.direction_error_deg)

    @property
    def tick_ns(self) -> float:
        """Return the finest time that the counter resolves, in ns."""
        return self.sample_ns or self.window_ns


# The fields of a counter's response, each with its least and its greatest value.
RESPONSE_LIMITS = {
    name: limits_of(Counter, name)[:2] for name in ("efficiency", "corner_clipping", "noise_hits")
}
