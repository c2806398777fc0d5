"""Checks of the fitted showers: their stability from run to run, the law, and the spectrum.

A check's *p-value* is the chance that faultless data deviate as much. It allows for all the runs or
bins that were tried, so faultless data fail about one check in 500, however many runs there are.
A shower's *pull* is its residual about the law, in standard deviations of the model variance.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import minimize_scalar
from scipy.special import exprel

from muonldf.array_types import Floats
from muonldf.files.folders import natural_rank
from muonldf.measurement.bins import Bins, Indices, joined_until_full, mean_ratios
from muonldf.measurement.mean_density import LawFit
from muonldf.measurement.result import Check, Verdict

# The chance that faultless data fail one check.
_FALSE_ALARM = 0.002
# Runs that follow each other are taken together until they have this many showers.
_FEWEST_IN_GROUP = 50
# Pulls are cut off here, so that one wild fit does not pass for a bad run.
_LARGEST_PULL = 4.0
# A step of the density is looked for at this many places at most.
_MOST_STEPS = 20
# No true mean is exactly a power law, and this much of a difference in a bin is let pass.
_LAW_TOLERANCE = 0.01
# A wrong spectral index is let pass if it moves rho35 by less than this share.
_MIGRATION_TOLERANCE = 0.005
_NAMED_GROUPS = 3


def _run_groups(kept: pd.DataFrame) -> tuple[Indices, list[str], list[str]]:
    """Return each shower's group of runs, and each group's name and period.

    The runs of a period are in the order of their ids. Showers without a run go by their file.
    """
    run = kept["run"].where(kept["run"] != "", kept["file"])
    group = np.zeros(len(kept), np.intp)
    names: list[str] = []
    periods: list[str] = []
    for period, rows in kept.groupby("period", sort=False).indices.items():
        runs = pd.Index(sorted(run.iloc[rows].unique(), key=natural_rank))
        run_of_shower = runs.get_indexer(run.iloc[rows])
        group_of_run = joined_until_full(np.bincount(run_of_shower), _FEWEST_IN_GROUP)
        group[rows] = len(names) + group_of_run[run_of_shower]
        for number in np.unique(group_of_run):
            first, last = runs[group_of_run == number][[0, -1]]
            names.append(first if first == last else f"{first} to {last}")
            periods.append(str(period))
    return group, names, periods


def _chances(sums: Floats, counts: Floats, pulls: Floats) -> Floats:
    """Return the chance that so many of the pulls, drawn at random, have a sum so far from zero.

    The pulls have the mean 0 and the variance 1. Densities have a long tail upwards, which a
    Gaussian would miss, so a sum follows the gamma distribution that has its skewness.
    """
    share = counts / len(pulls)
    spread = np.sqrt(counts * (1 - share))
    skewness = np.mean(pulls**3) * (1 - 2 * share) / spread
    law = stats.pearson3(skewness, scale=spread)
    return np.asarray(2 * np.minimum(law.cdf(sums), law.sf(sums)))


def _groups_that_are_off(group: Indices, pulls: Floats, tries: int) -> list[int]:
    """Return the groups that differ from the rest, the worst first.

    A bad group pulls the mean away from the good ones. So the worst is set aside, and the others
    are judged again without it. Of a last two that differ, neither can be cleared.
    """
    off: list[int] = []
    while True:
        is_left = ~np.isin(group, off)
        left, place = np.unique(group[is_left], return_inverse=True)
        if np.ptp(pulls[is_left]) == 0:
            return off
        centred = stats.zscore(pulls[is_left])
        counts = np.bincount(place).astype(float)
        sums = np.bincount(place, centred).astype(float)
        is_off = tries * _chances(sums, counts, centred) < _FALSE_ALARM
        if not is_off.any():
            return off
        if len(left) == 2:
            return [*off, *left.tolist()]
        squared_pulls = sums**2 / (counts * (1 - counts / len(centred)))
        off.append(int(left[np.argmax(is_off * squared_pulls)]))


def check_runs(fit: LawFit, kept: pd.DataFrame) -> tuple[dict[str, Any], Check]:
    """Return the mean density of each group of runs over the law, and whether they all agree.

    Three tests share the chance of a false alarm. They look for one group that is off, for a step
    or a drift in the order of the runs, and for a scatter of all groups.
    """
    group, names, periods = _run_groups(kept)
    if len(names) < 2 or np.ptp(fit.ratio) < 1e-6:
        cause = f"two runs or files of {_FEWEST_IN_GROUP} showers each, whose densities scatter"
        return {}, Check("runs", Verdict.NOT_MADE, f"A comparison of runs needs {cause}.")
    ratio, ratio_error = mean_ratios(fit, group)
    pulls = stats.zscore(np.clip(fit.pulls, -_LARGEST_PULL, _LARGEST_PULL))
    counts = np.bincount(group).astype(float)
    sums = np.bincount(group, pulls).astype(float)

    tests = 3
    of_groups = tests * len(names) * _chances(sums, counts, pulls)
    steps = np.unique(np.linspace(0, len(names) - 2, _MOST_STEPS).round().astype(int))
    sums_before = np.cumsum(sums)[steps]
    of_steps = tests * len(steps) * _chances(sums_before, np.cumsum(counts)[steps], pulls)
    of_scatter = tests * stats.chi2.sf(np.sum(sums**2 / counts), len(names) - 1)
    p_value = float(min(of_groups.min(), of_steps.min(), of_scatter, 1))
    off = _groups_that_are_off(group, pulls, tries=tests * len(names))
    is_off = np.isin(np.arange(len(names)), off)
    has_culprits = 0 < len(off) < len(names)
    # A bad run at either end is a step too, with the same chance, and is better named as a run.
    is_step = of_steps.min() / len(steps) < 0.99 * of_groups.min() / len(names)

    has_periods = len(set(periods)) > 1
    labels = [
        f"{name} of period {period}" if has_periods else name
        for name, period in zip(names, periods, strict=True)
    ]
    subject = f"{len(names)} runs or groups of small runs"
    if p_value >= _FALSE_ALARM:
        text = f"The density is stable over {subject}, each known to {np.median(ratio_error):.1%}."
    elif of_scatter < min(_FALSE_ALARM, of_steps.min()) and not has_culprits and len(names) > 2:
        text = f"The density scatters by {np.std(ratio):.1%} over {subject}, more than by chance."
    elif has_culprits and not is_step:
        (of_rest, _), _ = mean_ratios(fit, is_off[group].astype(np.intp))
        worst = off[:_NAMED_GROUPS]
        listed = ", ".join(f"{labels[each]} ({ratio[each] / of_rest - 1:+.1%})" for each in worst)
        text = f"The density differs from the rest in {len(off)} of {subject}, most in {listed}."
    else:
        last = steps[np.argmin(of_steps)]
        (before, after), _ = mean_ratios(fit, (group > last).astype(np.intp))
        text = f"The density steps or drifts by {after - before:+.1%} after run {labels[last]}."
    if p_value < _FALSE_ALARM:
        text += " Calibrate such runs as a period of their own, or leave them out."
    values = {
        "run_group_name": names,
        "run_group_period": periods,
        "run_group_showers": counts.astype(int),
        "run_group_ratio": ratio,
        "run_group_ratio_error": ratio_error,
        "run_group_is_off": is_off,
    }
    verdict = Verdict.FAILED if p_value < _FALSE_ALARM else Verdict.PASSED
    return values, Check("runs", verdict, text, p_value)


def check_law(by_energy: Bins, by_zenith: Bins) -> Check:
    """Return whether the law describes the bins of energy and of zenith, by their chi-square."""
    # The law has two parameters against energy, and three against zenith.
    axes = {"energy": (by_energy, 2, "EeV"), "zenith": (by_zenith, 3, "degrees")}
    findings = {}
    for axis, (bins, parameters, unit) in axes.items():
        freedom = len(bins.ratio) - parameters
        if freedom < 1:
            continue
        # A small bin's mean has a long tail upwards, and its cube root is nearly Gaussian.
        pulls = 3 * (np.cbrt(bins.ratio) - 1) / np.hypot(bins.ratio_error, _LAW_TOLERANCE)
        chi_square = np.sum(pulls**2)
        worst = np.argmax(np.abs(pulls))
        findings[axis] = (
            float(stats.chi2.sf(chi_square, freedom)),
            f"{chi_square:.1f} for {freedom} degrees of freedom against {axis}",
            f"{bins.ratio[worst] - 1:+.1%} at {bins.middle[worst]:.3g} {unit}",
        )
    if not findings:
        return Check("law", Verdict.NOT_MADE, "The showers fill too few bins to test the law.")
    least_chance, its_chi_square, misfit = min(findings.values())
    p_value = min(len(findings) * least_chance, 1.0)
    if p_value < _FALSE_ALARM:
        text = (
            f"The law misses the mean density by {misfit}, with a chi-square of {its_chi_square}. "
            "Quote the bins, or narrow the cuts to where the trigger is full and one law holds."
        )
        return Check("law", Verdict.FAILED, text, p_value)
    chi_squares = " and ".join(words for _, words, _ in findings.values())
    text = f"The law describes the bins, with a chi-square of {chi_squares}."
    return Check("law", Verdict.PASSED, text, p_value)


def _fitted_spectrum(energy_eev: Floats, given_index: float) -> tuple[float, float, float]:
    """Fit dN/dE ~ E^-gamma between the extreme energies.

    Return gamma, its error, and the p-value of the given index, by the ratio of their likelihoods.
    """
    above_lowest = np.log(energy_eev / energy_eev.min())
    span = above_lowest.max()

    def cost(gamma: float) -> float:
        """Return -2 ln(likelihood), but for a constant."""
        norm = exprel((1 - gamma) * span)
        return float(2 * np.sum((gamma - 1) * above_lowest + np.log(norm)))

    gamma = float(minimize_scalar(cost, bounds=(-10, 20), method="bounded").x)
    error = 1 / (above_lowest.std() * np.sqrt(len(energy_eev)))
    return gamma, float(error), float(stats.chi2.sf(cost(given_index) - cost(gamma), 1))


def check_spectrum(fit: LawFit) -> Check:
    """Return whether the energies follow the spectrum that the migration M assumes.

    A smeared power law keeps its index, so the measured energies can tell it.
    """
    migration = fit.points.migration
    if migration.resolution == 0:
        text = "The energies are taken to be exact, so their spectrum does not matter."
        return Check("spectrum", Verdict.NOT_MADE, text)
    gamma, error, p_value = _fitted_spectrum(fit.points.energy_eev, migration.spectral_index)
    index = fit.law.energy_index
    shift = migration.factor(index) / migration._replace(spectral_index=gamma).factor(index) - 1
    text = (
        f"The energies fall with the index {gamma:.2f} ± {error:.2f}. In place of the "
        f"spectral_index {migration.spectral_index:g}, that would move rho35 by {shift:+z.2%}."
    )
    if p_value < _FALSE_ALARM and abs(shift) > _MIGRATION_TOLERANCE:
        text += " Correct it, or raise lg_energy_range to where the trigger is full."
        return Check("spectrum", Verdict.FAILED, text, p_value)
    return Check("spectrum", Verdict.PASSED, text, p_value)
