"""One model's templates, interpolated to any zenith angle and energy.

A *template* is the mean shower of one primary, zenith and energy: its muons' density and delays
against the distance r from the axis. Its density is

    ln density(r) = ln density0 + beta lever(r) + offset(r),

where density0 is that at the reference distance, beta is the slope, and the lever and the offset
are fixed functions. So to interpolate ln density0 and beta is to interpolate ln density(r).

- In lg E, the logarithm is joined by straight lines. Beyond the first and the last template it
  goes on as a power law, whose index is fitted to all energies, since two alone scatter too much.
- In cos^2(zenith), it follows a spline, which for three zeniths is their parabola, and goes on
  along the tangent beyond them. The density has a flat maximum near the vertical, so a straight
  line from 30 to 45 degrees would be 1% low at 35.

A *delay* is a muon's time behind the plane front. Its quantiles are interpolated as ln(1 + delay),
linearly in cos^2(zenith), lg E and ln r, and stay as they are beyond the templates.

Energies are given as lg(E / eV), and densities are in muons per m2 of the shower plane.
"""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.ndimage import map_coordinates

from muonldf.array_types import Floats
from muonldf.cell import Cell
from muonldf.errors import InputError, located
from muonldf.files.atomic import PathLike
from muonldf.ldf import Ldf
from muonldf.templates.delays import QUANTILE_LEVELS, delay_quantiles
from muonldf.templates.shipped import profiles
from muonldf.templates.sources import SHIPPED
from muonldf.templates.template import Template, fit_template

# The distances at which the delays are tabulated.
_DELAY_DISTANCES_M = np.geomspace(5, 10_000, 64)
# The config's default `fit_range_m`.
_FIT_RANGE_M = (100, 2000)


def _cos_squared(zenith_deg: ArrayLike) -> Floats:
    return np.asarray(np.cos(np.radians(zenith_deg)) ** 2)


def _fractional_index(values: ArrayLike, nodes: Floats) -> Floats:
    """Return where values lie among rising nodes, from 0 at the first. Beyond the ends it stops."""
    return np.asarray(np.interp(np.asarray(values, float), nodes, np.arange(len(nodes))))


def _energy_weights(lg_energy: Floats, nodes: Floats) -> Floats:
    """Return the weight of each node's value in the value at each energy, along a last axis."""
    if len(nodes) == 1:
        return np.ones((*lg_energy.shape, 1))
    index = _fractional_index(lg_energy, nodes)
    between = np.maximum(1 - np.abs(index[..., None] - np.arange(len(nodes))), 0)
    # The least-squares slope of a line through all nodes is the sum of these times their values.
    centred = nodes - nodes.mean()
    slope_weights = centred / (centred @ centred)
    beyond = lg_energy - np.clip(lg_energy, nodes[0], nodes[-1])
    return np.asarray(between + beyond[..., None] * slope_weights)


def _zenith_weights(cos_squared: Floats, nodes: Floats) -> Floats:
    """Return the weight of each node's value in the value at each zenith, along a last axis."""
    if len(nodes) == 1:
        return np.ones((*cos_squared.shape, 1))
    spline = CubicSpline(nodes, np.eye(len(nodes)))
    within = np.clip(cos_squared, nodes[0], nodes[-1])
    beyond = cos_squared - within
    return np.asarray(spline(within) + beyond[..., None] * spline(within, nu=1))


class PrimaryGrid:
    """The templates of one model and primary, at every combination of some zeniths and energies."""

    def __init__(self, templates: Sequence[Template]) -> None:
        first = templates[0]
        self.name = f"model '{first.cell.model}', {first.cell.primary}"
        self.ldf = first.ldf
        by_place = {(each.cell.zenith, each.cell.lg_energy): each for each in templates}
        if len(by_place) < len(templates):
            raise InputError(f"{self.name}: two templates have the same zenith and energy")
        # The zeniths fall, so that cos^2(zenith) rises.
        self.zeniths_deg = np.unique([zenith for zenith, _ in by_place])[::-1]
        self.lg_energies = np.unique([lg_energy for _, lg_energy in by_place])
        for zenith, lg_energy in product(self.zeniths_deg, self.lg_energies):
            if (zenith, lg_energy) not in by_place:
                raise InputError(
                    f"{self.name}: there is no template at zenith {zenith:g}, lg E {lg_energy:g}, "
                    "and interpolation needs every zenith at every energy"
                )
        self._rows = [
            [by_place[zenith, lg_energy] for lg_energy in self.lg_energies]
            for zenith in self.zeniths_deg
        ]

    def _require_two_nodes(self, lg_energy: ArrayLike, zenith_deg: ArrayLike) -> None:
        """Refuse to leave an energy or a zenith that is the only one, since no trend is known."""
        axes = (("lg E", lg_energy, self.lg_energies), ("zenith", zenith_deg, self.zeniths_deg))
        for axis, values, nodes in axes:
            if len(nodes) == 1 and not np.allclose(values, nodes[0], rtol=0, atol=1e-9):
                raise InputError(
                    f"{self.name}: all templates are at {axis} {nodes[0]:g}, "
                    f"so they say nothing of another {axis}; add a second one"
                )

    def ldf_parameters(self, lg_energy: ArrayLike, zenith_deg: ArrayLike) -> tuple[Floats, Floats]:
        """Return density0 and beta. The energies and the zeniths broadcast against each other."""
        self._require_two_nodes(lg_energy, zenith_deg)
        by_energy = _energy_weights(np.asarray(lg_energy, float), self.lg_energies)
        by_zenith = _zenith_weights(_cos_squared(zenith_deg), _cos_squared(self.zeniths_deg))
        ln_density0_table = np.log([[template.density0 for template in row] for row in self._rows])
        beta_table = np.array([[template.beta for template in row] for row in self._rows])
        ln_density0 = np.sum((by_zenith @ ln_density0_table) * by_energy, axis=-1)
        beta = np.sum((by_zenith @ beta_table) * by_energy, axis=-1)
        return np.exp(ln_density0), beta

    def density(
        self, lg_energy: ArrayLike, zenith_deg: ArrayLike, distance_m: ArrayLike | None = None
    ) -> Floats:
        """Return the mean density at a distance from the axis, by default the reference one."""
        density0, beta = self.ldf_parameters(lg_energy, zenith_deg)
        if distance_m is None:
            return density0
        return self.ldf(distance_m, density0, beta)

    def _template_shares(self, shares: Floats, lg_energy: Floats, zenith_deg: Floats) -> Floats:
        """Return each template's share in sums over pairs of an energy and a zenith."""
        by_energy = _energy_weights(lg_energy, self.lg_energies)
        by_zenith = _zenith_weights(_cos_squared(zenith_deg), _cos_squared(self.zeniths_deg))
        return np.asarray(np.einsum("sp,pz,pe->sze", shares, by_zenith, by_energy))

    def misfit_of_sums(
        self, shares: Floats, lg_energy: Floats, zenith_deg: Floats, distance_m: float
    ) -> Floats:
        """Return sum(share misfit) for each row of `shares`, over pairs of energy and zenith.

        A *misfit* is a template's own profile over its fitted LDF at this distance, less 1.
        """
        misfits = [
            [np.interp(distance_m, each.profile.distance, each.residuals) for each in row]
            for row in self._rows
        ]
        by_template = self._template_shares(shares, lg_energy, zenith_deg)
        return np.asarray(np.sum(by_template * misfits, axis=(1, 2)))

    def error_of_sums(
        self, shares: Floats, lg_energy: Floats, zenith_deg: Floats, distance_m: float
    ) -> Floats:
        """Return the statistical error of sum(share ln density), for each row of `shares`.

        A sum runs over pairs of an energy and a zenith. The templates count as independent. Away
        from the reference distance, the slope's error is added as if it were independent too.
        """
        by_template = self._template_shares(shares, lg_energy, zenith_deg)
        lever = self.ldf.lever(distance_m)
        errors = [
            [np.hypot(each.density0_error / each.density0, lever * each.beta_error) for each in row]
            for row in self._rows
        ]
        return np.asarray(np.linalg.norm(by_template * errors, axis=(1, 2)))

    def extrapolations(self, lg_energy: ArrayLike, zenith_deg: ArrayLike) -> list[str]:
        """Return a sentence for each end of the templates that these values lie beyond."""
        sentences = []
        axes = (("lg E", lg_energy, self.lg_energies), ("zenith", zenith_deg, self.zeniths_deg))
        for axis, values, nodes in axes:
            reached = []
            if np.any(np.less(values, nodes.min())):
                reached.append(f"from {axis} {nodes.min():g} down to {np.min(values):.4g}")
            if np.any(np.greater(values, nodes.max())):
                reached.append(f"from {axis} {nodes.max():g} up to {np.max(values):.4g}")
            sentences += [f"{self.name}: the density is extrapolated {span}" for span in reached]
        return sentences

    @cached_property
    def _ln_delays(self) -> Floats:
        """Return ln(1 + delay / ns) by zenith, energy, distance and level of probability."""
        quantiles = [
            [delay_quantiles(template.profile, _DELAY_DISTANCES_M) for template in row]
            for row in self._rows
        ]
        return np.asarray(np.log1p(quantiles))

    def delays_ns(
        self,
        lg_energy: ArrayLike,
        zenith_deg: ArrayLike,
        distance_m: ArrayLike,
        probability: ArrayLike,
    ) -> Floats:
        """Return the delay within which a muon arrives with this probability.

        Uniform random probabilities thus give random delays. All four arguments broadcast.
        """
        place = np.broadcast_arrays(
            _fractional_index(_cos_squared(zenith_deg), _cos_squared(self.zeniths_deg)),
            _fractional_index(lg_energy, self.lg_energies),
            _fractional_index(np.log(distance_m), np.log(_DELAY_DISTANCES_M)),
            np.multiply(probability, len(QUANTILE_LEVELS) - 1),
        )
        points = np.reshape(place, (len(place), -1))
        ln_delays = map_coordinates(self._ln_delays, points, order=1, mode="nearest")
        return np.asarray(np.expm1(ln_delays).reshape(place[0].shape))


class TemplateGrid:
    """The templates of one model. Indexing it with a primary, such as "iron", gives its grid."""

    def __init__(self, templates: Iterable[Template]) -> None:
        listed = list(templates)
        models = sorted({template.cell.model for template in listed})
        if len(models) != 1:
            found = ", ".join(models) or "none"
            raise InputError(f"interpolation needs the templates of one model, and has {found}")
        self.model = models[0]
        self.templates = listed
        self.ldf = listed[0].ldf
        if any(template.ldf != self.ldf for template in listed):
            raise InputError(f"model '{self.model}': its templates differ in the LDF's fixed shape")
        self.primaries = sorted({template.cell.primary for template in listed})
        self._grids = {
            primary: PrimaryGrid([each for each in listed if each.cell.primary == primary])
            for primary in self.primaries
        }

    @classmethod
    def load(cls, paths: Iterable[PathLike]) -> "TemplateGrid":
        """Read the workflow's template files of one model."""
        return cls(Template.load(path) for path in paths)

    def __getitem__(self, primary: str) -> PrimaryGrid:
        if primary not in self._grids:
            known = ", ".join(self.primaries)
            raise InputError(f"model '{self.model}' has no templates of {primary}, only of {known}")
        return self._grids[primary]


@cache
def shipped_grid(path: PathLike, ldf: Ldf | None = None) -> TemplateGrid:
    """Return the templates of the shipped file, as the workflow makes them by default."""
    templates = []
    for values, profile in profiles(str(path)).items():
        cell = Cell(SHIPPED, *values)
        with located(f"model '{cell.model}', cell ({cell})"):
            templates.append(fit_template(cell, profile, ldf or Ldf(), _FIT_RANGE_M))
    return TemplateGrid(templates)
