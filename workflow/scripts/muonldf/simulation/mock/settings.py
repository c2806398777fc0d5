"""The settings of a mock observatory, and the options that tell a fit of its detector.

The observatory is a hexagon of *stations* on a triangular grid. A station has some *modules* of
scintillator *strips*. For each shower, every strip records a *trace* of on or off *samples*, and
every module the summed charge of its muons. A run of on samples is a *pulse*, and one that is long
enough for a muon's is a *hit*. A surface array measures each shower's energy, core and direction,
and decides which showers are kept and which stations are read out.

A *spread* or a *fluctuation* is the standard deviation of a log-normal number, over its mean.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.option_fields import About, Limits, about_fields, check_limits

_OF_COUNTER = about_fields(Counter)
# The quiet window ends this long before the front, far more than the jitter of a pulse.
_QUIET_MARGIN_NS = 75.0
# The dead time that a fit is told covers a pulse that is this many standard deviations too wide.
_DEAD_TIME_SDS = 3


def _number(meaning: str, least: float, most: float) -> About:
    return About(meaning, limits=Limits(least, most))


def _count(meaning: str, least: int, most: int) -> About:
    return About(meaning, limits=Limits(least, most, whole=True))


@dataclass(frozen=True, kw_only=True)
class Observatory:
    """A mock array, its counters, and the showers it sees. Wrong values raise an InputError."""

    # The array.
    rings: Annotated[int, _count("The rings of stations around the middle one.", 1, 10)] = 3
    spacing_m: Annotated[float, _number("The distance between stations, in m.", 100, 5000)] = 750.0
    modules: Annotated[int, _count("The modules of a station.", 1, 10)] = 3
    strips_in_module: Annotated[int, _count("The strips of a module.", 2, 1024)] = 64
    module_area_m2: Annotated[float, _number("A module's area, in m2.", 0.1, 50)] = 10.0
    module_offset_m: Annotated[
        float, _number("The distance of a module from the middle of its station, in m.", 0, 20)
    ] = 5.0
    readout_m: Annotated[
        float, _number("The distance from the axis within which stations are read, in m.", 100, 1e4)
    ] = 1500.0

    # The traces.
    sample_ns: Annotated[float, _number("The time between samples, in ns.", 0.1, 100)] = 3.125
    trace_samples: Annotated[int, _count("The samples of a trace.", 16, 65536)] = 2048
    front_ns: Annotated[
        float, _number("The time from a trace's start to the shower's front, in ns.", 100, 1e6)
    ] = 1875.0
    jitter_ns: Annotated[float, _number("The Gaussian error of a pulse's time, in ns.", 0, 10)] = (
        1.0
    )
    pulse_width_ns: Annotated[float, _number("A hit's mean width, in ns.", 0.1, 1000)] = 22.0
    pulse_width_sd_ns: Annotated[
        float, _number("The standard deviation of a hit's width, in ns.", 0, 100)
    ] = 4.0
    min_width_samples: Annotated[int, _count("The samples of the shortest hit.", 2, 100)] = 4

    # The response of the strips, and their faults.
    efficiency: Annotated[float, _OF_COUNTER["efficiency"]] = 0.97
    corner_clipping: Annotated[
        float, _number("The chance that a seen vertical muon fires a second strip.", 0, 1)
    ] = 0.03
    corner_clipping_slope: Annotated[
        float, _number("The growth of that chance with the muon's slant across the strips.", 0, 1)
    ] = 0.08
    module_noise_hits: Annotated[
        float, _number("The noise hits in the traces of a module, as a mean over modules.", 0, 100)
    ] = 0.1
    noise_spread: Annotated[float, _number("The spread of the modules' noise.", 0, 3)] = 0.3
    dark_pulses: Annotated[
        float, _number("The mean number of pulses too short for a hit, in a module.", 0, 100)
    ] = 2.0
    dead_share: Annotated[float, _number("The chance that a strip is dead.", 0, 0.5)] = 0.015
    hot_share: Annotated[float, _number("The chance that a strip is hot.", 0, 0.5)] = 0.005
    hot_strip_hits: Annotated[
        float, _number("The mean number of further noise hits in a hot strip's trace.", 0, 100)
    ] = 0.5

    # The charge.
    charge_gain: Annotated[
        float, _number("A vertical muon's mean charge, as a mean over modules.", 1e-6, 1e9)
    ] = 200.0
    gain_spread: Annotated[float, _number("The spread of the modules' gains.", 0, 1)] = 0.1
    charge_spread: Annotated[float, _OF_COUNTER["charge_spread"]] = 0.5
    pedestal_muons: Annotated[
        float, _number("The Gaussian noise of a module's charge, in vertical muons.", 0, 100)
    ] = 0.1
    charge_range_muons: Annotated[float, _OF_COUNTER["charge_range_muons"]] = 400.0

    # The showers, and what the surface array makes of them.
    lg_energy_threshold: Annotated[
        float, _number("The lowest measured lg(E / eV) that is kept.", 16, 20)
    ] = 17.5
    lg_energy_max: Annotated[float, _number("The highest true lg(E / eV).", 16, 20)] = 19.5
    spectral_index: Annotated[
        float, _number("The gamma of the true spectrum, dN/dE ~ E^-gamma.", 1.1, 4)
    ] = 3.0
    energy_resolution: Annotated[
        float, _number("The standard deviation of ln(measured E / true E).", 0, 0.3)
    ] = 0.15
    max_zenith_deg: Annotated[float, _number("The largest zenith angle, in degrees.", 0, 60)] = 45.0
    iron_share: Annotated[
        float, _number("The share of iron at each true energy. The rest are protons.", 0, 1)
    ] = 0.5
    proton_fluctuation: Annotated[
        float, _number("The fluctuation of the muons from one proton shower to the next.", 0, 1)
    ] = 0.17
    iron_fluctuation: Annotated[
        float, _number("The fluctuation of the muons from one iron shower to the next.", 0, 1)
    ] = 0.04
    core_error_m: Annotated[float, _OF_COUNTER["core_error_m"]] = 25.0

    def __post_init__(self) -> None:
        check_limits(self)
        if self.front_ns >= self.trace_ns:
            raise InputError(f"front_ns must lie within the trace of {self.trace_ns:g} ns")
        if self.lg_energy_threshold >= self.lg_energy_max:
            raise InputError("lg_energy_threshold must be below lg_energy_max")
        if self.pulse_width_ns < self.min_width_ns:
            raise InputError(
                f"pulse_width_ns must be at least the {self.min_width_ns:g} ns of min_width_samples"
            )

    @property
    def trace_ns(self) -> float:
        """Return the length of a trace."""
        return self.trace_samples * self.sample_ns

    @property
    def min_width_ns(self) -> float:
        """Return the width of the shortest hit."""
        return self.min_width_samples * self.sample_ns

    @property
    def primary_shares(self) -> dict[str, float]:
        """Return the share of each primary that occurs, at any one true energy."""
        shares = {"proton": 1 - self.iron_share, "iron": self.iron_share}
        return {primary: share for primary, share in shares.items() if share > 0}

    def counter_options(self) -> dict[str, Any]:
        """Return what an experiment knows of its counters, as keywords of a fit or calibration."""
        long_pulse_ns = self.pulse_width_ns + _DEAD_TIME_SDS * self.pulse_width_sd_ns
        # A strip must be off for one sample before its next pulse can be told from the last.
        dead_samples = math.ceil(long_pulse_ns / self.sample_ns) + 1
        return {
            "segments": self.modules * self.strips_in_module,
            "modules": self.modules,
            "window_ns": self.sample_ns,
            "dead_time_ns": dead_samples * self.sample_ns,
            "min_width_ns": self.min_width_ns,
            "efficiency": self.efficiency,
        }

    def calibration_options(self) -> dict[str, Any]:
        """Return the keywords with which `calibrate` takes this observatory's pulses."""
        quiet_ns = (0.0, self.front_ns - _QUIET_MARGIN_NS)
        return self.counter_options() | {"quiet_ns": quiet_ns, "trace_ns": self.trace_ns}

    def fit_options(self, *, charge: bool = False) -> dict[str, Any]:
        """Return the keywords of a fit to this observatory's pulses, but for the calibration."""
        options = self.counter_options()
        options["trigger_muons"] = 1
        options["reference_area_m2"] = self.modules * self.module_area_m2
        if self.core_error_m:
            options["core"] = "constrained"
            options["core_error_m"] = self.core_error_m
        if charge:
            options["charge_spread"] = self.charge_spread
        return options
