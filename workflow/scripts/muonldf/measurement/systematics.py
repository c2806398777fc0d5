"""The systematic errors of a measurement, each from a new fit of the law with one thing varied.

A *source* is a row of the table of errors. It has one or more independent *parts*, whose effects
add in squares. A part is a value that is moved by its error, up only or up and down, and its effect
on a quantity is the mean size of the shifts. A source whose error nobody has given is *unknown*.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from muonldf.array_types import Floats
from muonldf.density_law import Law
from muonldf.measurement.mean_density import LawFit, Migration
from muonldf.measurement.options import MeasurementOptions

# A quantity is a number or an array that follows from the law.
Quantity = Callable[[Law], ArrayLike]


class Refit(NamedTuple):
    """All showers' densities with one value moved by its error."""

    density: Floats
    period: str | None = None  # the one period whose showers take these densities; None for all


class VariedDensities(NamedTuple):
    """A source that changes the showers' densities, by way of their fits."""

    name: str
    meaning: str  # what was varied and how far, or why that is unknown
    parts: Sequence[Refit] | None  # None if the source is unknown


class Source(NamedTuple):
    """A source of systematic error, with the laws that its variations give."""

    name: str
    meaning: str
    parts: Sequence[Sequence[Law]] | None  # for each part, one law or two; None if unknown

    def error(self, quantity: Quantity, law: Law) -> Floats:
        """Return the error of a quantity of the measured law, which is NaN if it is unknown."""
        measured = np.asarray(quantity(law), float)
        if self.parts is None:
            return np.full(measured.shape, np.nan)
        variance = np.zeros(measured.shape)
        for varied_laws in self.parts:
            shifts = [np.subtract(quantity(varied), measured) for varied in varied_laws]
            variance += np.mean(np.abs(shifts), axis=0) ** 2
        return np.sqrt(variance)


def not_given(name: str) -> str:
    """Return the meaning of a source whose error the options lack."""
    return f"errors.{name} is not given"


def _of_densities(fit: LawFit, varied: VariedDensities, kept: pd.DataFrame) -> Source:
    """Return the source that these densities stand for."""
    if varied.parts is None:
        return Source(varied.name, varied.meaning, None)
    parts = []
    for refit in varied.parts:
        density = refit.density[kept.index]
        # A shower whose refit has failed stays as it was, so that the sample is the same.
        is_varied = np.isfinite(density)
        if refit.period is not None:
            is_varied &= (kept["period"] == refit.period).to_numpy()
        density = np.where(is_varied, density, fit.points.density)
        parts.append([fit.refitted(fit.points._replace(density=density))])
    return Source(varied.name, varied.meaning, parts)


def _of_energy_scale(fit: LawFit, error: float | None) -> Source:
    """Scale the energies and their range together, so that the same showers pass the cuts."""
    if error is None:
        return Source("energy_scale", not_given("energy_scale"), None)
    energies = [scale * fit.points.energy_eev for scale in (1 + error, 1 - error)]
    laws = [fit.refitted(fit.points._replace(energy_eev=scaled)) for scaled in energies]
    return Source("energy_scale", f"all energies, by {100 * error:.3g}% up and down", [laws])


def _of_energy_resolution(fit: LawFit, error: float | None) -> Source:
    """Widen and narrow the resolution. One that would become negative is only widened."""
    if error is None:
        return Source("energy_resolution", not_given("energy_resolution"), None)
    resolution, spectral_index = fit.points.migration
    resolutions = [each for each in (resolution + error, resolution - error) if each >= 0]
    migrations = [Migration(each, spectral_index) for each in resolutions]
    laws = [fit.refitted(fit.points._replace(migration=migration)) for migration in migrations]
    listed = " and ".join(f"{each:.3g}" for each in resolutions)
    return Source("energy_resolution", f"from {resolution:g} to {listed}", [laws])


def systematic_sources(
    fit: LawFit, varied: Sequence[VariedDensities], kept: pd.DataFrame, options: MeasurementOptions
) -> list[Source]:
    """Return all sources of systematic error. `kept` has the fit's rows of the sample."""
    return [
        *(_of_densities(fit, each, kept) for each in varied),
        _of_energy_scale(fit, options.errors.energy_scale),
        _of_energy_resolution(fit, options.errors.energy_resolution),
    ]


def total(errors: ArrayLike) -> Floats:
    """Return the sum in squares of the known errors along the first axis; NaN if none is known.

    >>> total([[3, np.nan], [4, np.nan], [np.nan, np.nan]]).tolist()
    [5.0, nan]
    """
    squares = np.square(errors)
    return np.where(np.isnan(squares).all(axis=0), np.nan, np.sqrt(np.nansum(squares, axis=0)))
