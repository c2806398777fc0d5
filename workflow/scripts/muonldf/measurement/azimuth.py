"""The check of the way in which a table counts the azimuth.

The fit takes the azimuth anticlockwise from x. If a table counts it from y (north) or clockwise,
the ellipses of equal density on the ground lie the wrong way, and inclined showers fit worse. So
these are fitted with each convention, and the *deviances* of the fits are compared shower by
shower. A wrong form of the LDF or an early-late asymmetry worsens all conventions alike. Each
period, file and run is also judged alone, since the others would outvote it.

An ellipse is the same after half a turn. So the direction that a shower goes to cannot be told
from the one that it comes from, and that does no harm on level ground.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import ndtr, ndtri

from muonldf.array_types import Floats
from muonldf.experiment.readings import Measured
from muonldf.fitting.readings import Readings
from muonldf.geometry import distances, given_cores, places
from muonldf.measurement.bins import Indices
from muonldf.measurement.result import Check, Verdict
from muonldf.measurement.sample import divisions
from muonldf.measurement.shower_table import CONVENTIONS
from muonldf.wording import first_few

# For each convention, our azimuth is sign * azimuth_deg + offset.
_SIGNS_AND_OFFSETS = dict(zip(CONVENTIONS, [(1, 0), (-1, 90), (1, 90), (-1, 0)], strict=True))
# The ellipses of steeper showers are within 10% of circles, and tell little.
LEAST_ZENITH_DEG = 25.0
# No shower counts for more than this, so that a few wild fits cannot decide.
_MOST_DIFFERENCE = 20.0
# A convention is better or worse than another if their mean deviances are so many errors apart.
_DECISIVE_ERRORS = 4.0
_FEWEST_SHOWERS = 30
_MOST_NAMED = 3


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


class _Comparison(NamedTuple):
    """The mean deviance of some showers with each convention, less that with ours."""

    name: str  # of the period, file or run; empty for all showers
    rows: Indices
    means: Floats
    errors: Floats
    tries: int  # the number of such parts, each of which might have failed by chance

    @classmethod
    def of(cls, differences: Floats, name: str, rows: Indices, tries: int) -> "_Comparison":
        """Compare the conventions in these showers, which are columns of the differences."""
        own = differences[:, rows]
        errors = own.std(axis=1, ddof=1) / np.sqrt(len(rows))
        return cls(name, rows, own.mean(axis=1), errors, tries)

    @property
    def pulls(self) -> Floats:
        """Return by how many standard errors each of the other conventions is worse than ours."""
        # Where two conventions agree for all showers, the differences are only rounding errors.
        return np.asarray(self.means[1:] / np.maximum(self.errors[1:], 1e-3))

    @property
    def p_value(self) -> float:
        """Return the chance that another convention seems so much better, in any of the tries."""
        return float(min(self.tries * len(self.pulls) * ndtr(self.pulls.min()), 1.0))

    @property
    def is_right(self) -> bool:
        """Return whether our convention is decisively better than all others."""
        return bool(self.pulls.min() > _DECISIVE_ERRORS)

    @property
    def better(self) -> int:
        """Return the index of the best convention that decisively beats ours, or 0 if none does."""
        is_better = self.pulls < ndtri(ndtr(-_DECISIVE_ERRORS) / self.tries)
        return int(np.argmin(np.append(0, np.where(is_better, self.means[1:], np.inf))))


def _wrong_parts(by_division: list[list[_Comparison]]) -> list[_Comparison]:
    """Return the wrong parts of the coarsest division that blames no right part with them."""
    blamed: list[_Comparison] = []
    for parts in by_division:
        wrong = [part for part in parts if part.better]
        blamed_rows = {row for part in blamed for row in part.rows.tolist()}
        clears_some = any(part.is_right and part.rows[0] in blamed_rows for part in parts)
        if wrong and (clears_some or not blamed):
            blamed = wrong
    return sorted(blamed, key=lambda part: part.pulls.min())


def _failure(wrong: list[_Comparison]) -> Check:
    """Return the verdict that names the worst part with its remedy, and then the others."""
    worst, *others = wrong
    convention = CONVENTIONS[worst.better]
    sign, offset_deg = _SIGNS_AND_OFFSETS[convention]
    mended = f"{offset_deg or 360} {'+' if sign > 0 else '-'} azimuth_deg"
    place = f" of {worst.name}" if worst.name else ""
    text = (
        f"{len(worst.rows):,} inclined showers{place} fit better, by "
        f"{-worst.pulls[worst.better - 1]:.0f} standard errors, if azimuth_deg counts "
        f"{convention}, where it must count {CONVENTIONS[0]} (the x axis). Give {mended} in its "
        "place, and check strip_azimuth_deg too."
    )
    if others:
        named = [f"{part.name} ({CONVENTIONS[part.better]})" for part in others]
        text += f" It is also wrong in {', '.join(first_few(named, _MOST_NAMED))}."
    return Check("azimuth", Verdict.FAILED, text, worst.p_value)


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
    columns = {name: showers[name].values[was_tried] for name in ("period", "file", "run")}
    whole = _Comparison.of(differences, "", np.arange(count), tries=1)
    by_division = [[whole]]
    for parts in divisions(pd.DataFrame(columns)):
        large = {name: rows for name, rows in parts.items() if len(rows) >= _FEWEST_SHOWERS}
        by_division.append(
            [_Comparison.of(differences, name, rows, len(large)) for name, rows in large.items()]
        )
    values = {
        "convention": CONVENTIONS,
        "azimuth_showers": count,
        "azimuth_deviance": whole.means,
        "azimuth_deviance_error": whole.errors,
    }
    wrong = _wrong_parts(by_division)
    if wrong:
        return values, _failure(wrong)
    if not whole.is_right:
        rival = CONVENTIONS[1 + int(np.argmin(whole.pulls))]
        text = (
            f"{count:,} inclined showers cannot tell whether azimuth_deg counts {CONVENTIONS[0]}, "
            f"as it must, or {rival}."
        )
        return values, Check("azimuth", Verdict.NOT_MADE, text, whole.p_value)
    text = (
        f"{count:,} inclined showers fit best with the azimuth as it is given, by "
        f"{whole.pulls.min():.0f} standard errors."
    )
    periods = len(set(showers["period"].values))
    if periods > 1:
        of_periods = by_division[1] if len(set(columns["period"])) > 1 else [whole]
        right = sum(part.is_right for part in of_periods)
        text += f" Taken alone, {right} of the {periods} periods can confirm it."
    return values, Check("azimuth", Verdict.PASSED, text, whole.p_value)
