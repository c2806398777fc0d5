"""The 1-sigma band around the fitted lateral distribution function (LDF) of one event.

The fit gives the interval of mu0, the muons at the LDF's reference distance. So the band at any
distance comes from a fit that takes this distance for its reference.
"""

from dataclasses import replace

import numpy as np

from muonldf.array_types import Floats
from muonldf.fitting.batch import fit_batch
from muonldf.fitting.readings import Readings
from muonldf.fitting.settings import FitSettings


def ldf_band(event: Readings, settings: FitSettings, distance_m: Floats) -> Floats:
    """Return two rows: the band's lower and upper end at each distance, in muons."""
    refits = []
    for reference_m in distance_m:
        ldf = replace(settings.ldf, reference_m=reference_m)
        refits.append(fit_batch(event, settings._replace(ldf=ldf)))
    fits = np.concatenate(refits)
    return np.array([fits["mu0_low"], fits["mu0_high"]])
