"""A mean shower whose errors come from the spread between independent samples of showers.

The thinned muons of one shower are not independent, and its densities at all distances rise and
fall together, so the muons' weights do not tell the errors. The cascade therefore splits the
showers of a cell (one primary, zenith and energy) into samples. Each sample is a tally: its mean
shower's muons, summed in rings of distance and bins of delay. This module says how they are stored,
and turns them into a profile of densities and delays.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from muonldf.cell import Cell
from muonldf.files import netcdf
from muonldf.files.netcdf import Field
from muonldf.templates.ground import RING_AREAS_M2, Tally
from muonldf.templates.profile import Profile

SAMPLES = 25
SAMPLED_LAYOUT = {
    "weight": Field(("sample", "ring"), "1", "muons of a mean shower in the ring"),
    "weight_squared": Field(("ring",), "1", "sum of the squared weights of the overall mean"),
    "delay_weight": Field(("delay_ring", "delay_bin"), "1", "its muons in the delay bin"),
}


def sampled_variables(samples: Sequence[Tally]) -> dict[str, Any]:
    """Return the variables of SAMPLED_LAYOUT. Only the rings' weights are kept for each sample."""
    mean = Tally()
    for sample in samples:
        mean.add(sample, 1 / len(samples))
    return {
        "weight": np.array([sample.weight for sample in samples]),
        "weight_squared": mean.weight_squared,
        "delay_weight": mean.delay_weight,
    }


def sampled_profile(variables: Mapping[str, Any]) -> Profile:
    """Return the mean of the samples, with the standard error of that mean on each density."""
    weight = np.asarray(variables["weight"], float)
    mean = Tally(weight.mean(axis=0), variables["weight_squared"], variables["delay_weight"])
    densities = (weight / RING_AREAS_M2)[:, mean.weight > 0]
    error = densities.std(axis=0, ddof=1) / math.sqrt(len(densities))
    return replace(mean.profile(), density_error=error, samples=densities)


def load_profile(cell: Cell, _: Mapping[str, Any], files: Sequence[str]) -> Profile:
    """Return the profile of a cell of the source `cascade`, from whichever file holds it."""
    for path in files:
        variables, attrs = netcdf.read(path)
        if json.loads(attrs["cell"]) == [cell.primary, cell.zenith, cell.lg_energy]:
            return sampled_profile(variables)
    raise LookupError(f"none of the cascade's files holds the cell ({cell})")
