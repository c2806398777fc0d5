"""The corner clipping of the array, from pairs of hits on neighbouring strips.

A seen muon fires a neighbour of its strip with the chance

    p = corner_clipping + corner_clipping_slope u,

where u = tan(zenith) |sin(azimuth - strip_azimuth)| is the shower's *slant* across the strips. A
pair is two hits of one module that are close in time: *near* on neighbours, and else *far*. A
module has n strips. W of them work, and form A near and B far pairs of strips. Then

    X = (near - far A / B) ((n - 1) / A) (W / n)

is the number of clips that belong to its H hits, which are without noise and count only as far as
a clip would show. So N = H - X muons were seen, and X = p N. A *group* holds the traces of one ring
of distance and one bin of slant. The line p(u) is fitted to the groups' X / N.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from muonldf.array_types import Floats
from muonldf.calibration.strips import Flags, Strips, named_units
from muonldf.calibration.sums import NO_SLANT, RING_FROM_M, Sums
from muonldf.warning_records import warn

# A ring is used if pile-up hides less than the first share of its pairs, over the whole array. If
# such rings do not fix the clipping, the second share is allowed.
_MOST_HIDDEN = (0.15, 0.35)
# Pile-up is allowed for to first order. This times the hidden share squared is the relative error
# that stands for the rest.
_SECOND_ORDER = 0.25
_LEAST_MUONS = 1000
_MOST_ERROR = 0.005
_MOST_SLOPE_ERROR = 0.03
# A slope is doubted if it is so many errors below zero. Few will do, since a true one is above it.
_NEGATIVE_ERRORS = 2.5
# No group is weighted as if it had fewer near pairs than this for each muon.
_LEAST_PAIRS_A_MUON = 0.005


class Background(NamedTuple):
    """The noise in the sums of hits, for one strip of each unit in one trace."""

    remaining: Floats  # the hits that are still to be subtracted
    variance: Floats  # that the noise and its subtraction add


class Clipping(NamedTuple):
    """The clipping of the array. NaN stands for what is not known."""

    mean: float = np.nan  # over the muons
    mean_error: float = np.nan
    line: Floats = np.full(2, np.nan)  # p at no slant, and its slope
    covariance: Floats = np.full((2, 2), np.nan)  # of the line
    from_m: float = np.nan  # the least distance of the traces that were used
    slant: Floats = np.full(NO_SLANT, np.nan)  # the mean in each bin
    binned: Floats = np.full(NO_SLANT, np.nan)  # p in each bin of slant
    binned_error: Floats = np.full(NO_SLANT, np.nan)
    weight: Floats = np.zeros((len(RING_FROM_M), NO_SLANT + 1))  # of each group in the mean

    def at(self, slant: Floats) -> Floats:
        """Return p at these slants. It is the mean where the slant or the slope is NaN."""
        on_line = self.line[0] + self.line[1] * slant
        return np.where(np.isnan(on_line), self.mean, on_line)


class _Groups(NamedTuple):
    """The counts of the whole array, by ring and bin of slant."""

    clips: Floats  # X
    muons: Floats  # N
    slant: Floats  # the mean u; NaN in the bin of traces without one
    chance_variance: Floats  # of X, from the pairs that are near by chance
    noise_variance: Floats  # of H
    scale: float  # the mean factor from near pairs to X
    hidden: Floats  # for each ring, the share of its pairs that pile-up hides

    def variance(self, clipping: Any) -> Floats:
        """Return the variance of X - p N, which is (1 + p) X - p H."""
        p = np.clip(clipping, _LEAST_PAIRS_A_MUON / 10, 0.9)
        of_clips = np.maximum(self.muons, 0) * p * (1 - p) * self.scale
        return np.asarray(
            of_clips + (1 + p) ** 2 * self.chance_variance + p**2 * self.noise_variance
        )


def has_slant(sums: Sums) -> Flags:
    """Return for each unit whether any of its traces has a slant."""
    return np.asarray(sums["traces"][:, :NO_SLANT].any(axis=(0, 1)))


def mean_slant(slant_sum: Floats, hits: Floats) -> Floats:
    """Return the mean slant in bins of slant, which are along the second axis. NaN if unknown."""
    slant = slant_sum / np.where(hits > 0, hits, np.nan)
    slant[:, NO_SLANT] = np.nan
    return slant


def _group_readouts(sums: Sums) -> Floats:
    """Return the readouts by ring, bin of slant and unit. Silent traces may have no row."""
    traces = sums["traces"]
    share = traces / np.maximum(traces.sum(axis=1, keepdims=True), 1)
    return np.asarray(share * sums.unit_readouts[:, None])


def _groups(sums: Sums, strips: Strips, background: Background) -> _Groups:
    """Return the clips and the muons in each group, from the working strips of all modules."""
    is_pair = np.zeros_like(strips.is_working)
    is_pair[:, :-1] = strips.is_working[:, :-1] & strips.is_working[:, 1:]
    working = strips.working
    near_places = is_pair.sum(axis=1)
    far_places = working * (working - 1) / 2 - near_places
    is_used = (near_places > 0) & (far_places > 0)
    near_over_far = near_places / np.maximum(far_places, 1)
    scale = (strips.size - 1) * working / np.maximum(near_places * strips.size, 1) * is_used

    def over_strips(name: str, chosen: Flags) -> Any:
        return np.einsum("rsun,un->rsu", sums[name], chosen.astype(float))

    # A far pair stands under both its strips, so one with a hot strip also under a working one.
    far_ends = over_strips("far_pairs", strips.is_working)
    far = (far_ends - over_strips("far_pairs", ~strips.is_working)) / 2
    chance = far * near_over_far
    clips = (over_strips("near_pairs", is_pair) - chance) * scale

    # The sums took all of a station's strips to be alive. With fewer, more pairs are hidden.
    hidden_hits = sums["net_hits"] - sums["clear_hits"].sum(axis=3)
    working_share = working / np.maximum(strips.is_alive.sum(axis=1), 1)
    more_hidden = (strips.crowding - 1) * hidden_hits * working_share
    strip_readouts = _group_readouts(sums) * working * is_used
    hits = (over_strips("clear_hits", strips.is_working) - more_hidden) * is_used
    hits -= strip_readouts * background.remaining

    hidden = (hidden_hits * strips.crowding * working_share * is_used).sum(axis=(1, 2))
    total_hits = np.maximum(hits.sum(axis=(1, 2)), 0)
    hidden_share = hidden / np.maximum(hidden + total_hits, 1)

    # The chance to see a clip took busy strips to lie at random. But two that one muon clipped
    # block fewer pairs of neighbours, and a clip's own second hit does not hide it.
    alive = sums["most_segments"][sums.station_of_unit] / strips.crowding
    hits += clips * (hidden_share[:, None, None] / 2 + 3 / alive)
    return _Groups(
        clips=clips.sum(axis=2),
        muons=(hits - clips).sum(axis=2),
        slant=mean_slant(sums["net_slant"].sum(axis=2), sums["net_hits"].sum(axis=2)),
        chance_variance=np.maximum((chance * (1 + near_over_far) * scale**2).sum(axis=2), 0),
        noise_variance=(strip_readouts * background.variance).sum(axis=2),
        scale=float(scale[is_used].mean()) if is_used.any() else np.nan,
        hidden=hidden_share,
    )


def _fit(groups: _Groups, chosen: Flags, terms: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Return the parameters of p = terms @ parameters in the chosen groups, and their covariance.

    They solve sum(weight terms (X - p N)) = 0. `terms` is by ring, bin of slant and parameter.
    """
    weighted = terms[chosen].T * weight[chosen]
    inverse = np.linalg.inv(weighted * groups.muons[chosen] @ terms[chosen])
    parameters = inverse @ weighted @ groups.clips[chosen]
    variance = groups.variance(np.nan_to_num(terms) @ parameters)[chosen]
    covariance = inverse @ (weighted * variance @ weighted.T) @ inverse
    doubtful_clips = _SECOND_ORDER * groups.hidden[:, None] ** 2 * groups.clips
    shift = inverse @ weighted @ doubtful_clips[chosen]
    return parameters, covariance + np.outer(shift, shift)


def _mean(groups: _Groups, chosen: Flags, weight: Floats) -> tuple[float, float]:
    """Return the mean p of the chosen groups and its error, or NaN if they have no muons."""
    if (weight * groups.muons)[chosen].sum() <= 0:
        return np.nan, np.nan
    mean, variance = _fit(groups, chosen, np.ones((*chosen.shape, 1)), weight)
    return float(mean[0]), float(np.sqrt(variance[0, 0]))


def _weights(groups: _Groups, clipping: Any) -> Floats:
    """Return N over the variance for each group, with the chance pairs of its whole ring."""
    ring_muons = np.maximum(groups.muons.sum(axis=1, keepdims=True), 1)
    chance = groups.chance_variance.sum(axis=1, keepdims=True) / ring_muons
    noise = groups.noise_variance.sum(axis=1, keepdims=True) / ring_muons
    p = np.maximum(clipping, _LEAST_PAIRS_A_MUON)
    return np.broadcast_to(1 / (p + chance + p**2 * noise), groups.muons.shape)


def _line(groups: _Groups, chosen: Flags, mean: float) -> tuple[Floats, Floats]:
    """Return p at no slant and its slope, with their covariance. The groups differ in slant."""
    terms = np.stack([np.ones_like(groups.slant), groups.slant], axis=-1)
    first_line, _ = _fit(groups, chosen, terms, _weights(groups, mean))
    # Half of the mean keeps the weights steady where the first line is low by chance.
    weight = _weights(groups, np.maximum(np.nan_to_num(terms) @ first_line, mean / 2))
    line, covariance = _fit(groups, chosen, terms, weight)
    if line[0] < 0:
        # A chance cannot be negative, so take the best line that starts at 0.
        line = line - covariance[0] / covariance[0, 0] * line[0]
        line[0] = 0.0
    return line, covariance


def _warn_of_negative_slope(slope: float, error: float) -> None:
    """Warn if the clipping falls with the slant, which the geometry of a strip does not allow."""
    if slope < -_NEGATIVE_ERRORS * error:
        warn(
            "negative slope",
            f"corner_clipping_slope is negative, {slope:.3f} +- {error:.3f}, as if the strips were "
            "turned by 90 degrees; strip_azimuth_deg must point along them, and count as "
            "azimuth_deg does",
        )


def _with_slope(clipping: Clipping, groups: _Groups, chosen: Flags) -> Clipping:
    """Return the clipping with its bins of slant and its line, as far as the data fix these."""
    chosen = chosen & np.isfinite(groups.slant)
    weight = _weights(groups, clipping.mean)
    in_bin = [chosen & (np.arange(NO_SLANT + 1) == index) for index in range(NO_SLANT)]
    binned, errors = np.array([_mean(groups, members, weight) for members in in_bin]).T
    muons = np.where(chosen, weight * groups.muons, 0)[:, :NO_SLANT]
    slant_sum = (muons * np.nan_to_num(groups.slant[:, :NO_SLANT])).sum(axis=0)
    slant = slant_sum / np.where(np.isnan(binned), np.nan, muons.sum(axis=0))
    clipping = clipping._replace(slant=slant, binned=binned, binned_error=errors)

    if np.count_nonzero(np.isfinite(binned)) > 1:
        line, covariance = _line(groups, chosen, clipping.mean)
        if 0 < covariance[1, 1] <= _MOST_SLOPE_ERROR**2:
            _warn_of_negative_slope(line[1], np.sqrt(covariance[1, 1]))
            return clipping._replace(line=line, covariance=covariance)
    warn(
        "too few slants",
        "corner_clipping_slope is left empty, and corner_clipping is the mean: too few events, or "
        "too few that slant across the strips",
        missing="slope",
    )
    return clipping


def _unknown(reason: str, options: Sequence[str] = ()) -> Clipping:
    cause = f"corner_clipping and its slope are left empty: {reason}"
    warn("no clipping", cause, options=options, missing="clipping")
    return Clipping()


def estimate_clipping(sums: Sums, strips: Strips, background: Background | None) -> Clipping:
    """Return the array's clipping, and note what is left empty. Without the noise, all of it is."""
    if not sums["placed_readouts"]:
        cause = "traces are chosen by their distance from the axis, and the events have no geometry"
        return _unknown(cause)
    if background is None:
        cause = "muons cannot be counted without the noise"
        if sums["quiet_hits"].any():
            return _unknown(cause)
        advice = "if you know it, give $noise_hits in place of $quiet_ns"
        return _unknown(f"{cause}; {advice}", options=["noise_hits", "quiet_ns"])
    groups = _groups(sums, strips, background)
    if np.isnan(groups.scale):
        return _unknown("no module has enough working strips to tell chance pairs")

    for most_hidden in _MOST_HIDDEN:
        is_ring_used = (RING_FROM_M > 0) & (groups.hidden < most_hidden)
        is_ring_used &= groups.muons.sum(axis=1) > 0
        chosen = np.broadcast_to(is_ring_used[:, None], groups.muons.shape)
        rough_mean, _ = _mean(groups, chosen, np.ones(chosen.shape))
        weight = _weights(groups, np.nan_to_num(rough_mean))
        mean, error = _mean(groups, chosen, weight)
        if groups.muons[chosen].sum() >= _LEAST_MUONS and error <= _MOST_ERROR:
            break
    else:
        cause = "too few events with muons far enough from the axis to be free of pile-up"
        return _unknown(cause)
    if mean > 1:
        return _unknown("there are more pairs than muons, as if strips were read twice")
    from_m = RING_FROM_M[is_ring_used][0]
    clipping = Clipping(max(mean, 0.0), error, from_m=from_m, weight=weight * chosen)

    lacks_slant = ~has_slant(sums) & (strips.working > 0)
    if lacks_slant.any():
        warn(
            "no directions",
            "corner_clipping_slope is left empty, and corner_clipping is the mean: it needs the "
            "strips' directions (strip_azimuth_deg) and the showers' (zenith_deg, azimuth_deg)",
            place=named_units(sums.units, lacks_slant),
            missing="slope",
        )
    return _with_slope(clipping, groups, chosen) if has_slant(sums).any() else clipping
