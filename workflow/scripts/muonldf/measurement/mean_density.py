"""The fit of the mean muon density against energy and zenith.

The *law* (density_law.py) gives the mean density at a true energy.

Showers are known by their measured energy. On a falling spectrum, more of them have been measured
too high than too low, so their mean density is the law times the *migration* M, which is below 1.

A shower's own error is small when its density has fluctuated down, so as a weight it would bias the
mean. The weights come from the *model variance*, which depends only on the expected density:

    variance / mean^2 = fluctuation + counting / (mean cos(zenith))

Its two terms are fitted to the residuals. They only make the fit efficient: the errors are sandwich
errors, which take the scatter from the residuals, and so hold even if the model variance is wrong.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares, nnls

from muonldf.array_types import Floats
from muonldf.density_law import Law
from muonldf.errors import InputError

# The law and the model variance are fitted in turns. The last rounds hardly change either.
_ROUNDS = 8
# A residual counts in the model variance as at most this many standard deviations.
_LARGEST_PULL = 6.0
# This keeps the weights finite if the densities follow the law exactly.
_LEAST_VARIANCE = 1e-12


class Migration(NamedTuple):
    """What is known of the measured energies: log-normal, with the true energy as their mean."""

    resolution: float  # the standard deviation of ln(measured E / true E)
    spectral_index: float  # the gamma of dN/dE ~ E^-gamma

    def factor(self, index: float) -> float:
        """Return M = exp(index resolution^2 (1.5 - gamma + index / 2)), for a law of this index.

        >>> round(Migration(0.15, 3.2).factor(0.92), 4)
        0.9747
        """
        return math.exp(index * self.resolution**2 * (1.5 - self.spectral_index + index / 2))

    def ln_factor_slope(self, index: float) -> float:
        """Return the derivative of ln M with respect to the index."""
        return self.resolution**2 * (1.5 - self.spectral_index + index)


class Points(NamedTuple):
    """The showers to which the law is fitted, and what is known of their energies."""

    energy_eev: Floats  # as measured
    zenith_deg: Floats
    density: Floats
    migration: Migration

    def expected(self, law: Law) -> Floats:
        """Return the mean density of showers with these measured energies and zenith angles."""
        factor = self.migration.factor(law.energy_index)
        return factor * law.density(self.energy_eev, self.zenith_deg)

    def ln_gradient(self, law: Law) -> Floats:
        """Return the derivatives of ln expected by the four parameters, with a row a shower."""
        gradient = law.ln_gradient(self.energy_eev, self.zenith_deg)
        gradient[:, 1] += self.migration.ln_factor_slope(law.energy_index)
        return gradient


class ModelVariance(NamedTuple):
    """The two terms of a density's variance, over the square of its mean."""

    fluctuation: float  # what no larger counter would lessen, such as the showers' own scatter
    counting: float  # in 1 / m2: the Poisson noise of the muons that were counted

    def relative(self, mean: ArrayLike, zenith_deg: ArrayLike) -> Floats:
        """Return variance / mean^2, for showers of these mean densities and zenith angles."""
        on_ground = np.multiply(mean, np.cos(np.radians(zenith_deg)))
        return np.asarray(np.maximum(self.fluctuation + self.counting / on_ground, _LEAST_VARIANCE))


class LawFit(NamedTuple):
    """The law that fits some showers, and each shower's place about it."""

    points: Points
    law: Law
    covariance: Floats  # of the law's parameters
    variance: ModelVariance
    ratio: Floats  # each shower's density over the expected one
    weight: Floats  # one over the model variance of that ratio

    @property
    def errors(self) -> Law:
        """Return the statistical error of each parameter."""
        return Law(*np.sqrt(np.diag(self.covariance)).tolist())

    @property
    def pulls(self) -> Floats:
        """Return each shower's residual, in standard deviations of the model variance."""
        return np.asarray((self.ratio - 1) * np.sqrt(self.weight))

    @property
    def influence(self) -> Floats:
        """Return the derivatives of the parameters by each shower's ratio, with a row a shower."""
        return _influence(self.points.ln_gradient(self.law), self.weight)

    def relative_error(self, energy_eev: ArrayLike) -> Floats:
        """Return the statistical error of the law at 35 degrees and some energies, over the law."""
        gradient = self.law.ln_gradient(energy_eev)
        return np.asarray(np.sqrt(np.sum((gradient @ self.covariance) * gradient, axis=-1)))

    def refitted(self, points: Points) -> Law:
        """Return the law of the same showers with something varied. Each keeps its weight."""
        errors = self.points.expected(self.law) / np.sqrt(self.weight)
        return _weighted_law(points, errors, self.law)


def _weighted_law(points: Points, errors: Floats, start: Law) -> Law:
    """Return the law of the least squares, with these fixed errors of the densities."""

    def residuals(parameters: Floats) -> Floats:
        return (points.expected(Law(*parameters)) - points.density) / errors

    def jacobian(parameters: Floats) -> Floats:
        law = Law(*parameters)
        return points.ln_gradient(law) * (points.expected(law) / errors)[:, None]

    best = least_squares(residuals, start, jacobian, method="lm", xtol=1e-12, ftol=1e-12)
    return Law(*best.x.tolist())


def _model_variance(points: Points, mean: Floats, before: ModelVariance) -> ModelVariance:
    """Fit the model variance to the squared residuals, which are weighted by the last round's."""
    relative = before.relative(mean, points.zenith_deg)
    squares = np.minimum((points.density / mean - 1) ** 2, _LARGEST_PULL**2 * relative)
    counting_term = ModelVariance(0, 1).relative(mean, points.zenith_deg)
    terms = np.column_stack([np.ones_like(mean), counting_term])
    coefficients, _ = nnls(terms / relative[:, None], squares / relative)
    return ModelVariance(*coefficients.tolist())


def _influence(gradient: Floats, weight: Floats) -> Floats:
    """Return weight g A^-1 for each shower, where g is its gradient and A sums weight g g'."""
    weighted = weight[:, None] * gradient
    return np.asarray(weighted @ np.linalg.inv(gradient.T @ weighted))


def _sandwich_covariance(gradient: Floats, ratio: Floats, weight: Floats) -> Floats:
    """Return the covariance of the parameters, as the sum of each shower's own effect on them.

    The fit has moved towards each shower by the share that is its leverage, so a residual is
    divided by 1 - leverage, as if its shower had been left out.
    """
    influence = _influence(gradient, weight)
    leverage = np.sum(influence * gradient, axis=1)
    if leverage.max() > 1 - 1e-6:
        raise InputError("one shower alone fixes a parameter; more energies or zeniths are needed")
    shifts = influence * ((ratio - 1) / (1 - leverage))[:, None]
    return np.asarray(shifts.T @ shifts)


def fit_law(points: Points) -> LawFit:
    """Fit the law, with the weights of a model variance that is fitted to its residuals."""
    law = Law(float(np.mean(points.density / points.energy_eev)), 1.0, 0.0, 0.0)
    variance = ModelVariance(1.0, 0.0)
    mean = points.expected(law)
    for number in range(_ROUNDS):
        if number:
            variance = _model_variance(points, mean, variance)
        errors = mean * np.sqrt(variance.relative(mean, points.zenith_deg))
        law = _weighted_law(points, errors, law)
        mean = points.expected(law)
        if not (law.rho35 > 0 and np.all(mean > 0)):
            raise InputError(
                f"no law with a positive density fits the {len(mean)} showers: they are too few "
                "or too faint, or some are far off. Look at density_per_m2 against energy_eev"
            )
    ratio = points.density / mean
    weight = (mean / errors) ** 2
    covariance = _sandwich_covariance(points.ln_gradient(law), ratio, weight)
    return LawFit(points, law, covariance, variance, ratio, weight)
