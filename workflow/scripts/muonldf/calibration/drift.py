"""Whether the modules behave alike in all files.

A unit is one module of one station. The files are split in two in many ways: each file against the
others, and the earlier files against the later ones. For each split, the two sides' noise and gain
are compared, and a module or a strip is sought that is silent or hot on one side only. A change
must be large enough to matter, and significant for the number of splits and of things tried.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc, ndtr

from muonldf.array_types import Floats
from muonldf.calibration.gain import MOMENTS, Gain, charge_over_hits
from muonldf.calibration.noise import Noise, scaled_noise, trace_over_quiet
from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.strips import FALSE_ALARM, HOT_FACTOR, Flags, Strips, listed
from muonldf.calibration.sums import Sums
from muonldf.warning_records import warn

_LEAST_NOISE_FACTOR = 1.1
_LEAST_GAIN_FACTOR = 1.03
# A strip or a module has died if it keeps less than this share of its rate.
_DEAD_SHARE = 0.25
# With fewer hits than this, the scatter of the charge is too far from Gaussian to be judged.
_LEAST_HITS = 50
# A ratio of charge to hits with a larger relative variance is compatible with no charge at all.
_MOST_OWN_VARIANCE = 0.1

_CHANGES = {
    "hot": "a strip is hot in some files only",
    "dead": "a strip is dead in some files only",
    "silent": "a module is silent in some files only",
    "noise": "a module's noise differs between files",
    "gain": "a module's gain differs between files",
}

# The counts of some files by name, each by unit, and perhaps by ring or strip too.
_Counts = dict[str, Any]


class FileValues(NamedTuple):
    """The noise and the gain that each file gives alone, by file and unit."""

    noise: Floats
    noise_error: Floats
    gain: Floats
    gain_error: Floats


def file_record(sums: Sums) -> Sums:
    """Return the small part of one file's sums that is kept to compare it with the others."""
    arrays = {name: sums[name] for name in ("readouts", "readout_ns", "least_charge", *MOMENTS)}
    counts = {
        "fired_traces": sums["fired_traces"],
        "pulses": sums["pulses"],
        "quiet_hits": sums["quiet_hits"].sum(axis=0, keepdims=True),
    }
    for name, values in counts.items():
        arrays[name] = values.astype(np.min_scalar_type(int(values.max(initial=0))))
    return Sums(sums.stations, sums.units, arrays)


def _counts(sums: Sums) -> _Counts:
    return {name: sums[name] for name in MOMENTS} | {
        "readouts": sums.unit_readouts.sum(axis=0),
        "fired_traces": sums["fired_traces"].sum(axis=0, dtype=np.int64),
        "pulses": sums["pulses"].astype(np.int64),
        "quiet_hits": sums["quiet_hits"].sum(axis=0, dtype=np.int64),
    }


def _arranged_like(total: Sums, record: Sums) -> Sums:
    return record.arranged(total.stations, total.units, total.strip_numbers)


def _sides(total: Sums, records: list[tuple[str, Sums]]) -> Iterator[tuple[str, _Counts, _Counts]]:
    """Yield the words for some files, their counts, and the counts of all other files."""
    whole = _counts(total)

    def rest(side: _Counts) -> _Counts:
        return {name: whole[name] - side[name] for name in whole}

    so_far: _Counts = dict.fromkeys(whole, 0)
    for index, (file, record) in enumerate(records):
        counts = _counts(_arranged_like(total, record))
        yield f"in {file}", counts, rest(counts)
        if 0 < index < len(records) - 1:
            yield f"from {file} on", rest(so_far), so_far
        so_far = {name: so_far[name] + counts[name] for name in whole}
        if 0 < index < len(records) - 1:
            yield f"up to {file}", so_far, rest(so_far)


def _chance_of_change(
    counts: tuple[Any, Any], exposures: tuple[Any, Any], factor: float, is_tried: Flags
) -> Floats:
    """Return the chance that equal rates give the first side so many counts, or so few.

    It is 1 unless the first rate is beyond `factor` times the second: above it if the factor is
    above 1, and else below it. Given the sum of two Poisson counts, the first is binomial.
    """
    here, elsewhere, exposure, other_exposure = np.broadcast_arrays(*counts, *exposures)
    difference = here * other_exposure - factor * elsewhere * exposure
    is_beyond = difference > 0 if factor > 1 else difference < 0
    chosen = is_tried & is_beyond & (exposure > 0) & (other_exposure > 0)
    both = (here + elsewhere)[chosen]
    share = exposure[chosen] / (exposure + other_exposure)[chosen]
    chance = np.ones(here.shape)
    if factor > 1:
        chance[chosen] = bdtrc(here[chosen] - 1, both, share)
    else:
        chance[chosen] = bdtr(here[chosen], both, share)
    return chance


def _chance_of_gains(sides: tuple[_Counts, _Counts], gain: Gain, usual_scatter: float) -> Floats:
    """Return the chance that one gain gives the two sides ratios of charge to hits so far apart."""
    ratios = []
    variance = np.zeros(len(gain.gain))
    for side in sides:
        ratio, own_variance = charge_over_hits(side, gain.ring_weight)
        hits = gain.ring_weight @ side["sum_h"]
        hits = np.where(hits >= _LEAST_HITS, hits, np.nan)
        # A side's own scatter may be small by chance, and is not known if its charge has failed.
        own_variance = np.where(own_variance < _MOST_OWN_VARIANCE, own_variance, 0)
        variance += np.maximum(own_variance, usual_scatter / hits)
        ratios.append(np.nan_to_num(ratio, nan=1e-300))
    change = np.abs(np.log(ratios[0]) - np.log(ratios[1]))
    matters = (change > np.log(_LEAST_GAIN_FACTOR)) & (variance > 0)
    return np.where(matters, 2 * ndtr(-change / np.sqrt(np.where(matters, variance, 1))), 1.0)


def _chances(
    sides: tuple[_Counts, _Counts], strips: Strips, gain: Gain, usual_scatter: float
) -> dict[str, Floats]:
    """Return for each kind of change the chance of what the first side shows, by unit or strip."""

    def both(name: str) -> tuple[Any, Any]:
        return sides[0][name], sides[1][name]

    def of_working(name: str) -> tuple[Any, Any]:
        here, elsewhere = ((side[name] * strips.is_working).sum(axis=1) for side in sides)
        return here, elsewhere

    readouts = both("readouts")
    works = strips.working > 0
    noise = of_working("quiet_hits")
    more_noise = _chance_of_change(noise, readouts, _LEAST_NOISE_FACTOR, works)
    less_noise = _chance_of_change(noise, readouts, 1 / _LEAST_NOISE_FACTOR, works)

    # A strip is measured against its module, so that a change of the whole module is not its own.
    strip_readouts = (readouts[0][:, None], readouts[1][:, None])
    hot = _chance_of_change(both("quiet_hits"), strip_readouts, HOT_FACTOR, strips.is_alive)
    usual_noise = noise[0] / np.maximum(strips.working, 1)
    hot[sides[0]["quiet_hits"] <= HOT_FACTOR * usual_noise[:, None]] = 1.0
    pulses = of_working("pulses")
    module_pulses = (pulses[0][:, None], pulses[1][:, None])
    usual_pulses = pulses[0] / np.maximum(strips.working, 1)
    is_weak = strips.is_working & (sides[0]["pulses"] < _DEAD_SHARE * usual_pulses[:, None])
    return {
        "hot": hot,
        "dead": _chance_of_change(both("pulses"), module_pulses, _DEAD_SHARE, is_weak),
        "silent": _chance_of_change(both("fired_traces"), readouts, _DEAD_SHARE, works),
        "noise": np.minimum(1, 2 * np.minimum(more_noise, less_noise)),
        "gain": _chance_of_gains(sides, gain, usual_scatter),
    }


def warn_of_drift(total: Sums, records: list[tuple[str, Sums]], strips: Strips, gain: Gain) -> None:
    """Note each kind of change between the files, with the modules and the files that show it."""
    if len(records) < 2:
        return
    _, variance = charge_over_hits(total, gain.ring_weight)
    scatter = (variance * (gain.ring_weight @ total["sum_h"]))[np.isfinite(gain.gain)]
    usual_scatter = float(np.nanmedian(scatter)) if np.isfinite(scatter).any() else np.nan

    # For each kind and each unit or strip: the least chance so far, and the files that gave it.
    found: dict[str, dict[tuple[int, ...], tuple[float, str]]] = {kind: {} for kind in _CHANGES}
    splits = 3 * len(records)
    for words, here, elsewhere in _sides(total, records):
        for kind, chance in _chances((here, elsewhere), strips, gain, usual_scatter).items():
            for place in map(tuple, np.argwhere(chance < FALSE_ALARM / (splits * chance.size))):
                least, _ = found[kind].get(place, (1.0, ""))
                # Two sides of one split tie, and the first words are the plainest.
                if chance[place] < least / 2:
                    found[kind][place] = (chance[place], words)

    # That a silent module has lost its noise and its charge goes without saying.
    for place in found["silent"]:
        found["noise"].pop(place, None)
        found["gain"].pop(place, None)
    for kind, change in _CHANGES.items():
        places = []
        for (unit, *strip), (_, words) in sorted(found[kind].items()):
            if len(records) == 2 and kind in ("noise", "gain"):
                # Nothing tells which of the two has changed.
                words = f"between {records[0][0]} and {records[1][0]}"
            segment = f", segment {strip[0]}" if strip else ""
            places.append(f"{total.units[unit]}{segment}, {words}")
        if places:
            warn(
                f"{kind} drifts",
                f"{change}; calibrate the periods apart",
                place=listed(places, most=5),
            )


def file_values(
    total: Sums,
    records: list[tuple[str, Sums]],
    strips: Strips,
    noise: Noise,
    gain: Gain,
    options: CalibrationOptions,
) -> FileValues:
    """Return the noise and the gain in each file, for the modules whose totals are known."""
    values = np.full((len(FileValues._fields), len(records), len(total.units)), np.nan)
    total_ratio, _ = charge_over_hits(total, gain.ring_weight)
    for index, (_, record) in enumerate(records):
        sums = _arranged_like(total, record)
        counts = _counts(sums)
        quiet_hits = (counts["quiet_hits"] * strips.is_working).sum(axis=1)
        in_file = scaled_noise(
            quiet_hits, counts["readouts"], trace_over_quiet(sums, options), strips
        )
        values[:2, index] = np.where(np.isnan(noise.hits), np.nan, in_file)
        ratio, variance = charge_over_hits(sums, gain.ring_weight)
        file_gain = gain.gain * ratio / total_ratio
        values[2:, index] = [file_gain, file_gain * np.sqrt(variance)]
    return FileValues(*values)
