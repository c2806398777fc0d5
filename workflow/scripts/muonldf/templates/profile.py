"""What every source of muons delivers: densities and delays against distance."""

from dataclasses import dataclass, field

import numpy as np

from muonldf.arrays import Floats
from muonldf.files.netcdf import Field


@dataclass(frozen=True)
class Profile:
    distance: Floats
    density: Floats
    density_error: Floats
    delay_distance: Floats
    delay_edge: Floats
    delay_fraction: Floats
    shower_muons: Floats = field(default_factory=lambda: np.empty(0))
    # The densities of independent samples, a row each, if the errors come from their spread.
    samples: Floats | None = None
    doubts: tuple[str, ...] = ()  # the reader's warnings, each as "cause [place]"


PROFILE_LAYOUT = {
    "distance": Field(("distance",), "m", "distance from the axis, in the shower plane"),
    "density": Field(("distance",), "m-2", "mean muon density in the shower plane"),
    "density_error": Field(("distance",), "m-2", "its statistical error; 0 if not known"),
    "delay_distance": Field(("delay_distance",), "m", "distance from the axis"),
    "delay_edge": Field(("delay_edge",), "ns", "bin edges of the delay behind the plane front"),
    "delay_fraction": Field(("delay_distance", "delay_bin"), "1", "fraction of muons in the bin"),
    "shower_muons": Field(("shower",), "1", "muons under the soil in each simulated shower"),
}
