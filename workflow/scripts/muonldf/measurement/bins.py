"""The mean density in bins of measured energy, and in bins of zenith angle.

A shower's *ratio* is its density over the one that the fitted law expects. A bin's value is the
weighted mean of its ratios, times the law at the bin's mean energy or zenith. So the law only
carries each shower to the middle of its bin, to 35 degrees and to a true energy.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.density_law import LG_EEV
from muonldf.measurement.mean_density import LawFit

_LG_ENERGY_WIDTH = 0.2
_ZENITH_BINS = 8
# A bin with fewer showers is joined to its neighbour, since its error would not be Gaussian.
_FEWEST_IN_BIN = 10

Indices = NDArray[np.intp]


class Bins(NamedTuple):
    """The values of some bins, with an entry for each bin."""

    edges: Floats  # of lg(E / eV) or cos^2(zenith); one more than there are bins
    middle: Floats  # the energy in EeV, or the zenith angle in degrees, that a value refers to
    showers: Indices
    ratio: Floats  # the weighted mean of the showers' ratios
    ratio_error: Floats  # with the law taken as exact
    value: Floats  # the density at 35 degrees, or the density over that at 35 degrees
    error: Floats  # with the part that comes from the law's own errors
    shares: Floats  # for each bin and shower, the derivative of value / law by the shower's ratio


def weighted_means(fit: LawFit, group: Indices, values: Floats) -> Floats:
    """Return the mean of the showers' values in each group, with the weights of the fit."""
    return np.asarray(np.bincount(group, fit.weight * values) / np.bincount(group, fit.weight))


def mean_ratios(fit: LawFit, group: Indices) -> tuple[Floats, Floats]:
    """Return the mean ratio in each group of showers, and its error.

    A small group would tell its own scatter badly. So the error is that of the model variance,
    scaled to the scatter of all showers.
    """
    variance = np.mean(fit.pulls**2) / np.bincount(group, fit.weight)
    return weighted_means(fit, group, fit.ratio), np.sqrt(variance)


def joined_until_full(counts: Indices, fewest: int) -> Indices:
    """Return a group for each count, such that neighbours are joined until they have `fewest`.

    >>> joined_until_full(np.array([12, 4, 0, 7, 3]), 10).tolist()
    [0, 1, 1, 1, 1]
    """
    groups = np.zeros(len(counts), np.intp)
    group = 0
    filled = 0
    left = counts.sum()
    for index, count in enumerate(counts):
        groups[index] = group
        filled += count
        left -= count
        if filled >= fewest and left >= fewest:
            group += 1
            filled = 0
    return groups


def _full_bins(values: Floats, edges: Floats) -> tuple[Floats, Indices]:
    """Return the edges that are left when sparse bins are joined, and the bin of each value."""
    narrow_bin = np.searchsorted(edges[1:-1], values, side="right")
    counts = np.bincount(narrow_bin, minlength=len(edges) - 1)
    joined = joined_until_full(counts, _FEWEST_IN_BIN)
    _, first_narrow_bins = np.unique(joined, return_index=True)
    # The outer edges are those of the outermost narrow bins that hold a value.
    first_narrow_bins[0] = narrow_bin.min()
    return np.append(edges[first_narrow_bins], edges[narrow_bin.max() + 1]), joined[narrow_bin]


def _bins(
    fit: LawFit, group: Indices, *, edges: Floats, middle: Floats, law: Floats, ln_gradient: Floats
) -> Bins:
    """Return the bins whose values are their mean ratios times `law`, which has this gradient.

    A shower has its share in the mean of its own bin. It also moves the law a little, and with that
    the way in which the showers of every bin are carried to their middle.
    """
    ratio, ratio_error = mean_ratios(fit, group)
    is_in_bin = group == np.arange(len(ratio))[:, None]
    in_mean = is_in_bin * fit.weight / np.bincount(group, fit.weight)[:, None]
    mean_gradient = in_mean @ fit.points.ln_gradient(fit.law)
    shares = in_mean + (ln_gradient - mean_gradient) @ fit.influence.T
    variance = np.mean(fit.pulls**2) * shares**2 @ (1 / fit.weight)
    return Bins(
        edges=edges,
        middle=middle,
        showers=np.bincount(group),
        ratio=ratio,
        ratio_error=ratio_error,
        value=law * ratio,
        error=law * np.sqrt(variance),
        shares=shares,
    )


def energy_bins(fit: LawFit, low: float, high: float) -> Bins:
    """Return the density at 35 degrees, in bins between two values of lg(E / eV)."""
    lg_energy = LG_EEV + np.log10(fit.points.energy_eev)
    # The last bin takes what is left of the range, which is at least half a width.
    lower_edges = np.arange(low, max(high - 0.499 * _LG_ENERGY_WIDTH, low + 1e-9), _LG_ENERGY_WIDTH)
    edges, group = _full_bins(lg_energy, np.append(lower_edges.round(9), high))
    energy_eev = 10 ** (weighted_means(fit, group, lg_energy) - LG_EEV)
    law = fit.law.density(energy_eev)
    ln_gradient = fit.law.ln_gradient(energy_eev)
    return _bins(fit, group, edges=edges, middle=energy_eev, law=law, ln_gradient=ln_gradient)


def zenith_bins(fit: LawFit) -> Bins:
    """Return the density over that at 35 degrees, in equal bins of cos^2(zenith)."""
    cos_squared = np.cos(np.radians(fit.points.zenith_deg)) ** 2
    equal_edges = np.linspace(cos_squared.min(), cos_squared.max(), _ZENITH_BINS + 1)
    edges, group = _full_bins(cos_squared, equal_edges)
    mean_cos_squared = np.minimum(weighted_means(fit, group, cos_squared), 1)
    zenith_deg = np.degrees(np.arccos(np.sqrt(mean_cos_squared)))
    law = fit.law.attenuation(zenith_deg)
    ln_gradient = fit.law.ln_gradient(1.0, zenith_deg) - fit.law.ln_gradient(1.0)
    return _bins(fit, group, edges=edges, middle=zenith_deg, law=law, ln_gradient=ln_gradient)
