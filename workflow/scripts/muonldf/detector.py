"""The one description of a counter. Its defaults are those of the paper's idealised AMIGA."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from muonldf.errors import InputError, check_number

MOST_SEGMENTS = 1_000_000
# The fields of a counter's response, with their limits.
RESPONSE_LIMITS = {"efficiency": (1e-3, 1), "corner_clipping": (0, 1), "noise_hits": (0, 1000)}


@dataclass(frozen=True)
class PulseWidth:
    mean: float
    sd: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Counter:
    """A scintillator that is cut into segments, each of which is on or off at a time."""

    area_m2: float = 30.0
    segments: int = 192
    window_ns: float = 25.0
    trigger_muons: int = 3
    # A real counter. None is what the idealised one has, or what is not known.
    modules: int | None = None
    sample_ns: float | None = None
    pulse_width_ns: PulseWidth | None = None
    dead_time_ns: float | None = None
    efficiency: float = 1.0
    corner_clipping: float = 0.0
    noise_hits: float = 0.0
    # How well the array that it belongs to knows a shower, along each of two axes.
    core_error_m: float = 0.0
    direction_error_deg: float = 0.0

    def __post_init__(self) -> None:
        check_number("area_m2", self.area_m2, 1e-6, 1e6)
        check_number("segments", self.segments, 1, MOST_SEGMENTS, whole=True)
        check_number("window_ns", self.window_ns, 1e-3, 1e15)
        check_number("trigger_muons", self.trigger_muons, 1, 100, whole=True)
        for name, limits in RESPONSE_LIMITS.items():
            check_number(name, getattr(self, name), *limits)
        check_number("core_error_m", self.core_error_m, 0, 1e6)
        check_number("direction_error_deg", self.direction_error_deg, 0, 5)
        if self.dead_time_ns is not None:
            check_number("dead_time_ns", self.dead_time_ns, 0, 1e6)
        if self.sample_ns is not None:
            check_number("sample_ns", self.sample_ns, 0.1, self.window_ns)
        if self.modules is not None:
            check_number("modules", self.modules, 1, self.segments, whole=True)
            if self.segments % self.modules:
                raise InputError(
                    f"{self.segments} segments do not make {self.modules} equal modules"
                )

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Counter":
        """From a config's detector or a command's options, which hold other keys too."""
        own = {field.name: settings[field.name] for field in fields(cls) if field.name in settings}
        if own.get("pulse_width_ns"):
            own["pulse_width_ns"] = PulseWidth(**own["pulse_width_ns"])
        return cls(**own)

    @property
    def response(self) -> tuple[float, float, float]:
        return self.efficiency, self.corner_clipping, self.noise_hits

    @property
    def is_perfect(self) -> bool:
        """Whether every muon, and nothing else, fires one strip."""
        return self.response == Counter().response

    @property
    def is_idealised(self) -> bool:
        return self.is_perfect and not (self.sample_ns or self.pulse_width_ns or self.dead_time_ns)

    @property
    def knows_geometry(self) -> bool:
        return not (self.core_error_m or self.direction_error_deg)

    @property
    def tick_ns(self) -> float:
        """The finest time that it resolves."""
        return self.sample_ns or self.window_ns
