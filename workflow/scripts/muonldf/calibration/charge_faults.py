"""Charges that must not be averaged into a gain: marks for a missing value, and failed readings.

A *unit* is one module of one station, and a *trace* is what it records in one event. A trace is
*bright* if it has so many hits that most are surely muons, and its charge has *failed* if it is
next to nothing all the same. The fit knows the gains and can judge each trace as it is read. Here
the gains come last, so the sums keep what is needed to judge the modules then.
"""

from typing import Any

import numpy as np
import pandas as pd

from muonldf.array_types import Floats
from muonldf.calibration.strips import Flags, listed
from muonldf.calibration.sums import Sums
from muonldf.calibration.traces import Traces
from muonldf.errors import InputError
from muonldf.experiment.charge import LEAST_MUONS
from muonldf.warning_records import warn

# A bright trace has so many hits more than its module's mean noise and five deviations of that.
_BRIGHT_HITS = 6
# A charge has failed if it is at most this share of the module's usual one for as many hits.
_FAILED_SHARE = 0.1
# A module is doubted if so many of its bright traces have failed, and so large a share of them.
_FEWEST_FAILURES = 3
_DOUBTFUL_SHARE = 0.01
# A module with less than this share of the array's usual gain shows only its pedestal.
_WEAKEST_GAIN = 0.2


def charge_fault_sums(
    traces: Traces, units: int, *, charge: Floats, hits: Floats, noise_hits: Floats
) -> dict[str, Any]:
    """Return the sums by which the charges are judged. The named arrays are by trace.

    `charge` is NaN where it is not used, and `noise_hits` need only be right on average.
    """
    least_charge = np.full(units, np.inf)
    np.fmin.at(least_charge, traces.unit, charge)

    used_traces = np.maximum(np.bincount(traces.unit, traces.is_used, units), 1)
    noise = np.bincount(traces.unit, noise_hits, units) / used_traces
    least_hits = _BRIGHT_HITS + noise + 5 * np.sqrt(noise)
    is_bright = ~np.isnan(charge) & (hits >= least_hits[traces.unit])
    unit = traces.unit[is_bright]
    per_hit = charge[is_bright] / hits[is_bright]
    # The upper quartile is that of sound traces even if most have failed.
    usual = pd.Series(per_hit).groupby(unit).quantile(0.75).reindex(unit).to_numpy()
    return {
        "least_charge": least_charge,
        "bright_traces": np.bincount(unit, minlength=units),
        "failed_traces": np.bincount(unit, per_hit <= _FAILED_SHARE * usual, units),
    }


def refuse_low_charges(sums: Sums, records: list[tuple[str, Sums]], rough_gain: Floats) -> None:
    """Refuse a charge that is too far below zero for a pedestal, as the fit does.

    `rough_gain` is what each unit's positive charges give, or NaN if it has too few muons.
    """
    if np.isnan(rough_gain).all():
        return
    usual_gain = np.nanmedian(rough_gain)
    gain = np.where(rough_gain > _WEAKEST_GAIN * usual_gain, rough_gain, usual_gain)
    limit_of = dict(zip(sums.units, LEAST_MUONS * gain, strict=True))
    for file, record in records:
        for unit, charge in zip(record.units, record["least_charge"], strict=True):
            if charge < limit_of.get(unit, -np.inf):
                raise InputError(
                    f"{file}: {unit}: a charge of {charge:.10g} is too far below zero for a "
                    "pedestal; leave a missing one empty, and give a negative signal as positive"
                )


def warn_of_failed_charges(sums: Sums, has_gain: Flags) -> None:
    """Note the modules whose charge has failed in some events, which lowers their gain."""
    failed = sums["failed_traces"]
    bright = sums["bright_traces"]
    is_doubted = has_gain & (failed >= _FEWEST_FAILURES) & (failed > _DOUBTFUL_SHARE * bright)
    places = [
        f"{sums.units[unit]}, in {failed[unit]:.0f} of {bright[unit]:.0f}"
        for unit in np.flatnonzero(is_doubted)
    ]
    if places:
        warn(
            "failed charges",
            "a module has next to no charge in some events with many hits, so its gain is too "
            "low; leave a failed charge empty",
            place=listed(places),
        )
