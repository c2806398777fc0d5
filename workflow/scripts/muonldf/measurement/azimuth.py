"""The check of the way in which a table counts the azimuth.

The fit takes the azimuth anticlockwise from x. If a table counts it from y (north) or clockwise,
the ellipses of equal density on the ground lie the wrong way, and inclined showers fit worse. So
these are fitted with each convention, and the *deviances* of the fits are compared shower by
shower. A wrong form of the LDF or an early-late asymmetry worsens all conventions alike.

An ellipse is the same after half a turn. So the direction that a shower goes to cannot be told
from the one that it comes from, and that does no harm on level ground.
"""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import ndtr

from muonldf.arrays import Floats
from muonldf.fitting.readings import Readings
from muonldf.geometry import distances, given_cores, places
from muonldf.measured.events import Measured
from muonldf.measurement.result import Check, Verdict
from muonldf.measurement.shower_table import CONVENTIONS

# For each convention, our azimuth is sign * azimuth_deg + offset.
_SIGNS_AND_OFFSETS = dict(zip(CONVENTIONS, [(1, 0), (-1, 90), (1, 90), (-1, 0)], strict=True))
# The ellipses of steeper showers are within 10% of circles, and tell little.
LEAST_ZENITH_DEG = 25.0
# No shower counts for more than this, so that a few wild fits cannot decide.
_MOST_DIFFERENCE = 20.0
# A convention is better or worse than another if their mean deviances are so many errors apart.
_DECISIVE_ERRORS = 4.0
_FEWEST_SHOWERS = 30


def with_convention(events: Measured, azimuth_deg: Floats, convention: str) -> Readings | None:
    """Return the readings if the azimuth is counted in this way, or None if they do not use it."""
    ground = events.ground
    if ground is None or ground.lift_m is None or events.zenith_deg is None:
        return None
    readings = events.readings
    sign, offset_deg = _SIGNS_AND_OFFSETS[convention]
    is_fixed = not len(readings.core)
    core = given_cores(
        x_m=ground.core_m[:, 0],
        y_m=ground.core_m[:, 1],
        error_m=0.0 if is_fixed else readings.core["error_m"],
        zenith=np.radians(events.zenith_deg),
        azimuth=np.radians(sign * azimuth_deg + offset_deg),
    )
    x_m, y_m = ground.position_m.T
    place = places(readings.at_stations(core), x_m, y_m, ground.lift_m)
    turned = readings._replace(distance_m=distances(place))
    return turned if is_fixed else turned._replace(place=place, core=core)


def _wrong_convention(convention: str, errors_apart: float, showers: int) -> str:
    sign, offset_deg = _SIGNS_AND_OFFSETS[convention]
    mended = f"{offset_deg or 360} {'+' if sign > 0 else '-'} azimuth_deg"
    return (
        f"{showers:,} inclined showers fit better, by {errors_apart:.0f} standard errors, if "
        f"azimuth_deg counts {convention}, where it must count {CONVENTIONS[0]} (the x axis). "
        f"Give {mended} in its place, and check strip_azimuth_deg too."
    )


def azimuth_check(showers: xr.Dataset) -> tuple[dict[str, Any], Check]:
    """Return the mean deviance of each convention, under the result's names, and the verdict."""
    differences = showers["azimuth_deviance"].values
    was_tried = np.isfinite(differences).all(axis=0)
    count = int(was_tried.sum())
    if count < _FEWEST_SHOWERS:
        text = (
            f"The azimuth's convention needs {_FEWEST_SHOWERS} showers above "
            f"{LEAST_ZENITH_DEG:g} degrees whose distances follow from the stations' positions, "
            f"and there are {count}."
        )
        return {"azimuth_showers": count}, Check("azimuth", Verdict.NOT_MADE, text)

    differences = np.clip(differences[:, was_tried], -_MOST_DIFFERENCE, _MOST_DIFFERENCE)
    means = differences.mean(axis=1)
    errors = differences.std(axis=1, ddof=1) / np.sqrt(count)
    values = {
        "convention": CONVENTIONS,
        "azimuth_showers": count,
        "azimuth_deviance": means,
        "azimuth_deviance_error": errors,
    }
    # Where two conventions agree for all showers, the differences are only rounding errors.
    pulls = means[1:] / np.maximum(errors[1:], 1e-3)
    p_value = float(min(len(pulls) * ndtr(pulls.min()), 1.0))
    if pulls.min() < -_DECISIVE_ERRORS:
        best = int(np.argmin(np.where(pulls < -_DECISIVE_ERRORS, means[1:], np.inf)))
        text = _wrong_convention(CONVENTIONS[1 + best], -pulls[best], count)
        return values, Check("azimuth", Verdict.FAILED, text, p_value)
    if pulls.min() > _DECISIVE_ERRORS:
        text = (
            f"{count:,} inclined showers fit best with the azimuth as it is given, by "
            f"{pulls.min():.0f} standard errors."
        )
        return values, Check("azimuth", Verdict.PASSED, text, p_value)
    rival = CONVENTIONS[1 + int(np.argmin(pulls))]
    text = f"{count:,} inclined showers cannot tell whether azimuth_deg counts {CONVENTIONS[0]}"
    return values, Check("azimuth", Verdict.NOT_MADE, f"{text}, as it must, or {rival}.", p_value)
