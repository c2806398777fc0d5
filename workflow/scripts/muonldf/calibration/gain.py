"""Each module's gain: the mean charge of a vertical muon, from the muons that its hits count.

In one trace, q is the charge times cos(zenith) and the efficiency, and h is the hits, without
noise and weighted for pile-up. With the corner clipping p and a weight w for each ring of distance,

    gain = sum(w q) / sum(w h / (1 + p)).

Only the hits of working strips count, since the fit takes the others to give no charge. If a hot
or masked strip does give some, the gain takes that in, and the fit counts the right muons.

Rings are chosen and weighted for the array as a whole, so that no trace is chosen by its own
signal. The errors come from the scatter of q about the gain's line.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from muonldf.array_types import Floats
from muonldf.calibration.charge_faults import warn_of_failed_charges
from muonldf.calibration.clipping import Background, Clipping, mean_slant
from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.strips import Strips, named_units
from muonldf.calibration.sums import RING_FROM_M, Sums
from muonldf.warning_records import warn

# The sums by ring and unit from which the ratio of q to h, and its error, follow.
MOMENTS = ("sum_h", "sum_q", "sum_hh", "sum_qh", "sum_qq")

# A ring is used if pile-up hides less than this share of its hits.
_MOST_PILE_UP = 0.15
# To leave out a saturated trace takes about the charge of half a muon too much with it. So a ring
# is used only if it has fewer saturated traces than this for each hit.
_MOST_SATURATED = 0.002
_LEAST_MUONS = 50
_MOST_RELATIVE_ERROR = 0.15


class Gain(NamedTuple):
    """The gains of the modules, and the data under them. NaN stands for what is not known."""

    gain: Floats  # of each unit
    error: Floats  # with the common part
    common_error: float  # relative, from the clipping
    ring_weight: Floats  # w; 0 for a ring that is not used
    ring_muons: Floats  # by ring and unit, the mean in a trace
    ring_charge: Floats  # by ring and unit, the mean charge times cos(zenith) in a trace
    rough_gain: Floats  # of each unit, from its positive charges alone

    @property
    def from_m(self) -> float:
        """Return the least distance of the traces that were used."""
        return float(RING_FROM_M[self.ring_weight > 0][0]) if self.ring_weight.any() else np.nan


def _positive(values: Any) -> Floats:
    """Return the values, with NaN for those that are not above zero."""
    return np.where(values > 0, values, np.nan)


def _scatter(moments: Sums | Mapping[str, Any], ratio: Floats) -> Floats:
    """Return sum((q / ratio - h)^2) by ring and unit."""
    squares = moments["sum_qq"] / ratio**2 - 2 * moments["sum_qh"] / ratio + moments["sum_hh"]
    return np.asarray(np.maximum(squares, 0))


def charge_over_hits(moments: Sums | Mapping[str, Any], weight: Floats) -> tuple[Floats, Floats]:
    """Return sum(w q) / sum(w h) for all strips of each unit, and its relative variance."""
    hits = _positive(weight @ moments["sum_h"])
    ratio = _positive(weight @ moments["sum_q"]) / hits
    return ratio, weight**2 @ _scatter(moments, ratio) / hits**2


def _ring_weights(sums: Sums, strips: Strips, hits: Floats) -> Floats:
    """Return each ring's hits over their variance, or 0 if it has pile-up or saturation."""
    ring_hits = np.maximum(hits.sum(axis=1), 1)
    pile_up = sums["pile_up"] @ strips.crowding / ring_hits
    saturated = sums["saturated_traces"].sum(axis=1) / ring_hits
    is_used = (RING_FROM_M > 0) & (pile_up < _MOST_PILE_UP) & (saturated < _MOST_SATURATED)

    ratio, _ = charge_over_hits(sums, is_used.astype(float))
    variance = np.nansum(_scatter(sums, ratio), axis=1)
    weight = np.where(is_used, np.maximum(hits.sum(axis=1), 0) / np.maximum(variance, 1), 0)
    return np.asarray(weight / (weight.max() or 1))


def _working_hits(sums: Sums, strips: Strips, background: Background) -> Floats:
    """Return h of the working strips, by ring and unit."""
    hits = (sums["charged_hits"] * strips.is_working).sum(axis=2)
    unusable_traces = sums["traces"].sum(axis=1) - sums["charged_traces"]
    hits -= (sums.unit_readouts - unusable_traces) * strips.working * background.remaining

    # The weights 1 + x took all of a station's strips to be alive. If only 1 / r of them are, x
    # becomes r x / (1 - (r - 1) x), where the divisor is taken at the typical x.
    typical = sums["pile_up_squares"] / np.maximum(sums["pile_up"], 1e-9)
    growth = strips.crowding / np.maximum(1 - (strips.crowding - 1) * typical, 0.5)
    working_share = strips.working / np.maximum(strips.is_alive.sum(axis=1), 1)
    hits += (growth - 1) * sums["pile_up"] * working_share
    # The weights have also counted the muons on stuck strips, which are no working ones.
    return np.asarray(hits * (1 - strips.blocked_share))


def _muons_per_hit(sums: Sums, strips: Strips, clipping: Clipping, weight: Floats) -> Floats:
    """Return the mean of 1 / (1 + p) over each unit's hits, with the p of each hit's slant."""
    hits = np.maximum(np.einsum("r,rsu->us", weight, sums["net_hits"]), 0)
    slant = mean_slant(np.einsum("r,rsu->us", weight, sums["net_slant"]), hits)
    p = np.clip(clipping.at(slant), 0, 1)
    muon_share = (hits / (1 + p)).sum(axis=1) / _positive(hits.sum(axis=1))
    # A clip never falls on its own muon's strip, though its weight has allowed for that.
    alive = sums["most_segments"][sums.station_of_unit] / strips.crowding
    return np.asarray(muon_share * (1 - (1 - muon_share) / alive))


def _relative_variances(sums: Sums, strips: Strips, hits: Floats, weight: Floats) -> Floats:
    """Return the relative variance of each gain, from the scatter of its own traces.

    A hot strip adds to that scatter but not to the gain, so such a module takes the others'.
    """
    ratio, _ = charge_over_hits(sums, weight)
    scatter = weight**2 @ _scatter(sums, ratio)
    weighted_hits = _positive(weight @ hits)
    has_hot_strip = (strips.is_alive & ~strips.is_working).any(axis=1)
    is_clean = ~has_hot_strip & np.isfinite(scatter / weighted_hits)
    if is_clean.any():
        per_hit = scatter[is_clean].sum() / weighted_hits[is_clean].sum()
        scatter = np.where(has_hot_strip, per_hit * weighted_hits, scatter)
    return np.asarray(scatter / weighted_hits**2)


def _unknown(sums: Sums, cause: str) -> Gain:
    warn("no gains", f"charge_gain is left empty: {cause}", missing="gain")
    by_unit = np.full(len(sums.units), np.nan)
    by_ring = np.full((len(RING_FROM_M), len(sums.units)), np.nan)
    return Gain(by_unit, by_unit, np.nan, np.zeros(len(RING_FROM_M)), by_ring, by_ring, by_unit)


def estimate_gain(
    sums: Sums,
    strips: Strips,
    background: Background | None,
    clipping: Clipping,
    options: CalibrationOptions,
) -> Gain:
    """Return each module's gain, and note why any is left empty."""
    has_charge = (sums["charged_traces"] + sums["saturated_traces"]).any(axis=0)
    if not has_charge.any():
        return _unknown(sums, "the events have no charge, or no zenith_deg to go with it")
    if not sums["placed_readouts"]:
        return _unknown(sums, "the events have no geometry to choose traces by")
    if background is None:
        return _unknown(sums, "muons cannot be counted without the noise")
    if np.isnan(clipping.mean) and options.corner_clipping:
        warn(
            "given clipping",
            "the gains rest on $corner_clipping, whose error they do not include",
            options=["corner_clipping"],
        )
        clipping = Clipping(mean=options.corner_clipping, mean_error=0.0)
    if np.isnan(clipping.mean):
        return _unknown(sums, "muons cannot be counted without the clipping")

    hits = _working_hits(sums, strips, background)
    weight = _ring_weights(sums, strips, hits)
    if not weight.any():
        return _unknown(sums, "the charge saturates, or hits pile up, at all distances")
    muons = hits * _muons_per_hit(sums, strips, clipping, weight)
    gain = weight @ sums["sum_q"] / _positive(weight @ muons)
    common_error = clipping.mean_error / (1 + clipping.mean)
    relative_error = np.sqrt(_relative_variances(sums, strips, hits, weight) + common_error**2)

    has_muons = muons[weight > 0].sum(axis=0) >= _LEAST_MUONS
    is_known = has_charge & has_muons & (relative_error <= _MOST_RELATIVE_ERROR)
    has_failed = has_charge & has_muons & ~(gain > 0)
    causes = {
        "the module has no charge": ~has_charge,
        "the charge does not grow with the muons; give a negative signal as positive": has_failed,
        "too few events for the charge's scatter": has_charge & ~has_failed & ~is_known,
    }
    is_in_use = (strips.working > 0) & sums.unit_readouts.any(axis=0)
    for cause, applies in causes.items():
        if (applies & is_in_use).any():
            where = named_units(sums.units, applies & is_in_use)
            warn(
                "no gain of some modules",
                f"charge_gain is left empty: {cause}",
                place=where,
                missing="gain",
            )
    warn_of_failed_charges(sums, is_known)
    if is_known.any() and options.efficiency == 1 and not sums["has_efficiency"]:
        warn(
            "assumed efficiency",
            "the efficiency is taken to be 1, since showers cannot tell it; if it is lower, the "
            "gains are too high by as much, so give $efficiency, as for the fit",
            options=["efficiency"],
        )

    gain = np.where(is_known, gain, np.nan)
    traces = np.where((weight > 0)[:, None] & is_known, _positive(sums.unit_readouts), np.nan)
    efficiency = weight @ sums["sum_q"] / _positive(weight @ sums["sum_charge"])
    rough_gain = weight @ sums["sum_positive_q"] / _positive(weight @ muons)
    return Gain(
        gain=gain,
        error=gain * relative_error,
        common_error=common_error,
        ring_weight=weight,
        ring_muons=muons / efficiency / traces,
        ring_charge=sums["sum_charge"] / traces,
        rough_gain=np.where(has_charge & has_muons, rough_gain, np.nan),
    )
